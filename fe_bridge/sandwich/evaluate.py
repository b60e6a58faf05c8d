"""The coupled criterion on the sandwich model."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from fe_bridge.analyses.solved_joint import SolvedJoint
from fe_bridge.case.schema import Case
from fe_bridge.case.section import choose
from fe_bridge.criteria.coupled import Coupled, outcome_of
from fe_bridge.criteria.criterion import summarise
from fe_bridge.criteria.subject import Subject
from fe_bridge.joints.arcan import Arcan
from fe_bridge.result import CriterionResult
from fe_bridge.sandwich.from_case import at_load, case_overlap
from fe_bridge.sandwich.layer import layer_stresses, with_fe_stresses
from fe_bridge.sandwich.limits import doubts_about_joint, doubts_about_onset, doubts_about_overlap
from postproc.corners.corner import Corner
from postproc.criteria.coupled import Onset
from postproc.errors import InputError, NotApplicableError, SolverError
from postproc.model.solution import Solution
from postproc.sandwich.cracks import end_cracks
from postproc.sandwich.cuts import CutOverlap, cut_overlap
from postproc.sandwich.model import LEFT, RIGHT
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Layer

EndNames = tuple[tuple[str, str], tuple[str, str]]
_LETTERS: EndNames = ("A", "B"), ("C", "D")
_SETTLED = 1e-7
# A fit tries many criteria on one solution, which is cut once for each set of named corners.
_CUTS: WeakKeyDictionary[Solution, dict[tuple[tuple[str, int], ...], dict[str, CutOverlap]]] = WeakKeyDictionary()


def evaluate_sandwich(criterion: Coupled, subject: Subject) -> CriterionResult:
    """For a joint of ours, as its case says; for any other subject, by cuts through its solution."""
    if not isinstance(subject, SolvedJoint):
        return evaluate_solution(criterion, subject.solution, subject.corners, getattr(subject, "warnings", []))
    if subject.case.sandwich_options.forces == "cuts":
        coarse = subject.coarse_solution
        corners = subject.models.corners_in(coarse.mesh)
        return evaluate_solution(criterion, coarse, corners, subject.warnings)
    return evaluate_case(criterion, subject.case, subject.warnings)


def evaluate_case(criterion: Coupled, case: Case, warnings: list[str]) -> CriterionResult:
    """With the forces from statics, or as typed."""
    linear, options = case_overlap(case), case.sandwich_options
    onsets, cracks = dict[str, Onset](), end_cracks(linear)
    ends = _named_ends(linear, _LETTERS, _chosen_letters(criterion))
    for name, end in ends.items():
        if onsets and not options.moment_factor and cracks[LEFT].mirrors(cracks[RIGHT]):
            (onsets[name],) = onsets.values()
            continue
        onsets[name] = criterion.onset(cracks[end])
        if options.moment_factor:
            onsets[name] = _settled(criterion, partial(at_load, case, linear), end, onsets[name])
    result = _summary(criterion, onsets, warnings)
    warnings += doubts_about_joint(case.joint)
    if result.corner and result.load_factor:
        adhesive = Layer.isotropic(
            case.material(case.joint.material_names()["adhesive"]), linear.sandwich.layer.thickness, case.state
        )
        warnings += doubts_about_onset(criterion, adhesive, cracks[ends[result.corner]].stress, onsets[result.corner])
    if not (isinstance(case.joint, Arcan) and options.forces == "statics"):
        warnings += doubts_about_overlap(linear)
    result.layer = layer_stresses(at_load(case, linear), _LETTERS)
    return result


def evaluate_solution(
    criterion: Coupled, solution: Solution, corners: list[Corner], warnings: list[str]
) -> CriterionResult:
    """On every straight layer that ends at one of the criterion's corners, with the forces from cuts."""
    chosen = criterion.choose_corners(corners)
    cuts, skipped = _cut_layers(solution, chosen, corners)
    reasons = [f"at {', '.join(names)}: {why}" for why, names in skipped.items()]
    if not cuts:
        found = "; ".join(reasons) or "here: there is no corner"
        raise InputError(f'criteria.coupled.model: the sandwich model does not apply {found}. Use model = "fe"')
    warnings += [f"coupled is not assessed {reason}" for reason in reasons]
    onsets, owners = {}, {}
    for cut in cuts:
        cracks = end_cracks(cut.overlap)
        for name, end in _named_ends(cut.overlap, cut.names, [corner.name for corner in chosen]).items():
            onsets[name], owners[name] = criterion.onset(cracks[end]), (cut, cracks[end].stress)
    result = _summary(criterion, onsets, warnings)
    cut, stress = owners[result.corner or next(iter(owners))]
    if result.corner and result.load_factor:
        warnings += doubts_about_onset(criterion, cut.overlap.sandwich.layer, stress, onsets[result.corner])
    warnings += doubts_about_overlap(cut.overlap)
    origin = cut.left.to_model(np.array([0, 0.5]))
    result.layer = with_fe_stresses(layer_stresses(cut.overlap, cut.names), solution, origin, cut.left.axes)
    return result


def _cut_layers(
    solution: Solution, chosen: list[Corner], corners: list[Corner]
) -> tuple[list[CutOverlap], dict[str, list[str]]]:
    """Each layer once, and the corners that have none by the reason."""
    known = _CUTS.setdefault(solution, {}).setdefault(tuple((each.name, each.node) for each in corners), {})
    skipped: dict[str, list[str]] = {}
    for corner in chosen:
        try:
            if corner.name not in known:
                cut = cut_overlap(solution, corner, corners)
                known |= dict.fromkeys([*cut.names[LEFT], *cut.names[RIGHT]], cut)
        except NotApplicableError as reason:
            skipped.setdefault(str(reason), []).append(corner.name)
    return list(dict.fromkeys(known[corner.name] for corner in chosen if corner.name in known)), skipped


def _chosen_letters(criterion: Coupled) -> list[str]:
    letters = [*_LETTERS[LEFT], *_LETTERS[RIGHT]]
    try:
        return [choose(name, letters, "corner") for name in criterion.corners or letters]
    except ValueError as problem:
        raise InputError(f"criteria.coupled.corners: {problem}") from None


def _named_ends(overlap: Overlap, names: EndNames, chosen: Sequence[str]) -> dict[str, int]:
    """The ends that have a `chosen` corner. Of two, an end takes the name of that on the more loaded adherend."""
    sizes = np.abs(overlap.forces / [1, 1, overlap.length]).sum(axis=2).tolist()
    ends = {}
    for end, (lower, upper) in enumerate(sizes):
        order = names[end] if lower >= upper else names[end][::-1]
        if name := next((each for each in order if each in chosen), None):
            ends[name] = end
    return ends


def _settled(criterion: Coupled, overlap_at: Callable[[float], Overlap], end: int, onset: Onset) -> Onset:
    """The onset whose load is that of its own moment factor: secants in ln(load), from the linear `onset`."""
    trial, last = math.log(onset.load_factor), None
    for _ in range(60):
        if math.isinf(onset.load_factor):
            return onset
        onset = criterion.onset(end_cracks(overlap_at(math.exp(trial)))[end])
        miss = math.log(onset.load_factor) - trial
        if abs(miss) < _SETTLED:
            return onset
        slope = 1 if last is None else min(max((last[1] - miss) / (trial - last[0]), 0.3), 3)
        trial, last = trial + miss / slope, (trial, miss)
    raise SolverError("the failure load and the moment factor did not settle; remove sandwich.moment_factor")


def _summary(criterion: Coupled, onsets: dict[str, Onset], warnings: list[str]) -> CriterionResult:
    outcomes = {name: outcome_of(onset) for name, onset in onsets.items()}
    for name, outcome in outcomes.items():
        if outcome.crack_length and outcome.crack_length < 1.001 * onsets[name].lengths[0]:
            outcome.crack_length = 0  # springs release energy from the very start
    result = summarise(outcomes)
    if result.corner and result.load_factor:
        warnings += [f"coupled at {result.corner}: {doubt}" for doubt in criterion.doubts(onsets[result.corner])]
    return result
