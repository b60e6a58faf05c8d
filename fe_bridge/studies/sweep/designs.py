"""The designs of a sweep: every row of a table with every point of a grid."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from fe_bridge.case.schema import Case
from fe_bridge.keys.table import canonical
from fe_bridge.studies.keys import TYPE, Key, find_key, names_type, refuse_repeats, split_list
from fe_bridge.studies.ranges import DESIGN_LIMIT, check_count, read_values, split_assignment
from postproc.errors import InputError
from postproc.readers.text.table import Column, Row, Table, read_table

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
# Columns that only name a design, and are copied to its row.
LABELS = ("name", "id", "design", "label", "series", "load_case", "description", *_REMARKS)

Vary = Mapping[str, Any] | Iterable[str] | str


@dataclass
class Designs:
    """Each axis lists the values of some columns; a design takes one entry of each, the last changing fastest."""

    keys: list[Key] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    axes: list[tuple[list[str], list[tuple[Any, ...]]]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return math.prod(len(entries) for _, entries in self.axes)

    def __getitem__(self, index: int) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for names, entries in reversed(self.axes):
            index, position = divmod(index, len(entries))
            values.update(zip(names, entries[position], strict=True))
        return values

    def changes(self, index: int) -> dict[str, Any]:
        """A design's case keys, without its labels."""
        values = self[index]
        return {key.name: values[key.name] for key in self.keys}

    def add_axis(self, names: list[str], entries: list[tuple[Any, ...]]) -> None:
        check_count(len(self) * len(entries))
        self.axes.append((names, entries))

    def add_column(self, case: Case, typed: str, any_family: bool) -> Key:
        """Add a table's column as a label or as a case key.

        `any_family` says that the joint's type is varied too, so the key may be one of any type of joint.
        """
        if canonical(typed) in LABELS:
            self.labels.append(canonical(typed))
            return Key(canonical(typed), None, is_text=True)
        try:
            self.keys.append(find_key(case, typed, any_family=any_family))
        except InputError as problem:
            raise InputError(f"{problem}. A column that only names the design is one of: {', '.join(LABELS)}") from None
        return self.keys[-1]


def read_designs(case: Case, vary: Vary | None, table: Any, sheet: str | None = None) -> Designs:
    """The designs of a `table` crossed with the grid in `vary`.

    Unknown keys and too many designs are refused here. The values are checked later, design by design.
    """
    if isinstance(vary, Mapping):
        grid = [(str(typed), values) for typed, values in vary.items()]
    else:
        assignments = [vary] if isinstance(vary, str) else vary or []
        grid = [split_assignment(text) for text in assignments]
    if not grid and table is None:
        raise InputError("nothing to vary; give --vary joint.overlap=10,20,30, or a design table with --table")
    designs = Designs()
    any_family = any(names_type(typed) for typed, _ in grid)  # whether the joint's type is varied
    if isinstance(table, str | os.PathLike):
        _add_file(designs, case, Path(table), any_family, sheet)
    elif sheet is not None:
        raise InputError("--sheet names a sheet of the workbook given with --table")
    elif table is not None:
        _add_records(designs, case, table, any_family)
    any_family |= any(key.name == TYPE for key in designs.keys)
    for typed, values in grid:
        key = find_key(case, typed, any_family=any_family)
        designs.keys.append(key)
        designs.add_axis([key.name], [(value,) for value in read_values(key, values)])
    refuse_repeats([*designs.labels, *(key.name for key in designs.keys)])
    if not designs.keys:
        raise InputError("the design table has no case key; add a column such as joint.overlap")
    return designs


def _add_file(designs: Designs, case: Case, path: Path, any_family: bool, sheet: str | None) -> None:
    def is_known(typed: str) -> bool:
        try:
            return bool(Designs().add_column(case, typed, any_family=True))
        except InputError:
            return False

    table = read_table(path, expect=is_known, max_rows=DESIGN_LIMIT, sheet=sheet)
    any_family |= any(names_type(column.name) for column in table.columns)
    try:
        keys = [designs.add_column(case, column.name, any_family) for column in table.columns]
    except InputError as problem:
        raise InputError(f"{path}: {problem}") from None
    for column in table.columns:
        if column.unit[:1].isdigit():  # a first row of nothing but lists looks like a row of units
            raise InputError(
                f"{path}: [{column.unit}] under {column.name!r} could be a unit or a list; add a name column, "
                "or give each member a column, as in joint.thickness[1]"
            )
    columns = list(zip(table.columns, keys, strict=True))
    entries = [tuple(_cell(table, row, column, key) for column, key in columns) for row in table.rows]
    designs.add_axis([key.name for key in keys], entries)
    designs.warnings += table.warnings


def _cell(table: Table, row: Row, column: Column, key: Key) -> Any:
    """A cell's value. The bare numbers of a list take the column's unit."""
    text = table.text(row, column)
    if key.name in LABELS:
        return text or None
    if column.unit and text.startswith("[") and text.endswith("]"):
        members = split_list(text[1:-1])
        return key.read([f"{each} {column.unit}" if each[-1:].isdigit() else each for each in members])
    return key.read(text if key.is_text else table.value(row, column, key.unit))


def _add_records(designs: Designs, case: Case, table: Any, any_family: bool) -> None:
    """Add the designs of a DataFrame, or of a list with one mapping for each."""
    if hasattr(table, "to_dict"):
        check_count(len(table))
        table = table.astype(object).where(table.notna(), None).to_dict("records")
    records = list(islice(table, DESIGN_LIMIT + 1)) if isinstance(table, Iterable) else []
    if not records or not all(isinstance(record, Mapping) for record in records):
        raise InputError("the table has no designs; give a file's path, a DataFrame, or a list of dicts")
    columns = list(dict.fromkeys(typed for record in records for typed in record))
    any_family |= any(names_type(str(typed)) for typed in columns)
    keys = {typed: designs.add_column(case, str(typed), any_family) for typed in columns}

    def entry(record: Mapping[str, Any], typed: str) -> Any:
        key = keys[typed]
        return record.get(typed) if key.name in LABELS else key.read(record.get(typed))

    entries = [tuple(entry(record, typed) for typed in keys) for record in records]
    designs.add_axis([key.name for key in keys.values()], entries)
