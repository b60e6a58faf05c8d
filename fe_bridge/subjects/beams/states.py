"""The states of an overlap whose stresses do not grow in proportion to the load."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.joint import Joint
from fe_bridge.subjects.beams.from_case import at_load
from postproc.model.arrays import Floats, cross
from postproc.model.material import Material, free_strains
from postproc.sandwich.model import LOWER, UPPER, Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.temperature import free_shape, free_stretch, heated


@dataclass(frozen=True)
class States:
    """`at` gives the overlap at a load factor, with its stresses divided by that; None if the case has no load.

    `linear` has the load alone by linear theory, and `heated` the temperature change alone. `layer_energy`, in N/mm,
    is what that change stores in the plane of the layer, which springs cannot carry.
    """

    linear: Overlap
    at: Callable[[float], Overlap] | None
    heated: Overlap | None = None
    layer_energy: float = 0
    tolerance: float = 1e-7
    buckling_factor: float = np.inf


def states_of(case: Case, linear: Overlap) -> States | None:
    """None where everything is proportional to the load."""
    if case.sandwich_options.moment_factor:
        return States(linear, partial(at_load, case, linear))
    if not case.load.temperature_change:
        return None
    shapes, energy = _free_shapes(case, linear.sandwich)
    if not case.load.size:  # so it is never gripped
        return States(linear, None, heated(Overlap(linear.sandwich, linear.length, linear.cases[:1]), shapes), energy)
    at = cache(lambda factor: heated(linear, shapes, temperature=1 / factor))
    return States(linear, at, heated(linear, shapes, load=0), energy)


def free_stretches(joint: Joint) -> dict[Material, float]:
    """Of each material of a joint, along x, under its temperature change."""
    regions = [(each.material, np.array(each.polygon)) for each in joint.regions if each.material]
    areas = np.array([abs(cross(points, np.roll(points, 1, axis=0)).sum()) for _, points in regions])
    materials = [material for material, _ in regions]
    strains = free_strains(materials, areas, joint.temperature_change, joint.state)
    return {each: free_stretch(each, strain, joint.state) for each, strain in zip(materials, strains, strict=True)}


def _free_shapes(case: Case, sandwich: Sandwich) -> tuple[Floats, float]:
    stretches = free_stretches(case.build_joint())
    *adherends, adhesive = map(case.material, case.joint.material_names().values())
    shapes = np.zeros((2, 2))
    for side, plate, outwards in ((LOWER, sandwich.lower, -1), (UPPER, sandwich.upper, 1)):
        plies = adherends[side].plies
        levels = outwards * (sandwich.layer.thickness / 2 + np.linspace(0, plate.thickness, len(plies) + 1))
        own = [stretches[each] for each in plies]
        shapes[side] = free_shape([each.plane_modulus(case.state) for each in plies], own, levels)
    if isinstance(case.joint, DoubleLap):  # its inner plate is symmetric, and stays straight
        shapes[LOWER, 1] = 0
    misfit = np.abs(stretches[adhesive] - shapes[:, 0]).max()
    return shapes, float(adhesive.plane_modulus(case.state) * misfit**2 * sandwich.layer.thickness / 2)
