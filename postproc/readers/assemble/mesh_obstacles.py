"""Obstacles that show in the mesh itself, whichever file it came from."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from postproc.model.arrays import Floats, Ints, norm
from postproc.model.element import map_points
from postproc.model.mesh import NO_NODE, Mesh
from postproc.readers.records.imported import Obstacle
from postproc.readers.records.labels import joined

_COINCIDENT = 1e-3  # of the length of the sides that meet at a node


def boundary_nodes(mesh: Mesh) -> Ints:
    edges = mesh.edges
    free = (edges.twin < 0) & (edges.start != edges.end)
    nodes = joined([edges.start[free], edges.end[free], edges.middle[free]])
    return np.unique(nodes[nodes != NO_NODE])


def spread_at_nodes(mesh: Mesh, values: Floats) -> tuple[Floats, Floats]:
    """The least and greatest of the elements' `values`, shaped (m, 1) or (m, 8), round each node."""
    real = mesh.elements != NO_NODE
    values = np.broadcast_to(values, real.shape)[real]
    low = np.full(len(mesh.nodes), np.inf)
    high = np.full(len(mesh.nodes), -np.inf)
    np.minimum.at(low, mesh.elements[real], values)
    np.maximum.at(high, mesh.elements[real], values)
    return low, high


def unequal_thickness(mesh: Mesh, thickness: Floats) -> Obstacle:
    """`thickness` is given at each element's nodes."""
    low = spread_at_nodes(mesh, thickness.min(axis=1, keepdims=True))[0]
    high = spread_at_nodes(mesh, thickness.max(axis=1, keepdims=True))[1]
    return Obstacle("unequal section thickness", np.flatnonzero(high - low > 1e-6 * high), "thickness")


def mesh_obstacles(mesh: Mesh, rounded: bool) -> Iterator[Obstacle]:
    """`rounded` says that the coordinates have few digits."""
    edges = mesh.edges
    hanging = (edges.twin >= 0) & (edges.middle != edges.middle[edges.twin]) & (edges.start != edges.end)
    nodes = joined([edges.start[hanging], edges.middle[hanging]])
    yield Obstacle("elements that do not share their midside nodes", nodes[nodes != NO_NODE], "element")
    yield Obstacle(
        "coincident nodes that are not merged, across a material interface (a tie, contact or a crack)",
        _unmerged(mesh),
        "unmerged",
    )
    hint = ", perhaps from the rounding of this file's coordinates (give the deck as well)" if rounded else ""
    yield Obstacle(
        f"elements that are folded or have no area{hint}", mesh.nodes_of(_distorted(mesh)), "element", cause="folded"
    )


def _unmerged(mesh: Mesh) -> Ints:
    edges = mesh.edges
    free = np.flatnonzero((edges.twin < 0) & (edges.start != edges.end))
    if len(mesh.materials) == 1 or not len(free):
        return joined([])
    nodes = joined([edges.start[free], edges.end[free], edges.middle[free]])
    sides = np.tile(free, 3)
    nodes, sides = nodes[nodes != NO_NODE], sides[nodes != NO_NODE]
    length = norm(mesh.nodes[edges.end[sides]] - mesh.nodes[edges.start[sides]])
    material = mesh.material[edges.element[sides]]
    distance, other = KDTree(mesh.nodes[nodes]).query(mesh.nodes[nodes], k=min(6, len(nodes)))
    close = distance <= _COINCIDENT * np.minimum(length[:, None], length[other])
    close &= (nodes[other] != nodes[:, None]) & (material[other] != material[:, None])
    return nodes[close.any(axis=1)]


def _distorted(mesh: Mesh) -> Ints:
    parts = []
    for shape, rows, nodes in mesh.blocks():
        with np.errstate(all="ignore"):
            jacobian = map_points(shape, mesh.nodes[nodes], shape.stiffness_rule(mesh.reduced)[0]).jacobian
        parts.append(rows[~(jacobian > 0).all(axis=1)])
    return joined(parts)
