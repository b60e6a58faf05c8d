"""Peel and shear along an overlap."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from postproc.plots.figure import new_figure, plain

Stresses = tuple[Sequence[float], Sequence[float]]


def plot_layer_stresses(
    x: Sequence[float], sandwich: Stresses, elements: Stresses | None = None, start: str = "the left end"
) -> Figure:
    """The (peel, shear) of the `sandwich` model and of the finite `elements`, in MPa, `x` mm from `start`."""
    figure, axes = new_figure(rows=2, size=(6.4, 5.2))
    for index, (each, name) in enumerate(zip(axes, ("Peel", "Shear"), strict=True)):
        each.axhline(0, color="0.6", linewidth=0.8)
        each.plot(x, sandwich[index], label="sandwich model")
        if elements is not None:
            each.plot(x, elements[index], "--", label="finite elements, mid-layer")
        each.set_ylabel(f"{name} stress (MPa)")
    axes[0].legend(frameon=False, loc="best")
    axes[1].set_xlabel(f"Distance from {plain(start)} (mm)")
    return figure
