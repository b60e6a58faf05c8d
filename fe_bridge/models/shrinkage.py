"""The layer's own thermal stress along itself, which the models with springs for a layer leave out."""

import math
from collections.abc import Iterator

from fe_bridge.joints.joint import Joint
from fe_bridge.notices import Notice, critical, note
from fe_bridge.result import CriterionResult

NOTABLE = 1.03  # the ratio of loads within which the models with springs claim to be right


def shrinkage_energy(joint: Joint, bondline: float) -> float:
    """The most energy in N/mm that a layer stores as its adherends keep it from shrinking: E h Δε² / (1 - ν).

    h is the `bondline` in mm, and Δε the greatest difference between its thermal strain and another material's.
    """
    if not joint.temperature_change:
        return 0
    adhesive = joint.adhesive
    own_strain = adhesive.free_strain(joint.temperature_change)[0]
    misfit = 0.0
    for region in joint.regions:
        if region.material:
            strains = region.material.free_strain(joint.temperature_change)[:3]
            misfit = max(misfit, float(abs(strains - own_strain).max()))
    return adhesive.E * bondline * misfit**2 / (1 - adhesive.nu)


def notices_on_shrinkage(
    energy: float, toughness: float, result: CriterionResult, *, model: str, critical_code: str, remedy: str
) -> Iterator[Notice]:
    """A crack could release that `energy`, and the load goes at most as the root of the toughness that is left."""
    if not energy:
        return
    used = energy / toughness
    left = 1 - used
    if result.load_factor is None:  # the temperature change is the load, and all of it grows until the joint breaks
        left = 1 / (1 + used * (result.temperature_factor or math.inf) ** 2)
    text = f"{model} leaves out the layer's own shrinkage, which stores up to {used:.1%} of its toughness"
    if left <= 0:
        yield critical(critical_code, f"{text} and may break the joint alone; {remedy}")
    elif (excess := 1 / math.sqrt(left)) > NOTABLE:
        yield critical(critical_code, f"{text}, so its load may be about {excess:.2f} times too high; {remedy}")
    else:
        yield note("shrinkage_left_out", f"{text} and is worth about {excess - 1:.1%} of the load")
