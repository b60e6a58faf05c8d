"""What every criterion shares: the choice of corners, and of the one that governs."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from fe_bridge.case.section import Section, choose
from fe_bridge.criteria.subject import Subject
from fe_bridge.result import CriterionResult, Outcome
from postproc.corners.corner import Corner
from postproc.errors import InputError, NotApplicableError

_TIE = 1e-3  # twin corners differ by their meshes alone; the first is named, whichever solver ran


def _as_list(value: Any) -> Any:
    if isinstance(value, list | tuple) and not value:
        raise ValueError("is empty; name a corner, or leave the key out for all")
    return [value] if isinstance(value, str) else value


class Criterion(Section):
    """`corners` defaults to all that lie on an interface; in a body of one material, to its notches."""

    name: ClassVar[str]
    sees_torsion: ClassVar[bool] = True

    corners: Annotated[tuple[str, ...] | None, BeforeValidator(_as_list)] = None

    @abstractmethod
    def at_corner(self, subject: Subject, corner: Corner) -> Outcome: ...

    def shortest_length(self, modulus: float) -> float:
        """The least distance from a corner, in mm, that the mesh must resolve; `modulus` is the adhesive's."""
        return math.inf

    def choose_corners(self, corners: Sequence[Corner]) -> list[Corner]:
        if self.corners is None:
            return [corner for corner in corners if not corner.is_notch] or list(corners)
        return [self.corner_named(name, corners, "corners") for name in self.corners]

    def corner_named(self, name: str, corners: Sequence[Corner], key: str) -> Corner:
        by_name = {corner.name: corner for corner in corners}
        try:
            return by_name[choose(name, by_name, "corner")]
        except ValueError as problem:
            raise InputError(f"criteria.{self.name}.{key}: {problem}") from None

    def check(self, corners: Sequence[Corner]) -> None:
        """Refuse keys that do not fit these corners, before anything is solved."""
        self.choose_corners(corners)

    def evaluate(self, subject: Subject) -> CriterionResult:
        outcomes, skipped = {}, dict[str, list[str]]()
        chosen = self.choose_corners(subject.corners)
        if self.corners is None and (notches := [each.name for each in subject.corners if each not in chosen]):
            skipped["these are notches within one material; name them in `corners` if its values hold there"] = notches
        for corner in chosen:
            try:
                outcomes[corner.name] = self.at_corner(subject, corner)
            except NotApplicableError as reason:
                skipped.setdefault(str(reason), []).append(corner.name)
        for why, names in skipped.items():
            subject.warnings.append(f"{self.name} is not assessed at {', '.join(names)}: {why}")
        if not self.sees_torsion and subject.solution.twist is not None:
            subject.warnings.append(
                f"{self.name} sees the in-plane stresses only, so it leaves out the torque and overestimates the "
                "strength; use coupled, average_stress or strain_energy"
            )
        return summarise(outcomes)


def summarise(outcomes: Mapping[str, Outcome]) -> CriterionResult:
    """The least load factor governs; without any, the largest value."""
    if not outcomes:
        return CriterionResult()
    least = min((each.load_factor for each in outcomes.values() if each.load_factor), default=None)
    if least is None:
        corner = max(outcomes, key=lambda name: outcomes[name].value or 0)
    else:
        corner = next(name for name, each in outcomes.items() if (each.load_factor or math.inf) <= least * (1 + _TIE))
    by_corner = {name: each.model_copy(update={"curves": None}) for name, each in outcomes.items()}
    return CriterionResult(**dict(outcomes[corner]), corner=corner, by_corner=by_corner)


def load_factor(critical: float | None, value: float) -> float | None:
    """critical / value; None without a critical value, or where the load does not drive towards it."""
    return critical / value if critical is not None and value > 1e-12 * critical else None
