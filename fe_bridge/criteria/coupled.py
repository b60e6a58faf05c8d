"""A crack starts when both the stress and the energy allow it."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from fe_bridge.case.section import require
from fe_bridge.case.units import ONE_OR_TWO, POSITIVE, Stress, Toughness, convert
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.subject import CrackSeries, Subject
from fe_bridge.result import CriterionResult, Curves, Outcome
from postproc.corners.corner import Corner
from postproc.criteria import stress_laws
from postproc.criteria.coupled import Onset, Rule, find_onset
from postproc.model.arrays import Floats
from postproc.model.interface import InterfaceStress

_COARSE_STEP = 1.7  # ratio of neighbouring crack lengths above which G_inc is some percent low
_FAR_BELOW = 0.4  # beyond what the usual dip of the peel stress near an edge explains


class Coupled(Criterion):
    """`toughness` is one value or [mode I, mode II]. `a` weighs the peel stress in the quadratic law
    (no unit) and the parabolic one (MPa). `control` says what is held while the crack forms.
    """

    name: ClassVar[str] = "coupled"

    toughness: Annotated[tuple[Toughness, Toughness], ONE_OR_TWO]
    law: Literal["elliptic", "quadratic", "parabolic"] = "elliptic"
    shear_strength: Stress
    tensile_strength: Stress | None = None
    a: Annotated[float, POSITIVE] | None = None
    rule: Rule = "point"
    control: Literal["force", "displacement"] = "force"
    model: Literal["fe", "sandwich"] = "fe"

    @field_validator("a", mode="before")
    @classmethod
    def _in_the_laws_unit(cls, value: Any, info: ValidationInfo) -> float | None:
        return None if value is None else convert(value, "MPa" if info.data.get("law") == "parabolic" else "")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        needed, unused = ("tensile_strength", "a") if self.law == "elliptic" else ("a", "tensile_strength")
        require(getattr(self, needed) is not None, needed, f"is missing; the {self.law} law needs it")
        require(getattr(self, unused) is None, unused, f"is not used by the {self.law} law; remove it")
        return self

    @property
    def stress_law(self) -> stress_laws.StressLaw:
        law: stress_laws.StressLaw = getattr(stress_laws, self.law)(
            self.tensile_strength or self.a, self.shear_strength
        )
        return law

    def shortest_length(self, modulus: float) -> float:
        """Cracks at onset are a sixth of Irwin's length E G_c / σ² or longer."""
        if self.model == "sandwich":
            return math.inf
        strength = self.stress_law(np.array([1.0, 0.0]), np.array([0.0, 1.0])).max()
        return float(0.15 * modulus * min(self.toughness) / strength**2)

    def onset(self, cracks: CrackSeries) -> Onset:
        """Lengthen the series until no longer crack could start sooner."""
        while True:
            release = cracks.release(displacement_held=self.control == "displacement")
            onset = find_onset(cracks.stress, release, self.stress_law, self.rule, self.toughness)
            if onset.is_bounded or not cracks.extend():
                return onset

    def at_corner(self, subject: Subject, corner: Corner) -> Outcome:
        return outcome_of(self._weakest_path(subject, corner)[1])

    def check(self, corners: Sequence[Corner]) -> None:
        if corners or self.model == "fe":  # without a mesh, the sandwich model checks the names itself
            super().check(corners)

    def evaluate(self, subject: Subject) -> CriterionResult:
        if self.model == "sandwich":
            from fe_bridge.sandwich.evaluate import evaluate_sandwich  # which needs the whole case's schema

            return evaluate_sandwich(self, subject)
        while True:
            result = super().evaluate(subject)
            if result.corner is None or result.load_factor is None:
                return result
            cracks, onset = self._weakest_path(subject, self.corner_named(result.corner, subject.corners, "corners"))
            if not (cracks.confirm(onset.least_at) or cracks.confirm(onset.crack_length)):
                subject.warnings += [f"coupled at {result.corner}: {doubt}" for doubt in self.doubts(onset)]
                return self.with_middle_checked(result, cracks.stress, subject.warnings)

    def doubts(self, onset: Onset) -> list[str]:
        """What the user should know about the governing crack."""
        doubts = []
        if onset.overlapping:
            doubts.append(
                "the crack's faces would overlap; the closing work is not counted as released, and contact and "
                "friction are not modelled"
            )
        after = int(np.clip(np.searchsorted(onset.lengths, onset.crack_length), 1, len(onset.lengths) - 1))
        is_steep = onset.stress_curve[after] > 1.05 * onset.stress_curve[after - 1]
        if is_steep and onset.stress_curve[0] > onset.energy_curve[0]:
            doubts.append(
                f"the crack is shorter than the {onset.lengths[0]:.3g} mm that the mesh resolves, so the load is too "
                "high; refine the mesh at the corner"
            )
        elif is_steep and onset.lengths[after] > _COARSE_STEP * onset.lengths[after - 1]:
            doubts.append(
                f"few crack lengths lie near {onset.crack_length:.3g} mm, so the load may be some percent too high; "
                "refine the mesh there"
            )
        return doubts

    def with_middle_checked(
        self, result: CriterionResult, stress: InterfaceStress, warnings: list[str]
    ) -> CriterionResult:
        """Behind a beak the edge is spared, and the joint breaks from the middle, where no crack is modelled."""
        factors = self.stress_law(stress.peel, stress.shear)
        middle = np.flatnonzero(np.abs(stress.middles / stress.ends[-1] - 0.5) < 0.25)
        if not len(middle) or result.load_factor is None:
            return result
        weakest = middle[factors[middle].argmin()]
        strength, is_shielded = (
            float(factors[weakest]),
            factors[: weakest + 1].max() > 0.99 * result.load_factor,
        )
        if not is_shielded or strength > 0.95 * result.load_factor:
            return result
        found = (
            f"coupled: the middle of the interface reaches its strength at {strength / result.load_factor:.1%} "
            f"of the load that starts a crack at {result.corner}"
        )
        if stress.peel[0] > stress.peel[weakest] and strength > _FAR_BELOW * result.load_factor:
            warnings.append(f"{found}; a crack from the middle is not assessed")
            return result
        warnings.append(f"{found}. That lower load is reported: it is safe, since a crack there needs the energy too")
        return CriterionResult(load_factor=strength, by_corner=result.by_corner)

    def _weakest_path(self, subject: Subject, corner: Corner) -> tuple[CrackSeries, Onset]:
        series = [subject.cracks(corner, ray) for ray in corner.rays]
        return min(((cracks, self.onset(cracks)) for cracks in series), key=lambda pair: pair[1].load_factor)


def outcome_of(onset: Onset) -> Outcome:
    if math.isinf(onset.load_factor):
        return Outcome()

    def finite(curve: Floats) -> list[float | None]:
        return [factor if factor < 1e9 * onset.load_factor else None for factor in curve.tolist()]

    return Outcome(
        load_factor=onset.load_factor,
        crack_length=onset.crack_length,
        mode_mixity=onset.mode_mixity,
        faces_overlap=onset.overlapping,
        curves=Curves(
            crack_length=onset.lengths.tolist(),
            stress=finite(onset.stress_curve),
            energy=finite(onset.energy_curve),
        ),
    )
