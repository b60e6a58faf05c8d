"""Each criterion's load factors on joints that are solved already, quickly enough for an optimiser."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import cast

import numpy as np
from scipy.interpolate import CubicSpline

from fe_bridge.case.schema import Case
from fe_bridge.criteria.average_stress import AverageStress
from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import CornerCriterion, Criterion
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.response import NEAR_BUCKLING, Proportional, Response
from fe_bridge.criteria.strain_energy import StrainEnergy
from fe_bridge.jobs.assessment import model_for
from fe_bridge.models.case_analysis import CaseAnalysis
from fe_bridge.studies.fit.alike_specimens import representatives
from fe_bridge.studies.fit.cohesive import cohesive_factor, cohesive_shapes
from fe_bridge.studies.fit.parameters import Unknowns
from postproc.corners.corner import Corner
from postproc.errors import InputError, NotApplicableError
from postproc.failure.average_stress import mean_stresses
from postproc.failure.strain_energy import mean_density
from postproc.model.arrays import Floats

Values = Mapping[str, float]
Factor = Callable[[Values], float]
Span = tuple[float, float]
_AROUND = 1.3  # times the load of a test: beyond the scatter of any fit that is worth having
_TINY = 1e-30  # keeps a logarithm finite where a load does not open the corner


@dataclass(frozen=True)
class Surrogate:
    """`factors` gives each joint's load factor. The `shapes` are guesses that are right but for a common scale.

    `span` is the range in mm within which the criterion's length is looked for.
    Where some joints borrow the factors of others, `calibrated` gives a surrogate that is right for all at some values.
    """

    factors: list[Factor]
    shapes: list[dict[str, float]]
    span: Span | None = None
    calibrated: "Callable[[Values], Surrogate] | None" = None


def surrogate(unknowns: Unknowns, analyses: Sequence[CaseAnalysis], shortest: float) -> Surrogate:
    """`shortest` is the least length in mm that the meshes resolve."""
    if unknowns.trial.reads == "springs":
        factors = [cohesive_factor(unknowns, each) for each in analyses]
        return _shared_among_alike(factors, cohesive_shapes(unknowns, analyses[0]), [each.case for each in analyses])
    trial = cast(CornerCriterion, unknowns.trial)
    if trial.reads == "cracks":
        if trial.on_beams:
            factors = [_coupled_on_beams(unknowns, each) for each in analyses]
        else:
            factors = [_at_failure(partial(_coupled, unknowns), each) for each in analyses]
        return Surrogate(factors, _coupled_shapes(unknowns, analyses[0], shortest))
    if unknowns.length is None:
        factors = [_at_failure(partial(_intensity, trial), each) for each in analyses]
        return Surrogate(factors, [{"critical": 1}])
    given = unknowns.held.get(unknowns.length)
    span = (given, given) if given else _span(trial, [each.at_case_load for each in analyses], shortest)
    lengths = np.unique(np.geomspace(span[0], span[1], 8)[1:-1].round(12))
    strength_ratios = (0.3, 1, 3) if "shear_strength" in unknowns.parameters else (1,)
    shapes = [
        dict.fromkeys(unknowns.parameters, 1.0) | {unknowns.length: length, "tensile_strength": ratio}
        for length, ratio in product(lengths, strength_ratios)
    ]
    in_one_state = partial(_BY_LENGTH[unknowns.name], unknowns, span=span)
    return Surrogate([_at_failure(in_one_state, each) for each in analyses], shapes, span)


def _shared_among_alike(factors: list[Factor], shapes: list[dict[str, float]], cases: Sequence[Case]) -> Surrogate:
    """For a slow criterion: nominally equal specimens follow the first of them, each by a constant ratio."""
    leaders = representatives(cases)
    if len(set(leaders)) == len(cases):
        return Surrogate(factors, shapes)

    def following(leader: int, ratio: float) -> Factor:
        return lambda values: ratio * factors[leader](values)

    def calibrated(values: Values) -> Surrogate:
        ratios = [own(values) / factors[leader](values) for own, leader in zip(factors, leaders, strict=True)]
        return Surrogate(list(map(following, leaders, ratios)), shapes)

    # Until then they are taken to fail at the same load.
    load_ratios = [cases[leader].load.size / case.load.size for case, leader in zip(cases, leaders, strict=True)]
    return Surrogate(list(map(following, leaders, load_ratios)), shapes, calibrated=calibrated)


def _at_failure(in_one_state: Callable[[LoadedJoint], Factor], analysis: CaseAnalysis) -> Factor:
    """A held temperature or a large rotation is not scaled with the load, so no one state gives the failure load.

    The utilisation is found in three states round the test's own load. Its logarithm is taken as a parabola in that
    of the load between them, and as straight beyond.
    """
    if analysis.is_proportional:
        return in_one_state(analysis.at_case_load)
    top = min(_AROUND, NEAR_BUCKLING * analysis.buckling_factor())
    loads = np.array([top / _AROUND**2, top / _AROUND, top])
    states = [in_one_state(analysis.at_factor(each).value) for each in loads.tolist()]

    def factor(values: Values) -> float:
        found = np.array([state(values) for state in states])
        if not np.isfinite(found).all():
            return float(found.min())
        low, middle, high = np.log(loads / found).tolist()
        steps = np.linspace(-1, 1, 41)
        parabola = middle + steps * (high - low) / 2 + steps**2 * (high + low - 2 * middle) / 2
        log_utilisation = np.maximum.accumulate(parabola)
        if log_utilisation[0] <= 0 <= log_utilisation[-1]:
            return float(loads[1] * _AROUND ** np.interp(0, log_utilisation, steps))
        # Far from the test only the direction matters, and a flat line must not throw the search to infinity.
        fails_below = log_utilisation[0] > 0
        end = 0 if fails_below else -1
        rise = middle - low if fails_below else high - middle
        slope = max(rise / math.log(_AROUND), 0.2)
        return float(loads[end] * math.exp(-log_utilisation[end] / slope))

    return factor


def governing_intensity(trial: Criterion, response: Response) -> tuple[Corner, float]:
    """Of the most singular kind of corner, that with the largest K, and its K in MPa·mm^(1-λ)."""
    assert isinstance(trial, CornerCriterion)
    found = trial.model_copy(update={"critical": None}).evaluate(response)
    result = found.value
    if result.corner is None or result.value is None:
        reason = found.notices[0].text if found.notices else "the joint has no corner"
        raise InputError(f"{reason}; choose another criterion")
    return trial.corner_named(result.corner, response.at_case_load.corners, "corners"), result.value


def _intensity(trial: CornerCriterion, joint: LoadedJoint) -> Factor:
    value = governing_intensity(trial, Proportional(at_case_load=joint))[1]
    return lambda values: values["critical"] / max(value, _TINY)


def _span(trial: CornerCriterion, joints: Sequence[LoadedJoint], shortest: float) -> Span:
    corners = [(joint, corner) for joint in joints for corner in trial.choose_corners(joint.corners)]
    if trial.name == "strain_energy":
        return shortest, min(corner.clearance for _, corner in corners)
    path = min(joint.interface_stress(corner, ray).ends[-1] for joint, corner in corners for ray in corner.rays)
    return (shortest, float(path)) if trial.name == "average_stress" else (path / 2000, path / 4)


def _tabulated(measure: Callable[[float], object], span: Span, ratio: float) -> Callable[[float], Floats]:
    """`measure` at any length within `span`: a spline in ln(length), through lengths at most `ratio` apart."""
    if span[0] == span[1]:
        only = np.array(measure(span[0]))
        return lambda length: only
    lengths = np.geomspace(*span, max(math.ceil(math.log(span[1] / span[0], ratio)), 3) + 1)
    spline = CubicSpline(np.log(lengths), np.array([measure(float(each)) for each in lengths]))
    return lambda length: np.asarray(spline(math.log(length)))


def _at_each(measure: Callable[[Corner], float], corners: Sequence[Corner]) -> list[float]:
    """A corner where the criterion does not apply never governs; the final evaluation says why."""
    found = []
    reason = "the joint has no corner"
    for corner in corners:
        try:
            found.append(measure(corner))
        except NotApplicableError as why:
            reason = str(why)
    if not found:
        raise NotApplicableError(reason)
    return found


def _fictitious_crack(unknowns: Unknowns, joint: LoadedJoint, span: Span) -> Factor:
    corners = cast(CornerCriterion, unknowns.trial).choose_corners(joint.corners)

    def largest(length: float) -> float:
        intensities = _at_each(lambda corner: joint.crack_intensity(corner, length).value.real, corners)
        return math.log(max(_TINY, *intensities))

    log_intensity = _tabulated(largest, span, 2)
    return lambda values: values["critical"] / math.exp(log_intensity(values["length"]))


def _strain_energy(unknowns: Unknowns, joint: LoadedJoint, span: Span) -> Factor:
    """The densities are tabulated over that at failure, for a critical value or a strength of 1."""
    trial = cast(StrainEnergy, unknowns.criterion(dict.fromkeys(unknowns.parameters, 1.0)))
    corners = trial.choose_corners(joint.corners)
    lines = trial.choose_lines(joint) if trial.interior else []
    whole = trial.layer_strength(lines)

    def at_corner(radius: float, corner: Corner) -> float:
        adhesive = corner.adhesive
        return mean_density(joint.solution, corner, radius) / (trial.critical_for(adhesive) or 1)

    def log_factor(radius: float) -> float:
        factor = max(_at_each(partial(at_corner, radius), corners)) ** -0.5
        inside = trial.model_copy(update={"radius": radius}).inside(joint, lines, factor).value
        return math.log((inside and inside.load_factor) or factor)

    tabulated = _tabulated(log_factor, span, 2)

    def factor(values: Values) -> float:
        least = min(math.exp(tabulated(values["radius"])), (whole and whole.load_factor) or math.inf)
        return least * (math.sqrt(values["critical"]) if "critical" in values else values["tensile_strength"])

    return factor


def _average_stress(unknowns: Unknowns, joint: LoadedJoint, span: Span) -> Factor:
    corners = cast(CornerCriterion, unknowns.trial).choose_corners(joint.corners)
    stresses = [joint.interface_stress(corner, ray) for corner in corners for ray in corner.rays]
    stresses = [each for each in stresses if each.ends[-1] >= span[1]] or stresses
    means = _tabulated(lambda distance: [mean_stresses(each, distance) for each in stresses], span, 1.4)

    def factor(values: Values) -> float:
        criterion = cast(AverageStress, unknowns.criterion(values))
        at_corners = float(criterion.stress_law(*means(values["distance"]).T).min())
        lower = criterion.beyond_corners(joint, at_corners).value if criterion.interior else None
        return (lower and lower.load_factor) or at_corners

    return factor


_BY_LENGTH = {"fictitious_crack": _fictitious_crack, "strain_energy": _strain_energy, "average_stress": _average_stress}


def _coupled_on_beams(unknowns: Unknowns, analysis: CaseAnalysis) -> Factor:
    """The sandwich model is quick enough by itself."""
    response = model_for(unknowns.trial, analysis, analysis.case).response()

    def factor(values: Values) -> float:
        result = unknowns.criterion(values).evaluate(response).value
        if result.load_factor == 0:  # the temperature alone breaks it, and less so as its own factor nears 1
            return 1e-3 * (result.temperature_factor or _TINY)
        return result.load_factor or math.inf

    return factor


def _coupled(unknowns: Unknowns, joint: LoadedJoint) -> Factor:
    trial = cast(Coupled, unknowns.trial)
    paths = []
    for corner in trial.choose_corners(joint.corners):
        with suppress(NotApplicableError):
            paths += [joint.cracks(corner, ray).value for ray in corner.crack_rays]
    if not paths:
        raise NotApplicableError("no corner has a path for a crack")
    lines = trial.choose_lines(joint) if trial.interior else []

    def factor(values: Values) -> float:
        """As `Coupled.evaluate`, but without the solver's runs that confirm the governing crack."""
        criterion = cast(Coupled, unknowns.criterion(values))
        least = min(criterion.onset(cracks).load_factor for cracks in paths)
        whole_layer = criterion.layer_strength(lines, least)
        least = (whole_layer and whole_layer.load_factor) or least
        interior = criterion.inside(joint, lines, least, confirmed=False).value
        return (interior and interior.load_factor) or least

    return factor


def _coupled_shapes(unknowns: Unknowns, analysis: CaseAnalysis, shortest: float) -> list[dict[str, float]]:
    """At a shear strength of 1 MPa: Irwin's length E G_c / τ² over four decades, and three ratios of strengths."""
    modulus = analysis.case.build_joint().adhesive.E
    shapes = []
    for length, tensile in product(shortest * np.geomspace(10, 1e5, 7), (0.5, 1.2, 3)):
        a = 1 / tensile if unknowns.parameters.get("a") and unknowns.parameters["a"].power else tensile**-2
        toughness = {name: float(length / modulus) for name in unknowns.parameters if name.startswith("toughness")}
        shapes.append({"shear_strength": 1, "tensile_strength": tensile, "a": a} | toughness)
    return shapes
