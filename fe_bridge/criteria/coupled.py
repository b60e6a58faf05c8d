"""A crack starts when both the stress and the energy allow it."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from fe_bridge.criteria.criterion import Reads, summarise
from fe_bridge.criteria.subject import CrackSeries, Subject
from fe_bridge.criteria.whole_layer import WholeLayerCriterion
from fe_bridge.keys.table import require
from fe_bridge.keys.units import ONE_OR_TWO, POSITIVE, Stress, Toughness, convert
from fe_bridge.notices import Notice, critical, warning
from fe_bridge.result import CriterionResult, Curves, Outcome
from fe_bridge.wording import place
from postproc.corners.bond_line import BondLine
from postproc.corners.corner import Corner
from postproc.errors import NotApplicableError
from postproc.failure import stress_laws
from postproc.failure.coupled import Onset, Rule, find_onset
from postproc.failure.interior import interior_onset, weak_spots
from postproc.model.arrays import Floats

_COARSE_STEP = 1.7  # ratio of neighbouring crack lengths above which G_inc is some percent low
_YIELDED = 0.25  # the share of the layer from which its process zones are a large part of it
_STEEP = 1.05  # rise in the stress curve from one crack to the next, below which the length hardly matters


class Coupled(WholeLayerCriterion):
    """`toughness` is one value or [mode I, mode II]. `a` weighs the peel stress in the quadratic law
    (no unit) and the parabolic one (MPa). `control` says what is held while the crack forms.
    """

    name: ClassVar[str] = "coupled"
    reads: ClassVar[Reads] = "cracks"
    assumption: ClassVar[str] = (
        "a crack starts when the stress law is met and the energy released reaches the toughness."
    )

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
        if self.on_beams:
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

    @property
    def on_beams(self) -> bool:
        return self.model == "sandwich"

    def describe(self) -> str:
        rule = "at every point of the crack" if self.rule == "point" else "by the crack's mean stresses"
        model = " The adherends are plates, and the layer a bed of springs." if self.on_beams else ""
        return f"{super().describe()} The {self.law} law is met {rule}, and the {self.control} is held.{model}"

    def at_corner(self, subject: Subject, corner: Corner) -> Outcome:
        return outcome_of(self._weakest_crack(subject, corner, {}).onset)

    def assess(self, subject: Subject) -> CriterionResult:
        result = super().assess(subject)
        if result.faces_overlap:
            text = (
                f"coupled {place(result).replace('at corner', 'at')}: the crack's faces would overlap; the "
                "closing work "
                "is not counted as released, and contact and friction are not modelled"
            )
            subject.notices.append(warning("faces_overlap", text))
        if result.load_factor and (share := self._share_yielded(subject, result.load_factor)) > _YIELDED:
            text = (
                f"coupled: with these values some {share:.0%} of the layer yields before it breaks, which a criterion "
                "for the start of a crack cannot follow; cohesive suits the joint better"
            )
            subject.notices.append(warning("cohesive_suits_better", text))
        return result

    def _share_yielded(self, subject: Subject, factor: float) -> float:
        """The process zones over the layer's length, by shear lag: (mean stress / strength) (1 - 1 / √ρ).

        ρ is the toughness over the energy that the layer stores at its strength, both in the mean stress's direction.
        """
        corners, shares = {each.name: each for each in subject.corners if not each.is_notch}, [0.0]
        for line in self.choose_lines(subject):
            ends = [corners[name] for name in line.corners if name in corners]
            if ends and (whole := self.factor_on_means(*line.mean, line)) < math.inf:
                modes = zip(line.mean, subject.layer_stiffness(ends[0]), self.toughness, strict=True)
                stored = sum((whole * max(mean, 0)) ** 2 / (2 * spring * limit) for mean, spring, limit in modes)
                shares.append(min(factor / whole, 1) * (1 - math.sqrt(stored)))
        return max(shares)

    def at_corners(self, subject: Subject) -> CriterionResult:
        """The crack that sets the load is solved in full, which may hand the lead to another corner."""
        while True:
            cracks = self.at_each_corner(subject, partial(self._weakest_crack, known={}))
            result = summarise({name: outcome_of(each.onset) for name, each in cracks.items()}, subject.corners)
            if result.corner is None or result.load_factor is None:
                return result
            series, onset = cracks[result.corner]
            if not series.confirm(onset.least_at):
                subject.notices += self._on_resolution(
                    {name: each.onset for name, each in cracks.items()}, result.corner
                )
                return result

    def _on_resolution(self, onsets: dict[str, Onset], weakest: str) -> Iterator[Notice]:
        """What the user should know about the `weakest` corner's crack, and about any that could start sooner."""
        for name, onset in onsets.items():
            after = int(np.clip(np.searchsorted(onset.lengths, onset.crack_length), 1, len(onset.lengths) - 1))
            is_steep = onset.stress_curve[after] > _STEEP * onset.stress_curve[after - 1]
            # A shorter crack would need more load than the energy of the shortest one asks for.
            if is_steep and onset.energy_curve[0] < min(onset.stress_curve[0], onsets[weakest].load_factor):
                yield critical(
                    "length_unresolved",
                    f"coupled at {name}: the crack is shorter than the {onset.lengths[0]:.3g} mm that the mesh "
                    "resolves, "
                    "so the load is too high; refine the mesh at the corner",
                )
            elif is_steep and name == weakest and onset.lengths[after] > _COARSE_STEP * onset.lengths[after - 1]:
                yield warning(
                    "few_crack_lengths",
                    f"coupled at {name}: few crack lengths lie near {onset.crack_length:.3g} mm, so the load "
                    "may be some "
                    "percent too high; refine the mesh there",
                )

    def factor_on_means(self, peel: float, shear: float, line: BondLine) -> float:
        return float(self.stress_law(np.array(peel), np.array(shear)))

    def inside(
        self, subject: Subject, lines: Sequence[BondLine], limit: float, *, confirmed: bool = True
    ) -> CriterionResult | None:
        """The energy is found only where the stress alone could undercut `limit`. Without it, that is the bound."""
        law, found, crack, unknown = self.stress_law, None, None, None
        spots = [(weak, line) for line in lines for weak in weak_spots(line, law, self.rule, limit)]
        for weak, line in sorted(spots, key=lambda pair: pair[0].factor):
            if weak.factor >= limit:
                break
            try:
                cracks = subject.interior_cracks(line)
            except NotApplicableError as reason:
                limit, crack, unknown = weak.factor, None, reason
                found = CriterionResult(load_factor=limit, failure_mode="interior", position=line.point(weak.at))
                continue
            release = cracks.release(weak.reach, displacement_held=self.control == "displacement")
            onset = interior_onset(line.stress, weak, release, law, self.rule, self.toughness, limit)
            if onset and onset.onset.load_factor < limit:
                limit, crack, unknown = onset.onset.load_factor, (cracks, onset), None
                found = CriterionResult(
                    **dict(outcome_of(onset.onset)), failure_mode="interior", position=line.point(onset.centre)
                )
        if confirmed and crack:
            crack[0].confirm(crack[1].start, crack[1].start + crack[1].onset.crack_length)
        if confirmed and unknown and self.interior:
            text = (
                "coupled: the load is a safe bound, that at which the stress alone allows a crack inside the "
                f"interface. The energy of that crack was not found, since {unknown}"
            )
            subject.notices.append(warning("stress_bound", text))
        return found

    def _weakest_crack(self, subject: Subject, corner: Corner, known: dict[CrackSeries, Onset]) -> "_Crack":
        """Corners that mirror each other may share one series, whose onset is then `known`."""
        paths = [subject.cracks(corner, ray) for ray in corner.rays]
        known |= {each: self.onset(each) for each in paths if each not in known}
        return min((_Crack(each, known[each]) for each in paths), key=lambda crack: crack.load_factor)


class _Crack(NamedTuple):
    series: CrackSeries
    onset: Onset

    @property
    def load_factor(self) -> float:
        return self.onset.load_factor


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
