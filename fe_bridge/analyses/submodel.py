"""`reference_point_extended`: K from a local refined model that a coarse solution drives.

The two stresses at R miss the adherends' own stretch and bending. The displacements all round the layer's
end hold those too, and every other way of loading it, so nothing has to be calibrated.
"""

from dataclasses import replace

import numpy as np

from fe_bridge.meshing.subdivide import subdivided
from fe_bridge.solvers.builtin import System
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner
from postproc.corners.pattern import LayerEnd
from postproc.model.arrays import Bools, Floats, Ints, distance_to_segments, norm
from postproc.model.locate import locate
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

REACH = 20  # layer thicknesses: beyond this the coarse mesh's error at the corners has died away
_LAYERS = 5


class Submodel:
    """`loaded` marks the coarse nodes that carry any force from outside.

    Driven by the coarse model's displacements, the submodel has surroundings that are too stiff; driven by its
    forces, too soft. The truth lies between, and the mean of the two is taken.
    """

    def __init__(self, coarse: Solution, end: LayerEnd, corners: list[Corner], loaded: Bools) -> None:
        mesh = coarse.mesh
        near = norm(mesh.nodes - (end.lower.position + end.upper.position) / 2) < REACH * end.thickness
        chosen = mesh.touching(near)
        body = replace(mesh, elements=mesh.elements[chosen], material=mesh.material[chosen]).bodies()
        chosen = chosen[body == body[np.searchsorted(chosen, mesh.touching(end.lower.node)[0])]]
        # Other corners nearby are refined too, or their stiffness would show at this end.
        graded = [each.node for each in corners if near[each.node] and each.node in mesh.elements[chosen]]
        part = replace(mesh, elements=mesh.elements[chosen], material=mesh.material[chosen])
        fine = replace(subdivided(part, graded, _LAYERS), reduced=True)
        fine, self._old = fine.subset(np.arange(len(fine.elements)))

        driven = np.append(loaded, False)[np.minimum(self._old, len(loaded))]
        driven |= _on_sides(fine, mesh, np.union1d(cut_sides(mesh, chosen), _loaded_sides(mesh, chosen, loaded)))
        elements, local = locate(mesh, fine.nodes[driven], chosen)
        driven[driven] = elements >= 0  # a curved face leaves its chord
        sources, weights = _interpolation(mesh, elements[elements >= 0], local[elements >= 0])

        given = np.zeros_like(fine.nodes)
        given[driven] = weights @ coarse.displacement[sources]
        stiff = System(fine, np.column_stack([driven, driven])).impose(given)
        # Forces that vary as smoothly as the coarse sides can, and do the same work on them.
        spread = _tributary_lengths(fine, driven)[:, None] * weights
        given[driven] = spread @ np.linalg.lstsq(weights.T @ spread, coarse.nodal_forces(chosen)[sources, :2])[0]
        soft = System(fine, _least_support(fine, driven)).solve(given.ravel()).reshape(-1, 2)
        self._solution = Solution(fine, (stiff + soft) / 2)

    def intensity(self, corner: Corner) -> float:
        """K of the first mode at one of the end's two corners, in MPa·mm^(1-λ)."""
        corner.real_exponent()
        return self.contour(corner).first

    def contour(self, corner: Corner) -> ContourResult:
        return contour_intensities(self._solution, replace(corner, node=int(np.searchsorted(self._old, corner.node))))


def cut_sides(mesh: Mesh, chosen: Ints) -> Ints:
    """The sides (indices into `mesh.edges`) where the chosen elements join the rest."""
    inside = np.isin(mesh.edges.element, chosen)
    return np.flatnonzero(inside & (mesh.edges.twin >= 0) & ~inside[mesh.edges.twin])


def _loaded_sides(mesh: Mesh, chosen: Ints, loaded: Bools) -> Ints:
    edges = mesh.edges
    carries = (loaded[edges.start] & loaded[edges.end]) | ((edges.middle != NO_NODE) & loaded[edges.middle])
    return np.flatnonzero(np.isin(edges.element, chosen) & carries)


def _on_sides(fine: Mesh, coarse: Mesh, sides: Ints) -> Bools:
    starts, ends = coarse.nodes[coarse.edges.start[sides]], coarse.nodes[coarse.edges.end[sides]]
    return (distance_to_segments(fine.nodes, starts, ends) < 1e-7 * norm(ends - starts)).sum(axis=1) > 0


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


def _tributary_lengths(fine: Mesh, driven: Bools) -> Floats:
    """Each driven node's share of the driven sides by Simpson's rule; a lone node gets a token share."""
    edges = fine.edges
    on = driven[edges.middle]
    length = norm(fine.nodes[edges.end[on]] - fine.nodes[edges.start[on]])
    nodes = np.concatenate([edges.start[on], edges.end[on], edges.middle[on]])
    shares = np.bincount(nodes, np.concatenate([length, length, 4 * length]), len(driven))[driven]
    return np.where(shares > 0, shares, length.min(initial=1.0))


def _least_support(fine: Mesh, driven: Bools) -> Bools:
    """Just enough held freedoms, at driven nodes, to stop rigid motion."""
    held, nodes = np.zeros(fine.nodes.shape, dtype=bool), np.flatnonzero(driven)
    held[nodes[0], 1] = True
    if fine.state != "axisymmetric":
        offsets = np.abs(fine.nodes[nodes] - fine.nodes[nodes[0]])
        farthest, along = np.unravel_index(offsets.argmax(), offsets.shape)
        held[nodes[0], 0] = held[nodes[farthest], 1 - along] = True
    return held
