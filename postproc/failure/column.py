"""Euler buckling of a column whose bending stiffness varies along it."""

import numpy as np

from postproc.model.arrays import Floats


def cantilever_buckling_load(lengths: Floats, rigidities: Floats) -> float:
    """The least P in N for which (EI ψ')' + P ψ = 0 has a solution with ψ = 0 at the foot and ψ' = 0 at the top.

    The column is made of short pieces, from its foot upwards, with `lengths` in mm and `rigidities` EI in N·mm².
    """
    compliance = lengths / rigidities
    to_middle = np.cumsum(compliance) - compliance / 2
    # The slope at one piece under a unit couple at another.
    influence = np.minimum.outer(to_middle, to_middle)
    weights = np.sqrt(lengths)
    return float(1 / np.linalg.eigvalsh(influence * np.outer(weights, weights))[-1])
