"""A study's table as CSV, xlsx or JSON, in which users' text stays text."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fe_bridge.storage import write_whole
from fe_bridge.version import __version__
from postproc.errors import InputError
from postproc.text import printable

if TYPE_CHECKING:
    import pandas as pd

TABLE_FORMAT = 1
# Where a cell could start, for a spreadsheet that splits at semicolons too.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")


def table_writer(path: Path, sheet: str = "sweep") -> Callable[["pd.DataFrame"], None]:
    formats: dict[str, Callable[[pd.DataFrame], str | bytes]] = {
        ".csv": as_csv,
        ".xlsx": partial(as_xlsx, name=sheet),
        ".json": as_json,
    }
    if path.suffix.lower() not in formats:
        raise InputError(f"{path}: a table is saved as .csv, .xlsx or .json; change the file's ending")
    return lambda frame: write_whole(path, formats[path.suffix.lower()](frame))


def as_csv(frame: "pd.DataFrame") -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in _with_header(frame):
        writer.writerow([_FORMULA.sub(r"\1'", each) if isinstance(each, str) else each for each in row])
    return text.getvalue().encode()


def as_xlsx(frame: "pd.DataFrame", name: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    content = io.BytesIO()
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # openpyxl takes what starts with = for a formula
        return cell

    for row in _with_header(frame):
        sheet.append([text_cell(each) if isinstance(each, str) else each for each in row])
    book.save(content)
    return content.getvalue()


def as_json(frame: "pd.DataFrame") -> str:
    """One design to a line."""
    columns = list(frame.columns)
    head = {"format": TABLE_FORMAT, "version": __version__, "warnings": frame.attrs["warnings"], "columns": columns}
    rows = ",\n".join(json.dumps(dict(zip(columns, row, strict=True)), allow_nan=False) for row in records(frame))
    return f'{json.dumps(head)[:-1]}, "rows": [\n{rows}\n]}}\n'


def records(frame: "pd.DataFrame") -> Iterator[list[Any]]:
    """Rows of Python's own numbers and texts, with None for what is missing."""
    for row in frame.itertuples(index=False, name=None):
        yield [None if each != each else each for each in row]


def _with_header(frame: "pd.DataFrame") -> Iterator[list[Any]]:
    for rows in ([list(frame.columns)], records(frame)):
        for row in rows:
            yield [printable(each) if isinstance(each, str) else each for each in row]
