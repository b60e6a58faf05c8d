"""How a joint responds to its load, and the one search for the load factor at which it fails.

Every criterion finds, in closed form, the factor Q by which a given state must be multiplied to fail; its
utilisation is 1 / Q. That is the answer only if the state grows in proportion to the load.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from postproc.errors import SolverError

NEAR_BUCKLING = 0.999  # closer than this a stiffness matrix cannot be factorised
_EXACT = 1e-7  # in the utilisation: far below what a fit's finite differences would notice
_NEVER = 1e12  # times the first trial: a joint that still holds there is not being loaded towards failure
_MOST_STEPS = 100  # bisection alone would need about 30


class Finding(Protocol):
    """What a criterion finds in one state; no `load_factor`, or an infinite one, if no multiple of it fails."""

    @property
    def load_factor(self) -> float | None: ...


State = TypeVar("State")
State_co = TypeVar("State_co", covariant=True)
Found = TypeVar("Found", bound=Finding)


class Response(Protocol[State_co]):
    @property
    def linear(self) -> State_co:
        """The joint under the scaled load alone, by linear theory."""

    def at_failure(self, assess: Callable[[State_co], Found], known: float | None = None) -> Found:
        """What `assess` finds in the state whose load factor is the one that it finds.

        If the joint is `known` to fail elsewhere at some factor, the search starts there.
        """


@dataclass(frozen=True)
class Proportional(Generic[State]):
    """Everything grows with the load, so one state serves for all."""

    linear: State

    def at_failure(self, assess: Callable[[State], Found], known: float | None = None) -> Found:
        return assess(self.linear)


@dataclass(frozen=True)
class HeldPlusScaled(Generic[State]):
    """One part of the load is held while the factor multiplies the rest. Each state is a sum, and takes no solve.

    `state_at` gives the joint under any factor times its load, with its stresses and displacements divided by that.
    """

    linear: State
    state_at: Callable[[float], State]

    def at_failure(self, assess: Callable[[State], Found], known: float | None = None) -> Found:
        return _search(self, assess, known, _EXACT, math.inf)


@dataclass(frozen=True)
class Nonlinear(Generic[State]):
    """The joint changes its shape with the load, so `state_at` solves each state anew, up to the factor `limit`.

    A place that still holds where the joint is known to fail is not followed further: its load factor is that of the
    state there. The `tolerance` is on the utilisation, and the load is several times closer.
    """

    linear: State
    state_at: Callable[[float], State]
    limit: float = math.inf
    tolerance: float = 2e-3

    def at_failure(self, assess: Callable[[State], Found], known: float | None = None) -> Found:
        return _search(self, assess, known, self.tolerance, min(self.limit, known or math.inf))


def _search(
    response: HeldPlusScaled[State] | Nonlinear[State],
    assess: Callable[[State], Found],
    start: float | None,
    tolerance: float,
    limit: float,
) -> Found:
    """Secants on the utilisation, kept between the greatest factor that holds and the least that fails.

    Without a `start` it is the failure load of the linear state, so the search does not depend on the case's load.
    """
    if start is None:
        found = assess(response.linear)
        if math.isinf(start := found.load_factor or math.inf):
            return found
    trial, last, holds, fails, least = min(start, limit), (0.0, 0.0), 0.0, math.inf, None
    for _ in range(_MOST_STEPS):
        found = assess(response.state_at(trial))
        utilisation = trial / (found.load_factor or math.inf)
        if abs(utilisation - 1) < tolerance or (utilisation < 1 and trial >= limit) or trial > _NEVER * start:
            return found
        holds, fails, least = (trial, fails, least) if utilisation < 1 else (holds, trial, found)
        if least is not None and fails - holds < tolerance * fails:  # the utilisation jumps past 1 here
            return least
        slope = (utilisation - last[1]) / (trial - last[0])
        trial, last = trial + (1 - utilisation) / slope if slope > 0 else math.inf, (trial, utilisation)
        if not holds < trial < fails:
            trial = 4 * holds if math.isinf(fails) else (holds + fails) / 2
        trial = min(trial, limit)
    raise SolverError("the search for the failure load did not settle; please report this case")
