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
from postproc.readers.text.files import error_at, excerpt
from postproc.readers.text.numerals import Mark, readings
from postproc.readers.text.table_rows import WORKBOOK, Cell, Line, is_unit_row, read_rows

__all__ = ["Column", "Row", "Table", "read_table"]

ROW_LIMIT = 100_000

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
        return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")

    def number(self, row: Row, column: Column) -> float:
        """A cell that must be a bare, finite number. The column's unit is the caller's to apply."""
        number, rest = self._split(row, column)
        if number is None or rest:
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
        return f"{number!r} {unit}" if unit else number

    def numbers(self, column: Column, rows: list[Row] | None = None) -> Floats:
        """A column of bare numbers, from all rows or from `rows`."""
        rows = self.rows if rows is None else rows
        cells = [row.cells[column.index] for row in rows]
        if self._mark == "." and "_" not in "".join(map(str, cells)):
            with suppress(ValueError):  # the slower way names the cell
                values = np.array([float(cell) for cell in cells])
                if np.isfinite(values).all():
                    return values
        return np.array([self.number(row, column) for row in rows])

    def error(self, row: Row, column: Column, message: str) -> InputError:
        return InputError(f"{self.path}, line {row.line}, column {column.name!r}: {message}")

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
        values, rest = readings(cell) if isinstance(cell, str) else ({".": cell}, "")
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
) -> Table:
    """Read a table, skipping titles, blank rows and # comments.

    `expect` gives some column names, or a test of a column's key, to tell the header from titles.
    `decimal` settles numbers such as 1,234, which are otherwise refused unless the table shows its mark.
    """
    path, warnings = Path(path), list[str]()
    is_key = expect if callable(expect) else {_key(name) for name in expect}.__contains__
    lines, delimiter = read_rows(path, lambda text: is_key(_column(text, 0).key), max_rows, sheet, warnings)
    header, *body = lines
    units = body.pop(0)[1] if body and is_unit_row(body[0][1]) else []
    columns, width = _columns(path, header, units), len(header[1])
    rows = []
    for number, cells in body:
        if len(cells) > width:
            hint = "Quote numbers with decimal commas" if delimiter == "," else "Name every column"
            raise error_at(path, number, f"{len(cells)} cells under a header of {width}. {hint}.")
        if cells != header[1]:  # tables that were joined repeat it
            rows.append(Row(number, cells + [""] * (width - len(cells))))
    if not rows:
        raise error_at(path, header[0], "the header has no rows below it. Add a row for each entry.")
    for index, name in enumerate(header[1]):
        if name == "" and any(row.cells[index] != "" for row in rows):
            warnings.append(f"{path.name}: column {index + 1} has no name and was left out.")
    return Table(path, columns, rows, delimiter, decimal, warnings)


def _is_quantity(text: str, rest: str) -> bool:
    """Whether `rest`, which follows a number in `text`, is a unit: 5 kN and 5kN, but not 2024-T3."""
    return bool(_STARTS_A_UNIT.match(rest)) and (text.endswith(" " + rest) or is_unit_row([rest]))


def _key(name: str) -> str:
    return "_".join(re.sub(r" ?\. ?", ".", name).casefold().split())


def _column(header: str, index: int) -> Column:
    match = _WITH_UNIT.fullmatch(header) if len(header) < 200 else None
    if not match:
        return Column(header, "", index)
    return Column(match[1].strip(" ,"), _unit(match[2] or match[3] or match[4] or ""), index)


def _unit(text: str) -> str:
    text = text.strip()
    if text.isupper() or text.islower():  # a header typed all in one case
        text = _SPELLING.get(text.lower(), text)
    return "" if text in ("-", "–") else text


def _columns(path: Path, header: Line, units: list[Cell]) -> list[Column]:
    columns: dict[str, Column] = {}
    for index, cell in enumerate(header[1]):
        column = _column(str(cell), index)
        if not column.unit and index < len(units):
            column = Column(column.name, _unit(str(units[index]).strip("[]()")), index)
        if column.key in columns:
            raise error_at(path, header[0], f"two columns are named {column.name!r}. Rename or remove one.")
        if column.key:
            columns[column.key] = column
    return list(columns.values())
