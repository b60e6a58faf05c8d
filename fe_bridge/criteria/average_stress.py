"""The interface stresses, averaged over a distance, reach the strengths."""

import math
from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from fe_bridge.criteria.criterion import Reads, load_factor
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.whole_layer import WholeLayerCriterion
from fe_bridge.keys.table import require
from fe_bridge.keys.units import Length, Stress
from fe_bridge.notices import Finding
from fe_bridge.result import CriterionResult, Outcome
from postproc.corners.bond_line import BondLine
from postproc.corners.corner import Corner
from postproc.failure import stress_laws
from postproc.failure.average_stress import mean_stresses, moving_means


class AverageStress(WholeLayerCriterion):
    """`value` is the index sqrt((⟨σ̄⟩ / tensile_strength)² + (τ̄ / shear_strength)²), compression being
    ignored; without strengths it is the mean peel stress σ̄.
    """

    name: ClassVar[str] = "average_stress"
    reads: ClassVar[Reads] = "stresses"
    assumption: ClassVar[str] = (
        "the joint fails when the interface stresses, averaged over a distance, reach the strengths."
    )

    distance: Length
    tensile_strength: Stress | None = None
    shear_strength: Stress | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        missing = "tensile_strength" if self.tensile_strength is None else "shear_strength"
        require(
            (self.tensile_strength is None) == (self.shear_strength is None),
            missing,
            "is missing; give both strengths",
        )
        return self

    def shortest_length(self, modulus: float) -> float:
        return self.distance

    @property
    def gives_load(self) -> bool:
        return self.tensile_strength is not None

    @property
    def stress_law(self) -> stress_laws.StressLaw:
        return stress_laws.elliptic(self.tensile_strength or math.inf, self.shear_strength or math.inf)

    def at_corner(self, joint: LoadedJoint, corner: Corner) -> Finding[Outcome]:
        stresses = [joint.interface_stress(corner, ray) for ray in corner.rays]
        peel, shear = np.array([mean_stresses(stress, self.distance) for stress in stresses]).T
        if self.gives_load:
            index = float(1 / self.stress_law(peel, shear).min())
            outcome = Outcome(load_factor=load_factor(1, index), value=index)
        else:
            outcome = Outcome(value=float(peel.max()), unit="MPa")
        first_element = stresses[0].ends[0]
        if self.distance >= 2 * first_element or not corner.wedge.exponents:
            return Finding(outcome)
        text = (
            f"average_stress at {corner.name}: under two elements lie within the distance of {self.distance:g} mm, "
            "so the mean stress is too low; refine the corner to a tenth of it"
        )
        return Finding(outcome, (self.omission("length_unresolved", text),))

    def factor_on_means(self, peel: float, shear: float, line: BondLine) -> float:
        return float(self.stress_law(np.array(peel), np.array(shear)))

    def inside(self, joint: LoadedJoint, lines: Sequence[BondLine], limit: float) -> Finding[CriterionResult | None]:
        weakest = None
        for line in lines:
            centres, peel, shear = moving_means(line.stress, self.distance)
            factors = self.stress_law(peel, shear)
            is_interior = line.apart_from(self.unchosen_ends(joint, line), centres, factors)
            factors[~is_interior] = np.inf
            if factors.min(initial=np.inf) < limit:
                limit = float(factors.min())
                position = line.point(centres[factors.argmin()])
                weakest = CriterionResult(
                    load_factor=limit, value=1 / limit, failure_mode="interior", position=position
                )
        return Finding(weakest)
