"""The overlaps of any plane solution, and their section forces by cuts."""

from dataclasses import dataclass

import numpy as np

from postproc.corners.corner import Corner
from postproc.corners.path import crack_path
from postproc.corners.pattern import LayerEnd, layer_end
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, norm
from postproc.model.locate import locate
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution, traction
from postproc.sandwich.free_body import FreeBody
from postproc.sandwich.model import LOWER, UPPER, Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Adherend, Layer

_EVEN = 0.02  # the part by which a thickness may vary and still count as constant
_STATIONS = np.linspace(0.013, 0.987, 12)  # where thicknesses are measured: odd parts of the overlap, to miss nodes


@dataclass(frozen=True, eq=False)
class CutOverlap:
    """`names` holds the corners of the left and right end, lower first; x runs inwards from the `left` end."""

    overlap: Overlap
    left: LayerEnd
    names: tuple[tuple[str, str], tuple[str, str]]


def cut_overlap(solution: Solution, corner: Corner, corners: list[Corner]) -> CutOverlap:
    """The straight layer that ends at `corner`, with its adherends and the forces at their four ends.

    The layer may lie anywhere, at any angle. Raises NotApplicableError where the model does not fit.
    """
    mesh = solution.mesh
    if mesh.state == "axisymmetric":
        raise NotApplicableError("the sandwich model is plane, and this model is axisymmetric")
    left, right = _ends(mesh, corner, corners)
    if any(each.orthotropy for each in mesh.materials):
        raise NotApplicableError("section forces are cut from isotropic adherends only")
    length = float(norm(right.upper.position - left.lower.position))
    nodes = _in_layer_axes(left, mesh.nodes)
    x, y = nodes.T

    def adherend(corner: Corner, outwards: Floats) -> Adherend:
        material = corner.wedge.sectors[1 - corner.adhesive_sector].material
        thickness = _thickness(mesh, outwards - left.thickness / 2, x / length, left.thickness)
        return Adherend.isotropic(material, thickness, mesh.state)

    lower = adherend(left.lower, -y)
    upper = adherend(left.upper, y)
    adhesive = left.lower.adhesive
    sandwich = Sandwich(lower, Layer.isotropic(adhesive, left.thickness, mesh.state), upper)
    forces = _section_forces(solution, left, nodes, sandwich, length)
    # The rest of the structure's flexibility is twice the strain energy that is not in the overlap.
    nodal_forces = solution.nodal_forces(np.arange(len(mesh.elements)))[:, :2]
    twice_total_energy = float((nodal_forces * solution.displacement).sum())
    overlap_energy = Overlap(sandwich, length, forces[None]).stored_energy
    outside = max(twice_total_energy - 2 * overlap_energy, 0)
    names = (left.lower.name, left.upper.name), (right.upper.name, right.lower.name)
    return CutOverlap(Overlap(sandwich, length, forces[None], np.array([[outside]])), left, names)


def mid_layer_stresses(solution: Solution, origin: Floats, axes: Floats, x: Floats) -> tuple[Floats, Floats]:
    """The finite elements' peel and shear in MPa at `x` mm from `origin` along the first of two unit `axes`."""
    inside = np.clip(x, 1e-7 * x[-1], (1 - 1e-7) * x[-1])
    elements, local = locate(solution.mesh, origin + inside[:, None] * axes[0])
    if (elements < 0).any():
        raise NotApplicableError("the middle of the layer leaves the mesh")
    return traction(solution.stress(elements, local), *axes)


def _in_layer_axes(left: LayerEnd, points: Floats) -> Floats:
    """The `points` in mm along and across the layer, from the middle of its left end."""
    return left.thickness * (left.to_local(points) - [0, 0.5])


def _ends(mesh: Mesh, corner: Corner, corners: list[Corner]) -> tuple[LayerEnd, LayerEnd]:
    """The layer's two ends; the left one is that from which it runs towards +x, or if upright towards +y."""
    try:
        near = layer_end(corner, corners)
        reached = crack_path(mesh, near.lower, near.lower.rays[0]).vertices[-1]
        far = layer_end(next(each for each in corners if each.node == reached), corners)
        if abs(far.thickness / near.thickness - 1) < _EVEN:
            return (near, far) if near.inward @ [1, 1e-3] > 0 else (far, near)
    except (NotApplicableError, StopIteration):
        pass
    raise NotApplicableError("the sandwich model needs a straight, even layer with two square ends")


def _thickness(mesh: Mesh, depth: Floats, along: Floats, bondline: float) -> float:
    """An adherend's thickness in mm: the depth of the first face or interface behind the layer.

    `depth` is each node's distance behind the layer in mm, and `along` its position over the overlap's length.
    """
    start = mesh.edges.start[mesh.outline_sides]
    end = mesh.edges.end[mesh.outline_sides]
    # Where a line across the layer at each station meets each side, shaped (station, side).
    with np.errstate(divide="ignore", invalid="ignore"):
        part = (_STATIONS[:, None] - along[start]) / (along[end] - along[start])
        met = depth[start] + part * (depth[end] - depth[start])
    is_behind_layer = (part >= 0) & (part <= 1) & (met > _EVEN * bondline)
    depths = np.where(is_behind_layer, met, np.inf).min(axis=1)
    if not depths.max() < (1 + _EVEN) * depths.min():
        raise NotApplicableError("the sandwich model needs adherends of constant thickness along the layer")
    return float(np.median(depths))


def _section_forces(solution: Solution, left: LayerEnd, nodes: Floats, sandwich: Sandwich, length: float) -> Floats:
    """N, V and M at the four ends, from the elements that lie between the adherends' backs."""
    levels = 2 * sandwich.levels - np.array([-0.5, 0.5]) * left.thickness  # of the backs
    along, across = _in_layer_axes(left, solution.mesh.centroids).T
    inside = (along > 0) & (along < length) & (across > levels[LOWER]) & (across < levels[UPPER])
    return FreeBody(solution, inside, nodes, left.axes, levels).section_forces(sandwich, length)
