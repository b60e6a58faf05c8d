"""Stress intensities, whose unit MPa·mm^(1-λ) is known only once the corner's exponent is."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from fe_bridge.keys.units import convert, split_quantity, unit_factor

_UNIT = re.compile(r"(?P<stress>[^\s*]+)\s*[*\s]\s*(?P<length>[^\W\d]+)\s*\^\s*(?P<power>.+)")
_PER_LENGTH = re.compile(r"N\s*/\s*mm\s*\^\s*\(?(1\.5|3/2)\)?")
_SQUARE_ROOT = re.compile(r"\*?\s*(?:√|sqrt)\s*\(?(\w+)\)?")  # as in MPa√m or MPa*sqrt(m)
_POWER_TOLERANCE = 0.005  # papers print exponents to two or three decimals


def intensity_at(value: float | str, exponent: float) -> float:
    """The intensity in MPa·mm^(1-λ) at a corner of exponent λ; refused if its unit names another λ."""
    if not isinstance(value, str):
        return value
    stress, length, power = _parse(value)
    if power is not None and abs(power - (1 - exponent)) > _POWER_TOLERANCE:
        raise ValueError(
            f"{value!r} belongs to a singularity of order {power:g}, but this one has 1 - λ = {1 - exponent:.4f}; "
            "a critical intensity holds for one exponent only"
        )
    return float(stress * length ** (1 - exponent))


def _parse(text: str) -> tuple[float, float, float | None]:
    """The stress in MPa, the length in mm, and the length's power unless that is 1 - λ."""
    number, unit = split_quantity(text)
    unit = _PER_LENGTH.sub("MPa*mm^0.5", unit)
    unit = _SQUARE_ROOT.sub(r"*\1^0.5", unit)
    if not unit:
        return number, 1, None
    match = _UNIT.fullmatch(unit)
    power = re.sub(r"[()\s]", "", match["power"]).replace("λ", "lambda").replace("1/2", "0.5") if match else ""
    if not match or not re.fullmatch(r"1-lambda|0?\.\d+", power):
        raise ValueError(f'{text!r} is not an intensity; write it as "4.03 MPa*m^(1-lambda)" or "0.45 MPa*m^0.5"')
    stress = number * unit_factor(match["stress"], "MPa")
    return stress, unit_factor(match["length"], "mm"), None if power == "1-lambda" else float(power)


def check_intensity(value: Any) -> float | str:
    """A positive intensity. A text is kept as it is, since it cannot be converted until λ is known."""
    checked = value if isinstance(value, str) else convert(value, "MPa*mm^(1-lambda)")
    size = _parse(checked)[0] if isinstance(checked, str) else checked
    if size <= 0:
        raise ValueError(f"must be greater than zero, not {value}")
    return checked


Intensity = Annotated[float | str, BeforeValidator(check_intensity)]
