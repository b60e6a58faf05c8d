"""From linear cells to a mesh with materials, midside nodes and slits."""

from dataclasses import dataclass, replace

import numpy as np

from fe_bridge.joints.joint import Joint
from fe_bridge.meshing.triangulate import side_keys
from postproc.corners.path import trace_path
from postproc.model.arrays import Floats, Ints, Point, left_normal, norm
from postproc.model.mesh import Mesh, padded


@dataclass(frozen=True, eq=False)
class JointMesh:
    """A joint's mesh, with the index of the region that holds each element."""

    joint: Joint
    mesh: Mesh
    region: Ints


def build_mesh(joint: Joint, points: Floats, cells: Ints, region: Ints, *, quadratic: bool = True) -> JointMesh:
    # An adhesive stays a material of its own even if it is named like an adherend: its faces are interfaces.
    keys = [(each.material, each.role == "adhesive") for each in joint.regions]
    distinct = list(dict.fromkeys(key for key in keys if key[0]))
    material = np.array([distinct.index(key) if key[0] else -1 for key in keys])[region]
    materials = tuple(each for each, _ in distinct if each)
    mesh, _ = Mesh(points, padded(cells), material, materials, joint.state).subset(np.arange(len(cells)))
    if quadratic:
        # Fully integrated elements would lock in a confined layer as ν nears 0.5.
        mesh = replace(with_midside_nodes(mesh), reduced=True)
    for mouth, tip in joint.slits:
        mesh = _slit(mesh, mouth, tip)
    return JointMesh(joint, mesh, region)


def with_midside_nodes(mesh: Mesh) -> Mesh:
    """A mesh of linear elements made quadratic, with straight sides."""
    edges = mesh.edges
    keys = side_keys(np.column_stack([edges.start, edges.end]))
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    elements = mesh.elements.copy()
    side = np.arange(len(keys)) - np.searchsorted(edges.element, edges.element)
    elements[edges.element, mesh.sizes[edges.element] + side] = len(mesh.nodes) + index
    middles = (mesh.nodes[edges.start[first]] + mesh.nodes[edges.end[first]]) / 2
    return replace(mesh, nodes=np.vstack([mesh.nodes, middles]), elements=elements)


def _slit(mesh: Mesh, mouth: Point, tip: Point) -> Mesh:
    span = np.subtract(tip, mouth)
    length = float(norm(span))
    path = trace_path(mesh, mesh.nearest_node(mouth), span / length, left_normal(span / length))
    return path.cracked(int(np.abs(path.ends - length).argmin()) + 1)
