"""Failure loads over the load's direction."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from postproc.model.arrays import Floats
from postproc.plots.figure import new_figure, plain


def plot_envelope(curves: Mapping[str, Floats], measured: Floats, labels: tuple[str, str], title: str) -> Figure:
    """Each curve, and the `measured` points, has rows of (x, y); NaN leaves a gap."""
    figure, (axes,) = new_figure(size=(6.4, 4.6))
    axes.axhline(0, color="0.4", linewidth=0.8)
    axes.axvline(0, color="0.4", linewidth=0.8)
    for name, points in curves.items():
        axes.plot(*points.T, marker="o", markersize=3, label=plain(name))
    if len(measured):
        axes.plot(*measured.T, "x", color="black", label="Measured")
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.set_title(plain(title), wrap=True, fontsize="medium")
    axes.legend()
    return figure
