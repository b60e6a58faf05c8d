"""A case's joint before any mesh, which is all that the sandwich model needs."""

from collections.abc import Callable

from fe_bridge.case.plausibility import refuse_impossible
from fe_bridge.case.schema import Case
from fe_bridge.criteria.subject import Subject

Progress = Callable[[str], None]


class CaseJoint(Subject):
    def __init__(self, case: Case) -> None:
        super().__init__()
        refuse_impossible(case)
        self.case = case
        self.solver_name = "sandwich" if case.is_sandwich_only else "builtin"
