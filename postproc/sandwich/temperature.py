"""A temperature change of an overlap: the adherends would stretch and curl by different amounts.

Far from the ends each adherend holds the other by the forces f = (C_lower + C_upper)⁻¹ (e_lower - e_upper), e being
the free stretch and curvature, and the layer carries nothing. The ends are free, so -f acts there as a load.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from postproc.model.arrays import Floats
from postproc.model.material import IN_PLANE, Material, State
from postproc.sandwich.model import LOWER, UPPER
from postproc.sandwich.overlap import Overlap


def free_stretch(material: Material, strain: Floats, state: State) -> float:
    """The strain along x that leaves no stress in the plane, from the free `strain` of `free_strains`."""
    stiffness = material.stiffness(state)
    stress = (stiffness @ strain)[IN_PLANE]
    in_plane_strain = np.linalg.solve(stiffness[IN_PLANE][:, IN_PLANE], stress)
    return float(in_plane_strain[0])


def free_shape(moduli: Sequence[float], stretches: Sequence[float], levels: Floats) -> Floats:
    """The stretch at y = 0 and the curvature in 1/mm of a free stack of plies, whose faces lie at `levels`."""
    powers = np.array([[1], [2], [3]])
    steps = np.diff(levels)  # negative where the plies are stacked downwards
    moments = np.abs(steps) * np.array(moduli) * np.diff(levels**powers) / steps
    moments /= powers  # ∫ E (1, y, y²) dy, shaped (3, ply)
    a, b, d = moments.sum(axis=1)
    return np.linalg.solve([[a, b], [b, d]], moments[:2] @ stretches)


def heated(overlap: Overlap, shapes: Floats, *, load: float = 1, temperature: float = 1) -> Overlap:
    """The overlap in the state u = load · u_F + temperature · u_T, where u_T gives each adherend its `free_shape`.

    The grips close on the intact joint as it has warped, so only a crack's change to that shape loads them.
    """
    below, above = (beam.compliance[::2, ::2] for beam in overlap.sandwich.beams)
    prestress = np.zeros((2, 3))
    prestress[UPPER, ::2] = temperature * np.linalg.solve(below + above, shapes[LOWER] - shapes[UPPER])
    prestress[LOWER] = -prestress[UPPER]
    cases = overlap.cases.copy()
    cases[0] = -prestress
    outside = overlap.outside
    if outside is not None:
        warped = replace(overlap, cases=cases.copy(), outside=None).intact_flexibility[0, 1:]
        outside = outside.copy()
        outside[0, 1:] = outside[1:, 0] = load * outside[0, 1:] - warped
    cases[0] += load * overlap.cases[0]
    return replace(overlap, cases=cases, outside=outside, prestress=prestress)
