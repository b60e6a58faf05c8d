"""The states of an overlap whose stresses do not grow in proportion to the load."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.joint import Joint
from fe_bridge.models.beams.from_case import at_load
from fe_bridge.models.beams.stretches import free_stretches
from postproc.model.arrays import Floats
from postproc.sandwich.model import LOWER, UPPER, Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.temperature import free_shape, heated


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
    buckling_factor: float = math.inf


def states_of(case: Case, linear: Overlap) -> States | None:
    """None where everything is proportional to the load."""
    if case.sandwich_options.moment_factor:
        return States(linear, partial(at_load, case, linear))
    if case.is_proportional:
        return None
    joint, states = case.build_joint(), States(linear, lambda factor: linear)
    if case.load.temperature_change:
        shapes, energy = _free_shapes(case, joint, linear.sandwich)
        if not case.load.size:  # so it is never gripped
            return States(linear, None, heated(replace(linear, cases=linear.cases[:1], outside=None), shapes), energy)
        at = cache(lambda factor: heated(linear, shapes, temperature=1 / factor))
        states = States(linear, at, heated(linear, shapes, load=0), energy)
    return _turning(case, joint, states) if case.analysis.large_rotation else states


def _turning(case: Case, joint: Joint, states: States) -> States:
    # These need scipy, which would double the time of any other sandwich run.
    from fe_bridge.models.beams.plates import PlatePair
    from fe_bridge.models.beams.second_order import TurningPlates

    sandwich, unturned = states.linear.sandwich, states.at
    assert unturned is not None
    pair = PlatePair(joint, (sandwich.lower, sandwich.upper), states.linear.length, sandwich.layer.thickness, True)
    plates = TurningPlates(pair, states.linear)
    at = cache(lambda factor: replace(unturned(factor), departure=plates.departure(factor)))
    buckling = plates.buckling_factor if "buckling" in case.all_criteria else math.inf
    return replace(states, at=at, tolerance=1e-5, buckling_factor=buckling)


def _free_shapes(case: Case, joint: Joint, sandwich: Sandwich) -> tuple[Floats, float]:
    stretches = free_stretches(joint)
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
