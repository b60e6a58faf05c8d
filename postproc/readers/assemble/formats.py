"""From a file's suffix to its reader."""

from collections.abc import Callable, Iterable
from pathlib import Path

from postproc.errors import InputError
from postproc.readers.deck.inp import Deck, read_inp
from postproc.readers.records.result import ResultFile
from postproc.readers.results.dat import read_dat
from postproc.readers.results.displacement_table import read_displacement_table
from postproc.readers.results.fil import read_fil
from postproc.readers.results.frd import read_frd
from postproc.readers.results.rpt import read_rpt
from postproc.readers.results.vtu import read_vtu
from postproc.readers.text.files import read_bytes

__all__ = ["READERS", "Paths", "read_file", "read_files"]

Paths = Path | str | Iterable[Path | str]

READERS: dict[str, Callable[[Path], Deck | ResultFile]] = {
    ".inp": read_inp,
    ".frd": read_frd,
    ".dat": read_dat,
    ".fil": read_fil,
    ".rpt": read_rpt,
    ".vtu": read_vtu,
    ".csv": read_displacement_table,
    ".tsv": read_displacement_table,
    ".txt": read_displacement_table,
    ".xlsx": read_displacement_table,
}


def read_file(path: Path | str) -> Deck | ResultFile:
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix in READERS:
        return READERS[suffix](path)
    if suffix == ".odb":
        raise InputError(
            f"{path}: only Abaqus can open an .odb. Write a CSV from it with the script that "
            "`fe-bridge export --odb-script -o odb_to_csv.py` gives, or ask for an ASCII .fil."
        )
    if not path.is_file():
        read_bytes(path)  # says what it is instead
    raise InputError(f"{path}: files ending in {suffix!r} are not read. Give one of {', '.join(READERS)}.")


def read_files(paths: Paths) -> tuple[Deck | None, list[ResultFile]]:
    """The deck, if there is one, and the result files, given in any order."""
    files = [read_file(path) for path in ([paths] if isinstance(paths, Path | str) else paths)]
    decks = [file for file in files if isinstance(file, Deck)]
    if not files:
        raise InputError("No file was given. Name a deck and its results, such as model.inp model.frd.")
    if len(decks) > 1:
        raise InputError(f"Give one deck, not {len(decks)}: the files that it includes are found from it.")
    results = [file for file in files if isinstance(file, ResultFile)]
    if not decks:
        return None, results
    decks[0].solver = next((each.solver for each in results if each.solver), None)
    return decks[0], results
