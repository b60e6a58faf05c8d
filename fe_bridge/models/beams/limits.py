"""Where the sandwich model is outside its range."""

import math
from collections.abc import Iterator

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.joints.arcan import Arcan
from fe_bridge.joints.family import Family
from fe_bridge.joints.single_lap import SingleLap
from fe_bridge.keys.sandwich import SandwichOptions
from fe_bridge.notices import Notice, critical, note
from fe_bridge.result import CriterionResult, Outcome
from postproc.model.interface import InterfaceStress
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Layer

_STUBBY = 2  # overlap over thickness, below which beam theory fails
# Within these ratios the model's own margin against finite elements covers the excess.
_NOTABLE, _NOTABLY_MIXED = 1.03, 1.1


def notices_on_joint(joint: Family, options: SandwichOptions) -> Iterator[Notice]:
    """The shapes that the sandwich model does not have."""
    if isinstance(joint, SingleLap) and joint.fillet:
        yield _outside_range("the sandwich model leaves out the fillet, and takes the layer to end square")
    if isinstance(joint, Arcan) and (options.forces == "statics" or joint.beak):
        shape = next((key for key in ("beak", "overhang") if getattr(joint, key)), None)
        yield _outside_range(
            f"the sandwich model leaves out how the {shape} concentrates the stress, so its load may be far too high"
            if shape
            else "the sandwich model spreads the stress evenly over an Arcan joint, so its load is only an upper bound"
        )


def notices_on_overlap(overlap: Overlap) -> Iterator[Notice]:
    thickest = max(overlap.sandwich.lower.thickness, overlap.sandwich.upper.thickness)
    if overlap.length < _STUBBY * thickest:
        yield _outside_range(
            f"the overlap is only {overlap.length / thickest:.2g} times an adherend's thickness, too short for beam "
            "theory: the sandwich model's load may be some 15 % too high"
        )


def notices_on_onset(
    criterion: Coupled, adhesive: Layer, stress: InterfaceStress, onset: Outcome, load_factor: float
) -> Iterator[Notice]:
    """Springs have no singular corner. That matters where a real crack would be shorter than the layer is thick.

    The joint's `load_factor` may be below the `onset`'s, and is then that much less at risk.
    """
    peel, shear, share = stress.peel[:1], stress.shear[:1], load_factor / (onset.load_factor or math.inf)
    opening, sliding = max(peel[0], 0) ** 2 / (2 * adhesive.peel), shear[0] ** 2 / (2 * adhesive.shear)
    index = opening / criterion.toughness[0] + sliding / criterion.toughness[1]
    # The load at which the edge reaches its strength, over that at which the springs there hold the toughness.
    brittle = share * float(criterion.stress_law(peel, shear)[0]) * math.sqrt(index) if index else 0
    if brittle > _NOTABLE:
        yield _outside_range(
            "the layer is too thick or too brittle for the sandwich model, which misses the corner's singularity: "
            f"its load may be about {brittle:.2f} times too high"
        )
    mixed = share / math.sqrt(1 - (onset.mode_mixity or 0) * (1 - criterion.toughness[0] / criterion.toughness[1]))
    if mixed > _NOTABLY_MIXED:
        yield _outside_range(
            "a short crack at a corner opens more, and slides less, than the sandwich model's: with this mode II "
            f"toughness its load may be up to {mixed:.2f} times too high",
            ", or give the mode I toughness alone",
        )


def notices_on_shrinkage(criterion: Coupled, energy: float, result: CriterionResult) -> Iterator[Notice]:
    """Springs carry no stress along the layer. The `energy` of that stress, in N/mm, could use up some toughness."""
    left = 1 - energy / min(criterion.toughness)
    text = "the sandwich model leaves out the layer's own shrinkage"
    # Where the temperature is the only load, all of it grows until the joint breaks.
    if result.load_factor is None:
        grown = (result.temperature_factor or math.inf) ** 2 * energy / min(criterion.toughness)
        left = 1 / (1 + grown) if energy else 1
    if left * _NOTABLE**2 < 1:
        size = f"may be about {left**-0.5:.2f} times too high" if left > 0 else "may break the joint alone"
        yield _outside_range(f"{text}{', so its load' if left > 0 else ', which'} {size}")
    else:
        yield note("shrinkage_left_out", f"{text}, which is worth about {left**-0.5 - 1:.1%} of the load")


def _outside_range(text: str, alternative: str = "") -> Notice:
    return critical("sandwich_outside_range", f'{text}; check it with model = "fe"{alternative}')
