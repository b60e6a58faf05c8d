"""A table from a file, a DataFrame, or one mapping for each row, with what the user says its columns are."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from postproc.errors import InputError
from postproc.readers.text.entries import Summaries
from postproc.readers.text.headers import Column, IsKnown, key_of, named_column
from postproc.readers.text.table import Row, Table, read_table

TableSource = str | Path | Iterable[Mapping[str, Any]]
ColumnMeanings = Mapping[str, str]  # by header, as in {"Fx": "force [kN]"}


@dataclass(frozen=True)
class TableKind:
    """`what` the rows are, and an `example` of one, word the errors.

    `is_known` tests a column's key, which tells the header from titles. `summaries` says which such rows to skip.
    """

    what: str
    example: str
    is_known: IsKnown
    summaries: Summaries


def open_table(
    source: Any, kind: TableKind, sheet: str | None, meanings: ColumnMeanings | None
) -> tuple[Table, dict[Column, str]]:
    """The table, and the name that each column goes by: its own, or that which `meanings` gives it."""
    meanings = meanings or {}
    if not isinstance(meanings, Mapping) or not all(isinstance(each, str) for each in (*meanings, *meanings.values())):
        raise InputError('columns gives each header its meaning, as in {"Fx": "force"}')
    renamed = {named_column(header, 0).key for header in meanings}

    def is_known(key: str) -> bool:
        return key in renamed or kind.is_known(key)

    if isinstance(source, str | Path):
        table = read_table(Path(source), expect=is_known, sheet=sheet, summaries=kind.summaries)
    elif sheet is not None:
        raise InputError(f"a sheet can be named only if the {kind.what} are in a workbook")
    else:
        table = _from_records(source, kind, is_known)
    names = {column.index: column.name for column in table.columns}
    units = {column.index: column.unit for column in table.columns}
    for header, meaning in meanings.items():
        column = _column_headed(table, header)
        meant = named_column(meaning, column.index, kind.is_known)
        if column.unit and meant.unit and column.unit != meant.unit:
            raise InputError(f"{table.path}: {column.name!r} is in {column.unit}; leave {meant.unit} out of --column")
        names[column.index] = meant.name
        units[column.index] = column.unit or meant.unit
    table = replace(table, columns=[replace(column, unit=units[column.index]) for column in table.columns])
    return table, {column: names[column.index] for column in table.columns}


def _column_headed(table: Table, header: str) -> Column:
    for column in table.columns:
        if key_of(header) in (column.key, key_of(column.header)):
            return column
    present = ", ".join(repr(column.name) for column in table.columns[:20])
    raise InputError(f"{table.path} has no column {header!r}, which --column names; its columns are {present}")


def _from_records(source: Any, kind: TableKind, is_known: IsKnown) -> Table:
    records = source.to_dict("records") if hasattr(source, "to_dict") else source
    records = list(records) if isinstance(records, Iterable) else []
    if not records or not all(isinstance(each, Mapping) for each in records):
        raise InputError(f"give the {kind.what} as a file, or as a list such as [{kind.example}]")
    names = list(dict.fromkeys(name for each in records for name in each))
    rows = [Row(line, [_cell(each.get(name)) for name in names]) for line, each in enumerate(records, 1)]
    columns = [named_column(str(name), index, is_known) for index, name in enumerate(names)]
    return Table(Path(kind.what), columns, rows)


def _cell(value: Any) -> str | float:
    if value is None or value != value:
        return ""
    return float(value) if hasattr(value, "__float__") else str(value)


def table_flags(sheet: str | None, meanings: ColumnMeanings | None) -> list[str]:
    """The command's flags that read a table in the same way."""
    flags = ["--sheet", sheet] if sheet else []
    for header, meaning in (meanings or {}).items():
        flags += ["--column", f"{header}={meaning}"]
    return flags
