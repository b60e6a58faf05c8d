"""The cases that the sandwich model refuses, and those that it warns of."""

import math

from fe_bridge.case.load import Load
from fe_bridge.case.section import require
from fe_bridge.criteria.coupled import Coupled
from fe_bridge.joints.arcan import Arcan
from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.family import Family
from fe_bridge.joints.lap import Lap
from fe_bridge.joints.single_lap import SingleLap
from fe_bridge.sandwich.table import SandwichOptions
from postproc.criteria.coupled import Onset
from postproc.model.interface import InterfaceStress
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Layer

_MODEL = "criteria.coupled.model"
_CHECK = 'check it with model = "fe"'
_STUBBY = 2  # overlap over thickness
_NOTABLE, _NOTABLY_MIXED = 1.03, 1.1


def check_case(joint: Family, load: Load, criterion: Coupled, options: SandwichOptions) -> None:
    is_cut = options.forces == "cuts"
    require(
        isinstance(joint, Lap | Arcan) or (is_cut and joint.type == "custom"),
        _MODEL,
        f"the sandwich model serves single_lap, double_lap, single_strap and arcan joints, not {joint.type}; "
        + ('set forces = "cuts" in [sandwich] if it has a straight overlap, or ' if joint.type == "custom" else "")
        + 'use model = "fe"',
    )
    require(
        not (isinstance(joint, SingleLap) and joint.support == "faces"),
        _MODEL,
        'the sandwich model takes forces at the ends of the overlap only, not from support = "faces"; use model = "fe"',
    )
    require(
        not (is_cut and isinstance(joint, DoubleLap | Arcan)),
        "sandwich.forces",
        f'cannot be cut from this {joint.type} joint, which is held along the overlap; use "statics"',
    )
    if isinstance(joint, Arcan) and options.forces == "statics":
        for key in ("lower", "upper"):
            require(not getattr(options, key), f"sandwich.{key}", "does not apply to clamped Arcan blocks; remove it")
    if isinstance(joint, DoubleLap) and options.lower:
        require(not options.lower.B, "sandwich.lower.B", "must be 0: the inner plate of a double lap is symmetric")
    if options.moment_factor:
        require(isinstance(joint, SingleLap), "sandwich.moment_factor", "applies to a single lap only; remove it")
        require(load.force > 0, "sandwich.moment_factor", "applies to tension only, not to buckling; remove it")
    require(
        criterion.control == "force" or not (options.moment_factor or options.forces == "typed"),
        "criteria.coupled.control",
        "a held displacement needs the stiffness of the whole, linear joint, which typed forces and the moment "
        'factor do not give; use "force", which is on the safe side',
    )


def doubts_about_joint(joint: Family) -> list[str]:
    if isinstance(joint, SingleLap) and joint.fillet:
        return ["the sandwich model leaves out the fillet, and takes the layer to end square"]
    return []


def doubts_about_overlap(overlap: Overlap) -> list[str]:
    thickest = max(overlap.sandwich.lower.thickness, overlap.sandwich.upper.thickness)
    if overlap.length >= _STUBBY * thickest:
        return []
    return [
        f"the overlap is only {overlap.length / thickest:.2g} times an adherend's thickness, too short for beam "
        f"theory: the sandwich model's load may be some 15 % too high; {_CHECK}"
    ]


def doubts_about_onset(criterion: Coupled, adhesive: Layer, stress: InterfaceStress, onset: Onset) -> list[str]:
    """Springs have no singular corner. That matters where a real crack would be shorter than the layer is thick."""
    peel, shear = stress.peel[:1], stress.shear[:1]
    opening, sliding = max(peel[0], 0) ** 2 / (2 * adhesive.peel), shear[0] ** 2 / (2 * adhesive.shear)
    index = opening / criterion.toughness[0] + sliding / criterion.toughness[1]
    # The load at which the edge reaches its strength, over that at which the springs there hold the toughness.
    brittle = float(criterion.stress_law(peel, shear)[0]) * math.sqrt(index) if index else 0
    doubts = []
    if brittle > _NOTABLE:
        doubts.append(
            "the layer is too thick or too brittle for the sandwich model, which misses the corner's singularity: "
            f"its load may be about {brittle:.2f} times too high; {_CHECK}"
        )
    mixed = 1 / math.sqrt(1 - onset.mode_mixity * (1 - criterion.toughness[0] / criterion.toughness[1]))
    if mixed > _NOTABLY_MIXED:
        doubts.append(
            "a short crack at a corner opens more, and slides less, than the sandwich model's: with this mode II "
            f"toughness its load may be up to {mixed:.2f} times too high; {_CHECK}, or give the mode I toughness alone"
        )
    return doubts
