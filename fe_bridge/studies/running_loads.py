"""Forces and moments that a table gives per unit width, as a shell model does."""

from typing import Any

from fe_bridge.case.schema import Case
from fe_bridge.keys.units import convert, unit_factor
from postproc.readers.text.numerals import readings
from postproc.readers.text.unit_names import quantity_of, unit_powers


def is_per_width(typed: Any) -> bool:
    """Whether a cell such as "100 N/mm" or "3 in-lb/in" is a load over a length."""
    if not isinstance(typed, str):
        return False
    load, length = _split(typed)
    powers = unit_powers(length) or []
    return bool(readings(load)[1]) and [(quantity_of(name), power) for name, power in powers] == [("length", 1)]


def whole_load(typed: Any, target: str, case: Case) -> float:
    """A force or moment on the joint's whole width, in `target`: N or N*mm. Raises ValueError."""
    if not is_per_width(typed):
        return convert(typed, target)
    load, length = _split(typed)
    try:
        unit_factor(readings(load)[1], target)
    except ValueError:
        example = "N/mm or lb/in" if target == "N" else "N*mm/mm or in-lb/in"
        raise ValueError(f"{typed!r} is neither in {target} nor that per width; use a unit such as {example}") from None
    width = case.joint.dimensions().get("width")
    if width is None:
        raise ValueError(f"{typed!r} is per unit width, and a round joint has no width; give the whole load")
    return convert(load, target) * width / unit_factor(length, "mm")


def _split(typed: str) -> tuple[str, str]:
    """What stands before and after the last stroke."""
    load, _, length = typed.replace("pli", "lbf/in").rpartition("/")
    return load.strip(), length.strip()
