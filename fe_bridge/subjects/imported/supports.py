"""The stiffness of a user's model, held as loosely as its files allow.

A crack's faces carry forces that balance, and a constraint can only lower the energy that they release. So a model
that lacks some of the true supports, ties and contacts overestimates that energy, which is the safe side.
"""

import numpy as np

from fe_bridge.solvers.builtin import System
from fe_bridge.solvers.model import TWIST, X, Y
from fe_bridge.subjects.imported.accuracy import MOST_ELEMENTS
from fe_bridge.subjects.imported.elements import has_linear_elements
from postproc.errors import NotApplicableError, SolverError
from postproc.model.arrays import Bools, Ints
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution
from postproc.readers.records.imported import ImportedModel, Obstacle

_NOT_SOLVABLE = ("material", "thickness", "imbalance")


def loosely_held(imported: ImportedModel, solution: Solution, obstacles: list[Obstacle]) -> tuple[list[System], Bools]:
    """The factorised systems, and which freedoms they hold: those of supports that did not move, and a few pins."""
    mesh = solution.mesh
    if has_linear_elements(imported):
        raise NotApplicableError("linear elements are too stiff for it; solve with quadratic ones")
    if len(mesh.elements) > MOST_ELEMENTS:
        raise NotApplicableError(f"the model has over {MOST_ELEMENTS:,} elements")
    held = np.zeros((len(mesh.nodes), 3), dtype=bool)
    for obstacle in obstacles:
        if obstacle.kind in _NOT_SOLVABLE:
            raise NotApplicableError(f"the model has {obstacle.reason}")
        if obstacle.kind == "support":
            held[obstacle.nodes, :TWIST] |= solution.displacement[obstacle.nodes] == 0
    if mesh.state == "axisymmetric":
        held[mesh.nodes[:, 0] <= 0, X] = True
    body = mesh.bodies()
    for index in range(body.max() + 1):
        _pin(mesh, mesh.nodes_of(body == index), held)
    try:
        systems = [System(mesh, held[:, :TWIST])]
        if solution.twist is not None:
            systems.append(System(mesh, held[:, TWIST:], twist=True))
    except SolverError:
        raise NotApplicableError("the model's stiffness could not be factorised") from None
    return systems, held


def _pin(mesh: Mesh, nodes: Ints, held: Bools) -> None:
    """Hold one more freedom of a body for each rigid motion that it has left, so that no pin carries a force."""
    x, y = ((mesh.nodes[nodes] - mesh.nodes[nodes].mean(axis=0)) / np.ptp(mesh.nodes[nodes], axis=0).max()).T
    motions = np.zeros((len(nodes), 2, 3))
    motions[:, X, 0], motions[:, Y, 1], motions[:, X, 2], motions[:, Y, 2] = 1, 1, -y, x
    if mesh.state == "axisymmetric":
        motions = motions[..., 1:2]
    for _ in range(motions.shape[2]):
        stopped = motions[held[nodes, :TWIST]]
        sizes, directions = np.linalg.eigh(stopped.T @ stopped)
        if sizes[0] < 1e-12:
            node, axis = np.unravel_index(np.abs(motions @ directions[:, 0]).argmax(), motions.shape[:2])
            held[nodes[node], axis] = True
    # A twist is held at the far end, and off the axis, where it would have no lever.
    held[nodes[(np.abs(y) + 1e-3 * x).argmax()], TWIST] = True
