"""A crack that someone else has meshed and solved: where it lies, and the energy that it has released."""

from dataclasses import dataclass

import numpy as np

from postproc.corners.path import CrackPath
from postproc.corners.release import crack_work
from postproc.model.arrays import Floats, Ints, cross, gauss_points
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

_ON_LINE = 2e-3  # a node's distance from the crack's line, over its distance along it
_SAMPLES = np.linspace(-1, 1, 49)
_SEGMENTS_BEYOND = 8  # past the tip, where the projected opening has died away


@dataclass(frozen=True)
class GivenCrack:
    """The free sides (indices into `mesh.edges`) of each face, and the sizes in mm of crack and tip element."""

    ahead: Ints
    behind: Ints
    length: float
    tip_size: float


def find_crack(mesh: Mesh, origin: Floats, tangent: Floats, normal: Floats, slack: float) -> GivenCrack | None:
    """The crack whose two faces run from `origin` along `tangent`; points may miss by `slack` mm.

    It ends with its shorter face: at a re-entrant mouth the other runs on.
    """
    edges = mesh.edges
    free = np.flatnonzero((edges.twin < 0) & (edges.start != edges.end))
    offsets = mesh.nodes[np.column_stack([edges.start[free], edges.end[free]])] - origin
    along = offsets @ tangent
    on_line = (np.abs(cross(offsets, tangent)) <= slack + _ON_LINE * along).all(axis=1) & (along.mean(axis=1) > 0)
    # Sides run anticlockwise, so an element lies to the left of its own.
    is_ahead = (along[:, 1] - along[:, 0]) * cross(tangent, normal) > 0
    faces = []
    reaches = []
    sizes = []
    for face in (on_line & is_ahead, on_line & ~is_ahead):
        order = np.flatnonzero(face)[np.argsort(along[face].mean(axis=1))]
        near, far = np.sort(along[order], axis=1).T
        count = int(np.cumprod(np.abs(near - np.append(0, far[:-1])) <= slack).sum())
        if not count:
            return None
        faces.append(free[order[:count]])
        reaches.append(float(far[count - 1]))
        sizes.append(float(far[count - 1] - near[count - 1]))
    return GivenCrack(faces[0], faces[1], min(reaches), max(sizes))


def released_work(intact: Solution, path: CrackPath, cracked: Solution, crack: GivenCrack) -> Floats:
    """One row of `crack_work`: half the work of the intact tractions over the crack's opening.

    The opening is projected onto the intact path's shape functions, so the two meshes may differ.
    """
    count = min(int(np.searchsorted(path.ends, crack.length)) + 1 + _SEGMENTS_BEYOND, len(path.ends))
    origin = path.mesh.nodes[path.vertices[0]]
    bounds = np.append(0, path.ends[:count])
    ahead, behind = (_face_motion(cracked, sides, origin, path.tangent) for sides in (crack.ahead, crack.behind))
    breaks = np.unique(np.clip(np.concatenate([bounds, ahead[0], behind[0]]), 0, bounds[-1]))
    x, w = gauss_points(3)
    r = (breaks[:-1, None] + np.diff(breaks)[:, None] * (x + 1) / 2).ravel()
    area = (np.diff(breaks)[:, None] * w / 2).ravel() * path.mesh.depth(origin + r[:, None] * path.tangent)
    gap = np.column_stack(
        [np.interp(r, ahead[0], a) - np.interp(r, behind[0], b) for a, b in zip(ahead[1], behind[1], strict=True)]
    )
    gap[r > crack.length] = 0

    segment = np.clip(np.searchsorted(bounds, r) - 1, 0, count - 1)
    s = 2 * (r - bounds[segment]) / np.diff(bounds)[segment] - 1
    places = np.column_stack([path.vertices[segment], path.middles[segment], path.vertices[segment + 1]])
    nodes, column = np.unique(places, return_inverse=True)
    shapes = np.zeros((len(r), len(nodes)))
    shapes[np.arange(len(r))[:, None], column.reshape(places.shape)] = _side_shapes(s, places[:, 1] != NO_NODE)
    # The force at either end does not cross the path alone, unless that end is on a face.
    crossing = np.isin(nodes, path.opened_nodes(count))
    nodes = nodes[crossing]
    shapes = shapes[:, crossing]
    weighted = shapes.T * area
    projected = np.linalg.solve(weighted @ shapes, weighted @ gap)
    return crack_work(path.components(intact.nodal_forces(path.behind)[nodes]), path.components(projected[None]))[0]


def strain_energy(solution: Solution) -> float:
    """½ Σ f·u in N·mm: per mm of width, or over the full circle."""
    forces = solution.nodal_forces(np.arange(len(solution.mesh.elements)))
    return float((forces * _motion(solution)).sum()) / 2


def _motion(solution: Solution) -> Floats:
    twist = 0 if solution.twist is None else solution.twist
    return np.column_stack([solution.displacement, twist * solution.mesh.nodes[:, 0]])


def _face_motion(solution: Solution, sides: Ints, origin: Floats, tangent: Floats) -> tuple[Floats, Floats]:
    """Ascending distances along a face, and its motion there, shaped (3, points)."""
    edges = solution.mesh.edges
    nodes = np.column_stack([edges.start[sides], edges.middle[sides], edges.end[sides]])
    shapes = _side_shapes(_SAMPLES, nodes[:, 1:2] != NO_NODE)
    r = ((shapes @ solution.mesh.nodes[nodes] - origin) @ tangent).ravel()
    order = np.argsort(r)
    return r[order], (shapes @ _motion(solution)[nodes]).reshape(-1, 3)[order].T


def _side_shapes(s: Floats, is_quadratic: np.ndarray) -> Floats:
    """N of a side's start, middle and end at -1 ≤ s ≤ 1."""
    bubble = np.where(is_quadratic, 1 - s**2, 0)
    return np.stack([(1 - s - bubble) / 2, bubble, (1 + s - bubble) / 2], axis=-1)
