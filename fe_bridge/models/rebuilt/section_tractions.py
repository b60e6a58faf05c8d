"""The tractions on a rebuilt section's layer near one of its ends, averaged as those of the user's model are."""

import numpy as np

from fe_bridge.models.rebuilt.frames import taper
from postproc.model.arrays import Floats, connected_groups, left_normal, norm
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution


class SectionGauge:
    """A gauge on the bonded face that passes nearest to `place`, within `reach` mm of that face's `end`.

    The rows of `axes` are the directions of peel (out of the layer), of shear across the edge and of shear along it.
    """

    def __init__(self, mesh: Mesh, place: Floats, reach: float) -> None:
        edges = mesh.edges
        is_layer = np.array([each.role == "adhesive" for each in mesh.materials])[mesh.material]
        sides = np.flatnonzero(is_layer[edges.element] & (edges.twin >= 0) & ~is_layer[edges.element[edges.twin]])
        groups = connected_groups(len(mesh.nodes), edges.start[sides], edges.end[sides])
        vertices, count = np.unique([edges.start[sides], edges.end[sides]], return_counts=True)
        ends = vertices[count == 1] if (count == 1).any() else vertices
        end = ends[norm(mesh.nodes[ends] - place).argmin()]
        sides = sides[groups[edges.start[sides]] == groups[end]]
        nodes = np.column_stack([edges.start[sides], edges.middle[sides], edges.end[sides]])
        spans = mesh.nodes[nodes[:, 2]] - mesh.nodes[nodes[:, 0]]
        self.end = mesh.nodes[end]
        self.reach = reach
        weights = taper(norm(mesh.nodes[nodes] - self.end) / reach)
        simpson = (weights * mesh.depth(mesh.nodes[nodes])) @ np.array([1, 4, 1]) / 6
        outwards = -left_normal(simpson @ spans)
        x, y = outwards / norm(outwards)
        self.axes = np.array([[x, y, 0], [-y, x, 0], [0, 0, 1]])
        self._weights = np.zeros(len(mesh.nodes))
        self._weights[nodes] = weights / (simpson @ norm(spans))
        self._elements = np.intersect1d(mesh.touching(self._weights > 0), np.flatnonzero(is_layer))

    def read(self, solution: Solution) -> Floats:
        """Σ ψ f / ∫ ψ dA in MPa, along its three `axes`."""
        return self.axes @ (self._weights @ solution.nodal_forces(self._elements))
