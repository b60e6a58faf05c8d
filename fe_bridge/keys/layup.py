"""A laminate's lay-up in the usual notation, such as [0/±45/90]2s."""

import re
from collections import Counter
from typing import Any

from fe_bridge.keys.units import convert

MOST_PLIES = 200  # each is meshed, so more would take minutes
_EXAMPLE = 'write it as "[0/±45/90]2s", or as a list of angles'
_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₛ−–[]", "0123456789s--()", " °{}")
_BEFORE_SUBSCRIPT = re.compile(r"(?<=\d)(?=°?[₀-₉])(?<![₀-₉])")  # the place between an angle and its count, as in 45₂
_ANGLE = re.compile(r"(?P<sign>[±∓+-]?)(?P<angle>\d+(?:\.\d+)?)(?:_(?P<count>\d+))?")
_AFTER_GROUP = re.compile(r"_?(?P<count>\d*)(?P<mirror>[sS]?)[tT]?")
_SIGNS = {"±": (1, -1), "∓": (-1, 1), "-": (-1,), "+": (1,), "": (1,)}


def ply_angles(layup: Any) -> tuple[float, ...]:
    """The angle of each ply in degrees, above -90 and up to 90."""
    if isinstance(layup, str):
        text = _BEFORE_SUBSCRIPT.sub("_", layup).translate(_PLAIN)
        text = text.replace("+/-", "±").replace("+-", "±").replace("-/+", "∓")
        angles, rest = _sequence(text, 0)
        if rest:
            raise ValueError(f"cannot read {rest!r:.30} in the lay-up {layup!r:.60}; {_EXAMPLE}")
    elif isinstance(layup, list | tuple) and layup:
        angles = [convert(each, "deg") for each in layup]
    else:
        raise ValueError(f"names no plies; {_EXAMPLE}")
    _check_count(len(angles))
    if wide := [each for each in angles if abs(each) > 180]:
        raise ValueError(f"has a ply at {wide[0]:g}°; to repeat a ply write 45_2, since 452 is read as an angle")
    return tuple(90 - (90 - each) % 180 for each in angles)  # a ply is the same after half a turn


def check_uncoupled(angles: tuple[float, ...]) -> None:
    """Refuse a laminate that shears or twists when it is pulled, which a plane model cannot follow."""
    off_axis = Counter(each for each in angles if each % 90)
    if lone := [each for each in off_axis if off_axis[each] != off_axis[-each]]:
        raise ValueError(
            f"is not balanced: it has {off_axis[lone[0]]} plies at {lone[0]:g}° and {off_axis[-lone[0]]} at "
            f"{-lone[0]:g}°, so it shears when pulled, which a plane model cannot carry; use a 3D model"
        )
    if off_axis and angles != angles[::-1]:
        raise ValueError(
            "has off-axis plies but is not symmetric, so it twists when pulled, which a plane model cannot carry; "
            "add s after the bracket if that is meant, or use a 3D model"
        )


def _sequence(text: str, depth: int) -> tuple[list[float], str]:
    """The plies up to the end of a group, and the text from there on."""
    angles: list[float] = []
    while True:
        if text.startswith("(") and depth < MOST_PLIES:
            own, text = _sequence(text[1:], depth + 1)
            if not text.startswith(")"):
                where = f" before {text!r:.30}" if text else ""
                raise ValueError(f"has a bracket that is not closed{where}; {_EXAMPLE}")
            found = _AFTER_GROUP.match(text, 1)
        elif found := _ANGLE.match(text):
            own = [sign * float(found["angle"]) for sign in _SIGNS[found["sign"]]]
        if not found:
            where = f"at {text!r:.30}" if text else "at its end"
            raise ValueError(f"has no angle {where}; {_EXAMPLE}")
        count = int(found["count"] or 1)
        if not count:
            raise ValueError(f"repeats a ply no times; {_EXAMPLE}")
        _check_count(len(angles) + count * len(own))
        own *= count
        angles += own
        if found.groupdict().get("mirror"):  # the s after a bracket
            angles += reversed(own)
        text = text[found.end() :]
        if not text.startswith(("/", ",")):
            return angles, text
        text = text[1:]


def _check_count(count: int) -> None:
    if count > MOST_PLIES:
        raise ValueError(f"has over {MOST_PLIES} plies; give so thick a laminate as one orthotropic material")
