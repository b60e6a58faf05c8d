"""K_I and K_II of a crack, in one material or along an interface."""

import numpy as np

from postproc.corners.corner import Corner
from postproc.model.arrays import Complexes


def crack_intensity(tip: Corner, amplitudes: Complexes, length: float) -> complex:
    """K_I + i K_II in MPa·mm^0.5, from the amplitudes of the tip's two modes.

    Ahead of the tip σ + iτ = (K_I + i K_II) (r / 2a)^iε / √(2πr), with a = `length` and y into the
    stiffer material; at r = 2a the oscillating factor is 1.
    """
    r = 2 * length
    terms = [a * tip.traction(mode) * r ** (mode.exponent - 1) for a, mode in zip(amplitudes, tip.modes, strict=True)]
    peel, shear = np.sum(terms, axis=0).real
    return complex(peel, shear) * float(np.sqrt(2 * np.pi * r))
