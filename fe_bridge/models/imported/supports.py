"""The stiffness of a user's model, held as loosely as its files allow.

A crack's faces carry forces that balance, and a constraint can only lower the energy that they release. So a model
that lacks some of the true supports, ties and contacts overestimates that energy, which is the safe side.
"""

import numpy as np

from fe_bridge.models.imported.accuracy import MOST_ELEMENTS
from fe_bridge.models.imported.elements import has_linear_elements
from fe_bridge.solvers.builtin import System
from fe_bridge.solvers.model import TWIST, X, pins_for
from postproc.errors import NotApplicableError, SolverError
from postproc.model.arrays import Bools, Ints
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution
from postproc.readers.records.imported import ImportedModel, Obstacle

_NOT_SOLVABLE = ("material", "thickness", "imbalance")


def loosely_held(imported: ImportedModel, solution: Solution, obstacles: list[Obstacle]) -> tuple[list[System], Bools]:
    """Return the factorised systems, and the degrees of freedom that they hold.

    Those are the supports that did not move, and a few pins.
    """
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
    for node, axis in pins_for(mesh, held, np.ones_like(held)):
        held[node, axis] = True
    body = mesh.bodies()
    for index in range(body.max() + 1):
        held[_far_end(mesh, mesh.nodes_of(body == index)), TWIST] = True
    try:
        systems = [System(mesh, held[:, :TWIST])]
        if solution.twist is not None:
            systems.append(System(mesh, held[:, TWIST:], twist=True))
    except SolverError:
        raise NotApplicableError("the model's stiffness could not be factorised") from None
    return systems, held


def _far_end(mesh: Mesh, nodes: Ints) -> int:
    """Where to hold a body's twist: off the axis, where it would have no lever."""
    x, y = (mesh.nodes[nodes] - mesh.nodes[nodes].mean(axis=0)).T
    return int(nodes[(np.abs(y) + 1e-3 * x).argmax()])
