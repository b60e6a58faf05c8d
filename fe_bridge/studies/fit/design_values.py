"""Factors that turn a fitted failure load, which half of all joints miss, into one to design with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import nctdtrit, ndtri, stdtrit

from fe_bridge.studies.fit.batches import Anova, Batches, pooling_test
from postproc.model.arrays import Floats

_SCALES_ALL = 0.02  # the parameters can raise every load alike if they miss that by less: the meshes' noise


@dataclass(frozen=True)
class DesignValues:
    """Multiply a load that the fitted criterion predicts by `b_basis` or `characteristic`.

    90 % of joints exceed the first, with 95 % confidence; the second is the 5 % fractile of a further test.
    By the lognormal `method` each is exp(mean - k · deviation) of ln(measured / predicted), with `k_b_basis` or
    `k_characteristic`. By the ANOVA method, for `batches` that may not be pooled, it is mean - k · deviation of
    measured / predicted, and not below zero.
    """

    b_basis: float
    characteristic: float
    k_b_basis: float
    k_characteristic: float
    mean: float
    deviation: float
    tests: int
    degrees_of_freedom: int
    method: Literal["lognormal", "anova"] = "lognormal"
    batches: Batches | None = None


def tolerance_factor(dof: int, leverage: float) -> float:
    """k = √h · t'(0.95; ν, z(0.90) / √h), t' being the noncentral t quantile. For the mean of n tests h = 1 / n."""
    return float(math.sqrt(leverage) * nctdtrit(dof, ndtri(0.90) / math.sqrt(leverage), 0.95))


def characteristic_factor(dof: int, leverage: float) -> float:
    """k = t(0.95; ν) · √(1 + h), as in EN 1990, Annex D, for a scatter that is known from the tests alone."""
    return float(stdtrit(dof, 0.95) * math.sqrt(1 + leverage))


def design_values(residuals: Floats, directions: Floats, batch_of: Sequence[str] = ()) -> DesignValues | None:
    """From r = ln(predicted / measured), taken as normal; None if no test is left over to show the scatter.

    `directions` (tests, p) is an orthonormal basis of the changes in r that the fitted parameters can make. Where held
    values bias the fit, the mean is one more parameter. The leverage h is that of the test that is least well
    predicted, so the factors hold over the whole range tested. `batch_of` names each test's batch, if that is known.
    """
    count = len(residuals)
    common = np.full(count, count**-0.5)
    rest = common - directions @ (directions.T @ common)
    missed = np.linalg.norm(rest)
    if missed > _SCALES_ALL:
        directions = np.column_stack([directions, rest / missed])
    if (dof := count - directions.shape[1]) < 1:
        return None
    mean = -float(residuals.mean())
    leverage = float((directions**2).sum(axis=1).max())
    deviation = math.sqrt(((residuals + mean) ** 2).sum() / dof)
    k_b = tolerance_factor(dof, leverage)
    k_c = characteristic_factor(dof, leverage)
    b_basis, characteristic = (math.exp(mean - k * deviation) for k in (k_b, k_c))
    pooled = DesignValues(b_basis, characteristic, k_b, k_c, mean, deviation, count, dof)
    if len(set(batch_of)) < 2:
        return pooled
    ratios = np.exp(-residuals)
    batches = [ratios[np.array(batch_of) == name] for name in dict.fromkeys(batch_of)]
    return _with_batches(pooled, batches)


def _with_batches(pooled: DesignValues, batches: Sequence[Floats]) -> DesignValues:
    """The values by the ANOVA method, unless the `batches` of measured / predicted may be pooled."""
    pooled = replace(pooled, batches=pooling_test(batches))
    if pooled.batches and pooled.batches.pooled:
        return pooled
    count = len(batches)
    anova = Anova.of(batches, fitted=pooled.tests - pooled.degrees_of_freedom)
    # That batches differ never makes a factor smaller than that of the pooled tests, which allows for the leverage.
    k_b = anova.factor(pooled.k_b_basis, max(tolerance_factor(count - 1, 1 / count), pooled.k_b_basis))
    k_c = anova.factor(
        pooled.k_characteristic, max(characteristic_factor(count - 1, 1 / count), pooled.k_characteristic)
    )
    return replace(
        pooled,
        b_basis=max(anova.mean - k_b * anova.deviation, 0),
        characteristic=max(anova.mean - k_c * anova.deviation, 0),
        k_b_basis=k_b,
        k_characteristic=k_c,
        mean=anova.mean,
        deviation=anova.deviation,
        method="anova",
    )
