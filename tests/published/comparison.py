"""A published value beside ours.

A data module of this folder names its paper in `SOURCE`, lists its functions marked `@study(title)` in `STUDIES`, and
may list the paper's errors in `MISPRINTS`. The tests and docs/validation.md both come from them.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple


class Tolerance(NamedTuple):
    """A fraction of the expected value or, if `absolute`, a difference."""

    limit: float
    reason: str
    absolute: bool = False

    def gap(self, ours, expected):
        return ours - expected if self.absolute else (ours - expected) / abs(expected)

    def allows(self, ours, expected):
        return bool(abs(self.gap(ours, expected)) <= self.limit)


@dataclass(frozen=True)
class Comparison:
    """`ours` is held to `published` and, where there is one, to `check`, the value by an independent route.

    A `disputed` print is one that `ours` misses: then `check` alone must be met, and `remark` says why.
    With no `tolerance` the values only stand side by side. `published` is None where no paper prints the value.
    """

    label: str
    published: complex | None
    ours: complex
    tolerance: Tolerance | None
    check: complex | None = None
    check_tolerance: Tolerance | None = None
    disputed: bool = False
    remark: str = ""

    @property
    def is_met(self):
        if self.tolerance is None:
            return True
        meets_check = self.check is None or (self.check_tolerance or self.tolerance).allows(self.ours, self.check)
        if self.published is None:
            return self.check is not None and meets_check
        meets_print = self.tolerance.allows(self.ours, self.published)
        if self.disputed:
            return self.check is not None and meets_check and not meets_print
        return meets_print and meets_check


@dataclass(frozen=True)
class Study:
    """One table or finding of a paper. Calling it gives its comparisons; its function's docstring describes it."""

    title: str
    compare: Callable[..., list[Comparison]]

    def __call__(self, *arguments):
        return self.compare(*arguments)


def study(title):
    """The function may take arguments that choose part of a large table; without them it gives the whole."""

    def mark(function: Callable[..., Iterable[Comparison]]):
        compare = cache(lambda *arguments: list(function(*arguments)))
        compare.__doc__ = function.__doc__
        return Study(title, compare)

    return mark


def assert_met(comparisons):
    assert comparisons, "the study compares nothing"
    missed = [each for each in comparisons if not each.is_met]
    assert not missed, "\n".join(map(repr, missed))
