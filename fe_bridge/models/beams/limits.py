"""Where the sandwich model is outside its range."""

import math
from collections.abc import Iterator

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.joints.layout import Layout
from fe_bridge.keys.sandwich import SandwichOptions
from fe_bridge.models.shrinkage import NOTABLE
from fe_bridge.notices import Notice, critical
from fe_bridge.result import Outcome
from postproc.model.interface import InterfaceStress
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Layer

_STUBBY = 2  # overlap over thickness, below which beam theory fails
# Within this ratio, and within NOTABLE, the model's own margin against finite elements covers the excess.
_NOTABLY_MIXED = 1.1


def notices_on_joint(layout: Layout, options: SandwichOptions) -> Iterator[Notice]:
    """The shapes that the sandwich model does not have."""
    if layout.left_out == "fillet":
        yield _outside_range("the sandwich model leaves out the fillet, and takes the layer to end square")
    elif layout.left_out and (options.forces == "statics" or layout.left_out == "beak"):
        yield _outside_range(
            f"the sandwich model leaves out how the {layout.left_out} concentrates the stress, so its load may be far "
            "too high"
        )
    elif layout.is_clamped and options.forces == "statics":
        yield _outside_range(
            "the sandwich model spreads the stress evenly over an Arcan joint, so its load is only an upper bound"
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
    peel = stress.peel[:1]
    shear = stress.shear[:1]
    share = load_factor / (onset.load_factor or math.inf)
    opening = max(peel[0], 0) ** 2 / (2 * adhesive.peel)
    sliding = shear[0] ** 2 / (2 * adhesive.shear)
    index = opening / criterion.toughness[0] + sliding / criterion.toughness[1]
    # The load at which the edge reaches its strength, over that at which the springs there hold the toughness.
    brittle = share * float(criterion.stress_law(peel, shear)[0]) * math.sqrt(index) if index else 0
    if brittle > NOTABLE:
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


def _outside_range(text: str, alternative: str = "") -> Notice:
    return critical("sandwich_outside_range", f'{text}; check it with model = "fe"{alternative}')
