"""How a joint responds to its load, and the one search for the load factor at which it fails.

Every criterion finds, in closed form, the factor Q by which a given state must be multiplied to fail; its
utilisation is 1 / Q. That is the answer only if the state grows in proportion to the load.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from postproc.errors import SolverError

_MOST_STEPS = 100  # bisection alone would need about 30


class Finding(Protocol):
    """What a criterion finds in one state; no `load_factor`, or an infinite one, if no multiple of it fails."""

    @property
    def load_factor(self) -> float | None: ...


State = TypeVar("State")
State_co = TypeVar("State_co", covariant=True)
Found = TypeVar("Found", bound=Finding)


class Response(Protocol[State_co]):
    def at_failure(self, assess: Callable[[State_co], Found], guess: float | None = None) -> Found:
        """What `assess` finds in the state whose load factor is the one that it finds, looking first at `guess`."""


@dataclass(frozen=True)
class Proportional(Generic[State]):
    """Everything grows with the load, so one state serves for all."""

    only: State

    def at_failure(self, assess: Callable[[State], Found], guess: float | None = None) -> Found:
        return assess(self.only)


@dataclass(frozen=True)
class _Searched(Generic[State]):
    """`linear` is the state under the scaled load alone, by linear theory. `state_at` gives the joint under any factor
    times its load, with its stresses and displacements divided by that factor.

    The search starts from the failure load of the linear state, so it does not depend on the case's load.
    """

    linear: State
    state_at: Callable[[float], State]
    tolerance: float = 1e-7  # in the utilisation: far below what a fit's finite differences would notice

    def at_failure(self, assess: Callable[[State], Found], guess: float | None = None) -> Found:
        """Secants on the utilisation, kept between the greatest factor that holds and the least that fails."""
        if guess is None:
            found = assess(self.linear)
            if math.isinf(guess := found.load_factor or math.inf):
                return found
        trial, last, holds, fails = guess, (0.0, 0.0), 0.0, math.inf
        for _ in range(_MOST_STEPS):
            found = assess(self.state_at(trial))
            utilisation = trial / (found.load_factor or math.inf)
            holds, fails = (trial, fails) if utilisation < 1 else (holds, trial)
            # Where the utilisation jumps past 1, the bracket closes on the jump.
            if abs(utilisation - 1) < self.tolerance or (utilisation > 1 and fails - holds < self.tolerance * fails):
                return found
            slope = (utilisation - last[1]) / (trial - last[0]) if trial != last[0] else 0
            trial, last = trial + (1 - utilisation) / slope if slope > 0 else math.inf, (trial, utilisation)
            if not holds < trial < fails:
                trial = 2 * holds if math.isinf(fails) else (holds + fails) / 2
        raise SolverError("the search for the failure load did not settle; please report this case")


class HeldPlusScaled(_Searched[State]):
    """One part of the load is held while the factor multiplies the rest. Each state is a sum, and takes no solve."""


class Nonlinear(_Searched[State]):
    """The joint changes its shape or stiffness with the load, so each state is solved anew."""
