"""The interface stresses, averaged over a distance, reach the strengths."""

import math
from typing import ClassVar, Self

from pydantic import model_validator

from fe_bridge.case.section import require
from fe_bridge.case.units import Length, Stress
from fe_bridge.criteria.criterion import Criterion, load_factor
from fe_bridge.criteria.subject import Subject
from fe_bridge.result import Outcome
from postproc.corners.corner import Corner
from postproc.criteria.average_stress import mean_stresses


class AverageStress(Criterion):
    """`value` is the index sqrt((⟨σ̄⟩ / tensile_strength)² + (τ̄ / shear_strength)²), compression being
    ignored; without strengths it is the mean peel stress σ̄.
    """

    name: ClassVar[str] = "average_stress"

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

    def at_corner(self, subject: Subject, corner: Corner) -> Outcome:
        stresses = [subject.interface_stress(corner, ray) for ray in corner.rays]
        if self.distance < 2 * stresses[0].ends[0] and corner.wedge.exponents:
            subject.warnings.append(
                f"average_stress at {corner.name}: under two elements lie within the distance of {self.distance:g} mm, "
                "so the mean stress is too low; refine the corner to a tenth of it"
            )
        means = [mean_stresses(stress, self.distance) for stress in stresses]
        if self.tensile_strength is None or self.shear_strength is None:
            return Outcome(value=max(peel for peel, _ in means), unit="MPa")
        index = max(
            math.hypot(max(peel, 0) / self.tensile_strength, shear / self.shear_strength) for peel, shear in means
        )
        return Outcome(load_factor=load_factor(1, index), value=index)
