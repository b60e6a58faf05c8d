"""Whether batches of tests may be pooled, and their scatter if not, as in CMH-17-1G, chapter 8."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from postproc.model.arrays import Floats

_FEWEST_TESTS = 4  # below this the variance of the Anderson-Darling statistic is not defined


@dataclass(frozen=True)
class Batches:
    """The k-sample Anderson-Darling test on `count` batches, at a significance of 2.5 %.

    They are `pooled` if the standardised `statistic` is below the `critical` value. The statistic is None where the
    tests are so few that even batches that do not overlap would pass; those are not pooled.
    """

    count: int
    pooled: bool
    statistic: float | None
    critical: float


def pooling_test(batches: Sequence[Floats]) -> Batches:
    """The critical value is 1.96 + 1.149 / √m - 0.391 / m for m + 1 batches, after Scholz and Stephens."""
    count = len(batches)
    critical = 1.96 + 1.149 / math.sqrt(count - 1) - 0.391 / (count - 1)
    sizes = sorted(len(batch) for batch in batches)
    total = sum(sizes)
    if total == count or np.ptp(np.concatenate(batches)) == 0:  # independent tests, or no scatter at all
        return Batches(count, True, None, critical)
    separated = np.split(np.arange(total, dtype=float), np.cumsum(sizes)[:-1])
    if total < _FEWEST_TESTS or _anderson_darling(separated) < critical:
        return Batches(count, False, None, critical)
    statistic = _anderson_darling(batches)
    return Batches(count, statistic < critical, statistic, critical)


def _anderson_darling(batches: Sequence[Floats]) -> float:
    """(A² - m) / σ, in the form that allows for ties."""
    from scipy.stats import anderson_ksamp  # slow to import, and few tables have batches

    with warnings.catch_warnings(action="ignore"):  # about its p-value, which is not used
        return float(anderson_ksamp(batches).statistic)


@dataclass(frozen=True)
class Anova:
    """A one-way analysis of variance: the mean squares `between` (MSB) and `within` (MSE) the batches.

    `batch_size` is the effective one, n' = (n - Σ n_i² / n) / (r - 1) for n tests in r batches.
    """

    mean: float
    between: float
    within: float
    batch_size: float

    @classmethod
    def of(cls, batches: Sequence[Floats], fitted: int = 1) -> "Anova":
        """Each of the `fitted` parameters beyond the mean takes a degree of freedom from within the batches."""
        sizes = np.array([len(batch) for batch in batches])
        means = np.array([batch.mean() for batch in batches])
        total = int(sizes.sum())
        mean = float(sizes @ means / total)
        between = float(sizes @ (means - mean) ** 2) / (len(batches) - 1)
        squares = sum(float(((batch - batch.mean()) ** 2).sum()) for batch in batches)
        within = squares / max(total - len(batches) - (fitted - 1), 1)
        batch_size = (total - float(sizes @ sizes) / total) / (len(batches) - 1)
        return cls(mean, between, within, batch_size)

    @property
    def deviation(self) -> float:
        """That of a test from any batch: S = √[MSB / n' + (1 - 1 / n') MSE]."""
        return math.sqrt(self.between / self.batch_size + (1 - 1 / self.batch_size) * self.within)

    def factor(self, for_tests: float, for_batches: float) -> float:
        """Vangel's T = [k0 - k1 / √n' + (k1 - k0) w] / (1 - 1 / √n'), with w² = u / (u + n' - 1) and u = MSB / MSE ≥ 1.

        It runs from the factor k0 `for_tests` that are all independent, to k1 `for_batches` that each count as one.
        """
        between = max(self.between, self.within)
        weight = math.sqrt(between / (between + (self.batch_size - 1) * self.within))
        least_weight = 1 / math.sqrt(self.batch_size)
        return for_tests + (for_batches - for_tests) * (weight - least_weight) / (1 - least_weight)
