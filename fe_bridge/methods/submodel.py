"""`reference_point_extended`: K from a local refined model that a coarse solution drives.

The two stresses at R miss the adherends' own stretch and bending. The displacements all round the layer's
end hold those too, and every other way of loading it, so nothing has to be calibrated.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fe_bridge.meshing.subdivide import subdivided
from fe_bridge.solvers.builtin import System
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner
from postproc.corners.pattern import LayerEnd
from postproc.model.arrays import Bools, Floats, Ints, connected_groups, distance_to_segments, left_normal, norm
from postproc.model.locate import locate
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

REACH = 20  # layer thicknesses: beyond this the coarse mesh's error at the corners has died away
_LAYERS = 5  # round each corner, which brings its elements to a hundredth of the pattern's


class Submodel:
    """A refined copy of the mesh round a layer's end, solved with the coarse solution's displacements on its cuts.

    `loaded` marks the coarse nodes that carry any force from outside. The submodel's cuts and loaded faces keep the
    shape that they have in the coarse model. It is softer than that, though, and would carry less load; so each of them
    also moves as a rigid body until it carries the same.
    """

    def __init__(self, coarse: Solution, end: LayerEnd, corners: list[Corner], loaded: Bools) -> None:
        mesh = coarse.mesh
        centre = (end.lower.position + end.upper.position) / 2
        near = norm(mesh.nodes - centre) < REACH * end.thickness
        chosen = _connected_to(mesh, mesh.touching(near), end.lower.node)
        # Other corners nearby are refined too, or their stiffness would show at this end.
        graded = [each.node for each in corners if near[each.node] and each.node in mesh.elements[chosen]]
        fine = replace(subdivided(mesh.part(chosen), graded, _LAYERS), reduced=True)
        fine, self._old = fine.subset(np.arange(len(fine.elements)))

        # The coarse solution drives the nodes that are loaded, or lie on a cut or a loaded side.
        driven = np.append(loaded, False)[np.minimum(self._old, len(loaded))]  # new nodes take the last entry
        driven_sides = np.union1d(cut_sides(mesh, chosen), _loaded_sides(mesh, chosen, loaded))
        driven |= _on_sides(fine, mesh, driven_sides)
        elements, local = locate(mesh, fine.nodes[driven], chosen)
        is_found = elements >= 0  # a curved face leaves its chord
        driven[driven] = is_found
        sources, weights = _interpolation(mesh, elements[is_found], local[is_found])

        # Displacements are interpolated. Each coarse node's force goes to the fine node that depends on it most.
        given, carried = np.zeros((2, *fine.nodes.shape))
        given[driven] = weights @ coarse.displacement[sources]
        receivers = np.flatnonzero(driven)[weights.argmax(axis=0)]
        carried[receivers] = coarse.nodal_forces(chosen)[sources, :2]
        self._solution = Solution(fine, _driven(fine, driven, given, carried))

    def intensity(self, corner: Corner) -> float:
        """K of the first mode at one of the end's two corners, in MPa·mm^(1-λ)."""
        corner.real_exponent()
        return self.contour(corner).first

    def contour(self, corner: Corner) -> ContourResult:
        renumbered = replace(corner, node=int(np.searchsorted(self._old, corner.node)))
        return contour_intensities(self._solution, renumbered)


def cut_sides(mesh: Mesh, chosen: Ints) -> Ints:
    """The sides (indices into `mesh.edges`) where the chosen elements join the rest."""
    inside = np.isin(mesh.edges.element, chosen)
    return np.flatnonzero(inside & (mesh.edges.twin >= 0) & ~inside[mesh.edges.twin])


def _connected_to(mesh: Mesh, chosen: Ints, node: int) -> Ints:
    """The `chosen` elements that form one body with an element at `node`."""
    body = mesh.part(chosen).bodies()
    at_node = np.searchsorted(chosen, mesh.touching(node)[0])
    return np.asarray(chosen[body == body[at_node]])


def _loaded_sides(mesh: Mesh, chosen: Ints, loaded: Bools) -> Ints:
    edges = mesh.edges
    carries = (loaded[edges.start] & loaded[edges.end]) | ((edges.middle != NO_NODE) & loaded[edges.middle])
    return np.flatnonzero(np.isin(edges.element, chosen) & carries)


def _on_sides(fine: Mesh, coarse: Mesh, sides: Ints) -> Bools:
    """Which nodes of the fine mesh lie on these `sides` of the coarse one."""
    starts = coarse.nodes[coarse.edges.start[sides]]
    ends = coarse.nodes[coarse.edges.end[sides]]
    is_on_side = distance_to_segments(fine.nodes, starts, ends) < 1e-7 * norm(ends - starts)  # (node, side)
    return is_on_side.sum(axis=1) > 0


def _interpolation(mesh: Mesh, elements: Ints, local: Floats) -> tuple[Ints, Floats]:
    """The nodes that these points depend on, and the matrix from values there to values at the points."""
    values = np.zeros((len(elements), 8))
    for shape, rows, _ in mesh.blocks(elements):
        values[rows, : shape.size] = shape.values(local[rows])
    point, place = np.nonzero(np.abs(values) > 1e-4)
    nodes, column = np.unique(mesh.elements[elements[point], place], return_inverse=True)
    weights = np.zeros((len(elements), len(nodes)))
    np.add.at(weights, (point, column), values[point, place])
    return nodes, weights


def _driven(fine: Mesh, driven: Bools, given: Floats, carried: Floats) -> Floats:
    """The displacement with the `driven` nodes at `given`, but for the rigid motions that restore the forces."""
    supported = driven[:, None] & (given == 0)
    # Where a support holds one direction only, the face slides freely along the other.
    is_unloaded = np.abs(carried) < 1e-4 * np.abs(carried).max()
    sliding = supported[:, ::-1] & ~supported & is_unloaded
    moving = driven[:, None] & ~supported & ~sliding
    system = System(fine, supported | moving)
    displacement = system.impose(given)
    motions = [motion * moving for motion in _rigid_motions(fine, moving.any(axis=1))]
    if not motions:
        return displacement

    # The work of the forces on each rigid motion is their resultant, which must be that of the coarse model.
    responses = np.array([system.impose(motion).ravel() for motion in motions])
    probes = np.reshape(motions, (len(motions), -1))  # (motion, degree of freedom)
    missing = probes @ (carried.ravel() - system.stiffness @ displacement.ravel())
    rigid_stiffness = probes @ (system.stiffness @ responses.T)
    amounts = np.linalg.lstsq(rigid_stiffness, missing, rcond=1e-9)[0]
    return displacement + (amounts @ responses).reshape(-1, 2)


def _rigid_motions(fine: Mesh, nodes: Bools) -> Iterator[Floats]:
    """Unit translations and a rotation of each connected run of sides among `nodes`."""
    edges = fine.edges
    on = nodes[edges.middle]
    run = connected_groups(len(nodes), np.tile(edges.middle[on], 2), np.append(edges.start[on], edges.end[on]))
    for index in np.unique(run[nodes]):
        own = (nodes & (run == index))[:, None]
        yield own * np.array([0.0, 1.0])
        if fine.state != "axisymmetric":
            arms = own * (fine.nodes - fine.nodes[own[:, 0]].mean(axis=0))
            yield own * np.array([1.0, 0.0])
            yield left_normal(arms) / max(norm(arms).max(), 1e-300)
