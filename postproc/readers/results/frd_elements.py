"""The element block of a .frd, ASCII or binary."""

import numpy as np

from postproc.model.arrays import Bools, Ints
from postproc.readers.records.result import ElementGroup
from postproc.readers.results.frd_records import Bytes, RecordError, integers_at, line_bounds

# Type number: meshio's name, and where each node of the deck's order stands in the file.
TYPES = {
    1: ("hexahedron", [*range(8)]),
    2: ("wedge", [*range(6)]),
    3: ("tetra", [*range(4)]),
    4: ("hexahedron20", [*range(12), *range(16, 20), *range(12, 16)]),
    5: ("wedge15", [*range(9), *range(12, 15), *range(9, 12)]),
    6: ("tetra10", [*range(10)]),
    7: ("triangle", [*range(3)]),
    8: ("triangle6", [*range(6)]),
    9: ("quad", [*range(4)]),
    10: ("quad8", [*range(8)]),
    11: ("line", [0, 1]),
    12: ("line3", [0, 1, 2]),
}
_KNOWN_TYPE = "an element of type 1 to 12"


def read_ascii_elements(text: Bytes, width: int) -> list[ElementGroup]:
    starts, ends = line_bounds(text)
    starts, ends = starts[ends - starts > 3], ends[ends - starts > 3]

    def require(good: Bools, lines: Ints, expected: str) -> None:
        if not good.all():
            raise RecordError(int(starts[lines[good.argmin()]]), expected)

    def integers(lines: Ints, column: int, size: int, count: int, expected: str) -> Ints:
        values, good = integers_at(text, starts[lines] + column, ends[lines], size, count)
        require(good, lines, expected)
        return values

    is_head = text[starts + 2] == ord("1")
    require(is_head[:1], np.array([0]), "an element's number and type")
    heads = np.flatnonzero(is_head)
    labels = integers(heads, 3, width, 1, "an element number")[:, 0]
    types = integers(heads, 3 + width, 5, 1, _KNOWN_TYPE)[:, 0]
    require(np.isin(types, list(TYPES)), heads, _KNOWN_TYPE)
    materials, numeric = integers_at(text, starts[heads] + 13 + width, ends[heads], 5)  # may be a name
    following = np.diff(heads, append=len(starts)) - 1
    per_line = 15 if width == 5 else 10
    groups = []
    for number in np.flatnonzero(np.bincount(types)):
        kind, order = TYPES[int(number)]
        rows = np.flatnonzero(types == number)
        expected = f"an element of {len(order)} nodes"
        counts = [min(per_line, len(order) - first) for first in range(0, len(order), per_line)]
        require(following[rows] == len(counts), heads[rows], expected)
        parts = [integers(heads[rows] + 1 + n, 3, width, count, expected) for n, count in enumerate(counts)]
        material = (materials[:, 0] * numeric)[rows]
        groups.append(ElementGroup(kind, labels[rows], np.hstack(parts)[:, order], material))
    return groups


def read_binary_elements(data: bytes, start: int, count: int) -> tuple[list[ElementGroup], int]:
    """The elements, and the offset of their end. EOFError if the data stop first."""
    words = np.frombuffer(data, "<i4", (len(data) - start) // 4, start)
    runs: dict[int, list[Ints]] = {}
    at = 0
    while count > 0:
        if at + 4 > len(words):
            raise EOFError
        number = int(words[at + 1])
        if number not in TYPES:
            raise RecordError(4 * at, _KNOWN_TYPE)
        size = 4 + len(TYPES[number][1])
        length = min(count, (len(words) - at) // size, 1024)
        if not length:
            raise EOFError
        run = words[at : at + length * size].reshape(length, size)
        run = run[: int((run[:, 1] != number).argmax()) or length]
        runs.setdefault(number, []).append(run)
        at = at + run.size
        count = count - len(run)
    groups = []
    for number, parts in sorted(runs.items()):
        kind, order = TYPES[number]
        table = np.concatenate(parts).astype(np.int64)
        groups.append(ElementGroup(kind, table[:, 0], table[:, 4:][:, order], table[:, 3]))
    return groups, start + 4 * at
