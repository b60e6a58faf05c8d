"""A case's joint before any mesh, which is all that the sandwich model needs."""

from collections.abc import Sequence

from fe_bridge.case.schema import Case
from fe_bridge.criteria.subject import Subject
from fe_bridge.subjects.beams.build import beams_of_case


class CaseJoint(Subject):
    """`elements` counts those of each mesh that was solved, by the name of its job."""

    def __init__(self, case: Case) -> None:
        self.case, self.notices, self.elements = case, [], dict[str, int]()

    @property
    def solver_name(self) -> str:
        return "sandwich"

    @property
    def solver_version(self) -> str | None:
        return None

    def beams(self, corners: Sequence[str] | None) -> Subject:
        return beams_of_case(self.case, corners, self.notices)
