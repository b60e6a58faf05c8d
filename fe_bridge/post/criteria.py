"""The case's criteria on a user's model, each with what limits it there."""

from collections.abc import Iterator

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.fictitious_crack import FictitiousCrack
from fe_bridge.criteria.intensity import CriticalIntensity, most_singular
from fe_bridge.criteria.strain_energy import StrainEnergy
from fe_bridge.post.own_model import RELIABLE, OwnModel
from fe_bridge.result import CriterionResult

SHORT = 0.05  # of the corner's clearance: up to here the asymptotic form is within a few percent
_ROUNDING_LIMIT = 0.005


def evaluate(criterion: Criterion, model: OwnModel) -> CriterionResult:
    if isinstance(criterion, Coupled) and criterion.model == "sandwich" and model.refusals:
        # It takes its materials and forces from all four corners of a layer.
        name, reason = next(iter(model.refusals.items()))
        model.warnings.append(f"coupled is not assessed by the sandwich model, since {name} is not: {reason}")
        return CriterionResult()
    usable = _on_usable_corners(criterion, model)
    if usable is None:
        return CriterionResult()
    result = usable.evaluate(model)
    model.warnings += _limits(usable, result, model)
    return result


def _on_usable_corners(criterion: Criterion, model: OwnModel) -> Criterion | None:
    """Some criteria read the solution directly, so they must not be offered a refused corner."""
    chosen = criterion.choose_corners(model.corners)
    usable = [corner for corner in chosen if corner.name not in model.refusals]
    if len(usable) == len(chosen):
        return criterion
    model.warnings.append(
        f"{criterion.name} leaves out {', '.join(each.name for each in chosen if each not in usable)}, which could "
        "not be assessed; the joint may break there sooner"
    )
    if isinstance(criterion, CriticalIntensity):  # its critical K belongs to one kind among all the corners
        return criterion
    singular = [corner for corner in chosen if corner.exponents]
    if isinstance(criterion, StrainEnergy) and criterion.critical_intensity is not None and singular:
        usable *= any(corner.is_like(most_singular(singular)) for corner in usable)
    return criterion.model_copy(update={"corners": tuple(corner.name for corner in usable)}) if usable else None


def _limits(criterion: Criterion, result: CriterionResult, model: OwnModel) -> Iterator[str]:
    if isinstance(criterion, Coupled) and criterion.model == "fe" and model.given_cracks:
        for (name, _), series in model.given_cracks.items():
            if name in result.by_corner and (length := result.by_corner[name].crack_length):
                yield from (f"coupled at {name}: {doubt}" for doubt in series.doubts_at(length))
        if criterion.control == "displacement":
            yield "coupled: the cracked models hold what their own supports hold; `control` is not used"
    elif isinstance(criterion, FictitiousCrack) or (isinstance(criterion, Coupled) and criterion.model == "fe"):
        yield from _long_cracks(criterion, result, model)
    elif not isinstance(criterion, CriticalIntensity):
        yield from _rough_stresses(criterion, result, model)


def _long_cracks(criterion: Criterion, result: CriterionResult, model: OwnModel) -> Iterator[str]:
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
        yield (
            f"{criterion.name} at {', '.join(each.name for each in long)} comes from K alone, by the asymptotic form, "
            f"but the crack ({result.by_corner[corner.name].crack_length:.3g} mm at {corner.name}) is not small beside "
            f"the layer or the next feature ({corner.clearance:.3g} mm), so the figure is only a rough guide; {remedy}"
        )


def _rough_stresses(criterion: Criterion, result: CriterionResult, model: OwnModel) -> Iterator[str]:
    """For the criteria that read stresses, which suffer more than K from few digits and from poor elements."""
    if result.corner is None:
        return
    corner = criterion.corner_named(result.corner, model.corners, "corners")
    if not isinstance(criterion, Coupled) and (error := model.relative_error(corner) or 0) > RELIABLE:
        yield f"{criterion.name} at {corner.name}: the mesh leaves K uncertain by {error:.0%}, and the stresses no less"
    if model.is_rounded:
        again = criterion.evaluate(model.shaken()).by_corner.get(corner.name)
        first, second = (each and (each.load_factor or each.value) for each in (result, again))
        if first and second and abs(second / first - 1) > _ROUNDING_LIMIT:
            yield (
                f"{criterion.name} at {corner.name}: the file's few digits alone can change it by "
                f"{abs(second / first - 1):.1%}; write the results in double precision"
            )
