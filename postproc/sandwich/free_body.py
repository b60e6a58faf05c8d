"""An overlap cut out of a mesh, and the forces on it."""

import numpy as np

from postproc.errors import NotApplicableError
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.solution import Solution
from postproc.sandwich.forces import allowance, describe_imbalance, imbalance
from postproc.sandwich.model import LEFT, LOWER, UPPER, Sandwich

_LEVEL = 0.02  # how far a back face may wander, relative to its distance from the layer
_DEVIATIONS = 4  # of rounding noise, beyond which a force is real
_LARGEST_NOISE = 0.02  # over the largest force
_BEYOND_LAYER = 0.51  # of the layer's thickness, from its middle: a node further out is an adherend's alone


class FreeBody:
    """Sums of the nodal forces on the elements `inside`: these balance on any mesh, however coarse.

    `nodes` are in the layer's `axes`, from the middle of its left end; the adherends' backs lie at `levels`.
    Results stored with few digits leave a force at every node. The inner nodes, which should have none, measure that.
    """

    def __init__(self, solution: Solution, inside: Bools, nodes: Floats, axes: Floats, levels: Floats) -> None:
        self._mesh = solution.mesh
        self._nodes = nodes
        self._applied = solution.nodal_forces(np.flatnonzero(inside))[:, :2] @ axes.T
        edges = self._mesh.edges
        is_inside = inside[edges.element]
        has_neighbour_inside = (edges.twin >= 0) & inside[edges.element[edges.twin]]
        sides = np.flatnonzero(is_inside & ~has_neighbour_inside)  # the free body's boundary
        start = nodes[edges.start[sides]]
        end = nodes[edges.end[sides]]
        along, across = np.abs(end - start).T
        flat = self._mesh.outline_sides[sides] & (across < along)
        backs = [flat & (np.abs(end[:, 1] / level - 1) < _LEVEL) for level in levels]
        # Masks of nodes: on the two ends, joined to the rest of the mesh, on each back, and off the boundary.
        self._cut = self._nodes_of(sides[~(backs[LOWER] | backs[UPPER])])
        self._joined = self._nodes_of(sides[edges.twin[sides] >= 0])
        self._backs = [self._nodes_of(sides[back]) & ~self._cut for back in backs]
        self._inner = self._nodes_of(np.flatnonzero(is_inside)) & ~self._nodes_of(sides)

    def section_forces(self, sandwich: Sandwich, length: float) -> Floats:
        """N, V and M at the four ends, about the middle of the layer; refused unless they are all that acts."""
        x, y = self._nodes.T
        own, noise = np.zeros((2, 2, 2, 3))  # each is (end, adherend, N V M)
        is_in_adherend = np.abs(y) > _BEYOND_LAYER * sandwich.layer.thickness
        in_half = x <= length / 2, x > length / 2
        on_side = y <= 0, y > 0
        for end, side in np.ndindex(2, 2):
            chosen = self._cut & in_half[end] & on_side[side]
            found, spread = self._resultant(chosen, (end * length, sandwich.levels[side]))
            is_free = not (chosen & self._joined & is_in_adherend).any()
            is_noise = (np.abs(found) <= _DEVIATIONS * spread).all()
            if not (is_free and is_noise):
                own[end, side] = -found if end == LEFT else found  # the left cut faces -x
                noise[end, side] = spread
        forces = sandwich.about_layer(own)
        allowed = allowance(sandwich, forces, length)
        for back, level in zip(self._backs, sandwich.levels, strict=True):
            found, spread = self._resultant(back, (length / 2, level))
            if (np.abs(found) > allowed + _DEVIATIONS * spread).any():
                raise NotApplicableError(
                    "the sandwich model takes forces at the ends of the overlap only, and here an adherend is loaded, "
                    "held or bonded on its back"
                )
        return _balanced(sandwich, forces, noise, length)

    def _resultant(self, chosen: Bools, origin: tuple[float, float]) -> tuple[Floats, Floats]:
        """N, V and M about `origin` of the forces at the `chosen` nodes, and the standard deviation of each."""
        x, y = (self._nodes[chosen] - origin).T
        axial, transverse = self._applied[chosen].T
        is_nearby_side = np.isin(self._mesh.edges.element, self._mesh.touching(chosen))
        near = self._nodes_of(np.flatnonzero(is_nearby_side))
        residuals = self._applied[near & self._inner]
        along, across = (residuals**2).sum(axis=0) / max(len(residuals), 1)  # the variances of one node's force
        variance = np.array([len(x) * along, len(x) * across, along * y @ y + across * x @ x])
        return np.array([axial.sum(), transverse.sum(), axial @ y - transverse @ x]), np.sqrt(variance)

    def _nodes_of(self, sides: Ints) -> Bools:
        edges = self._mesh.edges
        marked = np.zeros(len(self._nodes) + 1, dtype=bool)  # the last entry answers for a missing middle node
        marked[np.concatenate([edges.start[sides], edges.middle[sides], edges.end[sides]])] = True
        return marked[:-1]


def _balanced(sandwich: Sandwich, forces: Floats, noise: Floats, length: float) -> Floats:
    """The forces after the least change, in units of each one's `noise`, that makes them balance.

    In effect this takes V from the moments.
    """
    # One standard deviation of each of the twelve forces in turn, and the imbalance (3, 12) that each would cause.
    changes = sandwich.about_layer(np.diag(noise.ravel()).reshape(12, 2, 2, 3))
    effects = np.array([imbalance(change, length) for change in changes]).T
    excess = imbalance(forces, length)
    allowed = allowance(sandwich, forces, length) + _DEVIATIONS * np.linalg.norm(effects, axis=1)
    if (np.abs(excess) > allowed).any():
        raise NotApplicableError(f"per mm of width, {describe_imbalance(excess)}")
    remedy = np.linalg.pinv(effects)
    part_not_removed = np.linalg.norm(np.eye(12) - remedy @ effects, axis=1)
    remaining_noise = noise * part_not_removed.reshape(noise.shape)
    scale = np.array([1, 1, length])  # makes a moment comparable with a force
    largest_force = np.abs(sandwich.about_adherends(forces) / scale).max()
    if (remaining_noise / scale).max() >= _LARGEST_NOISE * largest_force:
        raise NotApplicableError(
            "the overlap carries no load, or too little to tell from the rounding of its displacements; "
            "store them with more digits"
        )
    return forces - np.tensordot(remedy @ excess, changes, axes=1)
