"""A case's joint as an overlap, by statics or with typed forces."""

import math

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.joints.arcan import Arcan
from fe_bridge.joints.dcb import DoubleCantilever
from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.lap import Lap
from fe_bridge.joints.overlap import OverlapJoint
from fe_bridge.joints.single_lap import SingleLap
from fe_bridge.keys.sandwich import ENDS, EndForces, SandwichOptions
from fe_bridge.keys.units import sine_and_cosine
from fe_bridge.models.beams.laps import lap_overlap, straightened, through
from postproc.errors import InputError
from postproc.sandwich.forces import check_balance
from postproc.sandwich.model import Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Adherend, Layer

_RIGID = 1e5  # a clamp's stiffness over that of the springs between the clamps


def case_overlap(case: Case) -> Overlap:
    """Under the case's load, by linear theory."""
    joint, options = case.joint, case.sandwich_options
    if isinstance(joint, OverlapJoint):
        sandwich = section_of(case, joint)
        return Overlap(
            sandwich, joint.overlap, sandwich.about_layer(joint.section_forces(case.load).reshape(2, 2, 3))[None]
        )
    assert isinstance(joint, Lap | Arcan)
    length = joint.overlap - 2 * joint.notch if isinstance(joint, Arcan) else joint.overlap
    if options.forces == "typed":
        return _typed(options, section_of(case, joint), length, joint.width, case.load.force)
    if isinstance(joint, Arcan):
        return _clamped_blocks(case, joint, length)
    return lap_overlap(joint, section_of(case, joint), case.load.scaled(1 / joint.width))


def at_load(case: Case, linear: Overlap, factor: float = 1) -> Overlap:
    """With the moment factor, if the case asks for it, of `factor` times its load."""
    if isinstance(case.joint, SingleLap) and case.sandwich_options.moment_factor:
        return straightened(case.joint, linear, factor)
    return linear


def section_of(case: Case, joint: Lap | Arcan | DoubleCantilever | OverlapJoint) -> Sandwich:
    *names, adhesive = joint.material_names().values()
    laminates = case.sandwich_options.lower, case.sandwich_options.upper
    lower, upper = (
        Adherend(thickness, **dict(laminate))
        if laminate
        else Adherend.of(case.material(name), thickness, case.state, stacking)
        for name, thickness, laminate, stacking in zip(names, joint.thickness, laminates, (-1, 1), strict=True)
    )
    if isinstance(joint, DoubleLap):  # half of the inner plate, which symmetry keeps straight
        lower = Adherend(lower.thickness / 2, lower.A / 2, 0, math.inf, math.inf)
    return Sandwich(lower, Layer.isotropic(case.material(adhesive), joint.bondline, case.state), upper)


def _typed(options: SandwichOptions, sandwich: Sandwich, length: float, width: float, force: float) -> Overlap:
    ends = [getattr(options, name) or EndForces() for name in ENDS]
    forces = sandwich.about_layer(np.array([[end.N, end.V, end.M] for end in ends]).reshape(2, 2, 3) / width)
    try:
        check_balance(sandwich, forces, length, width)
    except InputError as problem:
        raise InputError(
            f"sandwich: {problem}. At both ends N is positive in tension, V = ∫σxy and M = ∫σxx y about the "
            "adherend's mid-plane, so that M grows by V along x; check the signs"
        ) from None
    return Overlap(sandwich, length, forces[None] * force / (options.at_force or force))


def _clamped_blocks(case: Case, joint: Arcan, length: float) -> Overlap:
    """The clamps are the adherends, and rigid; the blocks are springs in series with the layer."""
    materials = joint.lower, joint.upper, joint.adhesive
    springs = [
        Layer.isotropic(case.material(name), thickness, case.state)
        for name, thickness in zip(materials, (*joint.thickness, joint.bondline), strict=True)
    ]
    peel, shear = 1 / sum(1 / each.peel for each in springs), 1 / sum(1 / each.shear for each in springs)
    clamp = Adherend(joint.bondline, _RIGID * shear * length**2, 0, _RIGID * peel * length**4 / 100, math.inf)
    along, across = (case.load.force / joint.width * part for part in sine_and_cosine(case.load.angle))
    cases = through(np.array([[along, across, -across * length / 2]]), length)
    return Overlap(Sandwich(clamp, Layer(joint.bondline, peel, shear), clamp), length, cases, np.zeros((1, 1)))
