"""Reading a case from its TOML file."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from fe_bridge.case.schema import Assessment, Case
from postproc.errors import InputError
from postproc.readers.text.files import read_text

Schema = TypeVar("Schema", bound=Assessment)
_MAX_BYTES = 1_000_000  # a larger file is no case, but a deck named by mistake


def load_case(path: str | Path) -> Case:
    """Read a case from its TOML file.

    Args:
        path: The file. A bare number in it is in mm, N, MPa or degrees.

    Returns:
        The checked case.

    Raises:
        InputError: The file cannot be read or used; the message names the key and the remedy.
    """
    return build_from_file(Case, read_tables(Path(path)), Path(path))


def build_from_file(schema: type[Schema], tables: dict[str, Any], path: Path) -> Schema:
    try:
        return schema(**tables)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_tables(path: Path) -> dict[str, Any]:
    text = read_text(path, _MAX_BYTES).replace("\N{NO-BREAK SPACE}", " ")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: its lists are nested too deeply to be a case") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        raise InputError(f"{path}: not valid TOML: {error}\n  {line:.120}\n{_remedy(line)}") from None


def _remedy(line: str) -> str:
    if re.search("[“”‘’]", line):
        return 'Use straight quotes ("), not curly ones.'
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write decimals with a point, as in 0.15."
    return 'Each line is a [table] or key = value, given once; put names and values with units in quotes, as in "5 kN".'
