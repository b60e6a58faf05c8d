"""What the criteria share: the choice of corners, and the least load over every way in which a joint can fail."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator

from fe_bridge.criteria.response import Found
from fe_bridge.criteria.subject import Subject
from fe_bridge.keys.table import CaseTable, choose
from fe_bridge.notices import Notice, critical, warning
from fe_bridge.result import CriterionResult, Outcome
from postproc.corners.bond_line import BondLine
from postproc.corners.corner import Corner
from postproc.errors import InputError, NotApplicableError

TIE = 1e-3  # twin corners differ by their meshes alone; the first is named, whichever solver ran
Reads = Literal["intensity", "crack_intensity", "cracks", "stresses", "sections", "springs"]


class Criterion(CaseTable):
    """One way of finding the load at which a joint fails. Its fields are its keys in a case.

    `reads` is what it asks a subject for, and its result's `value` goes as the load to the `value_power`.
    """

    name: ClassVar[str]
    reads: ClassVar[Reads]
    value_power: ClassVar[int] = 1
    assumption: ClassVar[str]
    sees_torsion: ClassVar[bool] = True
    feels_temperature: ClassVar[bool] = True

    def evaluate(self, subject: Subject) -> CriterionResult:
        """Where and at what load factor the subject fails. What there is to say goes into its `notices`."""
        said: list[Notice] = []
        alone = subject.temperature_alone(said) if self.feels_temperature else None
        if alone is None:
            return subject.review(self, self.assess(subject))
        by_temperature = self.assess(alone)
        factor = by_temperature.load_factor
        if alone is not subject and (factor is None or factor > 1):
            result = self.assess(subject)
        else:  # no load factor is left to find
            subject.notices += said
            left = None if factor is None or factor > 1 else 0
            by_corner = {
                name: each.model_copy(update={"load_factor": None}) for name, each in by_temperature.by_corner.items()
            }
            result = by_temperature.model_copy(update={"load_factor": left, "by_corner": by_corner, "curves": None})
        return subject.review(self, result.model_copy(update={"temperature_factor": factor}))

    @abstractmethod
    def assess(self, subject: Subject) -> CriterionResult: ...

    def describe(self) -> str:
        """What it assumes, for a report."""
        return self.assumption

    @property
    def on_beams(self) -> bool:
        """Whether it asks the sandwich model, not the finite elements."""
        return False

    @property
    def has_own_model(self) -> bool:
        """Whether it does without the joint's usual mesh, its corners and its solver."""
        return self.on_beams or self.reads == "springs"

    @property
    def gives_load(self) -> bool:
        """False if the case leaves out the critical values, so that there are only values to compare."""
        return True

    @property
    def covers_the_layer(self) -> bool:
        """Whether it gives a load that holds for the whole of every interface."""
        return False

    def shortest_length(self, modulus: float) -> float:
        """The least distance from a corner, in mm, that the mesh must resolve; `modulus` is the adhesive's."""
        return math.inf

    def check(self, corners: Sequence[Corner]) -> None:
        """Refuse keys that do not fit these corners, before anything is solved."""

    def gap(self, code: str, text: str) -> Notice:
        """A notice that something was left out, which is critical if it could have set the failure load."""
        return (critical if self.gives_load else warning)(code, text)


def _as_list(value: Any) -> Any:
    if isinstance(value, list | tuple) and not value:
        raise ValueError("is empty; name a corner, or leave the key out for all")
    return [value] if isinstance(value, str) else value


class CornerCriterion(Criterion):
    """`corners` defaults to all that lie on an interface; in a body of one material, to its notches."""

    corners: Annotated[tuple[str, ...] | None, BeforeValidator(_as_list)] = None

    @abstractmethod
    def at_corner(self, subject: Subject, corner: Corner) -> Outcome: ...

    def describe(self) -> str:
        only = f" Only these corners are assessed: {', '.join(self.corners)}." if self.corners else ""
        whole = " The inside of each interface and the strength of the whole layer are assessed too."
        return super().describe() + only + (whole if self.covers_the_layer else "")

    def choose_corners(self, corners: Sequence[Corner]) -> list[Corner]:
        if self.corners is None or self.on_beams:  # a beam model has only the ends that were named
            return [corner for corner in corners if not corner.is_notch] or list(corners)
        return [self.corner_named(name, corners, "corners") for name in self.corners]

    def corner_named(self, name: str, corners: Sequence[Corner], key: str) -> Corner:
        by_name = {corner.name: corner for corner in corners}
        try:
            return by_name[choose(name, by_name, "corner")]
        except ValueError as problem:
            raise InputError(f"criteria.{self.name}.{key}: {problem}") from None

    def choose_lines(self, subject: Subject) -> list[BondLine]:
        """The interfaces that end at a chosen corner; by default also those that end at none."""
        names = {corner.name for corner in self.choose_corners(subject.corners)}
        return [
            line
            for line in subject.bond_lines
            if names.intersection(line.corners) or (self.corners is None and not any(line.corners))
        ]

    def check(self, corners: Sequence[Corner]) -> None:
        self.choose_corners(corners)

    def assess(self, subject: Subject) -> CriterionResult:
        return self.at_corners(subject)

    def at_corners(self, subject: Subject) -> CriterionResult:
        outcomes = self.at_each_corner(subject, self.at_corner)
        if subject.response.linear is not subject:  # the values are those at the case's load, not at failure
            for corner in (each for each in subject.corners if each.name in outcomes):
                factor = outcomes[corner.name].load_factor
                with suppress(NotApplicableError):  # a corner that is closed at failure may be open here
                    outcomes[corner.name] = self.at_corner(subject, corner).model_copy(update={"load_factor": factor})
        return summarise(outcomes, subject.corners)

    def at_each_corner(self, subject: Subject, assess: Callable[[Subject, Corner], Found]) -> dict[str, Found]:
        """What `assess` finds as each chosen corner fails, and a notice for each that is left out."""
        outcomes, skipped, response = dict[str, Found](), dict[str, list[Corner]](), subject.response
        chosen = self.choose_corners(subject.corners)
        self._tell_of_others(subject, chosen)
        for corner in (each for each in chosen if each.name not in subject.refusals):
            try:
                least = min((each.load_factor or math.inf for each in outcomes.values()), default=math.inf)
                outcomes[corner.name] = response.at_failure(
                    partial(_at, assess, corner), least if least < math.inf else None
                )
            except NotApplicableError as reason:
                skipped.setdefault(str(reason), []).append(corner)
        for why, corners in skipped.items():
            tell = self.gap if any(self.could_fail_at(each) for each in corners) else warning
            subject.notices.append(
                tell("corner_not_assessed", f"{self.name} is not assessed at {_names(corners)}: {why}")
            )
        return outcomes

    def could_fail_at(self, corner: Corner) -> bool:
        return True

    def _tell_of_others(self, subject: Subject, chosen: Sequence[Corner]) -> None:
        if self.corners is None and (notches := [each for each in subject.corners if each not in chosen]):
            adhesives = {each.materials[each.adhesive_sector] for each in chosen}
            tell = self.gap if any(each.materials[0] in adhesives for each in notches) else warning
            text = (
                f"{self.name} is not assessed at {_names(notches)}: these are notches within one material; name them "
                "in `corners` if its values hold there"
            )
            subject.notices.append(tell("notch_not_assessed", text))
        if refused := [each for each in chosen if each.name in subject.refusals]:
            text = (
                f"{self.name} leaves out {_names(refused)}, which could not be assessed; the joint may break "
                "there sooner"
            )
            subject.notices.append(self.gap("corner_not_assessed", text))


def summarise(outcomes: Mapping[str, Outcome], corners: Sequence[Corner]) -> CriterionResult:
    """The least load factor governs; without any, the largest value."""
    if not outcomes:
        return CriterionResult()
    least = min((each.load_factor for each in outcomes.values() if each.load_factor), default=None)
    by_corner = {name: each.model_copy(update={"curves": None}) for name, each in outcomes.items()}
    if least is None:
        corner = max(outcomes, key=lambda name: outcomes[name].value or 0)
        return CriterionResult(**dict(outcomes[corner]), corner=corner, by_corner=by_corner)
    corner = next(name for name, each in outcomes.items() if (each.load_factor or math.inf) <= least * (1 + TIE))
    position = next(each.point for each in corners if each.name == corner)
    return CriterionResult(
        **dict(outcomes[corner]), corner=corner, by_corner=by_corner, failure_mode="corner", position=position
    )


def load_factor(critical_value: float | None, value: float) -> float | None:
    """critical / value; None without a critical value, or where the load does not drive towards it."""
    return critical_value / value if critical_value is not None and value > 0 else None


def _at(assess: Callable[[Subject, Corner], Found], corner: Corner, state: Subject) -> Found:
    return assess(state, corner)


def _names(corners: Sequence[Corner]) -> str:
    return ", ".join(corner.name for corner in corners)
