"""Whether displacements balance on a mesh with its materials.

This finds what no label or coordinate shows: results of another mesh with the same numbers, swapped
materials, the wrong plane state, or a load inside a model that came without its deck.
"""

import numpy as np

from postproc.model.arrays import Floats, norm
from postproc.model.element import map_points
from postproc.model.mesh import NO_NODE
from postproc.model.solution import Solution
from postproc.readers.assemble.mesh_obstacles import boundary_nodes, spread_at_nodes

_ROUNDING = 30  # how many last places of its neighbours' values a node's force may be out by


def imbalance(solution: Solution, displacement_precision: float, coordinate_precision: float) -> Floats:
    """`force_ratio` at the inner nodes; NaN on the boundary."""
    ratio = force_ratio(solution, displacement_precision, coordinate_precision)
    ratio[boundary_nodes(solution.mesh)] = np.nan
    return ratio


def force_ratio(solution: Solution, displacement_precision: float, coordinate_precision: float) -> Floats:
    """|Σ f| at each node, less its rounding, over the largest σ·h of its elements.

    It is near zero where the solver's element is the one used here, and of order one for unrelated values.
    """
    mesh = solution.mesh
    elements = np.arange(len(mesh.elements))
    nodes = np.where(mesh.elements == NO_NODE, mesh.elements[:, :1], mesh.elements)
    points = mesh.nodes[nodes]
    lengths = norm(mesh.nodes[mesh.edges.end] - mesh.nodes[mesh.edges.start])
    longest = np.zeros(len(nodes))
    shortest = np.full(len(nodes), np.inf)
    np.maximum.at(longest, mesh.edges.element, lengths)
    np.minimum.at(shortest, mesh.edges.element, np.where(lengths > 0, lengths, np.inf))
    with np.errstate(all="ignore"):
        force = norm(solution.nodal_forces(elements)[:, :2])
        stress = _largest_stress(solution)
        depth = mesh.depth(points).max(axis=1)
        stiffness = (np.abs(mesh.stiffnesses[:, 0, 1]) + 2 * mesh.stiffnesses[:, 3, 3])[mesh.material]
        moved = solution.displacement[nodes]
        slope = norm(moved - moved[:, :1]).max(axis=1) / shortest
        rounding = displacement_precision * norm(moved).max(axis=1)
        rounding += coordinate_precision * norm(points).max(axis=1) * slope
        noise = _ROUNDING * stiffness * rounding * longest / shortest * depth
        # Where nothing is stressed, the solver's own rounding is all there is.
        scale = np.maximum(stress, 1e-4 * np.nanmedian(stress)) * longest * depth
        ratio = np.maximum(force - spread_at_nodes(mesh, noise[:, None])[1], 0)
        return ratio / np.maximum(spread_at_nodes(mesh, scale[:, None])[1], 1e-300)


def _largest_stress(solution: Solution) -> Floats:
    mesh = solution.mesh
    largest = np.zeros(len(solution.mesh.elements))
    for shape, rows, nodes in mesh.blocks():
        mapping = map_points(shape, mesh.nodes[nodes], shape.stiffness_rule(reduced=True)[0])
        largest[rows] = np.abs(solution.mapped_stress(rows, nodes, mapping)).max(axis=(1, 2))
    return largest


def typical(ratio: Floats) -> float:
    """The mean imbalance of the inner nodes, with no node counting for more than one."""
    known = ratio[np.isfinite(ratio)]
    return float(np.minimum(known, 1).mean()) if len(known) else 0.0
