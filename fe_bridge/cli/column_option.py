"""The flag that says what a table's column is."""

from typing import Annotated

import typer

from postproc.errors import InputError

ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="HEADER=MEANING", help="Say what a table's column is, as Fx=force."),
]


def column_meanings(options: list[str] | None) -> dict[str, str]:
    """The meaning that the flags give to each header."""
    meanings: dict[str, str] = {}
    for option in options or ():
        header, _, meaning = (part.strip() for part in option.rpartition("="))
        if not (header and meaning):
            raise InputError(f'--column takes a header and its meaning, as in --column "Fx=force", not {option!r}')
        if header.casefold() in map(str.casefold, meanings):
            raise InputError(f"--column names {header!r} twice; give it one meaning")
        meanings[header] = meaning
    return meanings
