"""How a joint responds to its load, and the one search for the load factor at which it fails.

Every criterion finds, in closed form, the factor Q by which a given state must be multiplied to fail; its
utilisation is 1 / Q. That is the answer only if the state grows in proportion to the load.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from postproc.errors import SolverError

_SETTLED = 1e-7  # in ln(load factor): far below what a fit's finite differences would notice
_MOST_STEPS = 60
_SLOPES = (0.3, 3)  # of ln(utilisation) over ln(load): a secant outside these has straddled a kink


class Finding(Protocol):
    """What a criterion finds in one state; no `load_factor`, or an infinite one, if no multiple of it fails."""

    @property
    def load_factor(self) -> float | None: ...


State = TypeVar("State")
State_co = TypeVar("State_co", covariant=True)
Found = TypeVar("Found", bound=Finding)


class Response(Protocol[State_co]):
    def state(self, factor: float) -> State_co:
        """The joint under `factor` times its load, with its stresses and displacements divided by `factor`."""

    def at_failure(self, assess: Callable[[State_co], Found], guess: float | None = None) -> Found:
        """What `assess` finds in the state whose load factor is the one that it finds, looking first at `guess`."""


@dataclass(frozen=True)
class Proportional(Generic[State]):
    """Everything grows with the load, so one state serves for all."""

    only: State

    def state(self, factor: float) -> State:
        return self.only

    def at_failure(self, assess: Callable[[State], Found], guess: float | None = None) -> Found:
        return assess(self.only)


@dataclass(frozen=True)
class Nonlinear(Generic[State]):
    """The joint changes its shape or stiffness with the load: `solve` gives its `state` at any factor.

    The search starts from the failure load of the `linear` state, so it does not depend on the case's load.
    """

    linear: State
    solve: Callable[[float], State]

    def state(self, factor: float) -> State:
        return self.solve(factor)

    def at_failure(self, assess: Callable[[State], Found], guess: float | None = None) -> Found:
        """Secants in ln(load)."""
        if guess is None:
            found = assess(self.linear)
            if math.isinf(guess := found.load_factor or math.inf):
                return found
        trial, last = math.log(guess), None
        for _ in range(_MOST_STEPS):
            found = assess(self.solve(math.exp(trial)))
            miss = math.log(found.load_factor or math.inf) - trial
            if abs(miss) < _SETTLED or math.isinf(miss):
                return found
            slope = 1 if last is None else min(max((last[1] - miss) / (trial - last[0]), _SLOPES[0]), _SLOPES[1])
            trial, last = trial + miss / slope, (trial, miss)
        raise SolverError("the failure load and the joint's rotation did not settle; remove sandwich.moment_factor")
