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
from postproc.model.arrays import Bools, Floats, Ints, cross, norm
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

_STEP = 1e-3  # of the tip's segment
_LARGEST_SHORTFALL = 0.9  # of the tip's segment


class CrackTips:
    """The elements round each vertex of a path, which G is computed from."""

    def __init__(self, model: Model, path: CrackPath) -> None:
        self._path, mesh = path, path.mesh
        self._movable = _movable(model, path.tangent)
        near = mesh.touching(_nodes_of(mesh, mesh.touching(path.vertices)))
        self.watched = _nodes_of(mesh, near)
        self._near = near
        self._local = replace(mesh, elements=mesh.elements[near], material=mesh.material[near])

    def release_rates(self, intact: Solution, openings: Openings, first: int) -> Floats:
        """G = -∂U/∂A in N/mm for the cracks from index `first` on, by moving its tip's elements along the path as one."""
        path, mesh = self._path, self._path.mesh
        count = len(openings.gaps)
        crack, element, moves = self._domains(path.vertices[first + 1 : count + 1])
        crack += first
        nodes = mesh.elements[element]
        used = nodes != NO_NODE
        twist = np.zeros(len(mesh.nodes)) if intact.twist is None else intact.twist
        motion = np.column_stack([intact.displacement, twist])[nodes]
        motion += openings.changes[crack[:, None], np.searchsorted(self.watched, nodes)]
        slot = np.full(len(mesh.nodes), -1)
        slot[path.opened_nodes(count)] = np.arange(openings.gaps.shape[1])
        is_split = (slot[nodes] >= 0) & np.isin(element, path.behind)[:, None]
        motion -= is_split[..., None] * openings.gaps[crack[:, None], slot[nodes]]

        step = _STEP * np.diff(path.ends, prepend=0)[:count]
        shift = (moves * step[crack, None])[..., None] * path.tangent
        apart = np.where(used, np.arange(nodes.size).reshape(nodes.shape), NO_NODE)
        energies = []
        for sign in (1, -1):
            moved = replace(
                mesh,
                nodes=(mesh.nodes[nodes] + sign * shift).reshape(-1, 2),
                elements=apart,
                material=mesh.material[element],
            )
            energies.append(np.bincount(crack, _element_energies(moved, motion.reshape(-1, 3))))
        grown = 2 * step * mesh.depth(mesh.nodes[path.vertices[1 : count + 1]])
        return ((energies[1] - energies[0]) / grown)[first:]

    def _domains(self, tips: Ints) -> tuple[Ints, Ints, Floats]:
        """Pairs of a crack and an element that moves with its tip, and how far that element's nodes move."""
        rows, sizes = self._local.elements, self._local.sizes
        cracks, elements, moves = [], [], []
        for index, tip in enumerate(tips):
            carried = np.zeros(len(self._movable) + 1, dtype=bool)
            carried[rows[(rows == tip).any(axis=1)]] = True
            carried &= np.append(self._movable, False)
            affected = np.flatnonzero(carried[rows].any(axis=1))
            cracks.append(np.full(len(affected), index))
            elements.append(affected)
            moves.append(carried[rows[affected]])
        element, move = np.concatenate(elements), np.concatenate(moves).astype(float)
        for vertices in (3, 4):  # midside nodes stay midway
            own = sizes[element] == 2 * vertices
            ends = move[own, :vertices]
            move[own, vertices : 2 * vertices] = (ends + np.roll(ends, -1, axis=1)) / 2
        return np.concatenate(cracks), self._near[element], move


def true_areas(path: CrackPath, released: Floats, rates: Floats) -> Floats:
    """A = ∫ dW / G for cracks that release `released` N·mm, with G a power of W between them."""
    nominal = np.cumsum(path.areas)[: len(released)]
    least = nominal - _LARGEST_SHORTFALL * path.areas[: len(released)]
    with np.errstate(all="ignore"):
        ratio = released / rates
        power = np.diff(np.log(ratio)) / np.diff(np.log(released))
        steps = np.diff(ratio) / power
    areas = nominal.copy()
    areas[0] *= 0.9  # a guess, which the next few cracks forget
    for index, step in enumerate(steps, 1):
        estimate = areas[index - 1] + step if np.isfinite(step) else areas[index - 1] + path.areas[index]
        areas[index] = np.clip(estimate, least[index], nominal[index])
    return areas


def _nodes_of(mesh: Mesh, elements: Ints) -> Ints:
    return np.setdiff1d(mesh.elements[elements], NO_NODE)


def _movable(model: Model, tangent: Floats) -> Bools:
    """The vertices that can slide along `tangent` without changing the joint."""
    mesh, edges = model.mesh, model.mesh.edges
    spans = mesh.nodes[edges.end] - mesh.nodes[edges.start]
    askew = mesh.outline_sides & (np.abs(cross(spans, tangent)) > 1e-6 * norm(spans))
    movable = np.zeros(len(mesh.nodes), dtype=bool)
    movable[edges.start] = True
    movable[np.concatenate([edges.start[askew], edges.end[askew]])] = False
    return movable & ~model.attached


def _element_energies(mesh: Mesh, motion: Floats) -> Floats:
    """½ f·u of elements that share no nodes."""
    forces = Solution(mesh, motion[:, :2], motion[:, 2]).nodal_forces(np.arange(len(mesh.elements)))
    forces[:, 2] *= mesh.nodes[:, 0]
    return (forces * motion).reshape(len(mesh.elements), -1).sum(axis=1) / 2
