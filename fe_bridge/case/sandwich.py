"""The cases that the sandwich model refuses."""

from fe_bridge.criteria.criterion import Criterion
from fe_bridge.joints.family import Family
from fe_bridge.joints.layout import Layout
from fe_bridge.keys.load import Load
from fe_bridge.keys.sandwich import SandwichOptions
from fe_bridge.keys.table import require


def check_sandwich_physics(
    joint: Family, criterion: Criterion, options: SandwichOptions, *, is_heated: bool, turns: bool, is_composite: bool
) -> None:
    """What the beams need in order to follow a temperature change, large rotation or orthotropic adherends."""
    model = f"criteria.{criterion.name}.model"
    asked = "a temperature change" if is_heated else "large rotation"
    layout = joint.layout()
    is_clamped = bool(layout and layout.is_clamped)
    if is_heated or turns:
        require(
            layout is not None and not is_clamped,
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
        not (is_composite and (options.forces == "cuts" or is_clamped)),
        model,
        'is not supported with orthotropic adherends in an Arcan joint, or with forces = "cuts"; use "fe"',
    )
    for key in ("lower", "upper"):
        problem = "has no expansion, so it is not supported with a temperature change; give the ply and its lay-up"
        require(not (is_heated and getattr(options, key)), f"sandwich.{key}", problem)


def check_sandwich(joint: Family, load: Load, criterion: Criterion, options: SandwichOptions) -> None:
    """Raises KeyedError unless the beams can describe the joint, with its forces found as the `options` say."""
    model = f"criteria.{criterion.name}.model"
    layout = joint.layout()
    has_statics = bool(layout and layout.has_statics)
    is_cut_from_drawing = options.forces == "cuts" and joint.is_drawn
    require(
        has_statics or is_cut_from_drawing or criterion.reads == "springs",
        model,
        f"the sandwich model serves single_lap, double_lap, single_strap, overlap and arcan joints, not {joint.type}; "
        + ('set forces = "cuts" in [sandwich] if it has a straight overlap, or ' if joint.is_drawn else "")
        + 'use model = "fe"',
    )
    if layout:
        _check_layout(layout, joint.type, model, options)
    has_section_forces = bool(layout and layout.section_forces)
    if has_section_forces or load.moment or load.transverse_force:
        require(
            options.forces != "typed", "sandwich.forces", "cannot be typed, since [load] gives the bending; remove it"
        )
        require(not options.moment_factor, "sandwich.moment_factor", "applies to a force alone; remove it")
    if options.moment_factor:
        is_single_lap = bool(layout and layout.arms and not layout.mirror)
        require(is_single_lap, "sandwich.moment_factor", "applies to a single lap only; remove it")
        require(load.force > 0, "sandwich.moment_factor", "applies to tension only, not to buckling; remove it")
    has_whole_stiffness = not (options.moment_factor or options.forces == "typed" or has_section_forces)
    require(
        has_whole_stiffness or dict(criterion).get("control", "force") == "force",
        "criteria.coupled.control",
        "a held displacement needs the stiffness of the whole, linear joint, which typed forces and the moment "
        'factor do not give; use "force", which is on the safe side',
    )


def _check_layout(layout: Layout, joint_type: str, model: str, options: SandwichOptions) -> None:
    """`model` is the key that asks for the sandwich model."""
    require(not layout.why_no_beams, model, f'the sandwich model {layout.why_no_beams}; use model = "fe"')
    if options.forces == "cuts":
        require(
            not (layout.mirror == "lower" or layout.is_clamped),
            "sandwich.forces",
            f'cannot be cut from this {joint_type} joint, which is held along the overlap; use "statics"',
        )
    else:
        require(
            not (layout.mirror and layout.pin_offset is not None),
            model,
            f'the sandwich model has no statics of a {joint_type} on pins; use model = "fe"',
        )
    if layout.is_clamped and options.forces == "statics":
        for key in ("lower", "upper"):
            require(not getattr(options, key), f"sandwich.{key}", "does not apply to clamped Arcan blocks; remove it")
    if layout.mirror == "lower" and options.lower:
        require(not options.lower.B, "sandwich.lower.B", "must be 0: the inner plate of a double lap is symmetric")
