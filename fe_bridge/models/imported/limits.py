"""What a user's mesh and files leave uncertain, in words."""

from collections.abc import Iterator, Sequence

from fe_bridge.criteria.criterion import Criterion
from fe_bridge.models.imported.accuracy import Errors
from fe_bridge.models.imported.elements import has_linear_elements
from fe_bridge.notices import ROUNDING_LIMIT, Notice, warning
from fe_bridge.result import CornerResult, CriterionResult
from postproc.corners.contour import ContourResult
from postproc.corners.corner import Corner
from postproc.readers.records.imported import ImportedModel

RELIABLE = 0.02  # the largest error in K that a criterion takes without a word
_SHORT = 0.05  # of the corner's clearance: up to here the asymptotic form is within a few percent


def beyond_the_corner(corner: Corner, contour: ContourResult, errors: Errors, imported: ImportedModel) -> str | None:
    """The main cause of the error in K, and its remedy, unless that is the corner's own mesh."""
    found = f"K = {contour.first:.4g} may be off by {errors.total:.2g}"
    # Solving again takes the rounding away too, so heavy rounding shows as an error of the model as well.
    if errors.rounding > max(ROUNDING_LIMIT * abs(contour.first), min(errors.model / 3, errors.corner)):
        also = "; the mesh may be too coarse as well" if errors.corner > 3 * errors.rounding else ""
        deck = "" if imported.has_deck else "the deck, and "
        return (
            f"the files have too few digits for an accurate contour integral at {corner.name}: {found}; give "
            f"{deck}results in double precision (*NODE OUTPUT, DOUBLE, or a .fil){also}"
        )
    if errors.has_lost_a_load and errors.model > errors.corner:
        return (
            f"K at {corner.name} could not be checked: {found}. Solved again with the supports and loads that the deck "
            "shows, the model is far softer; either a constraint acts on other nodes than the deck names, or the mesh "
            "is much too stiff"
        )
    if errors.model > errors.corner:
        remedy = "use quadratic elements, and refine" if has_linear_elements(imported) else "refine"
        return (
            f"the mesh is too coarse, or its elements too stiff, for an accurate K at {corner.name}: {found}; "
            f"{remedy} the whole model as well as the corner"
        )
    return None


def without_a_real_k(result: CornerResult, errors: Errors | None) -> Iterator[Notice]:
    if result.exponents and not result.K and not result.modes:
        yield warning("no_k", f"{result.name} has no K: {'; '.join(result.notes[:1])}")
    if errors and result.modes and not result.K:
        size = abs(complex(result.modes[0].K_sigma, result.modes[0].K_sigma_imag or 0))
        if errors.total > RELIABLE * size:
            yield warning(
                "k_uncertain",
                f"the mesh is too coarse for accurate intensities at {result.name}: they may be off by "
                f"{errors.total / size:.0%}; refine it, most of all there",
            )


def long_cracks(
    criterion: Criterion, result: CriterionResult, corners: Sequence[Corner], remedy: str
) -> Iterator[Notice]:
    """Give notice of cracks that are too long, at the `corners` whose cracks come from K alone."""
    if long := [each for each in corners if (result.by_corner[each.name].crack_length or 0) > _SHORT * each.clearance]:
        corner = next((each for each in long if each.name == result.corner), long[0])
        yield criterion.omission(
            "crack_not_short",
            f"{criterion.name} at {', '.join(each.name for each in long)} comes from K alone, by the asymptotic form, "
            f"but the crack ({result.by_corner[corner.name].crack_length:.3g} mm at {corner.name}) is not small beside "
            f"the layer or the next feature ({corner.clearance:.3g} mm), so the figure is only a rough guide; {remedy}",
        )
