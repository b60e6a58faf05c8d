"""The plane elements of a deck or result file, still in the file's units and node order."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.mesh import NO_NODE, padded
from postproc.readers.records.element_types import describe, family
from postproc.readers.records.imported import NotDirectError
from postproc.readers.records.labels import ABSENT, LabelIndex, joined
from postproc.readers.records.result import ResultFile

# The node order that turns an element over, by its number of nodes.
_REVERSED = {3: [0, 2, 1], 4: [0, 3, 2, 1], 6: [0, 2, 1, 5, 4, 3], 8: [0, 3, 2, 1, 7, 6, 5, 4]}
_WIDEST_SPAN = 1e30


@dataclass(eq=False)
class Plane:
    """`elements` is laid out as in a Mesh and indexes all of the file's nodes, used or not.

    `positions` gives each element's place among all of the file's elements, and `numbers` its material
    number there (0 if none).
    """

    path: Path
    node_labels: Ints
    coordinates: Floats
    precision: float
    elements: Ints
    labels: Ints
    kinds: NDArray[np.str_]
    positions: Ints
    numbers: Ints

    @cached_property
    def used(self) -> Ints:
        return np.unique(self.elements[self.elements != NO_NODE])

    @cached_property
    def points(self) -> Floats:
        """(x, y) of each element's nodes, shaped (m, 8, 2); the first node fills the padding."""
        return self.coordinates[np.where(self.elements == NO_NODE, self.elements[:, :1], self.elements), :2]

    @property
    def centres(self) -> Floats:
        used = (self.elements != NO_NODE)[..., None]
        return (self.points * used).sum(axis=1) / used.sum(axis=1)

    def keep(self, chosen: Bools) -> "Plane":
        names = ("elements", "labels", "kinds", "positions", "numbers")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    def anticlockwise(self) -> Ints:
        """`elements`, with the clockwise ones turned over."""
        elements = self.elements.copy()
        points = self.points
        sizes = (elements != NO_NODE).sum(axis=1)
        last = np.where(sizes[:, None] % 3 == 0, points[:, 0], points[:, 3])
        first = points[:, 2] - points[:, 0]
        second = last - points[:, 1]
        clockwise = first[:, 0] * second[:, 1] < first[:, 1] * second[:, 0]
        for size, order in _REVERSED.items():
            rows = clockwise & (sizes == size)
            elements[rows, :size] = elements[rows][:, order]
        return elements


def plane_of(file: ResultFile) -> Plane:
    """Refuses a mesh with 3D, shell or other elements that rule out a 2D assessment."""
    index = LabelIndex(file.node_labels)
    first = 0
    groups = []
    positions = []
    for group in file.elements:
        if family(group.kind) == "unsupported":
            raise NotDirectError(f"{file.path} has {describe(group.kind)}, so it is not a 2D model.")
        if family(group.kind) == "plane":
            groups.append(group)
            positions.append(first + np.arange(len(group.labels)))
        first += len(group.labels)
    if not groups:
        raise InputError(f"{file.path} has no triangles or quadrilaterals. Give a file with the 2D mesh.")
    found = [index.find(group.nodes) for group in groups]
    if any((nodes == ABSENT).any() for nodes in found):
        raise InputError(f"{file.path}: an element uses a node that the file does not define. Write it again.")
    plane = Plane(
        file.path,
        file.node_labels,
        file.coordinates,
        file.coordinate_precision,
        np.concatenate([padded(nodes) for nodes in found]),
        joined(group.labels for group in groups),
        np.repeat([group.kind for group in groups], [len(group.labels) for group in groups]),
        joined(positions),
        joined(0 * group.labels if group.material is None else group.material for group in groups),
    )
    points = plane.coordinates[plane.used]
    if not (np.abs(points) < _WIDEST_SPAN).all():
        raise InputError(f"{file.path} has NaN or infinite coordinates. Write it again.")
    if np.ptp(points[:, 2]) > 1e-6 * np.ptp(points[:, :2]):
        raise NotDirectError(f"{file.path} does not lie in the x-y plane: it is a 3D or shell mesh.")
    return plane
