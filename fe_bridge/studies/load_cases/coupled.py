"""The coupled criterion at the corners, for many load cases at once: the equations of one run, with a row for each."""

from dataclasses import dataclass

import numpy as np

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import TIE
from fe_bridge.methods.crack_basis import CrackBasis
from fe_bridge.models.meshed.unit_loads import UnitLoads
from fe_bridge.result import CriterionResult, Outcome
from fe_bridge.studies.load_cases.forecast import Forecast, at_failure
from fe_bridge.studies.load_cases.interfaces import CLEAR, Tractions, UnitLine, may_be_noise
from postproc.corners.corner import Corner
from postproc.corners.path import crack_path, path_stress
from postproc.failure.coupled import energy_curve
from postproc.model.arrays import Bools, Floats

_NEVER = 1e15  # stands for an infinite factor


@dataclass(frozen=True)
class _Onsets:
    """For each row: the load `factor`; what the stress alone asks of the `longest` crack so far; what the energy asks
    of the `shortest`, where that is more than the stress allows; and whether the path `is_closed`.
    """

    factor: Floats
    longest: Floats
    shortest: Floats
    is_closed: Bools


class _Path:
    def __init__(self, criterion: Coupled, units: UnitLoads, corner: Corner, ray: int) -> None:
        self.corner, self._criterion = corner, criterion
        path = crack_path(units.model.mesh, corner, corner.rays[ray])
        self.cracks = CrackBasis(
            units.model, units.solutions, units.scaled, path, severs=units.joint.models.joint.severable
        )
        self._tractions = Tractions(lambda solution: path_stress(solution, path), units.solutions)

    def onsets(self, weights: Floats, areas: Floats) -> _Onsets:
        """Q = min over a of max(Q_stress(a), Q_energy(a)), both curves being piecewise power laws."""
        stress, law = self._tractions.under(weights), self._criterion.stress_law
        release = self.cracks.releases(weights, areas)
        if self._criterion.rule == "average":
            means = (
                np.cumsum(each * stress.areas, 1) / np.cumsum(stress.areas) for each in (stress.peel, stress.shear)
            )
            known, factors = stress.ends, law(*means)
        else:
            known, factors = stress.middles, np.maximum.accumulate(law(stress.peel, stress.shear), axis=1)
        place = np.interp(np.log(release.lengths), np.log(known), np.arange(len(known)))
        before = np.minimum(place.astype(int), len(known) - 2)
        low, high = (_log(np.take_along_axis(factors, before + step, 1)) for step in (0, 1))
        by_stress = low + (place - before) * (high - low)
        by_energy = _log(energy_curve(release, self._criterion.toughness))
        gap = by_energy - by_stress
        crosses = gap[:, :-1] * gap[:, 1:] < 0
        share = gap[:, :-1] / np.where(crosses, -np.diff(gap), 1)
        crossings = np.where(crosses, by_stress[:, :-1] + share * np.diff(by_stress), np.inf)
        least = np.minimum(np.maximum(by_stress, by_energy).min(axis=1), crossings.min(axis=1))
        shortest = np.where(gap[:, 0] < 0, by_energy[:, 0], np.inf)
        return _Onsets(np.exp(least), np.exp(by_stress[:, -1]), np.exp(shortest), may_be_noise(stress))


class CoupledForecast(Forecast):
    """Raises NotApplicableError if a corner has no path for a crack."""

    def __init__(self, criterion: Coupled, units: UnitLoads) -> None:
        self._criterion, self._units, joint = criterion, units, units.joint
        joint.notices.clear()
        criterion.at_each_corner(
            joint, lambda state, corner: Outcome()
        )  # which tells of the corners that it leaves out
        self.notices = list(joint.notices)
        chosen = criterion.choose_corners(joint.corners)
        self._paths = [_Path(criterion, units, corner, ray) for corner in chosen for ray in range(len(corner.rays))]
        self._lines = [UnitLine(criterion, units, line) for line in criterion.choose_lines(joint)]

    def results(self, rows: slice) -> list[CriterionResult | None]:
        weights, scaled = self._units.weights[rows], self._units.scaled
        areas: dict[tuple[_Path, int], Floats] = {}

        def onsets(state: Floats) -> list[_Onsets]:
            return self._onsets(state, weights, areas)

        factor, state, is_clear = at_failure(lambda state: _least(onsets(state)), weights, scaled)
        found = onsets(state)
        first = np.argmax([each.factor <= _least(found) * (1 + TIE) for each in found], axis=0)
        is_clear &= (factor < _NEVER / CLEAR) & np.all([each.shortest > factor for each in found], axis=0)
        is_clear &= ~np.array([each.is_closed for each in found])[first, np.arange(len(first))]
        is_alone = self._corners_govern(state, factor)
        if weights.shape[1] > scaled:
            held = weights * (np.arange(weights.shape[1]) == scaled)
            is_clear &= (_least(self._onsets(held, weights, areas, CLEAR)) > CLEAR) & self._corners_govern(
                held, np.ones(len(held))
            )
        results: list[CriterionResult | None] = []
        for row, index in enumerate(range(len(self._units.weights))[rows]):
            corner = self._paths[first[row]].corner
            result = CriterionResult(
                load_factor=factor[row], failure_mode="corner", corner=corner.name, position=corner.point
            )
            if is_clear[row] and is_alone[row]:
                results.append(result)
            elif is_clear[row] and self._criterion.interior and not weights[row, scaled:].any():
                results.append(self._criterion.beyond_corners(self._units.subject(index), factor[row]) or result)
            else:
                results.append(None)
        return results

    def _onsets(
        self, state: Floats, weights: Floats, areas: dict[tuple[_Path, int], Floats], limit: float = _NEVER / CLEAR
    ) -> list[_Onsets]:
        """Each series is lengthened until no longer crack could start sooner than the first does, or below `limit`."""

        def along(path: _Path) -> _Onsets:
            if (key := (path, path.cracks.count)) not in areas:
                areas[key] = path.cracks.areas(weights)
            return path.onsets(state, areas[key])

        found = [along(path) for path in self._paths]
        while longer := [
            index
            for index, path in enumerate(self._paths)
            if (found[index].longest < np.minimum(_least(found), limit)).any() and path.cracks.extend()
        ]:
            for index in longer:
                found[index] = along(self._paths[index])
        return found

    def _corners_govern(self, state: Floats, factor: Floats) -> Bools:
        return np.all([np.ones(len(state), dtype=bool), *(line.holds(state, factor) for line in self._lines)], axis=0)


def _least(found: list[_Onsets]) -> Floats:
    return np.min([each.factor for each in found], axis=0)


def _log(factors: Floats) -> Floats:
    return np.log(np.clip(factors, 1 / _NEVER, _NEVER))
