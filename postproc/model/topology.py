"""Walking a mesh: round a node, and along a straight line of element sides."""

from collections.abc import Callable

import numpy as np

from postproc.model.arrays import Floats, Ints, cross, norm
from postproc.model.mesh import NO_NODE, Mesh

STRAIGHT = np.radians(1.0)  # a line that turns by less is still straight


class Topology:
    """Questions about the sides (indices into `mesh.edges`) that meet at each node."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.edges = mesh, mesh.edges
        real = np.flatnonzero(self.edges.start != self.edges.end)  # a collapsed side is no side
        ends = np.concatenate([self.edges.start[real], self.edges.end[real]])
        order = np.argsort(ends, kind="stable")
        self._sides = np.tile(real, 2)[order]
        self._first = np.searchsorted(ends[order], np.arange(len(mesh.nodes) + 1))

    def sides_at(self, node: int) -> Ints:
        return self._sides[self._first[node] : self._first[node + 1]]

    def far_end(self, sides: Ints | int, node: int) -> Ints:
        return self.edges.start[sides] + self.edges.end[sides] - node

    def next_side(self, side: int, node: int) -> int:
        """The other side of the same element at `node`."""
        sides = self.sides_at(node)
        return int(sides[(self.edges.element[sides] == self.edges.element[side]) & (sides != side)][0])

    def fan(self, side: int, node: int, stop: int = -1) -> list[int]:
        """The sides by which a walk round `node` enters each element, beginning with `side`.

        It ends at the boundary, on crossing the side `stop`, or on coming full circle.
        """
        entered = [side]
        while True:
            leaving = self.next_side(entered[-1], node)
            following = int(self.edges.twin[leaving])
            if leaving == stop or following < 0 or following in entered:
                return entered
            entered.append(following)

    def heading(self, side: int, node: int) -> Floats:
        """The unit tangent with which `side` leaves `node`."""
        origin, middle = self.mesh.nodes[node], self.edges.middle[side]
        tangent = chord = self.mesh.nodes[self.far_end(side, node)] - origin
        if middle != NO_NODE:
            bow = self.mesh.nodes[middle] - origin
            if abs(cross(chord, bow)) > STRAIGHT / 4 * (chord @ chord):
                tangent = 4 * bow - chord
        return tangent / norm(tangent)

    def follow(self, node: int, heading: Floats, allowed: Callable[[Ints], np.ndarray]) -> tuple[Ints, Ints]:
        """The vertices and the `allowed` sides of the straight line that leaves `node` along `heading`."""
        origin, vertices, chain = self.mesh.nodes[node], [node], list[int]()
        while True:
            here = vertices[-1]
            sides = self.sides_at(here)
            sides = sides[allowed(sides)]
            steps = self.mesh.nodes[self.far_end(sides, here)] - self.mesh.nodes[here]
            alignment = steps @ heading / norm(steps)
            if not len(sides) or not alignment.max() >= np.cos(STRAIGHT):  # a side of no length gives NaN
                return np.array(vertices), np.array(chain, dtype=np.intp)
            chain.append(int(sides[alignment.argmax()]))
            vertices.append(int(self.far_end(chain[-1], here)))
            # The longer the line, the less the rounding of its nodes blurs its direction.
            reach = self.mesh.nodes[vertices[-1]] - origin
            heading = reach / norm(reach)
