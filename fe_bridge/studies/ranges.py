"""The values of one key: a list, or a range with a step or a number of values."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

from fe_bridge.keys.units import convert
from fe_bridge.studies.keys import Key, split_list
from postproc.errors import InputError

DESIGN_LIMIT = 100_000  # more is a slip in a range, and would take days
_RANGES = "FROM:TO:STEP (10:80:5), FROM:TO:n=COUNT (10:80:n=8) or FROM:TO:log=COUNT (0.1:10:log=5)"


def split_assignment(text: str) -> tuple[str, str]:
    key, _, values = text.partition("=")
    if not key.strip() or not values.strip():
        raise InputError(f"{text!r} is not KEY=VALUES; write it as in --vary joint.overlap=10,20,30 or =10:80")
    return key.strip(), values.strip()


def read_values(key: Key, given: Any) -> list[Any]:
    """Read the values of a key from a text such as "10,20,30:80:10", or from Python's numbers and texts."""
    if not isinstance(given, str):
        typed = list(islice(given, DESIGN_LIMIT + 1)) if isinstance(given, Iterable) else [given]
    else:
        typed = []
        parts = split_list(given)
        _check_commas(key, given, parts)
        key.check_units(piece for part in parts for piece in part.split(":"))
        for part in parts:
            if not part:
                raise InputError(f"{key.name}={given}: a value is empty; remove the extra comma")
            typed += _range(key, part) if ":" in part and not key.is_text else [part]
            check_count(len(typed))
    if not typed:
        raise InputError(f"{key.name} has no values; give at least one")
    check_count(len(typed))
    return [key.read(each) for each in typed]


def read_numbers(key: Key, typed: Iterable[Any]) -> list[float]:
    """The ends or step of a range, in the key's unit."""
    typed = list(typed)
    try:
        numbers = [convert(each, key.unit or "") for each in typed]
    except ValueError as problem:
        raise InputError(f"the range of {key.name}: {problem}") from None
    key.check_units(each for each in typed if isinstance(each, str))
    return numbers


def check_count(count: float) -> None:
    if count > DESIGN_LIMIT:
        raise InputError(
            f"the sweep has more than {DESIGN_LIMIT:,} designs, which is the limit; take fewer values, or split it"
        )


def _check_commas(key: Key, given: str, parts: list[str]) -> None:
    """Refuse commas that may be within a number: 10,000 is no list of 10 and 0, and 12,5 mm hardly one of 12 and 5."""
    if key.is_text or ";" in given:
        return
    has_leading_zero = any(re.match(r"0\d", part) for part in parts[1:])
    is_decimal_with_unit = re.fullmatch(r"[-+]?\d+,\d+ *[^\d,:.eE][^,:]*", given)
    if has_leading_zero or is_decimal_with_unit:
        raise InputError(
            f"{key.name}={given} is ambiguous, since commas part the values; write decimals with a point, nothing "
            "between thousands, and a unit after each value"
        )


def _range(key: Key, text: str) -> list[float]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) != 3:
        raise InputError(f"{key.name}={text}: write a range as {_RANGES}")
    if counted := re.fullmatch(r"(n|log)\s*=\s*(\d{1,18})", parts[2], re.IGNORECASE):
        first, last = read_numbers(key, parts[:2])
        count = int(counted[2])
        is_geometric = counted[1].lower() == "log"
        check_count(count)
        if count < 2 or (is_geometric and first * last <= 0):
            raise InputError(f"{key.name}={text}: a range needs two values or more, and with log, ends of one sign")
        return spaced(first, last, count, is_geometric)
    # Decimals, so that 0.1:0.3:0.1 reaches 0.3 and prints so.
    start, stop, step = (Decimal(f"{number:.12g}") for number in read_numbers(key, parts))
    if not step or (start != stop and abs(step) > abs(stop - start)):
        raise InputError(f"{key.name}={text}: the step comes last, and must fit between the ends; write {_RANGES}")
    steps = abs((stop - start) / step)
    check_count(float(steps))
    signed_step = step.copy_sign(stop - start)
    return [float(start + index * signed_step) for index in range(math.floor(steps) + 1)]


def spaced(first: float, last: float, count: int, is_geometric: bool) -> list[float]:
    """So many values from `first` to `last`, in equal steps or in equal ratios, rounded to twelve digits."""
    fractions = [index / (count - 1) for index in range(count)]
    if is_geometric:
        values = [first * (last / first) ** fraction for fraction in fractions]
    else:
        values = [first + (last - first) * fraction for fraction in fractions]
    return [float(f"{value:.12g}") for value in values]
