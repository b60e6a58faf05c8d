"""The coupled criterion for many load cases at once: its own equations, on arrays with a row for each."""

from functools import cached_property

import numpy as np

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import TIE
from fe_bridge.methods.crack_basis import CrackBasis
from fe_bridge.models.meshed.unit_loads import UnitLoads
from fe_bridge.notices import Finding
from fe_bridge.result import CriterionResult
from fe_bridge.studies.load_cases.interfaces import CLEAR, Tractions, UnitLine, may_be_noise
from fe_bridge.studies.load_cases.superposition import Superposition, at_failure, held_part
from postproc.corners.corner import Corner, Ray
from postproc.corners.path import crack_path, path_stress
from postproc.failure.coupled import OnsetCurves
from postproc.model.arrays import Bools, Floats, Ints
from postproc.model.interface import EnergyRelease, InterfaceStress

_NEVER = 1e14  # a load factor beyond which no crack is looked for


class _UnitPath:
    """One crack path under the units."""

    def __init__(self, units: UnitLoads, corner: Corner, ray: Ray) -> None:
        path = crack_path(units.model.mesh, corner, ray)
        self.corner = corner
        self.cracks = CrackBasis(units.model, units.solutions, units.scaled, path, severs=units.models.joint.severable)
        self.tractions = Tractions(lambda solution: path_stress(solution, path), units.solutions)


class _Areas:
    """The true areas of a path's cracks under some load cases, kept until the series is lengthened."""

    def __init__(self, path: _UnitPath, weights: Floats) -> None:
        self.path = path
        self._weights = weights
        self._by_count: dict[int, Floats] = {}

    def of(self, rows: Ints) -> Floats:
        cracks = self.path.cracks
        if cracks.count not in self._by_count:
            self._by_count[cracks.count] = cracks.areas(self._weights)
        return self._by_count[cracks.count][rows]


class _CracksUnder:
    """A path's crack series in the `states` of the load cases `rows`."""

    def __init__(self, areas: _Areas, states: Floats, rows: Ints) -> None:
        self._areas = areas
        self._states = states
        self._rows = rows

    @cached_property
    def stress(self) -> InterfaceStress:
        return self._areas.path.tractions.under(self._states)

    def release(self, *, displacement_held: bool) -> EnergyRelease:
        assert not displacement_held
        return self._areas.path.cracks.releases(self._states, self._areas.of(self._rows))

    def extend(self) -> bool:
        return self._areas.path.cracks.extend()

    def confirm(self, length: float) -> bool:
        """Only the worst load case is confirmed, by its own run."""
        return False


class CoupledSuperposition(Superposition):
    """The coupled criterion on many load cases, with the force held while a crack forms.

    Raises NotApplicableError if a corner has no path for a crack.
    """

    def __init__(self, criterion: Coupled, units: UnitLoads) -> None:
        self._criterion = criterion
        self._units = units
        self.notices = tuple(criterion.notices_on_other_corners(units.joint))
        corners = criterion.choose_corners(units.joint.corners)
        self._paths = [_UnitPath(units, corner, ray) for corner in corners for ray in corner.crack_rays]
        self._lines = [UnitLine(criterion, units, line) for line in criterion.choose_lines(units.joint)]

    def results(self, rows: slice) -> list[Finding[CriterionResult] | None]:
        weights = self._units.weights[rows]
        held = held_part(weights, self._units.scaled)
        every_row = np.arange(len(weights))
        areas = [_Areas(path, weights) for path in self._paths]

        def curves_in(states: Floats, among: Ints, limit: float = _NEVER) -> list[OnsetCurves]:
            return self._criterion.onset_curves([_CracksUnder(each, states, among) for each in areas], limit)

        survives = np.ones(len(weights), dtype=bool)
        if held.any():
            survives &= _least(curves_in(held, every_row, CLEAR)) > CLEAR
            survives &= self._corners_govern(held, np.ones(len(held)))
        factors, states = at_failure(lambda states, among: _least(curves_in(states, among)), weights, held, survives)
        curves = curves_in(states, every_row)
        is_weakest = [each.load_factor <= _least(curves) * (1 + TIE) for each in curves]
        weakest_path = np.argmax(is_weakest, axis=0)

        # A load case that would have a notice of its own is left to the criterion.
        is_closed = np.array([may_be_noise(path.tractions.under(states)) for path in self._paths])
        is_plain = survives & (factors < _NEVER) & ~is_closed[weakest_path, every_row]
        for each in curves:
            is_plain &= ~each.may_start_shorter(factors)
        corners_govern = self._corners_govern(states, np.minimum(factors, _NEVER))

        results: list[Finding[CriterionResult] | None] = [None] * len(weights)
        for row in np.flatnonzero(is_plain).tolist():
            corner = self._paths[weakest_path[row]].corner
            at_corner = CriterionResult(
                load_factor=factors[row], failure_mode="corner", corner=corner.name, position=corner.point
            )
            if corners_govern[row]:
                results[row] = Finding(at_corner)
            elif self._criterion.interior and not held[row].any():
                joint = self._units.analysis(rows.start + row).at_case_load
                elsewhere = self._criterion.beyond_corners(joint, factors[row])
                results[row] = elsewhere.with_value(elsewhere.value or at_corner)
        return results

    def _corners_govern(self, states: Floats, factors: Floats) -> Bools:
        """For each load case, whether every interface holds up to its load factor."""
        holds = np.ones(len(states), dtype=bool)
        for line in self._lines:
            holds &= line.holds(states, factors)
        return holds


def _least(curves: list[OnsetCurves]) -> Floats:
    return np.min([each.load_factor for each in curves], axis=0)
