"""A straight line of element sides along which a crack can open, and the tractions across it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from postproc.corners.corner import Corner, Ray
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, Ints
from postproc.model.interface import InterfaceStress
from postproc.model.locate import locate
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution, traction
from postproc.model.topology import Topology


@dataclass(frozen=True, eq=False)
class CrackPath:
    """k segments with k + 1 `vertices` and k `middles` (NO_NODE on linear elements).

    `behind` holds the elements at the path on the side that `normal` points away from.
    A path that starts inside the body is not `open`: its first vertex cannot split.
    """

    mesh: Mesh
    tangent: Floats
    normal: Floats
    vertices: Ints
    middles: Ints
    behind: Ints
    is_open: bool

    @cached_property
    def ends(self) -> Floats:
        """The distance in mm from the start to each segment's far end: the crack lengths on offer."""
        return (self.mesh.nodes[self.vertices[1:]] - self.mesh.nodes[self.vertices[0]]) @ self.tangent

    @cached_property
    def areas(self) -> Floats:
        """Each segment's area: in mm² per mm of width, or over the full circle."""
        points = self.mesh.nodes[self.vertices]
        return np.diff(self.ends, prepend=0) * self.mesh.depth((points[1:] + points[:-1]) / 2)

    def opened_nodes(self, segments: int) -> Ints:
        """The nodes that a crack of so many segments splits, in order from the start."""
        nodes = np.column_stack([self.vertices[:segments], self.middles[:segments]]).ravel()
        nodes = nodes if self.is_open else nodes[1:]
        return nodes[nodes != NO_NODE]

    def cracked(self, segments: int) -> Mesh:
        """The mesh with that crack. The `behind` face gets new nodes, appended in `opened_nodes` order."""
        opened = self.opened_nodes(segments)
        renumber = np.append(np.arange(len(self.mesh.nodes)), NO_NODE)
        renumber[opened] = len(self.mesh.nodes) + np.arange(len(opened))
        elements = self.mesh.elements.copy()
        elements[self.behind] = renumber[elements[self.behind]]
        return replace(self.mesh, nodes=np.vstack([self.mesh.nodes, self.mesh.nodes[opened]]), elements=elements)

    def components(self, vectors: Floats) -> Floats:
        """Vectors (..., 3) in the model's axes as normal, tangential and out-of-plane parts."""
        return np.stack([vectors[..., :2] @ self.normal, vectors[..., :2] @ self.tangent, vectors[..., 2]], axis=-1)


def trace_path(mesh: Mesh, node: int, tangent: Floats, normal: Floats) -> CrackPath:
    """The path from `node` along `tangent`, up to a face, a bend or a change of material."""
    topology, edges = Topology(mesh), mesh.edges

    def runs_along(sides: Ints) -> np.ndarray:
        """Inner sides, as seen from the element behind."""
        offset = mesh.centroids[edges.element[sides]] - mesh.nodes[edges.start[sides]]
        return (edges.twin[sides] >= 0) & (offset @ normal < 0)

    vertices, chain = topology.follow(node, tangent, runs_along)
    if not len(chain):
        raise NotApplicableError("no line of element sides runs from the corner along the crack's direction")
    pairs = mesh.material[edges.element[np.column_stack([chain, edges.twin[chain]])]]
    count = int(np.cumprod((pairs == pairs[0]).all(axis=1)).sum())
    vertices, chain = vertices[: count + 1], chain[:count]

    is_open = bool((edges.twin[topology.sides_at(node)] < 0).any())
    sides = topology.fan(int(chain[0]), node) if is_open else [int(chain[0])]
    for previous, side, vertex in zip(chain, chain[1:], vertices[1:], strict=False):
        sides += topology.fan(int(side), int(vertex), stop=int(previous))
    behind = np.unique(edges.element[sides])
    return CrackPath(mesh, tangent, normal, vertices, edges.middle[chain], behind, is_open)


def crack_path(mesh: Mesh, corner: Corner, ray: Ray) -> CrackPath:
    return trace_path(mesh, corner.node, ray.tangent, ray.normal)


def path_stress(solution: Solution, path: CrackPath) -> InterfaceStress:
    """Mean tractions per segment from the nodal forces that cross the path.

    These balance exactly, include the singular part at the corner, and belong to neither material.
    A vertex's force is shared between its segments by their lengths, which is Simpson's rule.
    """
    forces = path.components(solution.nodal_forces(path.behind))
    lengths = np.diff(path.ends, prepend=0)
    at_vertices = forces[path.vertices]
    at_middles = np.where(path.middles[:, None] == NO_NODE, 0, forces[path.middles])
    ahead = (lengths / (lengths + np.append(0, lengths[:-1])))[:, None]
    near = at_vertices[:-1] * ahead
    far = np.vstack([(at_vertices[:-1] * (1 - ahead))[1:], np.zeros(3)])
    # The force at an end inside the body does not cross the path alone: continue the segment's traction.
    depth = solution.mesh.depth(solution.mesh.nodes[path.vertices])
    for share, other, index, end, opposite in ((near, far, 0, 0, 1), (far, near, -1, -1, -2)):
        if index == -1 or not path.is_open:
            weight = 2 * depth[end] / (depth[end] + depth[opposite])
            share[index] = other[index] if path.middles[index] == NO_NODE else at_middles[index] * weight / 4
    mean = (near + at_middles + far) / path.areas[:, None]
    return InterfaceStress(path.ends, path.areas, mean[:, 0], np.hypot(mean[:, 1], mean[:, 2]))


def ray_stress(solution: Solution, corner: Corner, ray: Ray) -> InterfaceStress:
    """The tractions along a ray; sampled from the elements where a notch's bisector cuts through them."""
    try:
        path = crack_path(solution.mesh, corner, ray)
        if not corner.is_notch or path.ends[-1] > 0.9 * corner.clearance:
            return path_stress(solution, path)
    except NotApplicableError:
        if not corner.is_notch:
            raise
    ends = corner.clearance * np.geomspace(1e-5, 1, 150)
    lengths = np.diff(ends, prepend=0)
    points = corner.position + (ends - lengths / 2)[:, None] * ray.tangent
    stress = solution.stress(*locate(solution.mesh, points))
    peel, shear = traction(stress, ray.tangent, ray.normal)
    return InterfaceStress(
        ends, lengths * solution.mesh.depth(points), peel, np.hypot(shear, stress[:, 4:] @ ray.normal)
    )
