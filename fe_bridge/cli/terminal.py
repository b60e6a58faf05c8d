"""Printing. Results go to standard output and progress to standard error; users' text is never markup."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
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
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table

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
    console = Console(markup=False, emoji=False, highlight=False, width=_WIDTH)
    for part in parts:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index in part:
            table.add_column(columns[index][0], max_width=widths[index], overflow="fold")
        for row in zip(*(columns[index][1:] for index in part), strict=True):
            table.add_row(*row)
        with console.capture() as drawn:
            console.print(table)
        print("", *map(str.rstrip, drawn.get().splitlines()), sep="\n")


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
