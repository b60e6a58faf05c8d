"""From a CSV, TSV or .xlsx file to rows of cells, starting at the header."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from postproc.errors import InputError
from postproc.readers.text.entries import Cell, Line, is_comment, is_numeric, is_unit_row
from postproc.readers.text.files import error_at, read_text
from postproc.readers.text.workbook import COLUMN_LIMIT, SIZE_LIMIT, Sheet, read_sheets

Recogniser = Callable[[str], bool] | None

WORKBOOK = "workbook"
_SEARCHED = 200  # the header stands within this many lines that are not blank
# Full-width digits and signs, as East Asian keyboards type them, and the zero-width space.
_PLAIN_FORMS = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x200B: None, 0xFEFF: None}
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[;,\t ]*\n', re.IGNORECASE)


@dataclass
class Rows:
    """The `header` and the rows `below` it. `other_sheets` of a workbook hold such a table too.

    `titles` holds the text that was passed over on the way to the header, by its place in the file.
    """

    header: Line
    below: list[Line]
    delimiter: str
    titles: dict[str, str]
    sheet: Sheet | None = None
    other_sheets: list[str] = field(default_factory=list)


def read_rows(path: Path, is_header: Recogniser, limit: int, sheet: str | None, warnings: list[str]) -> Rows:
    """Read a table of at most `limit` rows. `is_header` tells whether a text is the name of a known column."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError(f"{path}: {path.suffix} files are not read. Save the sheet as .xlsx or .csv.")
    page = None
    others: list[str] = []
    titles: dict[str, str] = {}
    most = limit + _SEARCHED + 1
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        sheets = read_sheets(path, sheet, most)
        page, rows, others = _best_sheet(path, sheets, is_header, warnings)
        titles = _sheet_titles(path, sheets, page, others)
        delimiter = WORKBOOK
    elif sheet is not None:
        raise InputError(f"{path} is no workbook, and has no sheet {sheet!r}. Leave out --sheet.")
    else:
        text = read_text(path, SIZE_LIMIT, warnings)
        delimiter = ""
        if stated := _SEPARATOR_LINE.match(text):
            text = "\n" * stated[0].count("\n") + text[stated.end() :]
            delimiter = stated[1]
        delimiter = delimiter or _delimiter(path, text, is_header)
        rows = list(islice(_text_rows(path, text, delimiter), most))
    first = _header(rows[:_SEARCHED], is_header)
    if first is None:
        cause = "has no header row" if rows else "is empty"
        raise InputError(f"{path} {cause}. Give a row of column names, then a row for each entry.")
    if len(rows) - first - 1 > limit:
        raise InputError(f"{path} has more than {limit} rows, which is the limit. Split the table.")
    number, header = rows[first]
    header = [str(header[0]).lstrip("# "), *header[1:]]
    titles |= {f"line {line}": as_text(cells, delimiter) for line, cells in rows[:first]}
    return Rows((number, header), rows[first + 1 :], delimiter, titles, page, others)


def as_text(cells: list[Cell], delimiter: str) -> str:
    """A row that is prose, put together again."""
    return (", " if delimiter == "," else " ").join(str(cell) for cell in cells if cell != "")


def _sheet_titles(path: Path, sheets: list[Sheet], chosen: Sheet | None, with_tables: list[str]) -> dict[str, str]:
    """The name of the `chosen` sheet, and the text of the cover sheets, by its place."""
    titles = {}
    for sheet in sheets:
        if sheet is chosen:
            titles["the sheet's name"] = sheet.name
        elif sheet.name not in with_tables:
            for number, cells in islice(sheet.rows.items(), _SEARCHED):
                titles[f"line {number} of sheet {sheet.name!r}"] = as_text(_tidy(path, number, cells), WORKBOOK)
    return titles


def _best_sheet(
    path: Path, sheets: list[Sheet], is_header: Recogniser, warnings: list[str]
) -> tuple[Sheet | None, list[Line], list[str]]:
    """The first sheet with a table, which a cover sheet lacks; its rows; and the other sheets that have one."""
    filled = []
    for sheet in sheets:
        tidied = [(number, _tidy(path, number, cells)) for number, cells in sheet.rows.items()]
        if rows := [(number, cells) for number, cells in tidied if cells]:
            filled.append((sheet, rows))
    if not filled:
        return None, [], []
    tables = [each for each in filled if _holds_table(each[1][:_SEARCHED], is_header)]
    sheet, rows = (tables or filled)[0]
    if sheet.uncalculated:  # it would pass for an empty cell
        raise InputError(
            f"{path}, cell {sheet.uncalculated}: its formula has no saved value. "
            "Open the workbook in a spreadsheet program and save it."
        )
    if len(filled) > 1:
        warnings.append(f"{path.name} has several sheets; only {sheet.name!r} was read. Choose another with --sheet.")
    return sheet, rows, [other.name for other, _ in tables[1:]]


def _holds_table(rows: list[Line], is_header: Recogniser) -> bool:
    """Whether a known column has numbers below it, and no more words than numbers."""
    if (first := _header(rows, is_header)) is None:
        return False
    for index, name in enumerate(rows[first][1]):
        cells = [row[index] for _, row in rows[first + 1 :] if index < len(row) and row[index] != ""]
        is_mostly_numbers = bool(cells) and 2 * sum(map(is_numeric, cells)) >= len(cells)
        if is_mostly_numbers and (not is_header or is_header(str(name))):
            return True
    return False


def _filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def _header(rows: list[Line], is_header: Recogniser) -> int | None:
    """The index of the header: the row with the most known names, or else the row of words just above the numbers."""
    width = _usual_width(rows)
    candidates = []
    for index, (_, cells) in enumerate(rows):
        is_words = not any(map(is_numeric, cells))
        if is_words and _filled(cells) >= min(width, 2) and not (index and is_unit_row(cells)):
            candidates.append(index)
    # A lone # heads a column of running numbers. Any other row that starts with # is a comment, and loses a tie.
    comments = [index for index in candidates if is_comment(rows[index][1]) and rows[index][1][0] != "#"]
    plain = [index for index in candidates if index not in comments]
    if is_header:
        known = {}
        for index in plain + comments:
            known[index] = sum(is_header(str(cell).lstrip("# ")) for cell in rows[index][1])
        if any(known.values()):
            return max(known, key=known.__getitem__)
    return _header_by_position(rows, plain, width)


def _usual_width(rows: list[Line]) -> int:
    """The median count of filled cells in the rows that hold numbers."""
    data = [cells for _, cells in rows if not is_comment(cells)]
    with_numbers = [cells for cells in data if any(map(is_numeric, cells))]
    widths = sorted(map(_filled, with_numbers or data))
    return widths[len(widths) // 2] if widths else 1


def _header_by_position(rows: list[Line], candidates: list[int], width: int) -> int | None:
    """The first of the `candidates` that is wide enough for the data, and has numbers below it."""
    widest = max((_filled(rows[index][1]) for index in candidates), default=0)
    least_width = max(width - 1, min(width, widest))  # the first column may have no name
    wide = [index for index in candidates if _filled(rows[index][1]) >= least_width]
    for index in wide:
        below = (cells for _, cells in rows[index + 1 :] if not (is_comment(cells) or is_unit_row(cells)))
        if any(map(is_numeric, next(below, []))):
            # Rows of text directly above are more likely a header and entries than titles.
            while index - 1 in wide and rows[index - 1][0] == rows[index][0] - 1:
                index -= 1
            return index
    return wide[0] if wide else None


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
        below = [cells for _, cells in rows[first + 1 :] if not is_comment(cells)]
        if delimiter == "\t" and str(rows[first][1][0]).endswith(","):
            continue  # tabs that only line the columns up
        if delimiter == " ":
            # Spaces split prose too, so only a row of several numbers counts, and there must be one.
            below = [cells if sum(map(is_numeric, cells)) > 1 else [] for cells in below] or [[]]
        split_rows = [cells for cells in below if len(cells) > 1]
        if 2 * len(split_rows) >= len(below):
            return delimiter
    # A single column, which may hold decimal commas.
    return ";"


def _text_rows(path: Path, text: str, delimiter: str, strict: bool = True) -> Iterator[Line]:
    """The rows of a text that are not blank, each with its line number. If `strict`, an open quote is refused."""
    lines: Iterable[str] = io.StringIO(text)
    # A quotation mark in a comment opens no cell.
    lines = (line.replace('"', "") if line.startswith("#") and line.count('"') % 2 else line for line in lines)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    if delimiter == '"':
        raise InputError(f"{path}: a quotation mark cannot separate cells. Correct the sep= line.")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    unbalanced = text.count('"') % 2 == 1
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
    """A row's cells as floats, or as text with plain characters and single spaces; empty ones at its end are cut."""
    cells: list[Cell] = []
    for value in values:
        if isinstance(value, int | float) and not isinstance(value, bool):
            cells.append(value if isinstance(value, float) else float(value))
        else:
            text = "" if value is None else str(value)
            if not text.isascii():
                text = text.translate(_PLAIN_FORMS)
            cells.append(" ".join(text.split()))
    while cells and cells[-1] == "":
        cells.pop()
    if len(cells) > COLUMN_LIMIT:
        raise error_at(path, number, f"more than {COLUMN_LIMIT} columns. Give each entry a row.")
    return cells
