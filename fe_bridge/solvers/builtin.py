"""The built-in solver: a sparse direct solution on the post-processor's own elements."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from fe_bridge.solvers.cholesky import Cholesky
from fe_bridge.solvers.dissection import elimination_groups
from fe_bridge.solvers.model import TWIST, Model, Tie
from fe_bridge.solvers.stiffness import assemble
from postproc.errors import SolverError
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution

_LOADS_AT_ONCE = 64


class System:
    """One factorised stiffness matrix: of the plane problem, or of torsion."""

    def __init__(self, mesh: Mesh, held: Bools, ties: tuple[Tie, ...] = (), *, twist: bool = False) -> None:
        self.is_twist = twist
        self.stiffness = assemble(mesh, twist=twist)
        self.spread = _spread(held, ties)
        self._gather = self.spread.T.tocsr()
        groups = np.repeat(elimination_groups(mesh)[:, None], held.shape[1], axis=1)
        if ties:
            reduced = (self._gather @ self.stiffness @ self.spread).tocsr()
            # The nodes that others follow are coupled to the whole face, so they go last.
            groups[[node for tie in ties for node, _, _ in tie.terms]] = groups.max() + 1
        else:
            reduced = self.stiffness[self._gather.indices][:, self._gather.indices]
        try:
            self._factor = Cholesky(reduced, groups[_independent(held, ties)])
        except np.linalg.LinAlgError as error:
            raise SolverError(
                f"the built-in solver failed: {error}; check the supports, and that the moduli are in proportion"
            ) from None

    def solve(self, loads: Floats) -> Floats:
        """The displacement of every freedom under `loads`, held ones staying put."""
        return self.spread @ self._factor.solve(self._gather @ loads)

    def respond(self, loads: sparse.sparray, watched: Ints) -> Floats:
        """The displacement of the `watched` freedoms under each column of sparse `loads`."""
        pick = self.spread[watched]
        wanted, column = np.unique(pick.indices, return_inverse=True)
        pick = sparse.csr_array((pick.data, column, pick.indptr), shape=(len(watched), len(wanted)))
        loads = (self._gather @ loads).tocsc()
        batches = range(0, loads.shape[1], _LOADS_AT_ONCE)
        return np.hstack([pick @ self._factor.solve_near(loads[:, i : i + _LOADS_AT_ONCE], wanted) for i in batches])

    def impose(self, displacement: Floats) -> Floats:
        """The unloaded body whose held nodes move as in `displacement`, shaped (n, 2) like the result."""
        given = displacement.ravel()
        return (given - self.solve(self.stiffness @ given)).reshape(displacement.shape)


_SYSTEMS: WeakKeyDictionary[Model, list[System]] = WeakKeyDictionary()


def systems_of(model: Model) -> list[System]:
    """The plane system, then that of torsion if there is any; factorised once for as long as the model lives."""
    if model not in _SYSTEMS:
        systems = [System(model.mesh, model.held[:, :TWIST], model.ties)]
        if model.is_twisted:
            systems.append(System(model.mesh, model.held[:, TWIST:], twist=True))
        _SYSTEMS[model] = systems
    return _SYSTEMS[model]


class BuiltinSolver:
    name = "builtin"
    version: str | None = None

    def solve(self, model: Model, job: str) -> Solution:
        plane, *torsion = systems_of(model)
        loads = model.loads[:, :TWIST].ravel()
        displacement = plane.solve(loads)
        residual = plane.spread.T @ (plane.stiffness @ displacement - loads)
        if not np.abs(residual).max() <= 1e-4 * np.abs(loads).sum():
            raise SolverError(
                f"the built-in solver lost accuracy on the {job} model: its forces do not balance; "
                "check the supports, and that the moduli and dimensions are in proportion"
            )
        twist = torsion[0].solve(model.loads[:, TWIST]) if torsion else None
        return Solution(model.mesh, displacement.reshape(-1, 2), twist)


def _independent(held: Bools, ties: tuple[Tie, ...]) -> Bools:
    independent = ~held
    for tie in ties:
        independent[tie.node, tie.axis] = False
    return independent


def _spread(held: Bools, ties: tuple[Tie, ...]) -> sparse.csr_array:
    """The matrix that gives every freedom from the independent ones."""
    independent = _independent(held, ties)
    column = np.cumsum(independent).reshape(held.shape) - 1
    tied = np.array(
        [(2 * tie.node + tie.axis, column[node, axis], weight) for tie in ties for node, axis, weight in tie.terms]
    ).reshape(-1, 3)
    rows = np.append(np.flatnonzero(independent), tied[:, 0].astype(int))
    columns = np.append(column[independent], tied[:, 1].astype(int))
    weights = np.append(np.ones(independent.sum()), tied[:, 2])
    return sparse.csr_array((weights, (rows, columns)), shape=(held.size, int(independent.sum())))
