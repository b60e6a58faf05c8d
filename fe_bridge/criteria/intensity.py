"""K = K_c."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from fe_bridge.criteria.criterion import Reads, load_factor
from fe_bridge.criteria.edge_only import EdgeCriterion
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.response import Response
from fe_bridge.keys.intensity_units import check_intensity, intensity_at
from fe_bridge.notices import Finding
from fe_bridge.result import CriterionResult, Outcome
from postproc.corners.corner import Corner
from postproc.errors import InputError, NotApplicableError


def _one_or_by_corner(value: Any) -> Any:
    if isinstance(value, Mapping) and value:
        return {name: check_intensity(each) for name, each in value.items()}
    return value if value is None else check_intensity(value)


class CriticalIntensity(EdgeCriterion):
    """A critical K holds for one singularity only. `critical` is one value, for the kind of corner that
    `corners` names (by default the most singular), or a table from a corner of each kind to its value.
    """

    name: ClassVar[str] = "intensity"
    reads: ClassVar[Reads] = "intensity"
    assumption: ClassVar[str] = (
        "the joint fails when K reaches a critical value, which holds for one kind of corner and one pair of materials."
    )

    critical: Annotated[float | str | dict[str, float | str] | None, BeforeValidator(_one_or_by_corner)] = None

    @property
    def gives_load(self) -> bool:
        return self.critical is not None

    def could_fail_at(self, corner: Corner) -> bool:
        return bool(corner.wedge.exponents)

    def check(self, corners: Sequence[Corner]) -> None:
        self._critical_values(corners)

    def assess(self, response: Response) -> Finding[CriterionResult]:
        found = super().assess(response)
        by_corner = found.value.by_corner
        if self.critical is not None or not by_corner:
            return found
        # Values of different exponents have different units, so only the most singular kind competes.
        assessed = [corner for corner in response.at_case_load.corners if corner.name in by_corner]
        rivals = [corner.name for corner in assessed if corner.is_like(most_singular(assessed))]
        name = max(rivals, key=lambda each: by_corner[each].value or 0)
        return found.with_value(CriterionResult(**dict(by_corner[name]), corner=name, by_corner=by_corner))

    def at_corner(self, joint: LoadedJoint, corner: Corner) -> Finding[Outcome]:
        exponent = corner.real_exponent()
        intensity = joint.intensity(corner)
        value = intensity.value
        critical = self._critical_values(joint.corners).get(corner.name)
        # Under compression no critical value is missed.
        if self.critical is not None and critical is None and value > 0:
            raise NotApplicableError(
                f"no critical K is given for this kind of corner (λ = {exponent:.4f}); give one for each kind, as in "
                "critical = { A = ..., B = ... }, or name the corners meant"
            )
        outcome = Outcome(load_factor=load_factor(critical, value), value=value, unit=f"MPa·mm^{1 - exponent:.4f}")
        return intensity.with_value(outcome)

    def _critical_values(self, corners: Sequence[Corner]) -> dict[str, float]:
        """The critical K in MPa·mm^(1-λ) of each corner that has one."""
        chosen = [corner for corner in self.choose_corners(corners) if corner.wedge.exponents]
        if self.critical is None or not chosen:
            return {}
        if isinstance(self.critical, dict):
            given = [(self.corner_named(name, corners, "critical"), value) for name, value in self.critical.items()]
        else:
            given = [(most_singular(chosen), self.critical)]
            unlike = [corner for corner in chosen if not corner.is_like(given[0][0])]
            if self.corners is not None and unlike:
                raise InputError(
                    f"criteria.intensity.critical: corners {given[0][0].name} and {unlike[0].name} have different "
                    "singularities, so one critical K cannot serve both; give one for each, as in "
                    f"critical = {{ {given[0][0].name} = ..., {unlike[0].name} = ... }}"
                )
        values: dict[str, float] = {}
        own: dict[str, float] = {}
        for example, value in given:
            try:
                own[example.name] = intensity_at(value, example.real_exponent())
            except NotApplicableError:
                continue
            except ValueError as problem:
                raise InputError(f"criteria.intensity.critical: at corner {example.name}, {problem}") from None
            values |= {corner.name: own[example.name] for corner in chosen if corner.is_like(example)}
        return values | own


def most_singular(corners: Sequence[Corner]) -> Corner:
    return min(corners, key=lambda corner: round(corner.wedge.exponents[0].real, 6))
