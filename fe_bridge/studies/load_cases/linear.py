"""Load cases that share one mesh and factorisation."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from fe_bridge.case.schema import Case
from fe_bridge.criteria.adherend_yield import AdherendYield
from fe_bridge.criteria.average_stress import AverageStress
from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import CornerCriterion, Criterion
from fe_bridge.criteria.intensity import CriticalIntensity
from fe_bridge.jobs.assessment import evaluate
from fe_bridge.keys.load import Load
from fe_bridge.models.meshed.unit_loads import UnitLoads
from fe_bridge.result import Result
from fe_bridge.studies.load_cases.coupled import CoupledForecast
from fe_bridge.studies.load_cases.forecast import Forecast, YieldForecast
from fe_bridge.studies.load_cases.sums import Sum, UnitResults
from postproc.errors import NotApplicableError

_ROWS_AT_ONCE = 500  # bounds the memory, at some 50 MB


def assess_linear(case: Case, loads: Sequence[Load]) -> Iterator[Result]:
    """Each load's criteria and their notices, in order. A criterion without a forecast is evaluated load by load."""
    units, criteria = UnitLoads(case, loads), case.all_criteria
    for criterion in criteria.values():
        criterion.check(units.joint.corners)
    forecasts = {name: found for name, each in criteria.items() if (found := _forecast(each, units))}
    notices = [notice for each in forecasts.values() for notice in each.notices]
    sums = UnitResults(units)
    summed = [
        name
        for name, each in criteria.items()
        if isinstance(each, AverageStress | CriticalIntensity)
        and case.state != "axisymmetric"
        and _has_plain_lines(each, units)
    ]
    for first in range(0, len(loads), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        known = {name: each.results(rows) for name, each in forecasts.items()}
        for row in range(len(loads[rows])):
            outcomes, joint, said = {}, None, list(notices)
            for name, criterion in criteria.items():
                outcome = known[name][row] if name in known else None
                if name in summed:
                    outcome = criterion.evaluate(Sum(sums, units.weights[first + row], said, is_case=True))
                elif outcome is None:
                    joint = joint or units.subject(first + row)
                    outcome = evaluate(criterion, joint, joint.case)
                outcomes[name] = outcome
            yield Result(solver="builtin", criteria=outcomes, notices=said + (joint.notices if joint else []))


def _forecast(criterion: Criterion, units: UnitLoads) -> Forecast | None:
    if criterion.on_beams:
        return None
    with suppress(NotApplicableError):  # the criterion itself will say why
        if isinstance(criterion, AdherendYield):
            return YieldForecast(criterion, units)
        if isinstance(criterion, Coupled) and criterion.control == "force" and _has_plain_lines(criterion, units):
            return CoupledForecast(criterion, units)
    return None


def _has_plain_lines(criterion: CornerCriterion, units: UnitLoads) -> bool:
    """False without a corner, and where an interface is a loop, which is cut at a place that depends on the load."""
    lines = criterion.choose_lines(units.joint)
    return bool(units.joint.corners) and not any((line.points[0] == line.points[-1]).all() for line in lines)
