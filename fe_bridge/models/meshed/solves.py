"""The solves of one joint, each made once, and the states of load that are built from them."""

from collections.abc import Callable
from dataclasses import dataclass

from fe_bridge.methods.second_order import SecondOrder
from fe_bridge.models.case_joint import Progress
from fe_bridge.solvers.builtin import BuiltinSolver
from fe_bridge.solvers.choice import Solver
from fe_bridge.solvers.model import Model
from postproc.corners.corner import Corner
from postproc.model.solution import Solution, superposed


@dataclass(frozen=True)
class Share:
    """A state of load: so much of the `loads` and of the `temperature` change, on the joint as it has turned at the
    load factor `turned`, or as it was built.
    """

    loads: float = 1
    temperature: float = 0
    turned: float = 0


@dataclass(frozen=True, eq=False)
class Job:
    """A model, with a `name` for its files and words for `what` it is; `corners` finds its singular points."""

    model: Model
    name: str
    what: str
    corners: Callable[[], list[Corner]] = list


class Solves:
    """`elements` is told the size of each mesh that is solved, and `progress` of each solve before it starts."""

    def __init__(self, solver: Solver, progress: Progress | None, elements: dict[str, int]) -> None:
        self.solver, self._progress, self._elements = solver, progress, elements
        self._linear: dict[Model, Solution] = {}
        self._second_order: dict[Model, SecondOrder] = {}

    def state(self, job: Job, share: Share) -> tuple[Model, Solution]:
        """The linear problem that a crack would change, and the solution."""
        if share.turned:
            self._announce(job, f"{job.what} at {share.turned:.4g} times the load", BuiltinSolver())
            return self.second_order(job).at(share.turned)
        terms = [(share.loads, self._mechanical(job))] if share.loads else []
        if share.temperature:
            terms.append((share.temperature, self._thermal(job)))
        model = job.model.mechanical if job.model.loads.any() else job.model.thermal
        return model, terms[0][1] if len(terms) == 1 and terms[0][0] == 1 else superposed(terms)

    def second_order(self, job: Job) -> SecondOrder:
        if job.model not in self._second_order:
            thermal = self._thermal(job) if job.model.temperature_change else None
            self._second_order[job.model] = SecondOrder(
                job.model.mechanical, self._mechanical(job), job.corners(), thermal
            )
        return self._second_order[job.model]

    def run(self, job: Job, solver: Solver | None = None) -> Solution:
        """Solve the model as it stands, and keep nothing."""
        self._announce(job, job.what, solver or self.solver)
        return (solver or self.solver).solve(job.model, job.name)

    def _mechanical(self, job: Job) -> Solution:
        solver = BuiltinSolver() if job.model.large_rotation else self.solver
        return self._once(Job(job.model.mechanical, job.name, job.what), solver)

    def _thermal(self, job: Job) -> Solution:
        model, solver = job.model, self.solver
        if model.large_rotation or solver.name == "builtin":
            solver = BuiltinSolver(lender=model.mechanical if model.loads.any() and not model.ties else None)
        return self._once(Job(model.thermal, f"{job.name}_thermal", f"{job.what} under its temperature change"), solver)

    def _once(self, job: Job, solver: Solver) -> Solution:
        if job.model not in self._linear:
            self._linear[job.model] = self.run(job, solver)
        return self._linear[job.model]

    def _announce(self, job: Job, what: str, solver: Solver) -> None:
        if self._progress:
            self._progress(f"Solving {what} with {solver.name} ({len(job.model.mesh.elements):,} elements)")
        self._elements[job.name.removesuffix("_thermal")] = len(job.model.mesh.elements)
