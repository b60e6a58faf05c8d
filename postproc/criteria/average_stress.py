"""Brewer and Lagace's criterion: interface stresses averaged over a distance from the corner."""

import numpy as np

from postproc.errors import NotApplicableError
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
