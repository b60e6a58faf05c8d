"""Reading a case from its TOML file."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from fe_bridge.case.schema import Assessment, Case
from fe_bridge.keys.units import TypedNumber
from postproc.errors import InputError
from postproc.readers.text.files import looks_garbled, read_text
from postproc.readers.text.numerals import could_be_thousands, readings, unambiguous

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
        return tomllib.loads(text, parse_float=_number)
    except RecursionError:
        raise InputError(f"{path}: its lists are nested too deeply to be a case") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        raise InputError(f"{path}: not valid TOML: {error}\n  {line:.120}\n{_remedy(line)}") from None


def _number(digits: str) -> float:
    """A float from the file. One such as 10.000 or 4.200 keeps its digits, since its point may mark thousands.

    Its key then judges that. No program writes a decimal with those zeros.
    """
    if not (could_be_thousands(digits) and digits.endswith("0")):
        return float(digits)
    number = TypedNumber(digits)
    number.digits = digits
    return number


def _remedy(line: str) -> str:
    """Advice on a line that is not valid TOML, by the slip that it seems to hold."""
    if looks_garbled(line):
        return "The file seems to be in a code page that is not read. Save it as UTF-8."
    if re.search("[“”‘’]", line):
        return 'Use straight quotes ("), not curly ones.'
    value = line.partition("#")[0].partition("=")[2].strip()
    if bare := re.search(r"(?:^|[\[,=] *)([-+]?)\.(\d+) *(?:$|[,\]}])", value):
        return f"Put a zero before the point, as in {bare[1]}0.{bare[2]}."
    values, unit = readings(value)
    texts = [unambiguous(f"{number:.12g}") for number in sorted(set(values.values()), key=abs, reverse=True)]
    if texts and unit[:1].isalpha():
        return "Put a value with a unit in quotes: " + ", or else ".join(f'"{text} {unit}"' for text in texts) + "."
    if texts and not unit and texts != [value]:
        return f"Write decimals with a point, and nothing between thousands: {', or else '.join(texts)}."
    return 'Each line is a [table] or key = value, given once; put names and values with units in quotes, as in "5 kN".'
