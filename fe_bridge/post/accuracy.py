"""The errors in K that no ring of the contour integral can see."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fe_bridge.meshing.build import with_midside_nodes
from fe_bridge.solvers.builtin import System
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner
from postproc.errors import SolverError
from postproc.model.arrays import Bools
from postproc.model.mesh import NO_NODE
from postproc.model.solution import Solution

_MOST_ELEMENTS = 150_000  # to solve again


def change_in(contour: ContourResult, other: Solution, corner: Corner) -> float:
    """How far the first mode's K, in MPa·mm^(1-λ), is from its value in an `other` solution on the same nodes."""
    change = contour_intensities(other, corner).amplitudes[0] - contour.amplitudes[0]
    return float(abs(change * corner.traction(corner.modes[0])[0]))


def with_quadratic_elements(solution: Solution, attached: Bools) -> Solution | None:
    """The model solved again with plain quadratic elements, its `attached` nodes moving as before.

    Linear elements are too stiff in bending, which changes the load on a corner however fine its own mesh is.
    None where the model is too large, or these nodes do not hold it.
    """
    mesh = solution.mesh
    if len(mesh.elements) > _MOST_ELEMENTS or attached.sum() < 2:
        return None
    vertices = np.where(mesh.sizes % 3 == 0, 3, 4)
    linear = replace(mesh, elements=np.where(np.arange(8) < vertices[:, None], mesh.elements, NO_NODE))
    fine = replace(with_midside_nodes(linear), reduced=True)
    edges, old = fine.edges, mesh.edges.middle
    nodes = fine.nodes.copy()
    given, held = np.zeros_like(nodes), np.ones(len(nodes), dtype=bool)
    given[: len(attached)] = solution.displacement
    given[edges.middle] = np.where(old[:, None] == NO_NODE, (given[edges.start] + given[edges.end]) / 2, given[old])
    nodes[edges.middle[old != NO_NODE]] = mesh.nodes[old[old != NO_NODE]]
    held[edges.start], held[edges.middle] = attached[edges.start], attached[edges.start] & attached[edges.end]
    fine = replace(fine, nodes=nodes)
    with suppress(SolverError):
        return Solution(fine, System(fine, np.column_stack([held, held])).impose(given))
    return None
