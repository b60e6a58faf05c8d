"""Specimens that are nominally the same, and differ only in their measured dimensions."""

import math
from collections.abc import Sequence
from typing import Any

from fe_bridge.case.schema import Case

# This decides only how quick a fit is: each specimen's own load is computed at the end, and checks the surrogate.
_TOLERANCE = 0.03


def representatives(cases: Sequence[Case]) -> list[int]:
    """For each case, the index of the first whose joint is within 3 % of its own, and which is otherwise the same."""
    described = [_description(case) for case in cases]
    leaders: list[int] = []
    found = []
    for index, (joint, rest) in enumerate(described):
        alike = (each for each in leaders if described[each][1] == rest and _is_close(described[each][0], joint))
        leader = next(alike, index)
        if leader == index:
            leaders.append(index)
        found.append(leader)
    return found


def _description(case: Case) -> tuple[dict[str, Any], list[Any]]:
    """The joint's keys, and everything else but the size of the load."""
    direction = [round(value / case.load.size, 9) for value in case.load.vector]
    others = case.model_dump(mode="json", exclude={"joint", "load", "title"})
    return case.joint.model_dump(mode="json"), [others, direction, case.load.temperature_change]


def _is_close(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_is_close(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_is_close, first, second))
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=_TOLERANCE)
    return bool(first == second)
