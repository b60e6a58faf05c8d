"""Taking the error of unrefined crack tips out of a series of cracks.

Ordinary elements make a tip too stiff, so a meshed crack acts like a true one that is shorter by a fraction
of an element. That is some percent in G_inc, on the unsafe side. Its released energy W and its energy
release rate G both belong to that shorter crack, though, and dA = dW / G gives the crack's true area.
"""

from dataclasses import replace

import numpy as np

from fe_bridge.solvers.condensation import Openings
from fe_bridge.solvers.model import Model
from postproc.corners.path import CrackPath
from postproc.model.arrays import Bools, Floats, cross, norm
from postproc.model.mesh import NO_NODE
from postproc.model.solution import Solution

_STEP = 1e-3  # of the tip's segment
_LARGEST_SHORTFALL = 0.9  # of the tip's segment


class CrackTips:
    """The elements round the tips of the cracks of so many `segments`, which G is computed from."""

    def __init__(self, path: CrackPath, movable: Bools, segments: range) -> None:
        self._path = path
        self._segments = segments
        mesh = path.mesh
        self._tips = path.vertices[segments]
        near = mesh.touching(mesh.nodes_of(mesh.touching(self._tips)))
        self.watched = mesh.nodes_of(near)
        rows = mesh.elements[near]
        at_tip = (rows == self._tips[:, None, None]).any(axis=2)
        carried = np.zeros((len(segments), len(mesh.nodes) + 1), dtype=bool)
        crack, element = np.nonzero(at_tip)
        carried[crack[:, None], rows[element]] = np.append(movable, False)[rows[element]]
        self._crack, element = np.nonzero(carried[:, rows].any(axis=2))
        self._element = near[element]
        self._moves = carried[self._crack[:, None], rows[element]].astype(float)
        for vertices in (3, 4):  # midside nodes stay midway
            own = mesh.sizes[self._element] == 2 * vertices
            ends = self._moves[own, :vertices]
            self._moves[own, vertices : 2 * vertices] = (ends + np.roll(ends, -1, axis=1)) / 2

    def release_rates(self, intact: Solution, openings: Openings) -> Floats:
        """G = -∂U/∂A in N/mm for each crack, by sliding its tip's elements along the path."""
        path = self._path
        mesh = self._path.mesh
        crack = self._crack
        nodes = mesh.elements[self._element]
        motion = intact.motion[nodes] + openings.changes[crack[:, None], np.searchsorted(self.watched, nodes)]
        slot = np.full(len(mesh.nodes), -1)
        slot[path.opened_nodes(self._segments[-1])] = np.arange(openings.separations.shape[1])
        is_split = (slot[nodes] >= 0) & np.isin(self._element, path.behind)[:, None]
        motion -= is_split[..., None] * openings.separations[crack[:, None], slot[nodes]]

        step = _STEP * np.diff(path.ends, prepend=0)[np.array(self._segments) - 1]
        shift = (self._moves * step[crack, None])[..., None] * path.tangent
        apart = np.where(nodes == NO_NODE, NO_NODE, np.arange(nodes.size).reshape(nodes.shape))
        points = mesh.nodes[nodes]
        flat = np.tile(motion.reshape(-1, 3), (2, 1))
        both = replace(
            mesh,
            nodes=np.concatenate([points + shift, points - shift]).reshape(-1, 2),
            elements=np.vstack([apart, np.where(apart == NO_NODE, NO_NODE, apart + nodes.size)]),
            material=np.tile(mesh.material[self._element], 2),
        )
        slid = Solution(both, flat[:, :2], None if intact.twist is None else flat[:, 2], intact.free_strain)
        ahead, back = slid.element_energies().reshape(2, -1)
        return np.bincount(crack, back - ahead, len(step)) / (2 * step * mesh.depth(mesh.nodes[self._tips]))


def true_areas(path: CrackPath, released: Floats, rates: Floats) -> Floats:
    """A = ∫ dW / G for cracks that release `released` N·mm, with G a power of W between them; or for rows of such."""
    nominal = np.cumsum(path.areas)[: released.shape[-1]]
    least = nominal - _LARGEST_SHORTFALL * path.areas[: released.shape[-1]]
    with np.errstate(all="ignore"):
        ratio = released / rates
        power = np.diff(np.log(ratio)) / np.diff(np.log(released))
        steps = np.diff(ratio) / power
    areas = np.broadcast_to(nominal, released.shape).copy()
    areas[..., 0] *= 0.9  # a guess, which the next few cracks forget
    steps = np.where(np.isfinite(steps), steps, path.areas[1 : released.shape[-1]])
    for index, step in enumerate(steps.T, 1):
        areas[..., index] = np.minimum(np.maximum(areas[..., index - 1] + step, least[index]), nominal[index])
    return areas


def movable_vertices(model: Model, tangent: Floats) -> Bools:
    """The vertices that can slide along `tangent` without changing the joint."""
    mesh, edges = model.mesh, model.mesh.edges
    start = edges.start[mesh.outline_sides]
    end = edges.end[mesh.outline_sides]
    spans = mesh.nodes[end] - mesh.nodes[start]
    askew = np.abs(cross(spans, tangent)) > 1e-6 * norm(spans)
    movable = np.zeros(len(mesh.nodes), dtype=bool)
    movable[edges.start] = True
    movable[start[askew]] = movable[end[askew]] = False
    return movable & ~model.attached
