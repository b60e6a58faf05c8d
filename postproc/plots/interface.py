"""The stress along an interface, against the singular term."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from postproc.model.arrays import Floats
from postproc.model.interface import InterfaceStress
from postproc.plots.canvas import label
from postproc.plots.figure import COLOURS, new_figure

# λ, K_sigma and K_tau of one mode.
Term = tuple[complex, complex, complex]
_ROUNDING = 1e-4  # of the larger stress at the same place
_FEWEST_SHOWN = 5  # segments


def plot_interface_stress(stress: InterfaceStress, terms: Sequence[Term], corner: str) -> Figure:
    """Mean tractions over the nearer half of the path, and the singular `terms`, as magnitudes on log axes."""
    figure, (axes,) = new_figure(size=(8.0, 3.2))
    axes.set(xlabel=f"Distance r from {label(corner)} (mm)", ylabel="Stress, magnitude (MPa)")
    # The mean over the first segment includes the singular point, so it is not the value at the middle.
    first = 1 if len(stress.ends) > _FEWEST_SHOWN else 0
    halfway = int(np.searchsorted(stress.middles, stress.ends[-1] / 2))
    shown = slice(first, max(halfway, _FEWEST_SHOWN))
    r = stress.middles[shown]
    peel = stress.peel[shown]
    shear = stress.shear[shown]
    for name, values, marker, colour, face in (
        ("Peel", peel, "o", COLOURS[0], COLOURS[0]),
        ("Peel, compressive", -peel, "o", COLOURS[0], "white"),
        ("Shear", shear, "s", COLOURS[1], COLOURS[1]),
    ):
        if (kept := values > _ROUNDING * np.hypot(peel, shear)).any():
            axes.loglog(r[kept], values[kept], marker, color=colour, markerfacecolor=face, markersize=3.5, label=name)
    if not axes.lines:
        return figure
    low, high = axes.get_ylim()
    bottom = min(max(low, 1e-4 * high), high / 12)  # between one decade and four are shown
    axes.set_ylim(bottom, 1.3 * high)
    _draw_terms(axes, np.geomspace(r[0], r[-1], 200), terms)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        is_short = np.ptp(np.log10(axis.get_view_interval())) < 2
        axis.set_minor_formatter(_twos_and_fives if is_short else "")
    figure.legend(fontsize=9, loc="outside right upper", frameon=False)
    return figure


def singular_stresses(terms: Sequence[Term], r: Floats) -> Floats:
    """Peel and shear in MPa, Σ Re[K r^(λ-1)] with r in mm, shaped (2, len(r))."""
    stresses = np.zeros((2, len(r)))
    for exponent, k_sigma, k_tau in terms:
        stresses += np.outer((k_sigma, k_tau), r ** (exponent - 1)).real
    return stresses


def _draw_terms(axes: Axes, r: Floats, terms: Sequence[Term]) -> None:
    """Draw the sum of the terms that share the first exponent, and that of all terms if there are more."""
    first = [term for term in terms if term[0].real < terms[0][0].real + 1e-4]
    sums: list[tuple[str, Sequence[Term], str]] = [("Singular term", first, "-")]
    if len(terms) > len(first):
        sums.append(("All singular terms", terms, ":"))
    for title, own, style in sums:
        for name, values, colour in zip(("peel", "shear"), np.abs(singular_stresses(own, r)), COLOURS, strict=False):
            if values.max() > axes.get_ylim()[0]:
                axes.plot(r, values, style, color=colour, linewidth=1.1, label=f"{title}, {name}")


def _twos_and_fives(value: float, position: float) -> str:
    """The label of a minor tick on a log axis: only 2 and 5 times a power of ten get one."""
    return f"{value:g}" if f"{value:.0e}"[0] in "25" else ""
