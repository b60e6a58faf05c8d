"""Printing. Results go to standard output and progress to standard error; users' text is never markup."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any

import typer

from fe_bridge.notices import Notice
from postproc.text import printable

JSON_FORMAT = 1
_WIDTH, _WIDEST_COLUMN = 80, 38  # two of the widest fit side by side
_TITLE_WORD = re.compile(r"[^ ._]*[ ._]+|[^ ._]+")


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps({"format": JSON_FORMAT} | document, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Within 80 columns: headers and long texts wrap, and then the table goes on below. A number is never cut."""
    from rich.cells import cell_len

    columns = [list(map(printable, column)) for column in zip(header, *rows, strict=True)]
    widths = [max(map(cell_len, column)) for column in columns]
    if _span(widths) > _WIDTH:
        for index, (title, *cells) in enumerate(columns):
            words = _TITLE_WORD.findall(title)
            widths[index] = min(max(map(cell_len, ["", *cells, *map(str.strip, words)])), _WIDEST_COLUMN)
            columns[index][0] = _wrapped(words, widths[index])
    parts = [[0]]
    for index in range(1, len(columns)):
        if _span([widths[each] for each in (*parts[-1], index)]) > _WIDTH:
            parts.append([0])
        parts[-1].append(index)
    for part in parts:
        own = [widths[index] for index in part]
        titles, *body = (
            [_lines(columns[index][row], widths[index]) for index in part] for row in range(len(columns[0]))
        )
        height = max(map(len, titles))
        head = _side_by_side([[""] * (height - len(title)) + title for title in titles], own)
        rule = ("─" if (sys.stdout.encoding or "utf").lower().startswith("utf") else "-") * _span(own)
        print("", *head, rule, *(line for cells in body for line in _side_by_side(cells, own)), sep="\n")


def _lines(text: str, width: int) -> list[str]:
    """Broken between words, and within those that are too long."""
    from rich.cells import cell_len, chop_cells

    if "\n" not in text and cell_len(text) <= width:
        return [text]
    lines = [each for line in text.split("\n") for each in _wrapped(re.findall(r"\S+\s*", line), width).split("\n")]
    return [piece for line in lines for piece in chop_cells(line, width)]


def _side_by_side(cells: Sequence[list[str]], widths: Sequence[int]) -> Iterator[str]:
    from rich.cells import set_cell_size

    for texts in zip_longest(*cells, fillvalue=""):
        yield "  ".join(map(set_cell_size, texts, widths)).rstrip()


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + 2 * (len(widths) - 1)


def _wrapped(words: Sequence[str], width: int) -> str:
    lines = [""]
    for word in words:
        if lines[-1] and len(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return "\n".join(line.rstrip() for line in lines)


def print_notes(label: str, notes: Sequence[str]) -> None:
    if notes:
        print("", *(f"{label}: {printable(note)}" for note in notes), sep="\n")


def print_notices(notices: Sequence[Notice]) -> None:
    if notices:
        print("", *(f"{notice.severity}: {printable(notice.text)}" for notice in notices), sep="\n")


def check_requirement(shortfall: str | None) -> None:
    """Exit with 1 if there is a `shortfall`."""
    if shortfall:
        print(f"requirement not met: {printable(shortfall)}", file=sys.stderr)
        raise typer.Exit(1)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A function to report each step to: a spinner on a terminal, plain lines in a log."""
    if not sys.stderr.isatty():
        yield lambda step: print(printable(step), file=sys.stderr)
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Meshing") as status:
        yield lambda step: status.update(Text(printable(step)))
