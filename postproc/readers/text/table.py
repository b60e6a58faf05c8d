"""The one reader of users' tables: CSV, TSV and .xlsx, as people and spreadsheets save them."""

import math
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats
from postproc.readers.text.entries import Cell, Line, Summaries, entries, is_unit, units_in
from postproc.readers.text.files import error_at, excerpt
from postproc.readers.text.numerals import Mark, could_be_thousands, readings, unambiguous
from postproc.readers.text.table_rows import WORKBOOK, read_rows
from postproc.readers.text.workbook import NumberWithUnit, Sheet

__all__ = ["Column", "Row", "Table", "read_table"]

ROW_LIMIT = 100_000
_LOOKED_AHEAD = 20  # rows that show which columns hold numbers

# A whole number in brackets is an index, as in joint.thickness[0], and not a unit.
_WITH_UNIT = re.compile(r"(.+?) ?(?:\[(?!\d+\])([^\[\]]*)\]|\((?!\d+\))(.*)\)| / (\S+))")
_SPELLING = {unit.lower(): unit for unit in ("mm", "cm", "m", "N", "kN", "Pa", "MPa", "GPa", "deg", "N/mm")}
_STARTS_A_UNIT = re.compile(r"[^\W\d_]|[°%]")


@dataclass(frozen=True)
class Column:
    """A header: its `name` as typed, without the `unit` ("" if none), and its position."""

    name: str
    unit: str
    index: int

    @property
    def key(self) -> str:
        """The name in lower case, with underscores for spaces."""
        return _key(self.name)


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[Cell]


@dataclass(eq=False)
class Table:
    """Columns and rows. Read cells through `text`, `number`, `value` and `numbers`."""

    path: Path
    columns: list[Column]
    rows: list[Row]
    delimiter: str = ","
    decimal: Mark | None = None
    warnings: list[str] = field(default_factory=list)
    other_sheets: list[str] = field(default_factory=list)

    def find(self, *names: str) -> Column | None:
        """The column with the first of `names` that the table has, whatever the letter case."""
        return next((each for name in names for each in self.columns if each.key == _key(name)), None)

    def require(self, *names: str) -> Column:
        if column := self.find(*names):
            return column
        found = ", ".join(excerpt(each.name) for each in self.columns[:20])
        raise InputError(f"{self.path} has no column {names[0]!r}. Its columns are {found}. Rename or add one.")

    def text(self, row: Row, column: Column) -> str:
        cell = row.cells[column.index]
        if isinstance(cell, NumberWithUnit):
            return f"{cell:.12g} {cell.unit}"
        return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")

    def number(self, row: Row, column: Column) -> float:
        """A cell that must be a bare, finite number. The column's unit is the caller's to apply."""
        number, rest = self._split(row, column)
        if number is None or rest not in ("", column.unit):
            text = self.text(row, column)
            cause = f"{excerpt(text)} is not a number" if text else "the cell is empty"
            raise self.error(row, column, f"{cause}. Enter a number.")
        return number

    def value(self, row: Row, column: Column) -> float | str | None:
        """A cell as a case file would hold it: None if empty, a float, "5.0 kN", or other text as typed.

        A bare number takes its column's unit; a cell's own unit stands.
        """
        number, rest = self._split(row, column)
        text = self.text(row, column)
        if number is None or (rest and not _is_quantity(text, rest)):
            return text or None
        unit = rest or column.unit
        digits = text.removesuffix(rest).strip()
        if isinstance(row.cells[column.index], str) and self._leaves_open(digits):
            return f"{digits} {unit}".strip()  # the unit may settle it: 10.000 kN is ten
        return f"{unambiguous(repr(number))} {unit}" if unit else number

    def numbers(self, column: Column, rows: list[Row] | None = None) -> Floats:
        """A column of bare numbers, from all rows or from `rows`."""
        rows = self.rows if rows is None else rows
        cells = [row.cells[column.index] for row in rows]
        if self._mark == "." and "_" not in "".join(map(str, cells)) and NumberWithUnit not in map(type, cells):
            with suppress(ValueError):  # the slower way names the cell
                values = np.array([float(cell) for cell in cells])
                if np.isfinite(values).all():
                    return values
        return np.array([self.number(row, column) for row in rows])

    def error(self, row: Row, column: Column, message: str) -> InputError:
        return InputError(f"{self.path}, line {row.line}, column {column.name!r}: {message}")

    def _leaves_open(self, digits: str) -> bool:
        """Whether nothing in the table says that this point is a decimal one. Commas between cells nearly do."""
        is_open = could_be_thousands(digits) and not (self.decimal or self._marks_shown)
        return is_open and (self._mark is None or digits.endswith("00"))

    @cached_property
    def _marks_shown(self) -> set[str]:
        """The decimal marks of the numbers that can be read in only one way."""
        marks: set[str] = set()
        for row in self.rows:
            for cell in row.cells:
                if isinstance(cell, str) and any(mark in cell for mark in {".", ","} - marks):
                    values, rest = readings(cell)
                    if len(values) == 1 and (not rest or _is_quantity(cell, rest)):
                        marks |= values.keys()
        return marks

    @cached_property
    def _mark(self) -> str | None:
        if self.decimal:
            return self.decimal
        if self._marks_shown:
            return min(self._marks_shown) if len(self._marks_shown) == 1 else None
        return "." if self.delimiter in ", " else None

    def _split(self, row: Row, column: Column) -> tuple[float | None, str]:
        cell = row.cells[column.index]
        values, rest = readings(cell) if isinstance(cell, str) else ({".": float(cell)}, getattr(cell, "unit", ""))
        if not values or not all(map(math.isfinite, values.values())):
            return None, ""
        if len(set(values.values())) == 1:
            return next(iter(values.values())), rest
        if rest and not _is_quantity(str(cell), rest):
            return None, ""
        # 1,234 or 1.234: a decimal only where the rest of the table writes its decimals so.
        as_decimal = min(values, key=lambda mark: abs(values[mark]))
        if self.decimal or self._mark == as_decimal:
            return values[self.decimal or as_decimal], rest
        small, large = sorted(values.values(), key=abs)
        if as_decimal == "." and not self._marks_shown and self.delimiter in ("\t", "|", WORKBOOK):
            note = f"{self.path.name}: a point in column {column.name!r} was read as a decimal point."
            if note not in self.warnings:
                self.warnings.append(note)
            return small, rest
        advice = f"Write {large:.0f} without a separator, or {f'{small:.4f}'.replace('.', as_decimal)}."
        raise self.error(row, column, f"{excerpt(str(cell))} is ambiguous: {small:g} or {large:.0f}? {advice}")


def read_table(
    path: Path,
    *,
    expect: Collection[str] | Callable[[str], bool] = (),
    max_rows: int = ROW_LIMIT,
    decimal: Mark | None = None,
    sheet: str | None = None,
    summaries: Summaries = "totals",
) -> Table:
    """Read a table, skipping titles, blank rows and # comments.

    `expect` gives some column names, or a test of a column's key, to tell the header from titles.
    `decimal` settles numbers such as 1,234, which are otherwise refused unless the table shows its mark.
    `sheet` is that of a workbook, by default the first with a table. `summaries` says which such rows to skip.
    """
    path = Path(path)
    warnings: list[str] = []
    is_key = expect if callable(expect) else {_key(name) for name in expect}.__contains__
    found = read_rows(path, lambda text: is_key(named_column(text, 0).key), max_rows, sheet, warnings)
    header = found.header
    body = entries(path, found.header[1], found.below, summaries, warnings)
    units = units_in(body[0][1], header[1], body[1:_LOOKED_AHEAD]) if body else None
    columns = _columns(path, header, units or [])
    width = len(header[1])
    rows = []
    for index, (number, cells) in enumerate(body):
        if len(cells) > width:
            hint = "Quote numbers with decimal commas" if found.delimiter == "," else "Name every column"
            raise error_at(path, number, f"{len(cells)} cells under a header of {width}. {hint}.")
        if cells == header[1] or (units and cells == body[0][1]):  # tables that were joined repeat them
            continue
        if _changes_units(cells, header[1], body[index + 1 : index + _LOOKED_AHEAD]):
            raise error_at(path, number, "the units change here. Give each column one unit, or each cell its own.")
        rows.append(Row(number, cells + [""] * (width - len(cells))))
    if not rows:
        raise error_at(path, header[0], "the header has no rows below it. Add a row for each entry.")
    for index, name in enumerate(header[1]):
        if name == "" and any(row.cells[index] != "" for row in rows):
            warnings.append(f"{path.name}: column {index + 1} has no name and was left out.")
    if found.sheet:
        warnings += _on_hidden(path, found.sheet, columns, rows)
    return Table(path, columns, rows, found.delimiter, decimal, warnings, found.other_sheets)


def _changes_units(cells: list[Cell], header: list[Cell], below: list[Line]) -> bool:
    """Whether a row among the entries is another row of units, or the header with other units."""
    units = units_in(cells, header, below)
    if units and any(
        is_unit(each) and (index or len(units) > 1) and each[0] not in "[-–" for index, each in enumerate(units)
    ):
        return True
    return len(cells) == len(header) and all(
        isinstance(cell, str) and named_column(cell, 0).key == named_column(str(name), 0).key
        for cell, name in zip(cells, header, strict=True)
    )


def _on_hidden(path: Path, sheet: Sheet, columns: list[Column], rows: list[Row]) -> list[str]:
    lines = [str(row.line) for row in rows if row.line in sheet.hidden_rows]
    hidden = {
        "row": ", ".join(lines[:10]) + (f" and {len(lines) - 10} more" if len(lines) > 10 else ""),
        "column": ", ".join(repr(each.name) for each in columns if each.index + 1 in sheet.hidden_columns),
    }
    return [
        f"{path.name}: what is hidden in {kind} {which} was read like the rest. Delete it if it is not to count."
        for kind, which in hidden.items()
        if which
    ]


def _is_quantity(text: str, rest: str) -> bool:
    """Whether `rest`, which follows a number in `text`, is a unit: 5 kN and 5kN, but not 2024-T3."""
    return bool(_STARTS_A_UNIT.match(rest)) and (text.endswith(" " + rest) or is_unit(rest))


def _key(name: str) -> str:
    return "_".join(re.sub(r" ?\. ?", ".", name).casefold().split())


def named_column(header: str, index: int) -> Column:
    match = _WITH_UNIT.fullmatch(header) if len(header) < 200 else None
    if not match:
        name, _, unit = header.rpartition(",")
        return Column(name, _unit(unit), index) if name and is_unit(unit.strip()) else Column(header, "", index)
    return Column(match[1].strip(" ,"), _unit(match[2] or match[3] or match[4] or ""), index)


def _unit(text: str) -> str:
    text = text.strip()
    if text.isupper() or text.islower():  # a header typed all in one case
        text = _SPELLING.get(text.lower(), text)
    return "" if text in ("-", "–") else text


def _columns(path: Path, header: Line, units: list[str]) -> list[Column]:
    columns: dict[str, Column] = {}
    for index, cell in enumerate(header[1]):
        column = named_column(str(cell), index)
        if index < len(units) and (unit := _unit(units[index].strip("[]()"))):
            if column.unit not in ("", unit):
                raise error_at(path, header[0], f"{column.name!r} is in both {column.unit} and {unit}. Keep one unit.")
            column = Column(column.name, unit, index)
        if column.key in columns:
            raise error_at(path, header[0], f"two columns are named {column.name!r}. Rename or remove one.")
        if column.key:
            columns[column.key] = column
    return list(columns.values())
