"""Refining any mesh round some of its corners without moving a face or an interface."""

from dataclasses import replace

import numpy as np

from fe_bridge.meshing.build import with_midside_nodes
from postproc.model.mesh import NO_NODE, Mesh, padded

_SHRINK = 0.4  # from one layer round a corner to the next


def subdivided(mesh: Mesh, corners: list[int], layers: int) -> Mesh:
    """Quadratic elements with straight sides, half the size everywhere and graded towards `corners`.

    The mesh's nodes keep their numbers, though its midside ones are no longer used.
    """
    mesh = mesh.linear()
    for corner in corners:
        for _ in range(layers):
            mesh = _with_layer(mesh, corner)
    return with_midside_nodes(_halved(with_midside_nodes(mesh)))


def _with_layer(mesh: Mesh, corner: int) -> Mesh:
    """Shrink the linear elements at a corner towards it, and fill the band that this leaves."""
    fan = mesh.touching(corner)
    rim = np.setdiff1d(mesh.elements[fan], [corner, NO_NODE])
    shrunk = np.append(np.arange(len(mesh.nodes)), NO_NODE)  # the node that replaces each; the last is for NO_NODE
    shrunk[rim] = len(mesh.nodes) + np.arange(len(rim))
    edges = mesh.part(fan).edges
    outer = (edges.start != corner) & (edges.end != corner)
    start, end = edges.start[outer], edges.end[outer]
    band = np.column_stack([start, end, shrunk[end], shrunk[start]])
    elements = np.vstack([mesh.elements, padded(band)])
    elements[fan] = shrunk[elements[fan]]
    points = mesh.nodes[corner] + _SHRINK * (mesh.nodes[rim] - mesh.nodes[corner])
    band_material = mesh.material[fan[edges.element[outer]]]
    material = np.append(mesh.material, band_material)
    return replace(mesh, nodes=np.vstack([mesh.nodes, points]), elements=elements, material=material)


def _halved(mesh: Mesh) -> Mesh:
    """Split each quadratic element into four linear ones."""
    # By the number of nodes. Node 8 is the one added at a quadrilateral's centre.
    children = {
        6: [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
        8: [[0, 4, 8, 7], [4, 1, 5, 8], [8, 5, 2, 6], [7, 8, 6, 3]],
    }
    elements = []
    material = []
    for shape, rows, nodes in mesh.blocks():
        with_centre = np.column_stack([nodes, len(mesh.nodes) + rows])
        elements.append(padded(with_centre[:, children[shape.size]].reshape(-1, shape.vertices)))
        material.append(np.repeat(mesh.material[rows], 4))
    points = np.vstack([mesh.nodes, mesh.centroids])
    return replace(mesh, nodes=points, elements=np.vstack(elements), material=np.concatenate(material))
