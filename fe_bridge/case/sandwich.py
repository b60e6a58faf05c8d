"""The cases that the sandwich model refuses."""

from fe_bridge.criteria.criterion import Criterion
from fe_bridge.joints.arcan import Arcan
from fe_bridge.joints.dcb import DoubleCantilever
from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.family import Family
from fe_bridge.joints.lap import Lap
from fe_bridge.joints.overlap import OverlapJoint
from fe_bridge.joints.single_lap import SingleLap
from fe_bridge.keys.load import Load
from fe_bridge.keys.sandwich import SandwichOptions
from fe_bridge.keys.table import require


def check_sandwich_physics(
    joint: Family, criterion: Criterion, options: SandwichOptions, *, is_heated: bool, turns: bool, is_composite: bool
) -> None:
    """What the beams need in order to follow a temperature change, large rotation or orthotropic adherends."""
    model = f"criteria.{criterion.name}.model"
    asked = "a temperature change" if is_heated else "large rotation"
    if is_heated or turns:
        require(
            isinstance(joint, Lap | DoubleCantilever | OverlapJoint),
            model,
            f'is not supported with {asked} in this joint; use "fe"',
        )
        require(options.forces != "cuts", "sandwich.forces", f'"cuts" is not supported with {asked}; use "statics"')
        require(
            not options.moment_factor,
            "sandwich.moment_factor",
            f"is not supported with {asked}; remove it, and set analysis.large_rotation = true",
        )
    require(
        not (turns and options.forces == "typed"),
        "sandwich.forces",
        '"typed" is not supported with large rotation, which needs the whole joint; use "statics"',
    )
    require(
        not (is_composite and (options.forces == "cuts" or isinstance(joint, Arcan))),
        model,
        'is not supported with orthotropic adherends in an Arcan joint, or with forces = "cuts"; use "fe"',
    )
    for key in ("lower", "upper"):
        problem = "has no expansion, so it is not supported with a temperature change; give the ply and its lay-up"
        require(not (is_heated and getattr(options, key)), f"sandwich.{key}", problem)


def check_sandwich(joint: Family, load: Load, criterion: Criterion, options: SandwichOptions) -> None:
    is_cut, model = options.forces == "cuts", f"criteria.{criterion.name}.model"
    require(
        isinstance(joint, Lap | Arcan | OverlapJoint)
        or criterion.reads == "springs"
        or (is_cut and joint.type == "custom"),
        model,
        f"the sandwich model serves single_lap, double_lap, single_strap, overlap and arcan joints, not {joint.type}; "
        + ('set forces = "cuts" in [sandwich] if it has a straight overlap, or ' if joint.type == "custom" else "")
        + 'use model = "fe"',
    )
    require(
        not (isinstance(joint, SingleLap) and joint.support == "faces"),
        model,
        'the sandwich model takes forces at the ends of the overlap only, not from support = "faces"; use model = "fe"',
    )
    require(
        not (is_cut and isinstance(joint, DoubleLap | Arcan)),
        "sandwich.forces",
        f'cannot be cut from this {joint.type} joint, which is held along the overlap; use "statics"',
    )
    if isinstance(joint, Lap):
        require(
            not joint.taper, model, 'the sandwich model has plates of even thickness, and no taper; use model = "fe"'
        )
        is_whole = joint.support == "pins" and not isinstance(joint, SingleLap)
        require(
            not is_whole or is_cut,
            model,
            f'the sandwich model has no statics of a {joint.type} on pins; use model = "fe"',
        )
    if isinstance(joint, OverlapJoint) or load.moment or load.transverse_force:
        require(
            options.forces != "typed", "sandwich.forces", "cannot be typed, since [load] gives the bending; remove it"
        )
        require(not options.moment_factor, "sandwich.moment_factor", "applies to a force alone; remove it")
    if isinstance(joint, Arcan) and options.forces == "statics":
        for key in ("lower", "upper"):
            require(not getattr(options, key), f"sandwich.{key}", "does not apply to clamped Arcan blocks; remove it")
    if isinstance(joint, DoubleLap) and options.lower:
        require(not options.lower.B, "sandwich.lower.B", "must be 0: the inner plate of a double lap is symmetric")
    if options.moment_factor:
        require(isinstance(joint, SingleLap), "sandwich.moment_factor", "applies to a single lap only; remove it")
        require(load.force > 0, "sandwich.moment_factor", "applies to tension only, not to buckling; remove it")
    require(
        dict(criterion).get("control", "force") == "force"
        or not (options.moment_factor or options.forces == "typed" or isinstance(joint, OverlapJoint)),
        "criteria.coupled.control",
        "a held displacement needs the stiffness of the whole, linear joint, which typed forces and the moment "
        'factor do not give; use "force", which is on the safe side',
    )
