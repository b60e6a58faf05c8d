"""The one path from a subject to its result, for a meshed joint, a user's own model and a beam model alike."""

from collections.abc import Iterable

from fe_bridge.case.plausibility import input_notices
from fe_bridge.case.schema import Assessment, Case
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.edge_only import with_blind_spots_covered
from fe_bridge.criteria.subject import Subject
from fe_bridge.keys.load import Load
from fe_bridge.models.case_joint import CaseJoint
from fe_bridge.notices import ROUNDING_LIMIT, Notice, critical, uncertainty, warning
from fe_bridge.result import CriterionResult, Result


def assess(subject: Subject, case: Assessment, *, with_corners: bool = True) -> Result:
    """K at each corner, and each criterion's load factor, for the load that the subject carries."""
    corners = []
    if with_corners and (case.needs_corners or subject.elements):
        for criterion in case.criteria.values():
            criterion.check(subject.corners)
        corners = subject.corner_results(case.analysis.model_copy(update={"methods": case.methods}))
        if not corners:
            text = "the joint has no corner to assess: no interface meets a free face, and there is no notch"
            subject.notices.append(warning("no_corner", text))
    criteria = {name: evaluate(criterion, subject, case) for name, criterion in case.all_criteria.items()}
    return Result(
        solver=subject.solver_name,
        solver_version=subject.solver_version,
        notices=subject.notices,
        corners=corners,
        criteria=criteria,
        elements=subject.elements,
    )


def evaluate(criterion: Criterion, subject: Subject, case: Assessment) -> CriterionResult:
    """One criterion, on the model that it asks for."""
    if criterion.on_beams and subject.refusals:
        # The sandwich model takes its materials and forces from all four corners of a layer.
        name, reason = next(iter(subject.refusals.items()))
        text = f"{criterion.name} is not assessed by the sandwich model, since {name} is not: {reason}"
        subject.notices.append(critical("corner_not_assessed", text))
        return CriterionResult()
    result = criterion.evaluate(model_for(criterion, subject, case))
    # Stresses suffer more than K from a file's few digits.
    if (criterion.reads == "stresses" or criterion.on_beams) and (twin := subject.rounded_again()):
        again = criterion.evaluate(model_for(criterion, twin, case))
        first, second = (each.load_factor or each.value for each in (result, again))
        if first and second and (change := abs(second / first - 1)) > ROUNDING_LIMIT:
            text = (
                f"{criterion.name}: the file's few digits alone can change it by {change:.1%}; write the "
                "results in double precision"
            )
            subject.notices.append(uncertainty(change)("few_digits", text))
    return result


def model_for(criterion: Criterion, subject: Subject, case: Assessment) -> Subject:
    """The subject itself, its sandwich model, or its joint with springs for a layer. A run imports only its own."""
    if criterion.reads == "springs":
        from fe_bridge.models.cohesive.analysis import SprungCase

        return (
            SprungCase(subject.case, criterion.on_beams, subject.notices) if isinstance(subject, CaseJoint) else subject
        )
    if not criterion.on_beams:
        return subject
    from fe_bridge.models.beams.build import beams_of_case, beams_of_solution

    named = dict(criterion).get("corners")
    if to_cut := subject.to_cut():
        return beams_of_solution(*to_cut, named, subject.notices)
    assert isinstance(case, Case)
    return beams_of_case(case, named, subject.notices, subject.solution if case.needs_corners else None)


def completed(assessed: Result, case: Assessment, load: Load | None, notices: Iterable[Notice] = ()) -> Result:
    """With the case, the status, and the failure loads if the `load` that a factor of 1 stands for is known."""
    criteria = {name: _with_failure_load(each, load) for name, each in assessed.criteria.items()}
    tables = case.model_dump(mode="json", exclude_none=True)
    said = with_blind_spots_covered([*input_notices(case), *assessed.notices, *notices], case.criteria.values())
    return assessed.model_copy(update={"title": case.title, "case": tables, "criteria": criteria}).with_notices(said)


def _with_failure_load(result: CriterionResult, load: Load | None) -> CriterionResult:
    if load and result.temperature_factor:
        change = result.temperature_factor * load.temperature_change
        result = result.model_copy(update={"failure_temperature_change": change})
    if load is None or result.load_factor is None:
        return result
    failure = load.scaled(result.load_factor)
    if result.first_damage_factor is not None and load.force:
        result = result.model_copy(update={"first_damage_load": result.first_damage_factor * load.force})
    loads = {"failure_load": failure.force, "failure_torque": failure.torque, "failure_moment": failure.moment}
    loads["failure_transverse_force"] = failure.transverse_force
    given = load.force, load.torque, load.moment, load.transverse_force
    return result.model_copy(
        update={key: value + 0.0 for (key, value), own in zip(loads.items(), given, strict=True) if own}
    )
