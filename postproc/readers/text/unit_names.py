"""The units that make sense for a joint, as engineers spell them. Each name is pint's."""

import re
from typing import Literal

Powers = list[tuple[str, int]]
Quantity = Literal["length", "force", "stress", "angle", "temperature"]

# Each table gives a unit's other spellings, in lower case and parted by spaces.
_LENGTHS = {
    "meter": "m",
    "decimeter": "dm",
    "centimeter": "cm",
    "millimeter": "mm",
    "micrometer": "um micron",
    "nanometer": "",
    "inch": "in inches",
    "thou": "mil",
    "foot": "ft feet",
}
_FORCES = {
    "newton": "n",
    "decanewton": "dan",
    "kilonewton": "kn",
    "meganewton": "",
    "millinewton": "",
    "force_pound": "lbf lb pound pound_force",
    "kip": "klbf klb",
    "force_kilogram": "kgf kp kilogram_force",
    "force_metric_ton": "tf",
}
_STRESSES_AND_ENERGIES = {
    "pascal": "pa",
    "kilopascal": "kpa",
    "megapascal": "mpa",
    "gigapascal": "gpa",
    "bar": "",
    "psi": "",
    "ksi": "kpsi",
    "megapsi": "msi mpsi",
    "joule": "j",
    "kilojoule": "kj",
}
ANGLES = {"degree": "deg °", "radian": "rad", "milliradian": "mrad", "grade": "gon"}
_ANY_CASE = {
    spelling: name
    for name, spellings in (_LENGTHS | _FORCES | _STRESSES_AND_ENERGIES | ANGLES).items()
    for spelling in (name, *spellings.split())
    if spelling != "grade"
}
# Here the letter case is all that tells a factor of 10⁹, or a length from a moment.
_OWN_CASE = {
    "MN": "meganewton",
    "mN": "millinewton",
    "GN": "giganewton",
    "MJ": "megajoule",
    "mJ": "millijoule",
    "nm": "nanometer",
}
_PLAIN = str.maketrans({"µ": "u", "μ": "u", "º": "°", "⁻": "-", "−": "-", "–": "-", "¹": "1", "²": "2", "³": "3"})
_FACTOR = re.compile(r"([a-zA-Z_°]+)(?:\^?(-?[1-4]))?(?:[ *·⋅×.-]+|$)")
_LONGEST = 40  # characters in a unit


def unit_powers(text: str) -> Powers | None:
    """The factors of a unit such as in-lb/in2, each with its power; None if one is not known."""
    if len(text) > _LONGEST:
        return None
    powers: Powers = []
    plain = text.translate(_PLAIN).replace("**", "^").replace("pli", "lbf/in")
    for index, part in enumerate(plain.split("/")):
        sign = 1 if index == 0 else -1  # all that follows a slash divides
        part = part.strip(" ()")
        if not part:
            return None
        at = 0
        while at < len(part):
            match = _FACTOR.match(part, at)
            if not match or not (names := _names(match[1])):
                return None
            # In a word of two units, such as Nmm2, the power belongs to the last.
            *leading, last = names
            powers += [(name, sign) for name in leading]
            powers.append((last, sign * int(match[2] or 1)))
            at = match.end()
    return powers


def quantity_of(name: str) -> Quantity:
    """What one of the factors of `unit_powers` measures. An energy counts as a force, which it is but for a length."""
    if name in _LENGTHS:
        return "length"
    if name in ANGLES:
        return "angle"
    return "force" if name.endswith(("newton", "joule")) or name in _FORCES else "stress"


def _names(word: str) -> list[str]:
    """One unit, or a force and a length that are written as one word: kNm, inlb."""
    if name := _name(word):
        return [name]
    for cut in range(1, len(word)):
        first = _name(word[:cut]) or ""
        second = _name(word[cut:]) or ""
        if (first in _FORCES and second in _LENGTHS) or (first in ("inch", "foot") and second in _FORCES):
            return [first, second]
    return []


def _name(word: str) -> str | None:
    if word in ("mPa", "mpsi"):  # a thousandth, as written; but surely a million was meant
        return None
    folded = word.lower().replace("metre", "meter")
    singular = folded.removesuffix("s") if len(folded) > 3 or folded == "lbs" else folded
    return _OWN_CASE.get(word) or _ANY_CASE.get(folded) or _ANY_CASE.get(singular)
