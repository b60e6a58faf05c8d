"""A criterion's load factors for many load cases at once, from the unit loads."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

import numpy as np

from fe_bridge.criteria.adherend_yield import AdherendYield, adherends_of
from fe_bridge.criteria.criterion import TIE
from fe_bridge.methods.crack_basis import form_values, from_sums
from fe_bridge.models.meshed.unit_loads import UnitLoads
from fe_bridge.notices import Notice
from fe_bridge.result import CriterionResult
from postproc.failure.adherend_yield import section_stresses
from postproc.model.arrays import Bools, Floats
from postproc.model.solution import superposed

_SETTLED = 1e-5  # in the utilisation
_MOST_STEPS = 12  # secants need about four; a row that needs more is assessed in full


class Forecast(ABC):
    """`notices` hold for every load case."""

    notices: Sequence[Notice] = ()

    @abstractmethod
    def results(self, rows: slice) -> list[CriterionResult | None]:
        """Those of some of the load cases; None for one that only the criterion itself can settle."""


class YieldForecast(Forecast):
    """The square of an equivalent stress is a form wᵀ A w in the weights of the unit loads."""

    def __init__(self, criterion: AdherendYield, units: UnitLoads) -> None:
        self._units, solutions, forms, positions = units, units.solutions, [], []
        for material, strength in criterion.strengths:
            adherends, sums = adherends_of(material, units.model.mesh.materials), {}
            for i, j in combinations_with_replacement(range(len(solutions)), 2):
                stresses, points = section_stresses(superposed([(1, solutions[i]), (1, solutions[j])]), adherends)
                sums[i, j] = sums[j, i] = (stresses / strength) ** 2
            values = np.array([sums[pair] for pair in sorted(sums)]).T
            forms.append(from_sums(values.reshape(len(points), len(solutions), -1)))
            positions.append(points)
        self._forms, self._positions = np.concatenate(forms), np.vstack(positions)

    def results(self, rows: slice) -> list[CriterionResult | None]:
        weights, scaled = self._units.weights[rows], self._units.scaled
        factors, state, is_clear = at_failure(lambda state: 1 / self._utilisation(state).max(axis=1), weights, scaled)
        is_clear &= self._utilisation(weights * (np.arange(weights.shape[1]) == scaled)).max(axis=1) < 1 - TIE
        used = self._utilisation(state)
        positions = self._positions[(used >= (1 - TIE) * used.max(axis=1, keepdims=True)).argmax(axis=1)]
        return [
            CriterionResult(load_factor=factor, failure_mode="adherend", position=position) if clear else None
            for factor, position, clear in zip(factors.tolist(), positions.tolist(), is_clear, strict=True)
        ]

    def _utilisation(self, state: Floats) -> Floats:
        return np.sqrt(np.maximum(form_values(self._forms, state), 1e-300))


def at_failure(factor_of: Callable[[Floats], Floats], weights: Floats, scaled: int) -> tuple[Floats, Floats, Bools]:
    """For each row: the load factor Q, the state there divided by Q, and whether the search has settled.

    The columns of `weights` from `scaled` on are held, so secants look for factor_of(w + held / Q) = Q.
    """
    held = weights * (np.arange(weights.shape[1]) >= scaled)
    state = weights - held
    trial, last, last_used = factor_of(state), np.zeros(len(weights)), np.zeros(len(weights))
    is_settled: Bools = np.count_nonzero(held, axis=1) == 0
    for _ in range(_MOST_STEPS):
        if is_settled.all():
            break
        state = weights - held + held / trial[:, None]
        used = trial / factor_of(state)
        is_settled = np.abs(used - 1) < _SETTLED
        with np.errstate(all="ignore"):
            step = np.nan_to_num((1 - used) * (trial - last) / (used - last_used))
        trial, last, last_used = np.clip(trial + step * ~is_settled, trial / 4, trial * 4), trial, used
    return trial, state, is_settled
