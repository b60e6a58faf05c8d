"""K by least squares on the interface stress."""

import numpy as np

from postproc.corners.contour import core_radius
from postproc.corners.corner import Corner
from postproc.corners.path import ray_stress
from postproc.corners.wedge import are_same
from postproc.errors import NotApplicableError
from postproc.model.solution import Solution

_STEADY = 0.01  # the fit's accuracy where it applies
_NEAREST = 8  # in core radii: nearer to the corner the mesh distorts the stress
_FARTHEST = 0.02  # of the clearance
_DISTINCT_FROM_CONSTANT = 0.05  # a root closer to 1 than this already stands for a constant stress
_SPARE_SAMPLES = 3  # beyond the number of terms


def fitted_intensity(solution: Solution, corner: Corner) -> float:
    """K of σθθ(r) = K r^(λ1-1) + Σ c_i r^(λi-1), in MPa·mm^(1-λ1), fitted out to 0.02 of the clearance.

    A single power law would be biased by the next root, which lies near 1 at a re-entrant corner; so the
    wedge's other roots below 2 take part, and the constant that a hoop strain or a free strain adds.
    """
    first = corner.real_exponent()
    stress = ray_stress(solution, corner, corner.rays[0])
    far = stress.ends / corner.clearance  # each segment's two ends, over the clearance
    near = np.append(0, far[:-1])
    used = (near > _NEAREST * core_radius(solution.mesh, corner) / corner.clearance) & (far < _FARTHEST)
    roots = _fitted_exponents(solution, corner, first)
    # The samples are means over segments, so the terms are too.
    means = [(far[used] ** root - near[used] ** root) / (root * (far - near)[used]) for root in roots]
    terms = [mean.real for mean in means] + [mean.imag for mean, root in zip(means, roots, strict=True) if root.imag]
    if used.sum() < len(terms) + _SPARE_SAMPLES:
        raise NotApplicableError(
            "too few elements lie along the interface near the corner for a fit; refine to a ten-thousandth of "
            f"{corner.clearance:.3g} mm"
        )
    # Dividing by the singular term gives every sample the same weight.
    weighted_terms = np.column_stack(terms) / terms[0][:, None]  # (sample, term)
    weighted_peel = stress.peel[used] / terms[0]

    def first_coefficient(samples: int) -> float:
        coefficients = np.linalg.lstsq(weighted_terms[:samples], weighted_peel[:samples])[0]
        return float(coefficients[0])

    count = len(weighted_peel)
    from_all = first_coefficient(count)
    from_nearer = first_coefficient(max(3 * count // 4, len(terms) + 1))
    if abs(from_nearer - from_all) > _STEADY * abs(from_all):
        raise NotApplicableError("the fitted K changes with the range fitted, since the other modes outweigh the first")
    return float(from_all * corner.clearance ** (1 - first))


def _fitted_exponents(solution: Solution, corner: Corner, first: float) -> list[complex]:
    """The distinct λ below 2, with one of each conjugate pair, and λ = 1 where there is a constant stress."""
    roots = [complex(first)]
    for mode in corner.wedge.modes:
        is_new = not any(are_same(mode.exponent, root) for root in roots)
        if mode.exponent.real < 2 and mode.exponent.imag >= 0 and is_new:
            roots.append(mode.exponent)
    has_constant_stress = solution.mesh.state == "axisymmetric" or solution.free_strain is not None
    if has_constant_stress and min(abs(root - 1) for root in roots) > _DISTINCT_FROM_CONSTANT:
        roots.append(1 + 0j)
    return roots
