"""Quantities as users type them, converted to mm, N, MPa and degrees."""

import math
import re
from functools import cache, partial
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator

if TYPE_CHECKING:
    import pint

# The usual units spare every run pint's start-up time; pint answers for all the others.
COMMON_UNITS: dict[str, dict[str, float]] = {
    "mm": {"mm": 1, "m": 1e3, "cm": 10, "um": 1e-3, "in": 25.4},
    "MPa": {"MPa": 1, "GPa": 1e3, "kPa": 1e-3, "Pa": 1e-6, "N/mm^2": 1},
    "N": {"N": 1, "kN": 1e3},
    "N*mm": {"N*mm": 1, "N*m": 1e3, "kN*m": 1e6},
    "N/mm": {"N/mm": 1, "J/m^2": 1e-3, "N/m": 1e-3, "kJ/m^2": 1},
    "deg": {"deg": 1},
}
_SPELLINGS = {"Nm": "N*m", "Nmm": "N*mm", "kNm": "kN*m", "N.m": "N*m", "N.mm": "N*mm", "°": "deg"}
_QUANTITY = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)")
_UNIT = re.compile(r"[^\W\d]+(\^-?\d)?( ?[*/ ] ?[^\W\d]+(\^-?\d)?){0,5}")


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit, which may be empty, of a text such as "68.9 GPa"."""
    match = _QUANTITY.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match or match[2][:1] in tuple("0123456789.,"):
        raise ValueError(f'{text!r} is not a quantity; write a number and its unit, such as "0.15 mm"')
    number, unit = match.groups()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise ValueError(f"the comma in {text!r} could mark thousands or decimals; write a decimal point, or no mark")
    for typed, meant in (
        ("µ", "u"),
        ("μ", "u"),
        ("²", "^2"),
        ("·", "*"),
        ("**", "^"),
        ("/m2", "/m^2"),
        ("/mm2", "/mm^2"),
    ):
        unit = unit.replace(typed, meant)
    return float(number.replace(",", ".")), _SPELLINGS.get(unit, unit)


def unit_factor(unit: str, target: str) -> float:
    """How many of `target` make one `unit`."""
    if not unit:
        return 1.0
    if not target:
        raise ValueError(f"this is a plain number; leave out the unit {unit!r}")
    if unit in COMMON_UNITS.get(target, {}):
        return COMMON_UNITS[target][unit]
    import pint

    examples = ", ".join(COMMON_UNITS.get(target, [target]))
    try:
        if not _UNIT.fullmatch(unit):
            raise pint.UndefinedUnitError(unit)
        return float(_registry().Quantity(1.0, unit).to(target).magnitude)
    except pint.DimensionalityError:
        raise ValueError(f"{unit!r} cannot be converted to {target}; use a unit such as {examples}") from None
    except (pint.PintError, ValueError, TypeError, AssertionError):
        raise ValueError(f"unknown unit {unit!r}; use a unit such as {examples} (letter case matters)") from None


def convert(value: Any, target: str) -> float:
    """A bare number is in `target` already; a text carries its own unit."""
    if isinstance(value, str):
        number, unit = split_quantity(value)
        value = number * unit_factor(unit, target)
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise ValueError(f"expected a number{f' in {target}, or a text with a unit' if target else ''}, not {value!r}")
    if not abs(value) < 1e18:
        raise ValueError(f"must be a finite number of a physical size, not {value}")
    return float(value)


@cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    return pint.UnitRegistry()


def _positive(value: float) -> float:
    if value < 1e-15:
        raise ValueError(f"must be greater than zero, not {value:g}")
    return value


def _not_negative(value: float) -> float:
    if value < 0:
        raise ValueError(f"must be zero or more, not {value:g}")
    return value


def _as_pair(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError(f"give one value, or a list of two; this list has {len(value)}")
    return value


def _in(unit: str) -> BeforeValidator:
    return BeforeValidator(partial(convert, target=unit))


POSITIVE, NOT_NEGATIVE, ONE_OR_TWO = (
    AfterValidator(_positive),
    AfterValidator(_not_negative),
    BeforeValidator(_as_pair),
)

Number = Annotated[float, _in("")]
Coordinate = Annotated[float, _in("mm")]
Length = Annotated[Coordinate, POSITIVE]
LengthOrZero = Annotated[Coordinate, NOT_NEGATIVE]
LengthPair = Annotated[tuple[Length, Length], ONE_OR_TWO]
Position = tuple[Coordinate, Coordinate]
Stress = Annotated[float, _in("MPa"), POSITIVE]
EnergyDensity = Stress
Force = Annotated[float, _in("N")]
Moment = Annotated[float, _in("N*mm")]
Angle = Annotated[float, _in("deg")]
Toughness = Annotated[float, _in("N/mm"), POSITIVE]


def sine_and_cosine(degrees: float) -> tuple[float, float]:
    """Exactly 0 and ±1 at right angles, so that faces meant to be square are square."""
    return round(math.sin(math.radians(degrees)), 15), round(math.cos(math.radians(degrees)), 15)
