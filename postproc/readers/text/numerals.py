"""Numbers as solvers print them and as people type them."""

import re
from typing import Literal

Mark = Literal[".", ","]

LARGEST_LABEL = 2**31 - 1  # both solvers hold labels in 32 bits

_LONGEST_DIGITS = 60  # characters; more are no typed number

_WITHOUT_E = re.compile(r"([-+]?\d*\.\d*)([-+]\d{1,3})")  # 2.5-116
_NOT_FINITE = re.compile(r"[-+]?(1\.#\w+([-+]\d+)?|nan\(\w*\)|\*{3,})", re.IGNORECASE)  # 1.#INF, nan(ind), ***
# A sign, digits with any marks between them, and an exponent.
_TYPED = re.compile(r"([-+]?)([.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)([eE][-+]?\d{1,3})?")
_IN_BRACKETS = re.compile(r"\( ?([.,]?\d[^()]*?) ?\)( ?[^\W\d_][^()]*)?")  # (1.5) kN
# By decimal mark: plain digits as in 1234.5, and digits in groups of three as in 1,234.5 or 1 234.5.
_PLAIN = {mark: re.compile(rf"\d*(?:[{mark}]\d*)?") for mark in ".,"}
_GROUPED = {
    mark: re.compile(rf"[1-9]\d{{0,2}}([{other} '’])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def fortran_float(text: str) -> float:
    """Reads 1.5D+3, and 2.5-116 whose E was dropped for want of room. ValueError if not a number."""
    if "_" in text:
        raise ValueError(text)
    try:
        return float(text)
    except ValueError:
        text = text.strip()
    if _NOT_FINITE.fullmatch(text):
        return float("nan")
    if short := _WITHOUT_E.fullmatch(text):
        return float(f"{short[1]}e{short[2]}")
    return float(text.upper().replace("D", "E"))


def could_be_thousands(digits: str) -> bool:
    """Whether the point in a number such as 10.000 is what half the world writes between thousands."""
    return bool(re.fullmatch(r"[-+]?[1-9]\d{0,2}\.\d{3}", digits))


def unambiguous(digits: str) -> str:
    """A number with a decimal point, so written that the point cannot be taken to mark thousands."""
    return digits + "0" if could_be_thousands(digits) else digits


def with_minus_sign(text: str) -> str:
    """A spreadsheet's negative number, such as (300) or (1.5) kN, as -300 or -1.5 kN. Other texts stay as they are."""
    match = _IN_BRACKETS.fullmatch(text) if text.startswith("(") else None
    if not match or readings(match[1])[1].startswith("/"):  # (1/K) is a unit
        return text
    return f"-{match[1]}{match[2] or ''}"


def is_label(text: str) -> bool:
    """Whether a text is a whole number that a solver can hold as a node's or an element's label."""
    return text.isdecimal() and len(text) <= 18 and int(text) <= LARGEST_LABEL


def readings(text: str) -> tuple[dict[str, float], str]:
    """What the number that starts `text` is under each decimal mark that fits it, and the text after it."""
    match = _TYPED.match(text.replace("−", "-").replace("–", "-"))
    if not match or len(match[2]) > _LONGEST_DIGITS:
        return {}, text
    sign = match[1]
    digits = match[2]
    exponent = match[3] or ""
    values = {}
    for mark in ".,":
        if _PLAIN[mark].fullmatch(digits):
            values[mark] = float(sign + digits.replace(mark, ".") + exponent)
        elif not exponent and _GROUPED[mark].fullmatch(digits):
            values[mark] = float(sign + re.sub(rf"[^\d{mark}]", "", digits).replace(mark, "."))
    return values, text[match.end() :].strip()
