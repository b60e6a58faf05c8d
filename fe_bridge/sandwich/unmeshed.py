"""What stands in for a solved joint where the sandwich model alone is asked for."""

from functools import cached_property

from fe_bridge.analyses.solved_joint import SolvedJoint
from fe_bridge.case.schema import Case
from fe_bridge.solvers.model import Model
from postproc.corners.corner import Corner
from postproc.errors import InputError
from postproc.model.solution import Solution

_NO_MESH = "a case with the sandwich model alone is not meshed; list analysis.methods to have it solved too"


class _NoSolver:
    name = "sandwich"
    version: str | None = None

    def solve(self, model: Model, job: str) -> Solution:
        raise InputError(_NO_MESH)


class UnmeshedJoint(SolvedJoint):
    def __init__(self, case: Case) -> None:
        self.case, self.solver, self.warnings, self.elements = case, _NoSolver(), [], {}

    @cached_property
    def corners(self) -> list[Corner]:
        return []

    @cached_property
    def solution(self) -> Solution:
        raise InputError(_NO_MESH)

    @cached_property
    def coarse_solution(self) -> Solution:
        raise InputError(_NO_MESH)
