"""The overlaps of any plane solution, and their section forces by cuts."""

from dataclasses import dataclass

import numpy as np

from postproc.corners.corner import Corner
from postproc.corners.path import crack_path
from postproc.corners.pattern import LayerEnd, layer_end
from postproc.errors import InputError, NotApplicableError
from postproc.model.arrays import Bools, Floats, Ints, norm
from postproc.model.locate import locate
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution, traction
from postproc.sandwich.forces import allowance, check_balance
from postproc.sandwich.model import LOWER, UPPER, Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Adherend, Layer

_EVEN = 0.02  # of a thickness
_NOISE = 3e-3  # of the largest force: what displacements stored with six digits can leave
_STATIONS = np.linspace(0.013, 0.987, 12)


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
    length = float(norm(right.upper.position - left.lower.position))
    nodes = left.thickness * (left.to_local(mesh.nodes) - [0, 0.5])
    lower, upper = (
        Adherend.isotropic(
            each.wedge.sectors[1 - each.softest].material,
            _thickness(mesh, side * nodes[:, 1] - left.thickness / 2, nodes[:, 0] / length, left.thickness),
            mesh.state,
        )
        for side, each in ((-1, left.lower), (1, left.upper))
    )
    adhesive = left.lower.wedge.sectors[left.lower.softest].material
    sandwich = Sandwich(lower, Layer.isotropic(adhesive, left.thickness, mesh.state), upper)
    forces = _section_forces(solution, left, nodes, sandwich, length)
    stored = float((solution.nodal_forces(np.arange(len(mesh.elements)))[:, :2] * solution.displacement).sum())
    outside = max(stored - 2 * Overlap(sandwich, length, forces[None]).stored_energy, 0)
    names = (left.lower.name, left.upper.name), (right.upper.name, right.lower.name)
    return CutOverlap(Overlap(sandwich, length, forces[None], np.array([[outside]])), left, names)


def mid_layer_stresses(solution: Solution, origin: Floats, axes: Floats, x: Floats) -> tuple[Floats, Floats]:
    """The finite elements' peel and shear in MPa at `x` mm from `origin` along the first of two unit `axes`."""
    inside = np.clip(x, 1e-7 * x[-1], (1 - 1e-7) * x[-1])
    elements, local = locate(solution.mesh, origin + inside[:, None] * axes[0])
    if (elements < 0).any():
        raise NotApplicableError("the middle of the layer leaves the mesh")
    return traction(solution.stress(elements, local), *axes)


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
    """The `depth` of the first face or interface behind the layer, which must be the same all `along` it."""
    start, end = mesh.edges.start[mesh.outline_sides], mesh.edges.end[mesh.outline_sides]
    with np.errstate(divide="ignore", invalid="ignore"):
        part = (_STATIONS[:, None] - along[start]) / (along[end] - along[start])
        met = depth[start] + part * (depth[end] - depth[start])
    depths = np.where((part >= 0) & (part <= 1) & (met > _EVEN * bondline), met, np.inf).min(axis=1)
    if not depths.max() < (1 + _EVEN) * depths.min():
        raise NotApplicableError("the sandwich model needs adherends of constant thickness along the layer")
    return float(np.median(depths))


def _section_forces(solution: Solution, left: LayerEnd, nodes: Floats, sandwich: Sandwich, length: float) -> Floats:
    """Sums of the nodal forces that act on the overlap's elements: these balance on any mesh, however coarse."""
    mesh, (x, y) = solution.mesh, nodes.T
    levels = 2 * sandwich.levels - np.array([-0.5, 0.5]) * left.thickness
    along, across = left.thickness * (left.to_local(mesh.centroids) - [0, 0.5]).T
    inside = (along > 0) & (along < length) & (across > levels[LOWER]) & (across < levels[UPPER])
    applied = solution.nodal_forces(np.flatnonzero(inside))[:, :2] @ left.axes.T
    cut, *faces = _boundary(mesh, inside, nodes, levels)

    def resultant(chosen: Bools, station: float) -> Floats:
        axial, transverse = applied[chosen].T
        return np.array([axial.sum(), transverse.sum(), axial @ y[chosen] - transverse @ (x[chosen] - station)])

    forces = np.array(
        [
            [sign * resultant(cut & (sign * (x - length / 2) > 0) & (side * y > 0), station) for side in (-1, 1)]
            for sign, station in ((-1, 0.0), (1, length))
        ]
    )
    on_faces = np.abs([resultant(face, length / 2) for face in faces]).max(axis=0)
    if (on_faces >= allowance(sandwich, forces, length, _NOISE)).any():
        raise NotApplicableError(
            "the sandwich model takes forces at the ends of the overlap only, and here an adherend is loaded, held "
            "or bonded on its back, or not loaded at all"
        )
    try:
        check_balance(sandwich, forces, length, noise=_NOISE)
    except InputError as problem:
        raise NotApplicableError(f"per mm of width, {problem}") from None
    return forces


def _boundary(mesh: Mesh, inside: Bools, nodes: Floats, levels: Floats) -> list[Bools]:
    """The nodes round the elements `inside`: those of the cuts, then of the lower and the upper back face."""
    edges = mesh.edges
    sides = np.flatnonzero(inside[edges.element] & ((edges.twin < 0) | ~inside[edges.element[edges.twin]]))
    start, end = nodes[edges.start[sides]], nodes[edges.end[sides]]
    along, across = np.abs(end - start).T
    backs = [mesh.outline_sides[sides] & (across < along) & (np.abs(end[:, 1] / y - 1) < _EVEN) for y in levels]

    def nodes_of(chosen: Ints) -> Bools:
        marked = np.zeros(len(nodes) + 1, dtype=bool)  # the last entry answers for a missing middle node
        marked[np.concatenate([edges.start[chosen], edges.middle[chosen], edges.end[chosen]])] = True
        return marked[:-1]

    cut = nodes_of(sides[~(backs[LOWER] | backs[UPPER])])
    return [cut, *(nodes_of(sides[back]) & ~cut for back in backs)]
