"""The built-in solver: a sparse direct solution on the post-processor's own elements."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fe_bridge.solvers.model import TWIST, Model, Tie
from fe_bridge.solvers.stiffness import assemble
from postproc.errors import SolverError
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution

_LOADS_AT_ONCE = 8


class System:
    """One factorised stiffness matrix: of the plane problem, or of torsion."""

    def __init__(self, mesh: Mesh, held: Bools, ties: tuple[Tie, ...] = (), *, twist: bool = False) -> None:
        self.is_twist = twist
        self.stiffness = assemble(mesh, twist=twist)
        self.spread = _spread(held, ties)
        if ties:
            reduced = (self.spread.T @ self.stiffness @ self.spread).tocsr()
        else:
            free = np.flatnonzero(~held.ravel())
            reduced = self.stiffness[free][:, free]
        try:
            # The matrix is symmetric and positive definite, so it needs no pivoting.
            self._factors = splu(
                reduced.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except (RuntimeError, MemoryError) as error:
            raise SolverError(
                f"the built-in solver failed ({error}); check the supports, or lower analysis.refinement"
            ) from None

    def solve(self, loads: Floats) -> Floats:
        """The displacement of every freedom under `loads` (one column for each case), held ones staying put."""
        return self.spread @ self._factors.solve(self.spread.T @ loads)

    def respond(self, loads: sparse.sparray, watched: Ints) -> Floats:
        """As `solve`, for sparse loads and the `watched` freedoms alone."""
        loads, pick = (self.spread.T @ loads).tocsc(), self.spread[watched]
        batches = range(0, loads.shape[1], _LOADS_AT_ONCE)
        return np.hstack([pick @ self._factors.solve(loads[:, i : i + _LOADS_AT_ONCE].toarray()) for i in batches])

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


def _spread(held: Bools, ties: tuple[Tie, ...]) -> sparse.csr_array:
    """The matrix that gives every freedom from the independent ones."""
    independent = ~held
    for tie in ties:
        independent[tie.node, tie.axis] = False
    column = np.cumsum(independent).reshape(held.shape) - 1
    tied = np.array(
        [(2 * tie.node + tie.axis, column[node, axis], weight) for tie in ties for node, axis, weight in tie.terms]
    ).reshape(-1, 3)
    rows = np.append(np.flatnonzero(independent), tied[:, 0].astype(int))
    columns = np.append(column[independent], tied[:, 1].astype(int))
    weights = np.append(np.ones(independent.sum()), tied[:, 2])
    return sparse.csr_array((weights, (rows, columns)), shape=(held.size, int(independent.sum())))
