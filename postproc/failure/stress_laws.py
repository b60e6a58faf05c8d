"""Strength envelopes of an interface. Each gives the factor on (σ, τ), in MPa, that reaches it."""

from collections.abc import Callable

import numpy as np

from postproc.model.arrays import Floats

StressLaw = Callable[[Floats, Floats], Floats]


def elliptic(tensile_strength: float, shear_strength: float) -> StressLaw:
    """(⟨σ⟩ / tensile_strength)² + (τ / shear_strength)² = 1; compression is ignored."""
    return lambda peel, shear: _inverse(np.hypot(np.maximum(peel, 0) / tensile_strength, shear / shear_strength))


def quadratic(a: float, shear_strength: float) -> StressLaw:
    """sqrt(τ² + aσ²) = shear_strength; `a` has no unit, and compression counts as tension."""
    return lambda peel, shear: _inverse(np.sqrt(shear**2 + a * peel**2) / shear_strength)


def parabolic(a: float, shear_strength: float) -> StressLaw:
    """τ² + aσ = shear_strength²; `a` is in MPa, and compression strengthens."""
    return lambda peel, shear: _inverse(
        (a * peel + np.hypot(a * peel, 2 * shear * shear_strength)) / (2 * shear_strength**2)
    )


def _inverse(index: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 1 / index
