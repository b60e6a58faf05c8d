"""The sheets of an .xlsx file as a reader sees them: merged cells filled, and units taken from number formats."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from postproc.errors import InputError
from postproc.readers.text.files import MEGABYTE, read_bytes

SIZE_LIMIT = 512 * MEGABYTE
COLUMN_LIMIT = 2000
_SHEET_ROWS = 1_048_576  # Excel's limit
# In a number format: quoted text, an escaped letter, a currency, padding or a colour, and any other sign.
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|(General|[eE][-+]|.)')


class NumberWithUnit(float):
    """A number that its cell's format shows with a `unit`."""

    unit: str


@dataclass
class Sheet:
    """`rows` holds the values of each row that has any, by its number. `hidden` rows and columns count from 1."""

    name: str
    rows: dict[int, list[object]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    uncalculated: str | None = None  # the first cell whose formula has no saved value


def read_sheets(path: Path, name: str | None, limit: int) -> list[Sheet]:
    """The sheet of that `name`, or else all that are visible. At most `limit` rows are read from each."""
    import openpyxl

    data = io.BytesIO(read_bytes(path, SIZE_LIMIT))
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(data).infolist()) > SIZE_LIMIT:
            raise InputError(f"{path} unpacks to more than {SIZE_LIMIT // MEGABYTE} MB, which is the limit.")
        with warnings.catch_warnings(action="ignore"):  # about styles and drawings
            book = openpyxl.load_workbook(data, read_only=True, data_only=True)
            pages = [page for page in book.worksheets if page.sheet_state == "visible"]
            if name is not None:
                pages = [page for page in book.worksheets if page.title.strip().casefold() == name.strip().casefold()]
                if not pages:
                    raise InputError(f"{path} has no sheet {name!r}. It has: {', '.join(book.sheetnames)}.")
            return [_sheet(page, limit) for page in pages]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML layers raise
        raise InputError(f"{path} is not a readable workbook ({error}). Save it again as .xlsx.") from None


def _sheet(page: Any, limit: int) -> Sheet:
    page.reset_dimensions()  # the stated size may be false
    rows = enumerate(islice(page.iter_rows(), _SHEET_ROWS), 1)
    filled = ((number, cells) for number, cells in rows if any(cell.value is not None for cell in cells))
    sheet = Sheet(page.title, {number: list(map(_shown, cells)) for number, cells in islice(filled, limit)})
    for tag, element in _layout(page):
        is_hidden = element.get("hidden") in ("1", "true")
        if tag == "row" and is_hidden:
            sheet.hidden_rows.add(int(element.get("r", 0)))
        elif tag == "col" and is_hidden:
            first = int(element.get("min"))
            last = min(int(element.get("max")), COLUMN_LIMIT)
            sheet.hidden_columns.update(range(first, last + 1))
        elif tag == "mergeCell":
            _fill_merged(sheet, element.get("ref"))
        elif tag == "c" and not sheet.uncalculated and _is_uncalculated(element):
            sheet.uncalculated = element.get("r")
    return sheet


def _is_uncalculated(cell: Any) -> bool:
    """Whether a cell's XML is of the numeric type (t), with a formula (f) and without a saved value (v)."""
    return cell.get("t", "n") == "n" and cell.find("{*}f") is not None and not cell.findtext("{*}v")


def _layout(page: Any) -> Iterator[tuple[str, Any]]:
    """The sheet's XML. openpyxl tells of merged and hidden cells only by building every cell of a sheet's extent."""
    with page._get_source() as source:
        for _, element in iterparse(source):
            tag = element.tag.rpartition("}")[2]  # without its namespace
            yield tag, element
            if tag == "row":
                element.clear()


def _fill_merged(sheet: Sheet, cells: str) -> None:
    """Copy the value of a merged range into all its `cells`.

    Rows that hold nothing else are left as they are: a merged title stays one cell, and a tall row one row.
    """
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(cells)
    first = sheet.rows.get(top, [])
    right = min(right, COLUMN_LIMIT)
    if len(first) < left or (value := first[left - 1]) is None:
        return
    last_row = next(reversed(sheet.rows))
    for number in range(top, min(bottom, last_row) + 1):
        row = sheet.rows.get(number, [])
        if any(each is not None for each in row[: left - 1] + row[right:]):
            row += [None] * (right - len(row))
            row[left - 1 : right] = [value] * (right - left + 1)


def _shown(cell: Any) -> object:
    """A cell's value, with the unit and the scale that its number format shows."""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return cell.value
    unit, divisor = _format_unit(cell.number_format or "")
    if not unit:
        return cell.value
    number = NumberWithUnit(cell.value / divisor)
    number.unit = unit
    return number


@cache
def _format_unit(code: str) -> tuple[str, int]:
    """The text that a format puts beside a positive number, and what it divides by: 1000 for each closing comma."""
    text, digits = "", ""
    for quoted, escaped, currency, sign in _FORMAT_PART.findall(code):
        if sign == ";":
            break
        if sign in ("General", "@", "%") or sign[:1] in tuple("0#?.,/eE"):
            digits += sign
        else:
            text += quoted + escaped + currency + sign
    commas = len(digits) - len(digits.rstrip(","))
    unit = text.strip(" ()[]+-") if re.search(r"[^\W\d]|°", text) else ""
    return unit or ("thousands" if commas else ""), 1000**commas
