"""Each corner's K by every method that was asked for."""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from fe_bridge.keys.analysis import Analysis, Method
from fe_bridge.methods.coarse_methods import CoarseMethods
from fe_bridge.methods.stress_ratio import ratio_intensity
from fe_bridge.notices import Notice, note, warning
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


class CornerSubject(Protocol):
    notices: list[Notice]

    @property
    def corners(self) -> list[Corner]: ...

    @property
    def solution(self) -> Solution: ...

    def contour(self, corner: Corner) -> ContourResult: ...

    def why_uncertain(self, corner: Corner) -> str:
        """The cause of a large error in the contour integral, and the remedy."""

    def coarse_methods(self, corner: Corner) -> CoarseMethods:
        """Raises NotApplicableError where the corner has no five-element pattern."""


METHODS: dict[Method, Callable[[CornerSubject, Corner], float]] = {
    "contour": lambda subject, corner: subject.contour(corner).first,
    "reference_point": lambda subject, corner: subject.coarse_methods(corner).reference_point(corner.name),
    "reference_point_extended": lambda subject, corner: subject.coarse_methods(corner).extended(corner.name),
    "stress_ratio": lambda subject, corner: ratio_intensity(subject.solution, corner),
    "fit": lambda subject, corner: fitted_intensity(subject.solution, corner),
}


def assess_corners(subject: CornerSubject, analysis: Analysis) -> list[CornerResult]:
    results = [_assess(subject, corner, analysis) for corner in subject.corners]
    negligible = _NEGLIGIBLE * max((abs(value) for each in results for value in each.K.values()), default=0)
    for corner, result in zip(subject.corners, results, strict=True):
        if "contour" in result.K and (result.K_error or 0) > _CONTOUR_ERROR * max(
            abs(result.K["contour"]), 10 * negligible
        ):
            subject.notices.append(warning("k_uncertain", subject.why_uncertain(corner)))
        if "reference_point" in result.K:
            _compare_reference_point(subject, corner, result, negligible)
    return results


def coarse_corner(corner: Corner, contour: ContourResult) -> str:
    """What to say where a corner's own elements limit its contour integral."""
    return (
        f"the mesh at {corner.name} is too coarse for an accurate contour integral: K may be off by "
        f"{contour.error / max(abs(contour.first), 1e-300):.1%}; refine the corner to {corner.clearance / 100:.2g} mm"
    )


def _assess(subject: CornerSubject, corner: Corner, analysis: Analysis) -> CornerResult:
    x, y = corner.position.tolist()
    exponents = corner.exponents
    result = CornerResult(name=corner.name, x=x, y=y, exponents=exponents)
    methods, missed = analysis.chosen_methods, dict[str, list[str]]()
    try:
        corner.real_exponent()
        if len(exponents) > 1 and exponents[1][0] - exponents[0][0] < 1e-5:
            result.notes.append("the first exponent is repeated: K is that of the opening mode, and modes lists both")
    except NotApplicableError as reason:
        result.notes.append(str(reason))
        methods = ()
    for method in methods:
        try:
            result.K[method] = METHODS[method](subject, corner)
        except NotApplicableError as reason:
            missed.setdefault(str(reason), []).append(method)
    result.notes += [f"{' and '.join(names)}: {reason}" for reason, names in missed.items()]
    # What follows adds to the figures above, which have said why if they are missing.
    with suppress(NotApplicableError):
        if "contour" in result.K or ("contour" in analysis.chosen_methods and exponents and exponents[0][1]):
            result.modes = _modes(corner, subject.contour(corner))
            result.K_error = subject.contour(corner).error
    with suppress(NotApplicableError):
        if {"reference_point", "reference_point_extended"} & set(analysis.chosen_methods):
            result.sigma_R, result.tau_R = subject.coarse_methods(corner).stresses(corner.name)
    if "reference_point" in result.K:
        coefficients = subject.coarse_methods(corner).coefficients(corner.name)
        result.C_R_I, result.C_R_II = coefficients.opening, coefficients.shearing
    if analysis.deformation_length:
        try:
            result.deformation_angle = deformation_angle(subject.solution, corner, analysis.deformation_length)
        except NotApplicableError as reason:
            result.notes.append(f"deformation angle: {reason}")
    return result


def _modes(corner: Corner, contour: ContourResult) -> list[ModeResult]:
    modes = []
    for mode, amplitude in zip(corner.modes, contour.amplitudes, strict=True):
        root = mode.exponent
        peel, shear = amplitude * corner.traction(mode) * (2 if root.imag else 1)
        imaginary = {"K_sigma_imag": peel.imag, "K_tau_imag": shear.imag} if root.imag else {}
        if root.imag >= 0:
            modes.append(ModeResult(exponent=(root.real, root.imag), K_sigma=peel.real, K_tau=shear.real, **imaginary))
    return modes


def _compare_reference_point(subject: CornerSubject, corner: Corner, result: CornerResult, negligible: float) -> None:
    method: Method = (
        "contour"
        if "contour" in result.K and "reference_point_extended" not in result.K
        else "reference_point_extended"
    )
    with suppress(NotApplicableError):
        published, better = (
            result.K["reference_point"],
            result.K.get(method) or METHODS[method](subject, corner),
        )
        if abs(published - better) > max(_COARSE_GAP * abs(better), negligible):
            text = (
                f"at {corner.name}, reference_point and {method} are {abs(published / better - 1):.0%} apart: "
                f"the two stresses at R miss the adherends' stretch and bending, so trust {method}"
            )
            subject.notices.append(note("reference_point_gap", text))
