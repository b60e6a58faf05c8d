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

from fe_bridge.criteria.average_stress import AverageStress
from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import CornerCriterion, Criterion
from fe_bridge.criteria.response import HeldPlusScaled, Nonlinear, Proportional
from fe_bridge.criteria.strain_energy import StrainEnergy
from fe_bridge.jobs.assessment import model_for
from fe_bridge.models.case_joint import CaseJoint
from fe_bridge.notices import texts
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
class Forecast:
    """`factors` gives each joint's load factor. The `shapes` are guesses that are right but for a common scale.

    `span` is the range in mm within which the criterion's length is looked for.
    """

    factors: list[Factor]
    shapes: list[dict[str, float]]
    span: Span | None = None


def forecast(unknowns: Unknowns, joints: Sequence[CaseJoint], shortest: float) -> Forecast:
    """`shortest` is the least length in mm that the meshes resolve."""
    if unknowns.trial.reads == "springs":
        return Forecast([cohesive_factor(unknowns, joint) for joint in joints], cohesive_shapes(unknowns, joints[0]))
    trial = cast(CornerCriterion, unknowns.trial)
    if trial.reads == "cracks":
        build = partial(_coupled, unknowns)
        factors = [build(joint) if trial.on_beams else _at_failure(build, joint) for joint in joints]
        return Forecast(factors, _coupled_shapes(unknowns, joints[0], shortest))
    if unknowns.length is None:
        return Forecast([_at_failure(partial(_intensity, trial), joint) for joint in joints], [{"critical": 1}])
    name, by_length = unknowns.length, _BY_LENGTH[unknowns.name]
    held = unknowns.held.get(name)
    span = (held, held) if held else _span(trial, joints, shortest)
    ratios = (0.3, 1, 3) if "shear_strength" in unknowns.parameters else (1,)
    shapes = [
        dict.fromkeys(unknowns.parameters, 1.0) | {name: length, "tensile_strength": ratio}
        for length, ratio in product(np.unique(np.geomspace(span[0], span[1], 8)[1:-1].round(12)), ratios)
    ]
    return Forecast([_at_failure(partial(by_length, unknowns, span=span), joint) for joint in joints], shapes, span)


def _at_failure(in_one_state: Callable[[CaseJoint], Factor], joint: CaseJoint) -> Factor:
    """A held temperature or a large rotation is not scaled with the load, so no one state gives the failure load.

    The utilisation is found in three states round the test's own load. Its logarithm is taken as a parabola in that
    of the load between them, and as straight beyond.
    """
    response = joint.response
    if isinstance(response, Proportional):
        return in_one_state(joint)
    assert isinstance(response, HeldPlusScaled | Nonlinear)
    top = min(_AROUND, getattr(response, "limit", math.inf))
    loads = np.array([top / _AROUND**2, top / _AROUND, top])
    states = [in_one_state(cast(CaseJoint, response.state_at(each))) for each in loads.tolist()]

    def factor(values: Values) -> float:
        found = np.array([state(values) for state in states])
        if not np.isfinite(found).all():
            return float(found.min())
        low, middle, high = np.log(loads / found).tolist()
        steps = np.linspace(-1, 1, 41)
        used = np.maximum.accumulate(middle + steps * (high - low) / 2 + steps**2 * (high + low - 2 * middle) / 2)
        if used[0] <= 0 <= used[-1]:
            return float(loads[1] * _AROUND ** np.interp(0, used, steps))
        # Far from the test only the direction matters, and a flat line must not throw the search to infinity.
        end, slope = (0, middle - low) if used[0] > 0 else (-1, high - middle)
        return float(loads[end] * math.exp(-used[end] / max(slope / math.log(_AROUND), 0.2)))

    return factor


def governing_intensity(trial: Criterion, joint: CaseJoint) -> tuple[Corner, float]:
    """Of the most singular kind of corner, that with the largest K, and its K in MPa·mm^(1-λ)."""
    assert isinstance(trial, CornerCriterion)
    result = trial.model_copy(update={"critical": None}).evaluate(joint)
    if result.corner is None or result.value is None:
        raise InputError(f"{(texts(joint.notices) or ['the joint has no corner'])[0]}; choose another criterion")
    return trial.corner_named(result.corner, joint.corners, "corners"), result.value


def _intensity(trial: CornerCriterion, joint: CaseJoint) -> Factor:
    value = governing_intensity(trial, joint)[1]
    return lambda values: values["critical"] / max(value, _TINY)


def _span(trial: CornerCriterion, joints: Sequence[CaseJoint], shortest: float) -> Span:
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
    found, reason = [], "the joint has no corner"
    for corner in corners:
        try:
            found.append(measure(corner))
        except NotApplicableError as why:
            reason = str(why)
    if not found:
        raise NotApplicableError(reason)
    return found


def _fictitious_crack(unknowns: Unknowns, joint: CaseJoint, span: Span) -> Factor:
    corners = cast(CornerCriterion, unknowns.trial).choose_corners(joint.corners)

    def largest(length: float) -> float:
        return math.log(max(_TINY, *_at_each(lambda corner: joint.crack_intensity(corner, length).real, corners)))

    log_intensity = _tabulated(largest, span, 2)
    return lambda values: values["critical"] / math.exp(log_intensity(values["length"]))


def _strain_energy(unknowns: Unknowns, joint: CaseJoint, span: Span) -> Factor:
    """The densities are tabulated over that at failure, for a critical value or a strength of 1."""
    trial = cast(StrainEnergy, unknowns.criterion(dict.fromkeys(unknowns.parameters, 1.0)))
    corners, lines = trial.choose_corners(joint.corners), trial.choose_lines(joint) if trial.interior else []
    whole = trial.layer_strength(lines)

    def at_corner(radius: float, corner: Corner) -> float:
        adhesive = corner.adhesive
        return mean_density(joint.solution, corner, radius) / (trial.critical_for(adhesive) or 1)

    def log_factor(radius: float) -> float:
        factor = max(_at_each(partial(at_corner, radius), corners)) ** -0.5
        inside = trial.model_copy(update={"radius": radius}).inside(joint, lines, factor)
        return math.log((inside and inside.load_factor) or factor)

    tabulated = _tabulated(log_factor, span, 2)

    def factor(values: Values) -> float:
        least = min(math.exp(tabulated(values["radius"])), (whole and whole.load_factor) or math.inf)
        return least * (math.sqrt(values["critical"]) if "critical" in values else values["tensile_strength"])

    return factor


def _average_stress(unknowns: Unknowns, joint: CaseJoint, span: Span) -> Factor:
    corners = cast(CornerCriterion, unknowns.trial).choose_corners(joint.corners)
    stresses = [joint.interface_stress(corner, ray) for corner in corners for ray in corner.rays]
    stresses = [each for each in stresses if each.ends[-1] >= span[1]] or stresses
    means = _tabulated(lambda distance: [mean_stresses(each, distance) for each in stresses], span, 1.4)

    def factor(values: Values) -> float:
        criterion = cast(AverageStress, unknowns.criterion(values))
        at_corners = float(criterion.stress_law(*means(values["distance"]).T).min())
        lower = criterion.beyond_corners(joint, at_corners) if criterion.interior else None
        return (lower and lower.load_factor) or at_corners

    return factor


_BY_LENGTH = {"fictitious_crack": _fictitious_crack, "strain_energy": _strain_energy, "average_stress": _average_stress}


def _coupled(unknowns: Unknowns, joint: CaseJoint) -> Factor:
    trial = cast(Coupled, unknowns.trial)
    if trial.on_beams:
        beams = model_for(trial, joint, joint.case)

        def by_sandwich(values: Values) -> float:
            beams.notices.clear()
            found = unknowns.criterion(values).evaluate(beams)
            if found.load_factor == 0:  # the temperature alone breaks it, and less so as its own factor nears 1
                return 1e-3 * (found.temperature_factor or _TINY)
            return found.load_factor or math.inf

        return by_sandwich
    paths = []
    for corner in trial.choose_corners(joint.corners):
        with suppress(NotApplicableError):
            paths += [joint.cracks(corner, ray) for ray in corner.rays]
    if not paths:
        raise NotApplicableError("no corner has a path for a crack")
    lines = trial.choose_lines(joint) if trial.interior else []

    def factor(values: Values) -> float:
        """As `Coupled.evaluate`, but without the solver's runs that confirm the governing crack."""
        criterion = cast(Coupled, unknowns.criterion(values))
        least = min(criterion.onset(cracks).load_factor for cracks in paths)
        for mode in (criterion.layer_strength, partial(criterion.inside, joint, confirmed=False)):
            lower = mode(lines, least)
            least = (lower and lower.load_factor) or least
        return least

    return factor


def _coupled_shapes(unknowns: Unknowns, joint: CaseJoint, shortest: float) -> list[dict[str, float]]:
    """At a shear strength of 1 MPa: Irwin's length E G_c / τ² over four decades, and three ratios of strengths."""
    modulus = joint.case.build_joint().adhesive.E
    shapes = []
    for length, tensile in product(shortest * np.geomspace(10, 1e5, 7), (0.5, 1.2, 3)):
        a = 1 / tensile if unknowns.parameters.get("a") and unknowns.parameters["a"].power else tensile**-2
        toughness = {name: float(length / modulus) for name in unknowns.parameters if name.startswith("toughness")}
        shapes.append({"shear_strength": 1, "tensile_strength": tensile, "a": a} | toughness)
    return shapes
