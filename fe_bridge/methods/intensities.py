"""Each corner's K by every method that was asked for."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Protocol

from fe_bridge.keys.analysis import Analysis, Method
from fe_bridge.methods.coarse_methods import CoarseMethods
from fe_bridge.methods.stress_ratio import ratio_intensity
from fe_bridge.notices import Finding, Notice, note
from fe_bridge.result import CornerResult, ModeResult
from postproc.corners.contour import ContourResult
from postproc.corners.corner import Corner
from postproc.corners.deformation import deformation_angle
from postproc.corners.fit import fitted_intensity
from postproc.errors import NotApplicableError
from postproc.model.solution import Solution

_COARSE_GAP = 0.10  # a smaller gap is usual between the two coarse methods
_CONTOUR_ERROR = 0.01  # twice what the default mesh gives
_NEGLIGIBLE = 0.01  # of the joint's largest K
_REPEATED = 1e-5  # two exponents this close are one repeated root


class IntensitySource(Protocol):
    """A solved joint, as far as the methods for K need it."""

    @property
    def solution(self) -> Solution: ...

    def contour(self, corner: Corner) -> ContourResult: ...

    def why_uncertain(self, corner: Corner) -> str:
        """The cause of a large error in the contour integral, and the remedy."""

    def coarse_methods(self, corner: Corner) -> CoarseMethods:
        """Raises NotApplicableError where the corner has no five-element pattern."""


METHODS: dict[Method, Callable[[IntensitySource, Corner], float]] = {
    "contour": lambda source, corner: source.contour(corner).first,
    "reference_point": lambda source, corner: source.coarse_methods(corner).reference_point(corner.name),
    "reference_point_extended": lambda source, corner: source.coarse_methods(corner).extended(corner.name),
    "stress_ratio": lambda source, corner: ratio_intensity(source.solution, corner),
    "fit": lambda source, corner: fitted_intensity(source.solution, corner),
}


def assess_corners(
    source: IntensitySource, corners: Sequence[Corner], analysis: Analysis
) -> Finding[list[CornerResult]]:
    """The results at the `corners`, with a notice where K is uncertain or its methods disagree."""
    results = [_assess(source, corner, analysis) for corner in corners]
    largest = max((abs(value) for each in results for value in each.K.values()), default=0)
    negligible = _NEGLIGIBLE * largest
    notices = []
    for corner, result in zip(corners, results, strict=True):
        if "contour" in result.K:
            scale = max(abs(result.K["contour"]), 10 * negligible)  # a small K may have a larger relative error
            if (result.K_error or 0) > _CONTOUR_ERROR * scale:
                notices.append(Notice("k_uncertain", "warning", source.why_uncertain(corner), corner.name))
        if "reference_point" in result.K:
            notices += _notices_on_reference_point(source, corner, result, negligible)
    return Finding(results, tuple(notices))


def coarse_corner(corner: Corner, contour: ContourResult) -> str:
    """What to say where a corner's own elements limit its contour integral."""
    return (
        f"the mesh at {corner.name} is too coarse for an accurate contour integral: K may be off by "
        f"{contour.error / max(abs(contour.first), 1e-300):.1%}; refine the corner to {corner.clearance / 100:.2g} mm"
    )


def _assess(source: IntensitySource, corner: Corner, analysis: Analysis) -> CornerResult:
    x, y = corner.position.tolist()
    result = CornerResult(name=corner.name, x=x, y=y, exponents=corner.exponents)
    _add_intensities(result, source, corner, analysis.chosen_methods)
    _add_details(result, source, corner, analysis)
    return result


def _add_intensities(result: CornerResult, source: IntensitySource, corner: Corner, methods: Sequence[Method]) -> None:
    """Put K by each of the `methods` into the result, or a note on why that method gives none."""
    exponents = corner.exponents
    missed: dict[str, list[str]] = {}
    try:
        corner.real_exponent()
        if len(exponents) > 1 and exponents[1][0] - exponents[0][0] < _REPEATED:
            result.notes.append("the first exponent is repeated: K is that of the opening mode, and modes lists both")
    except NotApplicableError as reason:
        result.notes.append(str(reason))
        methods = ()
    for method in methods:
        try:
            result.K[method] = METHODS[method](source, corner)
        except NotApplicableError as reason:
            missed.setdefault(str(reason), []).append(method)
    result.notes += [f"{' and '.join(names)}: {reason}" for reason, names in missed.items()]


def _add_details(result: CornerResult, source: IntensitySource, corner: Corner, analysis: Analysis) -> None:
    """Put the modes, the values at the reference point and the deformation angle into the result.

    Where a method does not apply, its note on K has already said why.
    """
    is_oscillatory = bool(corner.exponents and corner.exponents[0][1])  # then there are modes, though no K
    with suppress(NotApplicableError):
        if "contour" in result.K or ("contour" in analysis.chosen_methods and is_oscillatory):
            result.modes = _modes(corner, source.contour(corner))
            result.K_error = source.contour(corner).error
    with suppress(NotApplicableError):
        if {"reference_point", "reference_point_extended"} & set(analysis.chosen_methods):
            result.sigma_R, result.tau_R = source.coarse_methods(corner).stresses(corner.name)
    if "reference_point" in result.K:
        coefficients = source.coarse_methods(corner).coefficients(corner.name)
        result.C_R_I = coefficients.opening
        result.C_R_II = coefficients.shearing
    if analysis.deformation_length:
        try:
            result.deformation_angle = deformation_angle(source.solution, corner, analysis.deformation_length)
        except NotApplicableError as reason:
            result.notes.append(f"deformation angle: {reason}")


def _modes(corner: Corner, contour: ContourResult) -> list[ModeResult]:
    """The intensities of each singular mode. A conjugate pair is given once, at twice the size of either."""
    modes = []
    for mode, amplitude in zip(corner.modes, contour.amplitudes, strict=True):
        root = mode.exponent
        peel, shear = amplitude * corner.traction(mode) * (2 if root.imag else 1)
        imaginary = {"K_sigma_imag": peel.imag, "K_tau_imag": shear.imag} if root.imag else {}
        if root.imag >= 0:
            modes.append(ModeResult(exponent=(root.real, root.imag), K_sigma=peel.real, K_tau=shear.real, **imaginary))
    return modes


def _notices_on_reference_point(
    source: IntensitySource, corner: Corner, result: CornerResult, negligible: float
) -> Iterator[Notice]:
    """A note if the published reference-point method is far from a better one."""
    has_only_contour = "contour" in result.K and "reference_point_extended" not in result.K
    method: Method = "contour" if has_only_contour else "reference_point_extended"
    published = result.K["reference_point"]
    try:
        better = result.K.get(method) or METHODS[method](source, corner)
    except NotApplicableError:
        return
    if abs(published - better) > max(_COARSE_GAP * abs(better), negligible):
        yield note(
            "reference_point_gap",
            f"at {corner.name}, reference_point and {method} are {abs(published / better - 1):.0%} apart: "
            f"the two stresses at R miss the adherends' stretch and bending, so trust {method}",
        )
