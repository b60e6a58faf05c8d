"""A table from a file, a DataFrame, or one mapping for each row."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from postproc.errors import InputError
from postproc.readers.text.entries import Summaries
from postproc.readers.text.table import Row, Table, named_column, read_table

TableSource = str | Path | Iterable[Mapping[str, Any]]


def open_table(
    source: Any, what: str, example: str, is_known: Callable[[str], bool], sheet: str | None, summaries: Summaries
) -> Table:
    """`what` the rows are, and an `example` of one, word the errors."""
    if isinstance(source, str | Path):
        return read_table(Path(source), expect=is_known, sheet=sheet, summaries=summaries)
    if sheet is not None:
        raise InputError(f"a sheet can be named only if the {what} are in a workbook")
    records = source.to_dict("records") if hasattr(source, "to_dict") else source
    records = list(records) if isinstance(records, Iterable) else []
    if not records or not all(isinstance(each, Mapping) for each in records):
        raise InputError(f"give the {what} as a file, or as a list such as [{example}]")
    names = list(dict.fromkeys(name for each in records for name in each))
    rows = [Row(line, [_cell(each.get(name)) for name in names]) for line, each in enumerate(records, 1)]
    return Table(Path(what), [named_column(str(name), index) for index, name in enumerate(names)], rows)


def _cell(value: Any) -> str | float:
    if value is None or value != value:
        return ""
    return float(value) if hasattr(value, "__float__") else str(value)
