"""The search for the load factor at which a joint fails, for one load case or for many at once."""

import math
from collections.abc import Callable

import numpy as np

from postproc.errors import SolverError
from postproc.model.arrays import Floats, Ints

EXACT = 1e-7  # in the utilisation: far below what a fit's finite differences would notice
_NEVER = 1e12  # times the first trial: a joint that still holds there is not being loaded towards failure
_MOST_STEPS = 100  # bisection alone would need about 30
_GROWTH = 4  # of the trial, where the secant is of no use and nothing has failed yet


def search_failure(
    utilisation_at: Callable[[Floats, Ints], Floats],
    start: Floats,
    tolerance: float = EXACT,
    limit: float = math.inf,
) -> Floats:
    """Solve utilisation(Q) = 1 for each load case, by secants that are kept within a bracket.

    `utilisation_at(factors, rows)` gives the utilisation of the load cases `rows` at their load `factors`.
    Each factor returned was tried. It is that of failure; or the least that fails, where the utilisation jumps past 1;
    or the last, where the joint still holds at the `limit` or under any load.
    """
    trial = np.minimum(start, limit).astype(float)
    lower_bound = np.zeros_like(trial)  # the greatest factor that holds
    upper_bound = np.full_like(trial, math.inf)  # the least factor that fails
    last_trial = np.zeros_like(trial)
    last_utilisation = np.zeros_like(trial)
    utilisation = np.zeros_like(trial)
    is_open = np.ones(len(trial), dtype=bool)
    for _ in range(_MOST_STEPS):
        rows = np.flatnonzero(is_open)
        utilisation[rows] = utilisation_at(trial[rows], rows)
        holds = utilisation < 1
        has_converged = np.abs(utilisation - 1) < tolerance
        never_fails = (holds & (trial >= limit)) | (trial > _NEVER * start)
        is_open &= ~has_converged & ~never_fails

        lower_bound = np.where(holds, trial, lower_bound)
        upper_bound = np.where(holds, upper_bound, trial)
        jumps = is_open & (lower_bound > (1 - tolerance) * upper_bound)
        trial = np.where(jumps, upper_bound, trial)
        is_open &= ~jumps
        if not is_open.any():
            return trial

        with np.errstate(divide="ignore", invalid="ignore"):
            slope = (utilisation - last_utilisation) / (trial - last_trial)
            secant = trial + (1 - utilisation) / slope
        is_bracketed = (slope > 0) & (lower_bound < secant) & (secant < upper_bound)
        bisection = np.where(np.isinf(upper_bound), _GROWTH * lower_bound, (lower_bound + upper_bound) / 2)
        next_trial = np.minimum(np.where(is_bracketed, secant, bisection), limit)
        last_trial = trial
        last_utilisation = utilisation.copy()
        trial = np.where(is_open, next_trial, trial)
    raise SolverError("the search for the failure load did not settle; please report this case")
