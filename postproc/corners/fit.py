"""K by least squares on the interface stress."""

import numpy as np

from postproc.corners.contour import core_radius
from postproc.corners.corner import Corner
from postproc.corners.path import ray_stress
from postproc.corners.wedge import are_same
from postproc.errors import NotApplicableError
from postproc.model.solution import Solution

_STEADY = 0.01  # the fit's accuracy where it applies


def fitted_intensity(solution: Solution, corner: Corner) -> float:
    """K of σθθ(r) = K r^(λ1-1) + Σ c_i r^(λi-1), in MPa·mm^(1-λ1), fitted out to 0.02 of the clearance.

    A single power law would be biased by the next root, which lies near 1 at a re-entrant corner; so the
    wedge's other roots below 2 take part, and the constant that a hoop strain or a free strain adds.
    """
    first = corner.real_exponent()
    stress = ray_stress(solution, corner, corner.rays[0])
    far = stress.ends / corner.clearance
    near = np.append(0, far[:-1])
    used = (near > 8 * core_radius(solution.mesh, corner) / corner.clearance) & (far < 0.02)
    roots = [complex(first)]
    for mode in corner.wedge.modes:
        if mode.exponent.real < 2 and mode.exponent.imag >= 0 and not any(are_same(mode.exponent, r) for r in roots):
            roots.append(mode.exponent)
    if (solution.mesh.state == "axisymmetric" or solution.free_strain is not None) and min(
        abs(root - 1) for root in roots
    ) > 0.05:
        roots.append(1 + 0j)
    # The samples are means over segments, so the terms are too.
    means = [(far[used] ** root - near[used] ** root) / (root * (far - near)[used]) for root in roots]
    terms = [mean.real for mean in means] + [mean.imag for mean, root in zip(means, roots, strict=True) if root.imag]
    if used.sum() < len(terms) + 3:
        raise NotApplicableError(
            "too few elements lie along the interface near the corner for a fit; refine to a ten-thousandth of "
            f"{corner.clearance:.3g} mm"
        )
    weighted = np.column_stack(terms) / terms[0][:, None]
    found, nearer = (
        np.linalg.lstsq(weighted[rows], (stress.peel[used] / terms[0])[rows])[0][0]
        for rows in (slice(None), slice(max(3 * len(weighted) // 4, len(terms) + 1)))
    )
    if abs(nearer - found) > _STEADY * abs(found):
        raise NotApplicableError("the fitted K changes with the range fitted, since the other modes outweigh the first")
    return float(found * corner.clearance ** (1 - first))
