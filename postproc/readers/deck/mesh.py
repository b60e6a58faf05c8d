"""The nodes and elements of one part of a deck, and the placing of an instance."""

import io
import warnings
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from postproc.model.arrays import Floats, Ints
from postproc.readers.deck.cards import Card, Chunk, DataLine, data_lines
from postproc.readers.records.element_types import node_count
from postproc.readers.records.labels import joined
from postproc.readers.records.result import ElementGroup
from postproc.readers.text.numerals import LARGEST_LABEL

_FULL_LINE = 10  # an element of unknown type goes on after a comma only from a line this long
_FARTHEST = 1e30


@dataclass(eq=False)
class PartMesh:
    """`labels_of` gives the nodes or elements that each *NODE or *ELEMENT card defined."""

    node_labels: Ints
    coordinates: Floats
    groups: list[tuple[Card, ElementGroup]]
    labels_of: dict[Card, Ints]


def read_mesh(cards: list[Card]) -> PartMesh:
    labels_of: dict[Card, Ints] = {}
    labels = []
    points = [np.zeros((0, 3))]
    groups = []
    origin: Floats = np.zeros(3)
    axes: Floats = np.eye(3)
    for card in cards:
        if card.keyword == "SYSTEM":
            origin, axes = _system(card)
        elif card.keyword == "NODE":
            labels_of[card], local = _nodes(card)
            labels.append(labels_of[card])
            points.append(origin + local @ axes)
        elif card.keyword == "ELEMENT":
            found = _elements(card)
            labels_of[card] = joined(group.labels for group in found)
            groups += [(card, group) for group in found]
    every = joined(labels)
    # A node that is defined again moves.
    kept = np.sort(len(every) - 1 - np.unique(every[::-1], return_index=True)[1])
    return PartMesh(every[kept], np.concatenate(points)[kept], groups, labels_of)


def place(coordinates: Floats, instance: Card) -> Floats:
    """Moved by the instance's first data line, then turned about the axis and by the angle of its second."""
    for line in instance.lines():
        if len(line.fields) <= 3:
            coordinates = coordinates + _point(line, 0)
            continue
        start = _point(line, 0)
        angle = np.radians(line.number(6))
        axis = _unit(_point(line, 3) - start, line)
        arm = coordinates - start
        # Rounding keeps quarter turns exact.
        cosine, sine = np.round([np.cos(angle), np.sin(angle)], 15)
        along = np.outer(arm @ axis, axis)
        coordinates = start + along + (arm - along) * cosine + np.cross(axis, arm) * sine
    return coordinates


def _point(line: DataLine, first: int) -> Floats:
    point = np.array([line.number(first + axis, 0.0) for axis in range(3)])
    if np.abs(point).max() > _FARTHEST:
        raise line.error(f"a coordinate is beyond {_FARTHEST:g}. Correct the line.")
    return point


def _unit(vector: Floats, line: DataLine) -> Floats:
    if not (length := np.linalg.norm(vector)) > 0:
        raise line.error("the points that should define an axis coincide. Correct the line.")
    return vector / length


def _system(card: Card) -> tuple[Floats, Floats]:
    """The origin and the axes (rows) of *SYSTEM, which places the instances of a deck without parts."""
    lines = list(card.lines())
    origin = _point(card.first(), 0)
    if len(card.first().fields) <= 3:
        return origin, np.eye(3)
    x = _unit(_point(lines[0], 3) - origin, lines[0])
    if len(lines) > 1:
        z = _unit(np.cross(x, _point(lines[1], 0) - origin), lines[1])
    else:
        x = _unit(x * [1, 1, 0], lines[0])
        z = np.array([0.0, 0, 1])
    return origin, np.array([x, np.cross(z, x), z])


def _regular(chunk: Chunk, dtype: type) -> np.ndarray | None:
    """The usual table of equal rows that start with a label, read quickly; None for any other."""
    try:
        with warnings.catch_warnings(action="error"):
            table: np.ndarray = np.loadtxt(io.StringIO(chunk.text), dtype, None, ",", ndmin=2)
    except (ValueError, OverflowError, Warning):
        return None
    labels = table if dtype is np.int64 else table[:, 0]
    if not (np.abs(table) < _FARTHEST).all() or labels.min() < 0 or labels.max() > LARGEST_LABEL:
        return None
    return None if (labels % 1).any() else table


def _nodes(card: Card) -> tuple[Ints, Floats]:
    tables = [np.zeros((0, 4))]
    for chunk in card.chunks:
        table = _regular(chunk, float)
        if table is None:
            table = np.array([[line.label(0), *_point(line, 1)] for line in data_lines(chunk)]).reshape(-1, 4)
        tables.append(np.pad(table[:, :4], ((0, 0), (0, max(4 - table.shape[1], 0)))))
    table = np.concatenate(tables)
    points = table[:, 1:]
    system = card.word("SYSTEM", "R")
    if system in ("C", "S"):
        radius = points[:, 0]
        angle = np.radians(points[:, 1])
        height = points[:, 2]
        if system == "S":
            elevation = np.radians(height)
            height = radius * np.sin(elevation)
            radius = radius * np.cos(elevation)
        points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
    return table[:, 0].astype(np.int64), points


def _elements(card: Card) -> list[ElementGroup]:
    card.required("TYPE")
    kind = card.word("TYPE")
    count = node_count(kind)
    if count and len(card.chunks) == 1:
        table = _regular(card.chunks[0], np.int64)
        if table is not None and table.shape[1] == count + 1:
            return [ElementGroup(kind, table[:, 0], table[:, 1:])]
    by_size = defaultdict(list)
    row: list[int] = []
    for line in card.lines():
        # Connectors in an assembly name their nodes by instance, and are resolved with the obstacles.
        row += [0 if "." in text and not count else line.label(n) for n, text in enumerate(line.fields) if text]
        if len(row) > count if count else not (line.continued and len(line.fields) >= _FULL_LINE):
            if count and len(row) > count + 1 and len(row) > len(line.fields):
                break
            row = row[: count + 1] if count else row
            if row:
                by_size[len(row)].append(row)
            row = []
    if row and count:
        raise line.error(f"element {row[0]} does not have the {count} nodes of a {kind}. Correct it.")
    if row:
        by_size[len(row)].append(row)
    tables = [np.array(rows, dtype=np.int64) for rows in by_size.values()]
    return [ElementGroup(kind, table[:, 0], table[:, 1:]) for table in tables]
