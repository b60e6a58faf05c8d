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
    """The joint's mesh from linear `cells` on `points`, each in a `region`; points that no cell uses are dropped."""
    used = [_with_role(each, joint) for each in joint.regions]
    materials = tuple(dict.fromkeys(each for each in used if each))
    material_of_region = np.array([materials.index(each) if each else -1 for each in used])
    mesh = Mesh(points, padded(cells), material_of_region[region], materials, joint.state)
    mesh, _ = mesh.subset(np.arange(len(cells)))
    if quadratic:
        # Fully integrated elements would lock in a confined layer as ν nears 0.5.
        mesh = replace(with_midside_nodes(mesh), reduced=True)
    for mouth, tip in joint.slits:
        mesh = _slit(mesh, mouth, tip)
    return JointMesh(joint, mesh, region)


def _with_role(region: Region, joint: Joint) -> Material | None:
    """The region's material, marked with the region's role; None for a void.

    An adhesive stays a material of its own even if it is named like an adherend, since its faces are interfaces. A tab
    that is cut from an adherend's material shares it.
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
    side = np.arange(len(keys)) - np.searchsorted(edges.element, edges.element)  # its number within its element
    elements[edges.element, mesh.sizes[edges.element] + side] = len(mesh.nodes) + index
    middles = (mesh.nodes[edges.start[first]] + mesh.nodes[edges.end[first]]) / 2
    return replace(mesh, nodes=np.vstack([mesh.nodes, middles]), elements=elements)


def _slit(mesh: Mesh, mouth: Point, tip: Point) -> Mesh:
    """The mesh with its nodes split along a straight line, from `mouth` to the vertex nearest to `tip`."""
    span = np.subtract(tip, mouth)
    length = float(norm(span))
    path = trace_path(mesh, mesh.nearest_node(mouth), span / length, left_normal(span / length))
    segments = int(np.abs(path.ends - length).argmin()) + 1
    return path.cracked(segments)
