"""Walking a mesh: round a node, and along a straight line of element sides."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from postproc.model.arrays import Bools, Floats, Ints, cross, norm
from postproc.model.mesh import NO_NODE, Mesh

STRAIGHT = np.radians(1.0)  # a line that turns by less is still straight
_SIDES: WeakKeyDictionary[Mesh, tuple[Ints, Ints]] = WeakKeyDictionary()


class Topology:
    """Questions about the sides (indices into `mesh.edges`) that meet at each node."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.edges = mesh.edges
        if mesh not in _SIDES:
            real = np.flatnonzero(self.edges.start != self.edges.end)  # a collapsed side is no side
            ends = np.concatenate([self.edges.start[real], self.edges.end[real]])
            counts = np.bincount(ends, minlength=len(mesh.nodes))
            # The sides sorted by node, and where each node's run of them starts.
            by_node = np.tile(real, 2)[np.argsort(ends, kind="stable")]
            _SIDES[mesh] = by_node, np.append(0, counts.cumsum())
        self._sides, self._first = _SIDES[mesh]

    def sides_at(self, node: int) -> Ints:
        return self._sides[self._first[node] : self._first[node + 1]]

    def far_end(self, sides: Ints | int, node: int) -> Ints:
        return self.edges.start[sides] + self.edges.end[sides] - node

    def next_side(self, side: int, node: int) -> int:
        """The other side of the same element at `node`."""
        element = self.edges.element.item
        return next(each for each in self.sides_at(node).tolist() if each != side and element(each) == element(side))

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
            # A parabola leaves its chord at an angle of 4 · sag / chord.
            if abs(cross(chord, bow)) > STRAIGHT / 4 * (chord @ chord):
                tangent = 4 * bow - chord
        return tangent / norm(tangent)

    def follow(self, node: int, heading: Floats, allowed: Bools) -> tuple[Ints, Ints]:
        """The vertices and the `allowed` sides of the straight line that leaves `node` along `heading`."""
        start, end = self.edges.start.item, self.edges.end.item
        vertices = [int(node)]
        chain: list[int] = []
        # Points are complex numbers here, which are far quicker than arrays one at a time.
        ahead = complex(*heading)

        def point(vertex: int) -> complex:
            return complex(*self.mesh.nodes[vertex].tolist())

        while True:
            here = vertices[-1]
            sides = self.sides_at(here)
            best = math.cos(STRAIGHT)
            found = None
            for side in sides[allowed[sides]].tolist():
                far = start(side) + end(side) - here
                step = point(far) - point(here)
                if not step:  # a side of no length ends the line
                    found = None
                    break
                alignment = (step / ahead).real / abs(step)  # the cosine of the turn
                if alignment > best:
                    best = alignment
                    found = (side, far)
            if found is None:
                return np.array(vertices), np.array(chain, dtype=np.intp)
            chain.append(found[0])
            vertices.append(found[1])
            # The longer the line, the less the rounding of its nodes blurs its direction.
            reach = point(found[1]) - point(node)
            ahead = reach / abs(reach)
