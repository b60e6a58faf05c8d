"""Least squares with several starts, and what the data can say about each parameter.

The variables x are the parameters' logarithms, and the residuals r are ln(predicted / measured).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import stdtrit

from postproc.model.arrays import Bools, Floats

LOOSE_RATIO = 2  # a parameter is undetermined if it can be so many times larger or smaller and fit as well
_LEAST_SCATTER = 0.01  # the models' own accuracy: a smaller misfit tells no two fits apart
_UNSEEN_SCATTER = 0.05  # taken where no test is left over to show the scatter
_NO_EFFECT = 1e-2  # a change of x by 1 that moves the residuals by less is lost in the meshes' noise
_STEP, _WIDE_STEP = 1e-4, 0.02  # the wide step straddles the kinks of the coupled criterion
_STARTS = 4  # of the best guesses, each followed to its minimum, since there may be several
_UNBIASED = 1e-3  # a mean residual that the optimiser's own tolerance explains


@dataclass(frozen=True)
class Problem:
    """The `residuals` of x, within bounds. `stronger` is a direction of x along which no predicted load falls."""

    residuals: Callable[[Floats], Floats]
    lower: Floats
    upper: Floats
    stronger: Floats | None = None

    def cost(self, x: Floats, rows: Bools | slice = slice(None)) -> float:
        return float((self.residuals(x)[rows] ** 2).sum())

    def jacobian(self, x: Floats) -> Floats:
        steps = _WIDE_STEP * np.eye(len(x))
        slopes = [(self.residuals(x + step) - self.residuals(x - step)) / (2 * _WIDE_STEP) for step in steps]
        return np.reshape(slopes, (len(x), len(self.residuals(x)))).T

    def descend(self, start: Floats, rows: Bools | slice = slice(None), fixed: int | None = None) -> Floats:
        """The nearest minimum over `rows`, with the variable of index `fixed` left as it is."""
        start = np.clip(start, self.lower, self.upper)
        basis = np.eye(len(start))[[index for index in range(len(start)) if index != fixed]]
        if not len(basis):
            return start

        def residuals(move: Floats) -> Floats:
            return self.residuals(start + move @ basis)[rows]

        def slopes(move: Floats) -> Floats:
            here = residuals(move)
            return np.column_stack([(residuals(move + step) - here) / _STEP for step in _STEP * np.eye(len(move))])

        # The margin keeps a start off the bounds, where the first step would be tiny.
        bounds = basis @ (self.lower - start) - 1e-6, basis @ (self.upper - start) + 1e-6
        found = least_squares(residuals, np.zeros(len(basis)), slopes, bounds, ftol=1e-4, xtol=1e-4, max_nfev=25)
        return np.asarray(np.clip(start + found.x @ basis, self.lower, self.upper))

    def without_bias(self, x: Floats) -> Floats | None:
        """The point on the line through x along `stronger` at which the mean residual is zero.

        None if x is such a point already, or if there is none within the bounds. No slopes are used, so this also
        leaves a plateau, on which a held parameter alone sets the loads.
        """
        stronger = self.stronger
        if stronger is None or not stronger.any():
            return None

        def moved(distance: float) -> Floats:
            return np.clip(x + distance * stronger, self.lower, self.upper)

        def bias(distance: float) -> float:
            return float(self.residuals(moved(distance)).mean())

        first_bias = bias(0)
        if abs(first_bias) < _UNBIASED:
            return None
        near = 0.0
        far = -first_bias
        while bias(far) * first_bias > 0:
            if np.array_equal(moved(far), moved(near)):  # both lie at the bounds
                return None
            near = far
            far *= 2
        return moved(brentq(bias, near, far, xtol=_UNBIASED))


@dataclass(frozen=True)
class Estimate:
    """`scatter` is s = sqrt(Σ r² / dof), and `errors` are the standard errors of x; None without `dof`.

    `quantile` is Student's t for 95 %. `left_out` holds each test's residual in a fit without it; NaN where
    the other tests cannot predict it. `directions` is an orthonormal basis of the changes that x can make in r.
    """

    x: Floats
    dof: int
    scatter: float | None
    errors: Floats | None
    quantile: float
    undetermined: list[int]
    left_out: Floats
    directions: Floats


def local_minima(problem: Problem, starts: Sequence[Floats]) -> list[Floats]:
    """The minima that are reached from the best of the `starts`."""
    minima = [problem.descend(start) for start in sorted(starts, key=problem.cost)[:_STARTS]]
    unbiased = problem.without_bias(min(minima, key=problem.cost))
    if unbiased is not None:
        minima.append(problem.descend(unbiased))
    return minima


def estimate(problem: Problem, starts: Sequence[Floats]) -> Estimate:
    minima = local_minima(problem, starts)
    for _ in range(3):  # a profile may find a lower minimum than the starts did
        best = min(minima, key=problem.cost)
        minima += _profiles(problem, best)
        lowest = min(minima, key=problem.cost)
        if problem.cost(lowest) > 0.98 * problem.cost(best) - 1e-8:
            break
        minima.append(problem.descend(lowest))
    else:
        best = min(minima, key=problem.cost)
        minima += _profiles(problem, best)
    return _assess(problem, best, minima, starts)


def _profiles(problem: Problem, best: Floats) -> list[Floats]:
    """The best fits with each parameter in turn LOOSE_RATIO times smaller and larger."""
    steps = math.log(LOOSE_RATIO) * np.eye(len(best))
    return [problem.descend(best + sign * step, fixed=index) for index, step in enumerate(steps) for sign in (-1, 1)]


def _fits_elsewhere(problem: Problem, best: Floats, index: int, starts: Sequence[Floats], limit: float) -> bool:
    """Whether a fit of a cost below `limit` has this parameter LOOSE_RATIO times off.

    A profile from the best fit can stall on a plateau of another parameter, so this sets out from the starts.
    """
    for sign, side in ((1, "lower"), (-1, "upper")):
        edge = best[index] + sign * math.log(LOOSE_RATIO)
        bounds = getattr(problem, side).copy()
        bounds[index] = edge
        beyond = sorted((x for x in starts if sign * (x[index] - edge) > 0), key=problem.cost)
        if any(problem.cost(replace(problem, **{side: bounds}).descend(x)) < limit for x in beyond[:_STARTS]):
            return True
    return False


def _assess(problem: Problem, best: Floats, others: list[Floats], starts: Sequence[Floats]) -> Estimate:
    """The covariance is s² (JᵀJ)⁻¹. Another fit is as good, at 95 %, if its Σ r² is less than t² s² higher."""
    left, sizes, right = np.linalg.svd(problem.jacobian(best), full_matrices=False)
    seen = sizes > _NO_EFFECT
    dof = len(left) - int(seen.sum())
    scatter = math.sqrt(problem.cost(best) / dof) if dof else None
    quantile = float(stdtrit(dof, 0.975)) if dof else 2.0
    noise = _UNSEEN_SCATTER if scatter is None else scatter
    limit = problem.cost(best) + max(quantile * noise, 2 * _LEAST_SCATTER) ** 2
    as_good = np.array([best, *(x for x in others if problem.cost(x) < limit)])
    is_loose = np.abs(as_good - best).max(axis=0) > 0.99 * math.log(LOOSE_RATIO)
    is_loose |= ((as_good < problem.lower + 1e-3) | (as_good > problem.upper - 1e-3)).any(axis=0)
    for index in np.flatnonzero(~is_loose).tolist():
        is_loose[index] = _fits_elsewhere(problem, best, index, starts, limit)
    counted = seen if is_loose.any() else sizes > 0  # only a loose parameter may absorb a flat direction
    errors = None if scatter is None else scatter * np.linalg.norm(right[counted] / sizes[counted, None], axis=0)
    leverage = (left[:, seen] ** 2).sum(axis=1)
    left_out = np.array(list(_left_out(problem, [best, *others], leverage)))
    return Estimate(best, dof, scatter, errors, quantile, np.flatnonzero(is_loose).tolist(), left_out, left[:, seen])


def _left_out(problem: Problem, starts: list[Floats], leverage: Floats) -> Iterable[float]:
    """Each refit starts from the known fit that suits the other tests best, so the test left out has no say."""
    count = len(leverage)
    for index in range(count):
        if leverage[index] > 0.995 or count <= len(starts[0]):  # the test alone sets its own prediction
            yield math.nan
            continue
        rows = np.arange(count) != index
        start = starts[int(np.argmin([problem.cost(x, rows) for x in starts]))]
        yield float(problem.residuals(problem.descend(start, rows))[index])
