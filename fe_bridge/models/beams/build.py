"""The beam model of a case, or of any solution."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.keys.table import choose
from fe_bridge.models.beams.analysis import BeamAnalysis
from fe_bridge.models.beams.case_beams import CaseBeams
from fe_bridge.models.beams.from_case import case_overlap, layout_of
from fe_bridge.models.beams.layer import EndNames
from fe_bridge.models.beams.limits import notices_on_joint, notices_on_overlap
from fe_bridge.models.beams.loaded_beams import PlacedOverlap
from fe_bridge.notices import critical
from postproc.corners.corner import Corner
from postproc.errors import InputError, NotApplicableError
from postproc.model.solution import Solution
from postproc.sandwich.cuts import cut_overlap
from postproc.sandwich.parts import Layer

_LETTERS: EndNames = ("A", "B"), ("C", "D")
# A fit tries many criteria on one solution, which is cut once for each set of named corners.
_CUTS: WeakKeyDictionary[Solution, dict[tuple[tuple[str, int], ...], dict[str, PlacedOverlap]]] = WeakKeyDictionary()


def beams_of_case(case: Case, named: Sequence[str] | None, beside: Solution | None) -> BeamAnalysis:
    """Build the sandwich model of a case, with the overlap's forces from statics or as typed.

    The stresses of the solution `beside` are shown too.
    """
    layout = layout_of(case)
    options = case.sandwich_options
    linear = case_overlap(case)
    lower, upper, adhesive = map(case.material, layout.materials)
    by_statics = options.forces == "statics"
    limits = list(notices_on_joint(layout, options))
    if not (by_statics and layout.is_clamped):  # whose blocks are springs, not beams
        limits += notices_on_overlap(linear)
    left, right = (arm.bare for arm in layout.arms) if by_statics and layout.arms else (0, 0)
    placed = PlacedOverlap(
        overlap=linear,
        names=_LETTERS,
        origin=np.array([layout.start, layout.bondline / 2]),
        along=np.array([1.0, 0]),
        adhesive=Layer.isotropic(adhesive, layout.bondline, case.state),
        limits=tuple(limits),
        plates=(None if options.lower else lower, None if options.upper else upper),
        arms=(left, right),
    )
    chosen = _as_spelt(named, [*_LETTERS[0], *_LETTERS[1]])
    return CaseBeams(case, placed, chosen, None if options.departs_from_the_joint else beside)


def beams_of_solution(solution: Solution, corners: list[Corner], named: Sequence[str] | None) -> BeamAnalysis:
    """Every straight layer that ends at one of the `named` corners, with the forces from cuts."""
    names = _as_spelt(named, [corner.name for corner in corners])
    chosen = [each for each in corners if (not each.is_notch if names is None else each.name in names)] or corners
    known = _CUTS.setdefault(solution, {}).setdefault(tuple((each.name, each.node) for each in corners), {})
    skipped: dict[str, list[str]] = {}
    for corner in chosen:
        try:
            if corner.name not in known:
                placed = _cut(solution, corner, corners)
                known |= {name: placed for end in placed.names for name in end}
        except NotApplicableError as reason:
            skipped.setdefault(str(reason), []).append(corner.name)
    overlaps = list(dict.fromkeys(known[corner.name] for corner in chosen if corner.name in known))
    reasons = [f"at {', '.join(names)}: {why}" for why, names in skipped.items()]
    if not overlaps:
        found = "; ".join(reasons) or "here: there is no corner"
        raise InputError(f'criteria.coupled.model: the sandwich model does not apply {found}. Use model = "fe"')
    notices = [critical("corner_not_assessed", f"coupled is not assessed {reason}") for reason in reasons]
    return BeamAnalysis(overlaps, [corner.name for corner in chosen], solution, notices)


def _cut(solution: Solution, corner: Corner, corners: list[Corner]) -> PlacedOverlap:
    cut = cut_overlap(solution, corner, corners)
    return PlacedOverlap(
        overlap=cut.overlap,
        names=cut.names,
        origin=cut.left.to_model(np.array([0, 0.5])),
        along=cut.left.inward,
        adhesive=cut.overlap.sandwich.layer,
        limits=tuple(notices_on_overlap(cut.overlap)),
    )


def _as_spelt(named: Sequence[str] | None, known: list[str]) -> list[str] | None:
    try:
        return None if named is None else [choose(name, known, "corner") for name in named]
    except ValueError as problem:
        raise InputError(f"criteria.coupled.corners: {problem}") from None
