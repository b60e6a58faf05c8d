"""From linear cells to a mesh with materials, midside nodes and slits."""

from dataclasses import dataclass, replace

import numpy as np

from fe_bridge.joints.joint import Joint, Region
from fe_bridge.meshing.triangulate import side_keys
from postproc.corners.path import trace_path
from postproc.model.arrays import Floats, Ints, Point, left_normal, norm
from postproc.model.material import Material
from postproc.model.mesh import Mesh, padded


@dataclass(frozen=True, eq=False)
class JointMesh:
    """A joint's mesh, with the index of the region that holds each element."""

    joint: Joint
    mesh: Mesh
    region: Ints


def build_mesh(joint: Joint, points: Floats, cells: Ints, region: Ints, *, quadratic: bool = True) -> JointMesh:
    used = [_with_role(each, joint) for each in joint.regions]
    materials = tuple(dict.fromkeys(each for each in used if each))
    material = np.array([materials.index(each) if each else -1 for each in used])[region]
    mesh, _ = Mesh(points, padded(cells), material, materials, joint.state).subset(np.arange(len(cells)))
    if quadratic:
        # Fully integrated elements would lock in a confined layer as ν nears 0.5.
        mesh = replace(with_midside_nodes(mesh), reduced=True)
    for mouth, tip in joint.slits:
        mesh = _slit(mesh, mouth, tip)
    return JointMesh(joint, mesh, region)


def _with_role(region: Region, joint: Joint) -> Material | None:
    """An adhesive stays a material of its own even if it is named like an adherend: its faces are interfaces.

    A tab that is cut from an adherend's material shares it.
    """
    if region.material is None:
        return None
    is_shared = any(each.material == region.material and each.role == "adherend" for each in joint.regions)
    return replace(region.material, role="adherend" if region.role == "fixture" and is_shared else region.role)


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
