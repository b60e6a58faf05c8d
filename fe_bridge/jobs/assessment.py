"""The one path from an analysis model to its result, for a meshed joint, a user's own model and a beam model alike."""

from collections.abc import Iterable, Iterator

from fe_bridge.case.plausibility import input_notices
from fe_bridge.case.schema import Assessment, Case
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.edge_only import with_blind_spots_covered
from fe_bridge.keys.load import Load
from fe_bridge.models.analysis_model import AnyModel
from fe_bridge.models.beams.build import beams_of_case, beams_of_solution
from fe_bridge.models.case_analysis import CaseModel
from fe_bridge.models.cohesive.analysis import CohesiveAnalysis
from fe_bridge.notices import ROUNDING_LIMIT, Finding, Notice, critical, uncertainty, warning
from fe_bridge.result import CriterionResult, Result

_FAILURE_KEYS = {
    "force": "failure_load",
    "torque": "failure_torque",
    "moment": "failure_moment",
    "transverse_force": "failure_transverse_force",
}


def assess(model: AnyModel, case: Assessment, *, with_corners: bool = True) -> Result:
    """K at each corner, and each criterion's load factor, for the load that the model carries."""
    notices = list(model.notices)
    corners = []
    if with_corners and (case.needs_corners or model.elements):
        for criterion in case.criteria.values():
            criterion.check(model.at_case_load.corners)
        found = model.corner_results(case.analysis.model_copy(update={"methods": case.methods}))
        corners = found.value
        notices += found.notices
        if not corners:
            text = "the joint has no corner to assess: no interface meets a free face, and there is no notch"
            notices.append(warning("no_corner", text))
    criteria = {}
    for name, criterion in case.all_criteria.items():
        evaluated = evaluate(criterion, model, case)
        criteria[name] = evaluated.value
        notices += evaluated.notices
    return Result(
        solver=model.solver_name,
        solver_version=model.solver_version,
        notices=list(dict.fromkeys(notices)),
        corners=corners,
        criteria=criteria,
        elements=model.elements,
    )


def evaluate(criterion: Criterion, model: AnyModel, case: Assessment) -> Finding[CriterionResult]:
    """One criterion, on the model that it asks for."""
    if criterion.on_beams and (refusals := model.at_case_load.refusals):
        # The sandwich model takes its materials and forces from all four corners of a layer.
        name, reason = next(iter(refusals.items()))
        text = f"{criterion.name} is not assessed by the sandwich model, since {name} is not: {reason}"
        return Finding(CriterionResult(), (critical("corner_not_assessed", text),))
    found = model_for(criterion, model, case).evaluate(criterion)
    # Stresses suffer more than K from a file's few digits.
    is_sensitive = criterion.reads == "stresses" or criterion.on_beams
    if is_sensitive and (perturbed := model.perturbed_by_round_off()):
        again = model_for(criterion, perturbed, case).evaluate(criterion)
        return found.with_notices(_notices_on_round_off(criterion, found.value, again.value))
    return found


def _notices_on_round_off(
    criterion: Criterion, result: CriterionResult, perturbed: CriterionResult
) -> Iterator[Notice]:
    first = result.load_factor or result.value
    second = perturbed.load_factor or perturbed.value
    if first and second and (change := abs(second / first - 1)) > ROUNDING_LIMIT:
        yield uncertainty(change)(
            "few_digits",
            f"{criterion.name}: the file's few digits alone can change it by {change:.1%}; write the "
            "results in double precision",
        )


def model_for(criterion: Criterion, model: AnyModel, case: Assessment) -> AnyModel:
    """The model itself, its sandwich model, or its cohesive-zone model."""
    if criterion.reads == "springs":
        if not isinstance(model, CaseModel):
            return model  # which says why it has no cohesive zones
        return CohesiveAnalysis(model.case, criterion.on_beams, model.loads_on)
    if not criterion.on_beams:
        return model
    named = dict(criterion).get("corners")
    if to_cut := model.to_cut():
        return beams_of_solution(*to_cut, named)
    assert isinstance(case, Case)
    return beams_of_case(case, named, model.at_case_load.solution if case.needs_corners else None)


def completed(assessed: Result, case: Assessment, load: Load | None, notices: Iterable[Notice] = ()) -> Result:
    """With the case, the status, and the failure loads if the `load` that a factor of 1 stands for is known."""
    criteria = {name: _with_failure_load(each, load) for name, each in assessed.criteria.items()}
    tables = case.model_dump(mode="json", exclude_none=True)
    said = with_blind_spots_covered([*input_notices(case), *assessed.notices, *notices], case.criteria.values())
    return assessed.model_copy(update={"title": case.title, "case": tables, "criteria": criteria}).with_notices(said)


def _with_failure_load(result: CriterionResult, load: Load | None) -> CriterionResult:
    """With each of its factors as a load too."""
    if load is None:
        return result
    loads = {}
    if result.temperature_factor:
        loads["failure_temperature_change"] = result.temperature_factor * load.temperature_change
    if result.load_factor is not None:
        at_failure = load.scaled(result.load_factor)
        for part, key in _FAILURE_KEYS.items():
            if getattr(load, part):
                loads[key] = getattr(at_failure, part) + 0.0  # no negative zero
        if result.first_damage_factor is not None and load.force:
            loads["first_damage_load"] = result.first_damage_factor * load.force
        if result.first_yield_factor is not None and load.force:
            loads["first_yield_load"] = result.first_yield_factor * load.force
    return result.model_copy(update=loads)
