"""From a CSV, TSV or .xlsx file to rows of cells, starting at the header."""

import csv
import io
import re
import warnings as python_warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from postproc.errors import InputError
from postproc.readers.text.files import MEGABYTE, error_at, read_bytes, read_text
from postproc.readers.text.numerals import readings

Cell = str | float
Line = tuple[int, list[Cell]]
Recogniser = Callable[[str], bool] | None

WORKBOOK = "workbook"
_SIZE_LIMIT = 512 * MEGABYTE
_COLUMN_LIMIT = 2000
_SHEET_ROWS = 1_048_576  # Excel's limit
_SEARCHED = 200  # the header stands within this many lines that are not blank
# Full-width digits and signs, as East Asian keyboards type them, and the zero-width space.
_PLAIN_FORMS = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x200B: None, 0xFEFF: None}
_SUMMARIES = {"total", "totals", "sum", "mean", "average"}
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[;,\t ]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"```|#(?![A-Z/0]+[!?]|N/A)")  # #N/A and #REF! are a spreadsheet's failed cells
_UNIT = re.compile(r"[\[(][^\[\]]*[\])]|[-–°%]|[kMG]?(N|Pa)|[mcµμu]?m|k?N[ *·.]?m?m|deg|rad|in|lbf|[kp]si|°C")


def read_rows(
    path: Path, is_header: Recogniser, limit: int, sheet: str | None, warnings: list[str]
) -> tuple[list[Line], str]:
    """The header and the rows below it, and the delimiter (or WORKBOOK)."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError(f"{path}: {path.suffix} files are not read. Save the sheet as .xlsx or .csv.")
    lines: Iterable[Line]
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        lines, delimiter = _workbook_rows(path, sheet, limit, warnings), WORKBOOK
    else:
        text, delimiter = read_text(path, _SIZE_LIMIT, warnings), ""
        if stated := _SEPARATOR_LINE.match(text):
            text, delimiter = "\n" * stated[0].count("\n") + text[stated.end() :], stated[1]
        delimiter = delimiter or _delimiter(path, text, is_header)
        lines = _text_rows(path, text, delimiter)
    rows = list(islice(lines, limit + _SEARCHED + 1))
    first = _header(rows[:_SEARCHED], is_header)
    if first is None:
        cause = "has no header row" if rows else "is empty"
        raise InputError(f"{path} {cause}. Give a row of column names, then a row for each entry.")
    if len(rows) - first - 1 > limit:
        raise InputError(f"{path} has more than {limit} rows, which is the limit. Split the table.")
    number, header = rows[first]
    kept: list[Line] = [(number, [str(header[0]).lstrip("# "), *header[1:]])]
    for number, cells in rows[first + 1 :]:
        if str(cells[0]).casefold().rstrip(":") in _SUMMARIES and number >= rows[-3:][0][0]:
            warnings.append(f"{path.name}, line {number}: the {cells[0]!r} row is no entry, and was skipped.")
        elif not _is_comment(cells):
            kept.append((number, cells))
        elif len(cells) >= len(header) > 1:
            warnings.append(f"{path.name}, line {number}: skipped, because it starts with #.")
    return kept, delimiter


def is_unit_row(cells: list[Cell]) -> bool:
    units = [cell for cell in cells if cell != ""]
    return all(isinstance(cell, str) and _UNIT.fullmatch(cell) for cell in units)


def _is_comment(cells: list[Cell]) -> bool:
    return isinstance(cells[0], str) and bool(_COMMENT.match(cells[0]))


def _is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(readings(cell)[0])


def _filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def _header(rows: list[Line], is_header: Recogniser) -> int | None:
    """Of the rows of names wide enough for the data, the one that stands directly above them."""
    data = [cells for _, cells in rows if not _is_comment(cells)]
    widths = sorted(map(_filled, [cells for cells in data if any(map(_is_numeric, cells))] or data))
    width = widths[len(widths) // 2] if widths else 1
    names = [
        index
        for index, (_, cells) in enumerate(rows)
        if not any(map(_is_numeric, cells)) and _filled(cells) >= min(width, 2) and not is_unit_row(cells)
    ]
    names.sort(key=lambda index: _is_comment(rows[index][1]) and rows[index][1][0] != "#")
    if is_header:
        known = {index: sum(is_header(str(cell).lstrip("# ")) for cell in rows[index][1]) for index in names}
        if any(known.values()):
            return max(known, key=known.__getitem__)
    names = [index for index in names if rows[index][1][0] == "#" or not _is_comment(rows[index][1])]
    names = [index for index in names if _filled(rows[index][1]) >= width - 1]
    widest = max((_filled(rows[index][1]) for index in names), default=0)
    names = [index for index in names if _filled(rows[index][1]) >= min(width, widest)]
    for index in names:
        below = [cells for _, cells in rows[index + 1 :] if not (_is_comment(cells) or is_unit_row(cells))]
        if below and any(map(_is_numeric, below[0])):
            # Rows of text directly above are more likely a header and entries than titles.
            while index - 1 in names and rows[index - 1][0] == rows[index][0] - 1:
                index -= 1
            return index
    return names[0] if names else None


def _delimiter(path: Path, text: str, is_header: Recogniser) -> str:
    """The first delimiter that splits the header and most rows; a space stands for any white space."""
    sample = text[:200_000]
    for delimiter in ";\t|, ":
        try:
            rows = list(islice(_text_rows(path, sample, delimiter, strict=False), _SEARCHED))
        except InputError:
            continue
        first = _header(rows, is_header)
        if first is None or len(rows[first][1]) < 2:
            continue
        below = [cells for _, cells in rows[first + 1 :] if not _is_comment(cells)]
        if delimiter == "\t" and str(rows[first][1][0]).endswith(","):
            continue  # tabs that only line the columns up
        if delimiter == " ":
            below = [cells if sum(map(_is_numeric, cells)) > 1 else [] for cells in below] or [[]]
        if 2 * sum(len(cells) > 1 for cells in below) >= len(below):
            return delimiter
    # A single column, which may hold decimal commas.
    return ";"


def _text_rows(path: Path, text: str, delimiter: str, strict: bool = True) -> Iterator[Line]:
    lines: Iterable[str] = io.StringIO(text)
    # A quotation mark in a comment opens no cell.
    lines = (line.replace('"', "") if line.startswith("#") else line for line in lines)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    if delimiter == '"':
        raise InputError(f"{path}: a quotation mark cannot separate cells. Correct the sep= line.")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number, unbalanced = 1, text.count('"') % 2 == 1
    try:
        for cells in reader:
            if strict and reader.line_num > number and unbalanced:
                raise error_at(path, number, "a quotation mark is not closed. Close or remove it.")
            if row := _tidy(path, number, cells):
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise error_at(path, number, f"{error}. Check the quotation marks.") from None


def _tidy(path: Path, number: int, values: Iterable[object]) -> list[Cell]:
    cells: list[Cell] = []
    for value in values:
        if isinstance(value, int | float) and not isinstance(value, bool):
            cells.append(float(value))
        else:
            text = "" if value is None else str(value)
            cells.append(" ".join((text if text.isascii() else text.translate(_PLAIN_FORMS)).split()))
    while cells and cells[-1] == "":
        cells.pop()
    if len(cells) > _COLUMN_LIMIT:
        raise error_at(path, number, f"more than {_COLUMN_LIMIT} columns. Give each entry a row.")
    return cells


def _check_calculated(path: Path, values: Any, formulas: Any) -> None:
    """A formula that no spreadsheet program has worked out would pass for an empty cell."""
    for shown, typed in islice(zip(values.iter_rows(), formulas.iter_rows(), strict=False), _SHEET_ROWS):
        for value, cell in zip(shown, typed, strict=False):
            if cell.data_type == "f" and value.value is None and value.data_type == "n":
                raise InputError(
                    f"{path}, cell {cell.coordinate}: its formula has no saved value. "
                    "Open the workbook in a spreadsheet program and save it."
                )


def _workbook_rows(path: Path, sheet: str | None, limit: int, warnings: list[str]) -> list[Line]:
    import openpyxl

    data = io.BytesIO(read_bytes(path, _SIZE_LIMIT))
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(data).infolist()) > _SIZE_LIMIT:
            raise InputError(f"{path} unpacks to more than {_SIZE_LIMIT // MEGABYTE} MB, which is the limit.")
        with python_warnings.catch_warnings(action="ignore"):  # about styles and drawings
            book = openpyxl.load_workbook(data, read_only=True, data_only=True)
            pages = [page for page in book.worksheets if page.sheet_state == "visible"]
            if sheet is not None:
                pages = [page for page in book.worksheets if page.title.casefold() == sheet.casefold()]
                if not pages:
                    raise InputError(f"{path} has no sheet {sheet!r}. It has: {', '.join(book.sheetnames)}.")
            for page in pages:
                page.reset_dimensions()  # the stated size may be false
                values = enumerate(islice(page.iter_rows(values_only=True), _SHEET_ROWS), 1)
                filled = ((number, row) for number, cells in values if (row := _tidy(path, number, cells)))
                if rows := list(islice(filled, limit + _SEARCHED + 1)):
                    if len(pages) > 1:
                        warnings.append(f"{path.name} has several sheets; only {page.title!r} was read.")
                    formulas = openpyxl.load_workbook(data, read_only=True)[page.title]
                    formulas.reset_dimensions()
                    _check_calculated(path, page, formulas)
                    return rows
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML layers raise
        raise InputError(f"{path} is not a readable workbook ({error}). Save it again as .xlsx.") from None
    return []
