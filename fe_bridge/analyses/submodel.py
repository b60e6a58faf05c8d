"""`reference_point_extended`: K from a local refined model that a coarse solution drives.

The two stresses at R miss the adherends' own stretch and bending. The displacements all round the layer's
end hold those too, and every other way of loading it, so nothing has to be calibrated.
"""

from dataclasses import replace

import numpy as np

from fe_bridge.meshing.subdivide import subdivided
from fe_bridge.solvers.builtin import System
from postproc.corners.contour import contour_intensities
from postproc.corners.corner import Corner
from postproc.corners.pattern import LayerEnd
from postproc.model.arrays import Bools, Ints, distance_to_segments, norm
from postproc.model.locate import locate
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

_REACH = 12  # layer thicknesses: beyond this the coarse mesh's error at the corners has died away
_LAYERS = 5


class Submodel:
    """`loaded` marks the coarse nodes that carry any force from outside; they move as in the coarse model."""

    def __init__(self, coarse: Solution, end: LayerEnd, loaded: Bools) -> None:
        mesh = coarse.mesh
        centre = (end.lower.position + end.upper.position) / 2
        chosen = mesh.touching(norm(mesh.nodes - centre) < _REACH * end.thickness)
        fine = subdivided(
            replace(mesh, elements=mesh.elements[chosen], material=mesh.material[chosen]),
            [end.lower.node, end.upper.node],
            _LAYERS,
        )
        fine, old = replace(fine, reduced=True).subset(np.arange(len(fine.elements)))
        driven = np.append(loaded, False)[np.minimum(old, len(loaded))]
        driven |= _on_sides(fine, mesh, np.union1d(cut_sides(mesh, chosen), _loaded_sides(mesh, chosen, loaded)))
        elements, local = locate(mesh, fine.nodes[driven], chosen)
        driven[driven] = elements >= 0  # a curved face leaves its chord
        given = np.zeros_like(fine.nodes)
        given[driven] = coarse.displacement_at(elements[elements >= 0], local[elements >= 0])
        self._old = old
        self._solution = Solution(fine, System(fine, np.column_stack([driven, driven])).impose(given))

    def intensity(self, corner: Corner) -> float:
        """K of the first mode at one of the end's two corners, in MPa·mm^(1-λ)."""
        corner.real_exponent()
        moved = replace(corner, node=int(np.searchsorted(self._old, corner.node)))
        return contour_intensities(self._solution, moved).first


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
