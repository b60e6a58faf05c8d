"""A cohesive layer: the load against the displacement, and the layer at the peak."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from postproc.plots.canvas import INK
from postproc.plots.figure import new_figure


def plot_load_path(
    displacements: Sequence[float], loads: Sequence[float], first_damage: float, peak: float, labels: tuple[str, str]
) -> Figure:
    """The path, with the loads at `first_damage` and at the `peak` marked on it; `labels` are those of the axes."""
    figure, (axes,) = new_figure(size=(8.0, 3.4))
    axes.plot(displacements, loads)
    for load, name, fill in ((first_damage, "First damage", "white"), (peak, "Peak", INK)):
        at = displacements[int(np.isclose(loads, load, rtol=1e-9).argmax())]
        axes.plot(at, load, "o", color=INK, markerfacecolor=fill, label=f"{name}: {load:.5g}")
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.legend(frameon=False, loc="best")
    return figure


def plot_layer_at_peak(
    x: Sequence[float], peel: Sequence[float], shear: Sequence[float], damage: Sequence[float], start: str
) -> Figure:
    """Stresses in MPa and damage, `x` mm from the point `start`."""
    figure, (above, below) = new_figure(rows=2, size=(8.0, 4.6))
    above.axhline(0, color="0.6", linewidth=0.8)
    above.plot(x, peel, label="Peel")
    above.plot(x, shear, "--", label="Shear")
    above.set_ylabel("Stress (MPa)")
    above.legend(frameon=False, loc="best")
    below.plot(x, damage, color=INK)
    below.set(xlabel=f"Distance along the layer from {start} (mm)", ylabel="Damage", ylim=(-0.03, 1.03))
    is_softening = [0 < each < 1 for each in damage]
    for axes in (above, below):
        axes.fill_between(
            x, 0, 1, is_softening, color="0.5", alpha=0.14, linewidth=0, transform=axes.get_xaxis_transform()
        )
    return figure
