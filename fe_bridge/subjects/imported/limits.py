"""The case's criteria on a user's model, each with what limits it there."""

from collections.abc import Iterator

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import CornerCriterion, Criterion
from fe_bridge.criteria.fictitious_crack import FictitiousCrack
from fe_bridge.criteria.intensity import CriticalIntensity
from fe_bridge.notices import Notice, critical, warning
from fe_bridge.result import CriterionResult
from fe_bridge.subjects.imported.model import RELIABLE, ROUNDING_LIMIT, OwnModel, uncertainty

SHORT = 0.05  # of the corner's clearance: up to here the asymptotic form is within a few percent


def evaluate(criterion: Criterion, model: OwnModel) -> CriterionResult:
    if isinstance(criterion, Coupled) and criterion.model == "sandwich" and model.refusals:
        # It takes its materials and forces from all four corners of a layer.
        name, reason = next(iter(model.refusals.items()))
        text = f"coupled is not assessed by the sandwich model, since {name} is not: {reason}"
        model.notices.append(critical("corner_not_assessed", text))
        return CriterionResult()
    result = criterion.evaluate(model)
    if isinstance(criterion, CornerCriterion):
        model.notices += _limits(criterion, result, model)
    return result


def _limits(criterion: CornerCriterion, result: CriterionResult, model: OwnModel) -> Iterator[Notice]:
    if isinstance(criterion, Coupled) and criterion.model == "fe" and model.given_cracks:
        for (name, _), series in model.given_cracks.items():
            if name in result.by_corner and (length := result.by_corner[name].crack_length):
                yield from (each.prefixed(f"coupled at {name}") for each in series.notices_at(length))
        if criterion.control == "displacement":
            yield warning(
                "unused_input", "coupled: the cracked models hold what their own supports hold; `control` is not used"
            )
    elif isinstance(criterion, FictitiousCrack) or (isinstance(criterion, Coupled) and criterion.model == "fe"):
        yield from _long_cracks(criterion, result, model)
    elif not isinstance(criterion, CriticalIntensity):
        yield from _rough_stresses(criterion, result, model)


def _long_cracks(criterion: Criterion, result: CriterionResult, model: OwnModel) -> Iterator[Notice]:
    long = [
        corner
        for corner in model.corners
        if corner.name in result.by_corner
        and (length := result.by_corner[corner.name].crack_length or 0) > SHORT * corner.clearance
        and not (isinstance(criterion, FictitiousCrack) and model.has_crack_of(corner, length))
    ]
    if long:
        corner = next((each for each in long if each.name == result.corner), long[0])
        remedy = "give cracked results with --cracked" if isinstance(criterion, Coupled) else "model the crack itself"
        yield criterion.gap(
            "crack_not_short",
            f"{criterion.name} at {', '.join(each.name for each in long)} comes from K alone, by the asymptotic form, "
            f"but the crack ({result.by_corner[corner.name].crack_length:.3g} mm at {corner.name}) is not small beside "
            f"the layer or the next feature ({corner.clearance:.3g} mm), so the figure is only a rough guide; {remedy}",
        )


def _rough_stresses(criterion: CornerCriterion, result: CriterionResult, model: OwnModel) -> Iterator[Notice]:
    """For the criteria that read stresses, which suffer more than K from few digits and from poor elements."""
    if result.corner is None:
        return
    corner = criterion.corner_named(result.corner, model.corners, "corners")
    if not isinstance(criterion, Coupled) and (error := model.relative_error(corner) or 0) > RELIABLE:
        text = (
            f"{criterion.name} at {corner.name}: the mesh leaves K uncertain by {error:.0%}, and the stresses no less"
        )
        yield uncertainty(error)("k_uncertain", text)
    if model.is_rounded:
        again = criterion.evaluate(model.shaken()).by_corner.get(corner.name)
        first, second = (each and (each.load_factor or each.value) for each in (result, again))
        if first and second and (change := abs(second / first - 1)) > ROUNDING_LIMIT:
            yield uncertainty(change)(
                "few_digits",
                f"{criterion.name} at {corner.name}: the file's few digits alone can change it by {change:.1%}; "
                "write the results in double precision",
            )
