"""A column's name and unit, from the text of its header."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from postproc.readers.text.entries import is_unit
from postproc.readers.text.unit_names import unit_powers

IsKnown = Callable[[str], bool]

_LONGEST = 200  # characters; a longer header is a name and nothing else
# A whole number in brackets is an index, as in joint.thickness[0], and not a unit.
_WITH_UNIT = re.compile(r"(.+?) ?(?:\[(?!\d+\])([^\[\]]*)\]|\((?!\d+\))(.*)\)| / (\S+))")
_SPELLING = {unit.lower(): unit for unit in ("mm", "cm", "m", "N", "kN", "Pa", "MPa", "GPa", "deg", "N/mm")}
_TEMPERATURE = re.compile(r"(?:[°º]|deg)? ?[KCF]")
_INCH_POUND = re.compile(r"in (?:lb|kip)\w*(?:/\w+)?", re.IGNORECASE)
_MOMENT = re.compile(r"moment|torque|torsion|(?:^|[ _.])m[xyz]*$", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A `header` as typed: its `name` without the `unit` ("" if none), and its position."""

    name: str
    unit: str
    index: int
    header: str = field(default="", compare=False)

    @property
    def key(self) -> str:
        """The name in lower case, with underscores for spaces."""
        return key_of(self.name)


def key_of(name: str) -> str:
    return "_".join(re.sub(r" ?\. ?", ".", name).casefold().split())


def named_column(header: str, index: int, is_known: IsKnown = lambda key: False) -> Column:
    """Read `force [kN]`, `force (kN)`, `force / kN`, `force, kN`, `force_kN` or `force in kN`.

    `is_known` tests a column's key, so that the N of `lower_left_N` is not taken for newtons.
    """
    if len(header) >= _LONGEST:
        return Column(header, "", index, header)
    if match := _WITH_UNIT.fullmatch(header):
        unit = match[2] or match[3] or match[4] or ""
        return Column(match[1].strip(" ,"), spelt_unit(unit), index, header)
    name, _, unit = header.rpartition(",")
    if not (name and is_unit(unit.strip())):
        name, unit = _split_suffix(header, is_known)
    return Column(name, spelt_unit(unit), index, header)


def spelt_unit(text: str) -> str:
    """A header's unit in its usual letter case; "" for a dash."""
    text = text.strip()
    if text.isupper() or text.islower():  # a header typed all in one case
        text = _SPELLING.get(text.lower(), text)
    return "" if text in ("-", "–") else text


def _split_suffix(header: str, is_known: IsKnown) -> tuple[str, str]:
    """The name, and the unit that ends the header. The longest known name is taken, or else the longest unit."""
    if is_known(key_of(header)):
        return header, ""
    splits = []
    for separator in re.finditer(r"(?<=[^_ ])[_ ]+", header):
        name = header[: separator.start()]
        unit = re.sub(" per ", "/", header[separator.end() :].replace("_", " "), flags=re.IGNORECASE)
        is_inch_pound = _MOMENT.search(name) and _INCH_POUND.fullmatch(unit)
        if unit.casefold().startswith("in ") and not is_inch_pound:  # the word, as in "force in kN"
            unit = unit[len("in ") :]
        is_temperature = _TEMPERATURE.fullmatch(unit) and (len(unit) > 1 or is_known(key_of(name)))
        if unit_powers(unit) or is_temperature:
            splits.append((name, unit))
    known = [split for split in splits if is_known(key_of(split[0]))]
    if known:
        return known[-1]
    return splits[0] if splits else (header, "")
