"""How a joint responds as its load grows.

Every criterion finds, in closed form, the factor Q by which a given state must be multiplied to fail. That is the
failure load only if the state grows in proportion to the load. Otherwise the state at failure is searched for.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self, TypeVar

import numpy as np

from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.search import EXACT, search_failure
from fe_bridge.notices import Finding, Notice
from postproc.model.arrays import Floats, Ints

NEAR_BUCKLING = 0.999  # closer than this a stiffness matrix cannot be factorised


class HasLoadFactor(Protocol):
    """What a criterion finds in one state; no `load_factor`, or an infinite one, if no multiple of it fails."""

    @property
    def load_factor(self) -> float | None: ...

    def with_load_factor(self, factor: float) -> Self: ...


Found = TypeVar("Found", bound=HasLoadFactor)
Assess = Callable[[LoadedJoint], Finding[Found]]


@dataclass(frozen=True, kw_only=True)
class Response(ABC):
    """The joint `at_case_load`, and the way to find it at failure.

    `temperature_alone` is the joint under its temperature change and no load, if it has such a change.
    `buckling_factor` is the load factor at which the load alone buckles it, and `thermal_buckling_factor` is the factor
    on the temperature change at which that alone does.
    """

    is_proportional: ClassVar[bool] = False

    at_case_load: LoadedJoint
    temperature_alone: LoadedJoint | None = None
    buckling_factor: float = math.inf
    thermal_buckling_factor: float = math.inf

    @abstractmethod
    def at_failure(self, assess: Assess[Found], known: float | None = None) -> Finding[Found]:
        """What `assess` finds in the state in which the joint fails by it.

        If the joint is `known` to fail elsewhere at some load factor, the search starts there.
        """


@dataclass(frozen=True, kw_only=True)
class Proportional(Response):
    """Everything grows with the load, so one state serves for all."""

    is_proportional: ClassVar[bool] = True

    def at_failure(self, assess: Assess[Found], known: float | None = None) -> Finding[Found]:
        return assess(self.at_case_load)


@dataclass(frozen=True, kw_only=True)
class HeldPlusScaled(Response):
    """The temperature change is held while the factor multiplies the load. Each state is a sum, and takes no solve.

    `linear` is the joint under its load alone, by linear theory. `at_factor(Q)` is the joint under Q times its load,
    with its stresses and displacements divided by Q. The `tolerance` is on the utilisation.
    """

    linear: LoadedJoint
    at_factor: Callable[[float], Finding[LoadedJoint]]
    tolerance: float = EXACT

    def at_failure(self, assess: Assess[Found], known: float | None = None) -> Finding[Found]:
        notices: list[Notice] = []
        start = known
        if start is None:  # from the linear failure load, so that the search does not depend on the case's load
            linear = assess(self.linear)
            start = linear.value.load_factor or math.inf
            if math.isinf(start):
                return linear
            notices += linear.notices
        tried: dict[float, Found] = {}

        def utilisation_at(factors: Floats, rows: Ints) -> Floats:
            factor = factors.item()
            state = self.at_factor(factor)
            found = assess(state.value)
            tried[factor] = found.value
            notices.extend(state.notices + found.notices)
            return factors / (found.value.load_factor or math.inf)

        factor = search_failure(utilisation_at, np.array([start]), self.tolerance, self._limit(known)).item()
        at_failure = tried[factor]
        if factor > (1 + self.tolerance) * (at_failure.load_factor or math.inf):
            # The utilisation jumps past 1 here, as it does near buckling, and the joint holds just below.
            at_failure = at_failure.with_load_factor(factor * (1 - self.tolerance))
        return Finding(at_failure, tuple(notices))

    def _limit(self, known: float | None) -> float:
        """The greatest load factor to try."""
        return math.inf


@dataclass(frozen=True, kw_only=True)
class Nonlinear(HeldPlusScaled):
    """The joint changes its shape with the load, so `at_factor` solves each state anew, up to buckling.

    A place that still holds where the joint is known to fail is not followed further: its load factor is that of the
    state there. The load is several times closer than the `tolerance`.
    """

    tolerance: float = 2e-3

    def _limit(self, known: float | None) -> float:
        return min(NEAR_BUCKLING * self.buckling_factor, known or math.inf)


@dataclass(frozen=True, kw_only=True)
class BelowKnownFailure(Response):
    """Another model's `response`, of which only a failure below the load factor `ceiling` is of interest."""

    response: Response
    ceiling: float

    def at_failure(self, assess: Assess[Found], known: float | None = None) -> Finding[Found]:
        return self.response.at_failure(assess, min(known or math.inf, self.ceiling))
