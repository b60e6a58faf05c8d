"""A criterion's load factors for many load cases at once, from the unit loads."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from fe_bridge.criteria.adherend_yield import AdherendYield, adherends_of
from fe_bridge.criteria.criterion import TIE
from fe_bridge.criteria.search import search_failure
from fe_bridge.methods.crack_basis import form_values, from_sums
from fe_bridge.models.meshed.unit_loads import UnitLoads
from fe_bridge.notices import Finding, Notice
from fe_bridge.result import CriterionResult
from postproc.failure.adherend_yield import section_stresses
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.material import Material
from postproc.model.solution import superposed


class Superposition(ABC):
    """One criterion on many load cases. `notices` hold for every one of them."""

    notices: tuple[Notice, ...] = ()

    @abstractmethod
    def results(self, rows: slice) -> list[Finding[CriterionResult] | None]:
        """The results of some of the load cases, with None for one that needs the criterion's full evaluation."""


class YieldSuperposition(Superposition):
    """The square of an equivalent stress is a quadratic form wᵀ A w in the weights w of the units."""

    def __init__(self, criterion: AdherendYield, units: UnitLoads) -> None:
        self._units = units
        by_material = [_yield_forms(units, material, strength) for material, strength in criterion.strengths]
        self._forms = np.concatenate([forms for forms, _ in by_material])
        self._positions = np.vstack([positions for _, positions in by_material])

    def results(self, rows: slice) -> list[Finding[CriterionResult] | None]:
        weights = self._units.weights[rows]
        held = held_part(weights, self._units.scaled)
        survives_temperature = self._utilisation(held).max(axis=1) < 1 - TIE

        def factor_of(states: Floats, among: Ints) -> Floats:
            return 1 / self._utilisation(states).max(axis=1)

        factors, states = at_failure(factor_of, weights, held, survives_temperature)
        utilisation = self._utilisation(states)
        is_greatest = utilisation >= (1 - TIE) * utilisation.max(axis=1, keepdims=True)
        positions = self._positions[is_greatest.argmax(axis=1)]
        results: list[Finding[CriterionResult] | None] = [None] * len(weights)
        for row in np.flatnonzero(survives_temperature):
            result = CriterionResult(
                load_factor=factors[row], failure_mode="adherend", position=positions[row].tolist()
            )
            results[row] = Finding(result)
        return results

    def _utilisation(self, states: Floats) -> Floats:
        """Stress over strength, shaped (load case, point)."""
        return np.sqrt(np.maximum(form_values(self._forms, states), 1e-300))


def _yield_forms(units: UnitLoads, material: Material, strength: float) -> tuple[Floats, Floats]:
    """The forms of (stress / strength)², shaped (point, unit, unit), and the points' positions."""
    solutions = units.solutions
    adherends = adherends_of(material, units.model.mesh.materials)
    _, positions = section_stresses(solutions[0], adherends, units.models.held_faces)
    under_pairs = np.zeros((len(positions), len(solutions), len(solutions)))
    for i, j in combinations_with_replacement(range(len(solutions)), 2):
        pair = superposed([(1, solutions[i]), (1, solutions[j])])
        stresses, _ = section_stresses(pair, adherends, units.models.held_faces)
        under_pairs[:, i, j] = under_pairs[:, j, i] = (stresses / strength) ** 2
    return from_sums(under_pairs), positions


def held_part(weights: Floats, scaled: int) -> Floats:
    """The weights on the temperature change alone, which follows the first `scaled` units."""
    held = weights.copy()
    held[:, :scaled] = 0
    return held


def at_failure(
    factor_of: Callable[[Floats, Ints], Floats], weights: Floats, held: Floats, survives: Bools
) -> tuple[Floats, Floats]:
    """Each load case's load factor Q, and the weights of its state at failure, divided by Q.

    `factor_of(states, rows)` gives the factor by which those load cases' states must be multiplied to fail.
    Only a load case that `survives` its `held` part has such a state.
    """
    loads = weights - held
    factors = factor_of(loads, np.arange(len(weights)))
    searched = np.flatnonzero(held.any(axis=1) & survives & np.isfinite(factors))

    def utilisation_at(trials: Floats, among_searched: Ints) -> Floats:
        rows = searched[among_searched]
        return trials / factor_of(loads[rows] + held[rows] / trials[:, None], rows)

    if len(searched):
        factors[searched] = search_failure(utilisation_at, factors[searched])
    return factors, loads + held / factors[:, None]
