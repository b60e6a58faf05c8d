"""Abaqus results files (.fil) in ASCII: a stream of records, each a length, a key and attributes."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints
from postproc.readers.records.element_types import node_count
from postproc.readers.records.result import DOUBLE, Block, ElementGroup, ResultFile
from postproc.readers.text.files import RESULT_LIMIT, error_at, excerpt, read_text
from postproc.readers.text.numerals import LARGEST_LABEL, fortran_float

__all__ = ["fil_displacements", "read_fil"]

_LINE = 80  # characters, as Abaqus writes them
_DOFS = ("U1", "U2", "U3", "UR1", "UR2", "UR3")
_NODAL = {101: "U", 102: "V", 103: "A", 104: "RF", 106: "CF", 107: "COORD", 201: "NT"}
_AT_POINTS = {2: "TEMP", 8: "COORD(element)", 11: "S", 12: "SINV", 14: "ENER", 21: "E", 22: "PE", 89: "LE"}
# By the procedure key of an increment's first record.
_PROCEDURES = {
    1: "static",
    2: "static",
    11: "transient",
    12: "transient",
    17: "transient",
    21: "static",
    22: "static",
    41: "modal",
    42: "buckling",
}


def read_fil(path: Path) -> ResultFile:
    """The mesh, element sets and result blocks of an ASCII .fil; unknown records are passed over."""
    reader = _Reader(Path(path))
    key = 0
    for line, key, attributes in _records(reader.path):
        try:
            reader.take(key, attributes)
        except (IndexError, TypeError, ValueError):
            raise error_at(reader.path, line, f"record {key} is damaged. Run the job again.") from None
    if key != 2001:
        raise InputError(
            f"{path}, line {line if key else 1}: the file is cut short (truncated): it stops before the "
            "record that ends an increment. Run the job again."
        )
    return reader.finish()


def fil_displacements(path: Path, step: int | None = None) -> tuple[Ints, Floats, Floats | None]:
    """Node labels, (U1, U2) and, from CGAX elements, the twist UR2, at the end of a step (default: the last).

    The labels are the deck's only if it has no parts and instances.
    """
    blocks = [block for block in read_fil(path).blocks if block.name == "U" and step in (None, block.step)]
    if not blocks:
        raise InputError(f"{path} has no displacements{f' in step {step}' if step else ''}. Ask for U with *NODE FILE.")
    return blocks[-1].labels, blocks[-1].values[:, :2], blocks[-1].component("UR2")


def _records(path: Path) -> Iterator[tuple[int, int, list[Any]]]:
    try:
        text = read_text(path, RESULT_LIMIT)
    except InputError as error:
        hint = " For a .fil, put *FILE FORMAT, ASCII in the deck, or run `abaqus ascfil`."
        raise InputError(f"{error}{hint if 'binary' in str(error) else ''}") from None
    # Words run on from line to line, and editors strip the blanks that end some lines.
    stream = "".join([line.ljust(_LINE) if line else "" for line in text.split("\n")])
    if not stream.lstrip().startswith("*I"):
        raise error_at(path, 1, "this is not an Abaqus ASCII .fil, which starts with '*I'.")
    at = stream.find("*")
    while at >= 0:
        line = at // _LINE + 1
        words: list[Any] = []
        at += 1
        try:
            while len(words) < 2 or len(words) < words[0]:
                word, at = _word(stream, at)
                words.append(word)
            if not isinstance(words[0], int) or not isinstance(words[1], int):
                raise ValueError
        except (ValueError, TypeError):
            cut = not stream[at + 23 :].strip()
            cause = "cut short (truncated)" if cut else f"damaged at {excerpt(stream[at : at + 23])}"
            raise error_at(path, line, f"the file is {cause} within a record. Run the job again.") from None
        yield line, words[1], words[2:]
        at = stream.find("*", at)


def _word(stream: str, at: int) -> tuple[int | float | str, int]:
    kind = stream[at : at + 1]
    if kind in ("D", "E"):
        return fortran_float(stream[at + 1 : at + 23]), at + 23
    if kind == "I" and 0 < (digits := int(stream[at + 1 : at + 3])) < 19:
        return int(stream[at + 3 : at + 3 + digits]), at + 3 + digits
    if kind == "A":
        return stream[at + 1 : at + 9], at + 9
    raise ValueError


def _label(word: Any) -> int:
    if not isinstance(word, int) or not 0 <= word <= LARGEST_LABEL:
        raise ValueError
    return word


def _floats(words: list[Any]) -> list[float]:
    return [float(word) for word in words]


def _padded(rows: list[list[float]], width: int = 1) -> Floats:
    width = max([width, *map(len, rows)])
    return np.array([row + [0.0] * (width - len(row)) for row in rows]).reshape(len(rows), width)


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.result = ResultFile(path, "fil", "abaqus", coordinate_precision=DOUBLE)
        self.nodes: dict[int, list[float]] = {}
        self.elements: list[tuple[str, list[int]]] = []
        self.sets: list[tuple[str, list[int]]] = []
        self.long_names: dict[str, str] = {}
        self.dofs: list[int] = []
        self.rows: dict[int, tuple[list[int], list[list[float]]]] = {}
        self.step_time = 0.0
        self.step = 1
        self.time = 0.0
        self.analysis = "static"
        self.element = 0

    def take(self, key: int, words: list[Any]) -> None:
        if key in _NODAL or key in _AT_POINTS:
            labels, values = self.rows.setdefault(key, ([], []))
            labels.append(_label(words[0]) if key in _NODAL else self.element)
            values.append(_floats(words[1:33]) if key in _NODAL else [w for w in words[:32] if type(w) is float])
        elif key == 1:
            self.element = _label(words[0])
        elif key == 1900:
            self.elements.append((str(words[1]).strip().upper(), [*map(_label, [words[0], *words[2:]])]))
        elif key == 1990:
            self.elements[-1][1].extend(map(_label, words))
        elif key == 1901:
            self.nodes[_label(words[0])] = _floats(words[1:4])
        elif key == 1902:
            self.dofs = [*map(_label, words[:6])]
        elif key == 1921:
            self.result.solver_version = str(words[0]).strip() or None
        elif key == 1933:
            self.sets.append((str(words[0]).strip(), [*map(_label, words[1:])]))
        elif key == 1934:
            self.sets[-1][1].extend(map(_label, words))
        elif key == 1940:
            self.long_names[str(words[0])] = "".join(words[1:]).strip()
        elif key in (1980, 2000, 2001):  # a mode or an increment starts, or an increment ends
            self.close_blocks()
            if key == 2000:
                self.time = float(words[0])
                self.step_time = float(words[1])
                self.step = _label(words[5])
                self.analysis = _PROCEDURES.get(words[4], f"non-static (Abaqus procedure {words[4]})")

    def close_blocks(self) -> None:
        for key, (labels, rows) in self.rows.items():
            name = _NODAL.get(key) or _AT_POINTS[key]
            values = _padded(rows, 2 if key == 101 else 1)
            block = Block(name, np.array(labels), values, (), self.step, self.time, self.analysis, DOUBLE)
            block.location = "node" if key in _NODAL else "element"
            block.step_time = self.step_time
            if name == "U":
                block.components = self.components(values.shape[1])
            self.result.blocks.append(block)
        self.rows = {}

    def components(self, width: int) -> tuple[str, ...]:
        """Record 1902 gives each degree of freedom's place among the values; 0 if it is not active."""
        named = {place: name for name, place in zip(_DOFS, self.dofs, strict=False) if place}
        if not named or width >= max(5, len(named) + 1):
            return _DOFS[:width]
        return tuple(named.get(place, "") for place in range(1, width + 1))

    def finish(self) -> ResultFile:
        result = self.result
        tables = defaultdict(list)
        result.node_labels = np.array(list(self.nodes), dtype=np.int64)
        result.coordinates = _padded(list(self.nodes.values()), 3)
        for kind, row in self.elements:
            if node_count(kind) not in (None, len(row) - 1):
                raise InputError(f"{self.path}: element {row[0]} lacks nodes of a {kind}. Run the job again.")
            tables[kind, len(row)].append(row)
        for (kind, _), rows in tables.items():
            table = np.array(rows, dtype=np.int64)
            result.elements.append(ElementGroup(kind, table[:, 0], table[:, 1:]))
        for name, members in self.sets:
            result.element_sets[self.long_names.get(name, name)] = np.array(members, dtype=np.int64)
        result.warn_of_nan()
        return result
