"""Brewer and Lagace's criterion: interface stresses averaged over a distance."""

import numpy as np

from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats
from postproc.model.interface import InterfaceStress


def mean_stresses(stress: InterfaceStress, distance: float) -> tuple[float, float]:
    """The area-weighted mean peel and shear magnitude over the first `distance` mm, in MPa."""
    if distance > stress.ends[-1] * (1 + 1e-9):
        raise NotApplicableError(
            f"the distance of {distance:g} mm is longer than the straight interface, {stress.ends[-1]:.4g} mm"
        )
    from scipy.interpolate import PchipInterpolator

    means = PchipInterpolator(np.log(stress.ends), np.column_stack(stress.running_means()))
    peel, shear = means(np.log(max(distance, stress.ends[0])))
    return float(peel), float(shear)


def moving_means(
    stress: InterfaceStress, distance: float, *, to_the_ends: bool = False
) -> tuple[Floats, Floats, Floats]:
    """Ascending positions in mm, and the mean peel and shear magnitude in MPa over the `distance` round each.

    A mean can peak only where one end of its stretch meets the end of a segment. Stretches that reach an end of
    the path are left to the corner there, unless it goes `to_the_ends`.
    """
    inner = stress.ends[:-1]
    starts = np.unique(np.concatenate([inner, inner - distance]))
    starts = starts[(starts > 0) & (starts + distance < stress.ends[-1])]
    if to_the_ends:
        starts = np.concatenate([[0], starts, [stress.ends[-1] - distance]])
    return starts + distance / 2, *stress.means_between(starts, starts + distance)
