"""Which rows below a header are entries, and which are units, comments or summaries."""

import re
from pathlib import Path
from typing import Literal

from postproc.readers.text.numerals import readings, with_minus_sign
from postproc.readers.text.unit_names import unit_powers

Cell = str | float
Line = tuple[int, list[Cell]]
# A design or a load case may well be called "max"; a specimen is not.
Summaries = Literal["none", "totals", "statistics"]

_TOTALS = re.compile(r"totals?|sum|mean|average|avg")
_STATISTICS = re.compile(
    r"(?:\w+ )?(?:totals?|sum|mean|average|avg|ave|median|min|max|minimum|maximum|range|count|variance|"
    r"s ?d|std?e?v?|(?:st|std|standard) ?(?:dev|deviation|err|error)|co?v|c v|c o v|coeff?\w* of var\w*|"
    r"mittelwert|standardabweichung|moyenne)(?: (?:value|of .*|\d ?s ?d|[ps]))?"
)
_STATISTIC_SIGNS = ("x", "x̄", "s", "σ", "n", "v", "ν")  # summaries only among other summaries, or as x̄ over s
_COMMENT = re.compile(r"```|#(?![A-Z/0]+[!?]|N/A)")  # #N/A and #REF! are a spreadsheet's failed cells
_OTHER_UNITS = re.compile(r"[\[(][^\[\]]*[\])]|[-–%]|[°º] ?[CF]|deg ?[CF]|K|s|sec|(?:mm|in|k?N)/(?:min|s)")
_NO_UNITS = ("unit", "units", "none", "n/a", "na")


def is_unit(cell: Cell) -> bool:
    if not isinstance(cell, str) or with_minus_sign(cell) != cell:
        return False
    return bool(_OTHER_UNITS.fullmatch(cell) or unit_powers(cell))


def is_unit_row(cells: list[Cell]) -> bool:
    return all(is_unit(cell) for cell in cells if cell != "")


def is_comment(cells: list[Cell]) -> bool:
    return isinstance(cells[0], str) and bool(_COMMENT.match(cells[0]))


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(readings(with_minus_sign(cell))[0])


def units_in(cells: list[Cell], header: list[Cell], below: list[Line]) -> list[str] | None:
    """The units that a row gives to the columns; None if it is an entry.

    Words above columns of numbers are units even if they are not known. If the row were taken for an entry, the numbers
    below it would pass for mm and N.
    """
    if any(map(is_numeric, cells)):
        return None
    units = [str(cell) for cell in cells]
    for index, text in enumerate(units):
        if text.casefold().rstrip(":") in _NO_UNITS or header[index : index + 1] == [text]:
            units[index] = ""
    unknown = [index for index, text in enumerate(units) if text and not is_unit(text)]
    is_labelled_entry = 0 in unknown and not any(map(is_unit, units))
    if not any(units) or is_labelled_entry:
        return None
    return units if all(_holds_a_number(below, column) for column in unknown) else None


def _holds_a_number(rows: list[Line], column: int) -> bool:
    return any(is_numeric(cells[column]) for _, cells in rows if column < len(cells))


def without_comments(path: Path, header: list[Cell], rows: list[Line], warnings: list[str]) -> list[Line]:
    """The rows that are not commented out. A comment that looks like an entry is named in the `warnings`."""
    labels = [cells[0] for _, cells in rows if not is_comment(cells) and any(map(is_numeric, cells))]
    kept = []
    for number, cells in rows:
        if not is_comment(cells) or _is_numbered_entry(cells, labels):
            kept.append((number, cells))
        elif len(cells) > 1 and (len(cells) >= len(header) or any(map(is_numeric, cells))):
            warnings.append(f"{path.name}, line {number}: skipped, because it starts with #.")
    return kept


def _is_numbered_entry(cells: list[Cell], other_labels: list[Cell]) -> bool:
    """#3 is a label, unless the other rows start with plain numbers: then it is a row that was commented out."""
    if not any(map(is_numeric, cells[1:])):
        return False
    if not other_labels:
        return bool(re.fullmatch(r"# ?[\w.-]+", str(cells[0])))
    return bool(re.fullmatch(r"#\d[\w-]*", str(cells[0]))) and not any(map(is_numeric, other_labels))


def summary_lines(rows: list[Line], summaries: Summaries) -> dict[int, str]:
    """The label of each row that sums up the others, such as Mean, by its line."""
    if summaries == "none":
        return {}
    if summaries == "totals":
        return {number: str(cells[0]) for number, cells in rows[-3:] if _TOTALS.fullmatch(_words(cells[0]))}
    labels = {number: str(next(cell for cell in cells if cell != "")) for number, cells in rows}
    found = {number: label for number, label in labels.items() if _STATISTICS.fullmatch(_words(label))}
    signs = {number: label for number, label in labels.items() if _words(label) in _STATISTIC_SIGNS}
    is_lettered = any(len(label) == 1 and label.isalpha() for number, label in labels.items() if number not in signs)
    # A lone letter is a specimen's name if other rows are lettered too, or if it would be the only summary.
    if not is_lettered and len(found | signs) >= 2:
        found |= signs
    return dict(sorted(found.items()))


def _words(label: Cell) -> str:
    """A label in lower case, without punctuation or anything in brackets."""
    return " ".join(re.sub(r"\(.*\)|\[.*\]|[-+±.:_%]", " ", str(label)).casefold().split())
