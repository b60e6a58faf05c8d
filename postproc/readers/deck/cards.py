"""The text of a deck as keyword cards, with its includes spliced in."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from postproc.errors import InputError
from postproc.readers.deck.parameters import Parameters
from postproc.readers.text.files import MEGABYTE, TEXT_LIMIT, error_at, excerpt, read_text
from postproc.readers.text.numerals import fortran_float, is_label

INCLUDE_DEPTH = 32  # deeper than any real deck, and well within Python's stack
INCLUDE_COUNT = 2000  # stops includes that multiply each other

_STARRED = re.compile(r"\n[ \t]*(\*[^\n]*)")
_CONTINUATION = re.compile(r"\n[ \t]*(?!\*)([^\n=]*=[^\n]*|(?:generate|internal|unsorted)\b[^\n]*)", re.I)
_ITEM = re.compile(r'(?:"[^"]*"|[^,])+')
_PASTED = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": "", "\ufeff": "", "−": "-", "“": '"', "”": '"'})
# Cards whose INPUT= names a file of their data lines.
_TAKE_INPUT = {"NODE", "ELEMENT", "EQUATION", "MPC", "NODALTHICKNESS", "NSET", "ELSET"}
# The parameters that change a load, a set or a material, and that may be abbreviated.
_OPTIONS = {
    "STEP": "AMPLITUDE NAME NLGEOM PERTURBATION",
    "CLOAD": "AMPLITUDE FOLLOWER",
    "DLOAD": "AMPLITUDE",
    "DSLOAD": "AMPLITUDE",
    "BOUNDARY": "AMPLITUDE FIXED SUBMODEL TYPE USER",
    "TEMPERATURE": "AMPLITUDE FILE USER",
    "AMPLITUDE": "DEFINITION NAME TIME",
    "NSET": "ELSET GENERATE INSTANCE INTERNAL NSET",
    "ELSET": "ELSET GENERATE INSTANCE INTERNAL",
    "SOLIDSECTION": "COMPOSITE CONTROLS ELSET MATERIAL ORIENTATION",
}


class Chunk(NamedTuple):
    """Consecutive data lines, the first of which is `line` of the file."""

    path: Path
    line: int
    text: str


class DataLine(NamedTuple):
    path: Path
    line: int
    fields: list[str]
    continued: bool  # ends in a comma

    def error(self, message: str) -> InputError:
        return error_at(self.path, self.line, message)

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def number(self, index: int, default: float | None = None) -> float:
        text = self.text(index).replace(" ", "")
        if not text and default is not None:
            return default
        try:
            value = fortran_float(text)
            if math.isfinite(value):
                return value
        except ValueError:
            pass
        raise self.error(f"expected a number as entry {index + 1}, found {excerpt(text)}. {_remedy(text)}")

    def label(self, index: int, default: int | None = None) -> int:
        text = self.text(index)
        if not text and default is not None:
            return default
        if not is_label(text):
            raise self.error(
                f"expected a whole number below 2^31 as entry {index + 1}, found {excerpt(text)}. {_remedy(text)}"
            )
        return int(text)


def _remedy(text: str) -> str:
    if "<" in text:
        return "No *PARAMETER before it gives that a value that can be read: put the value in place of the parameter."
    return "Correct the line."


@dataclass(eq=False)
class Card:
    """A keyword line and its data. `keyword` and the keys of `options` are upper case, without spaces."""

    keyword: str
    title: str
    options: dict[str, str]
    path: Path
    line: int
    chunks: list[Chunk] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.title} ({self.path.name}, line {self.line})"

    def error(self, message: str) -> InputError:
        return error_at(self.path, self.line, message)

    def word(self, option: str, default: str = "") -> str:
        """An option's value in upper case, without spaces."""
        return squeeze(self.options.get(option, default))

    def required(self, option: str) -> str:
        if not self.options.get(option):
            raise self.error(f"{self.title} lacks {option}=. Add it.")
        return self.options[option]

    def lines(self) -> Iterator[DataLine]:
        for chunk in self.chunks:
            yield from data_lines(chunk)

    def first(self) -> DataLine:
        """The first data line, which is empty if there is none."""
        return next(self.lines(), DataLine(self.path, self.line, [], False))


def squeeze(name: str) -> str:
    """A name as the solvers compare it."""
    return "".join(name.replace('"', "").upper().split())


def data_lines(chunk: Chunk) -> Iterator[DataLine]:
    for number, text in enumerate(chunk.text.split("\n"), chunk.line):
        if text := text.strip():
            fields = [item.strip() for item in text.rstrip(", \t").split(",")]
            yield DataLine(chunk.path, number, fields, text.endswith(","))


class CardReader:
    """Reads the deck at `path` into `cards`; `missing` describes the includes that were not found."""

    def __init__(self, path: Path) -> None:
        self.cards: list[Card] = []
        self.missing: list[str] = []
        self.warnings: list[str] = []
        self._folder = path.parent
        self._files = 0
        self._size = 0
        self._parameters = Parameters()
        self._read(path, ())

    def _read(self, path: Path, parents: tuple[Path, ...]) -> None:
        text = "\n" + read_text(path, TEXT_LIMIT, self.warnings)
        text = text if text.isascii() else text.translate(_PASTED)
        self._size += len(text)
        at = line = 0
        while match := _STARRED.search(text, at):
            self._add_data(path, line, text[at : match.start()])
            line += text.count("\n", at, match.end())
            header = match[1].rstrip()
            first = line
            at = match.end()
            if header.startswith("**"):
                continue
            while header.endswith(",") and (more := _CONTINUATION.match(text, at)):
                header = header + more[1].rstrip()
                at = more.end()
                line = line + 1
            card = _card(self._parameters.substituted(header), path, first)
            if card.keyword != "INCLUDE":
                self.cards.append(card)
            if card.keyword == "INCLUDE" or (card.keyword in _TAKE_INPUT and "INPUT" in card.options):
                self._include(card, (*parents, path.resolve()))
        self._add_data(path, line, text[at:])

    def _add_data(self, path: Path, line: int, text: str) -> None:
        if self.cards and self.cards[-1].keyword == "PARAMETER":
            self._parameters.define(text)
        elif self.cards and text and not text.isspace():
            self.cards[-1].chunks.append(Chunk(path, line + 1, self._parameters.substituted(text[1:])))

    def _include(self, card: Card, parents: tuple[Path, ...]) -> None:
        name = card.required("INPUT")
        self._files += 1
        if len(parents) > INCLUDE_DEPTH or self._files > INCLUDE_COUNT or self._size > TEXT_LIMIT:
            raise card.error(
                f"the includes pass the limit of {INCLUDE_DEPTH} levels, {INCLUDE_COUNT} files or "
                f"{TEXT_LIMIT // MEGABYTE} MB. Join them into fewer files."
            )
        path = _find(name, (self._folder, card.path.parent))
        if path is None:
            self.missing.append(
                f"{card.path}, line {card.line}: the included file {name} is missing. Put it beside the deck."
            )
        elif path.resolve() in parents:
            raise card.error(f"{name} includes itself, directly or through other files. Break the cycle.")
        else:
            self._read(path, parents)


def _card(header: str, path: Path, line: int) -> Card:
    keyword, _, rest = header.partition(",")
    options = {}
    for item in _ITEM.findall(rest):
        key, _, value = item.partition("=")
        options[_spelt_out(squeeze(keyword[1:]), squeeze(key))] = value.strip().strip('"')
    return Card(squeeze(keyword[1:]), " ".join(keyword.upper().split())[:60], options, path, line)


def _spelt_out(keyword: str, option: str) -> str:
    """Abaqus takes any start of a parameter's name that tells it from the keyword's others."""
    names = [name for name in _OPTIONS.get(keyword, "").split() if name.startswith(option)]
    return names[0] if option and len(names) == 1 else option


def _find(name: str, folders: tuple[Path, ...]) -> Path | None:
    """An included file, allowing for the backslashes and the careless letter case of Windows."""
    relative = Path(name.replace("\\", "/"))
    try:
        for path in (folder / relative for folder in folders):
            if path.exists():
                return path
            if path.parent.is_dir():
                alike = [each for each in path.parent.iterdir() if each.name.lower() == path.name.lower()]
                if len(alike) == 1 and alike[0].exists():
                    return alike[0]
    except (OSError, ValueError):
        pass  # no file can have such a name
    return None
