"""A piece of mesh that is prescribed node for node, for the free mesh to be built round."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_bridge.meshing.outline import encloses
from fe_bridge.meshing.triangulate import side_keys, sides_of
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.mesh import NO_NODE


@dataclass(frozen=True, eq=False)
class Patch:
    """`cells` are anticlockwise rows of four indices into `points`, a triangle's last being NO_NODE."""

    points: Floats
    cells: Ints

    @cached_property
    def rim(self) -> Ints:
        """The sides that belong to one cell only."""
        closed = np.where(self.cells == NO_NODE, self.cells[:, :1], self.cells)  # a triangle repeats its first point
        sides = sides_of(closed).reshape(-1, 2)
        sides = sides[sides[:, 0] != sides[:, 1]]
        _, first, count = np.unique(side_keys(sides), return_index=True, return_counts=True)
        return sides[first[count == 1]]

    def covers(self, points: Floats) -> Bools:
        return encloses(self.points[self.rim[:, 0]], self.points[self.rim[:, 1]], points)
