"""K from displacements that were solved with finite strains, as NLGEOM does."""

from dataclasses import replace

import numpy as np

from postproc.corners.contour import contour_intensities
from postproc.corners.corner import Corner
from postproc.errors import NotApplicableError
from postproc.model.arrays import cross, norm
from postproc.model.solution import Solution


def finite_strain_intensity(solution: Solution, corner: Corner) -> float:
    """The K that surrounds the zone of finite strain, in MPa·mm^(1-λ).

    The strain's square terms add c K² r^(λ-1) to the contour integral on a ring of radius r: a sixth of K where the
    layer shears by 6 %. Two rings give c, and K is what remains.
    """
    by_ring = contour_intensities(turned_back(solution, corner), corner).by_ring
    outer, k_outer = by_ring[0]
    inner, k_inner = by_ring[1]
    ratio = (inner / outer) ** (corner.real_exponent() - 1)
    if inner >= outer:
        raise NotApplicableError("the mesh is too coarse to tell K from the effect of finite strain; refine it")
    return float((ratio * k_outer - k_inner) / (ratio - 1))


def turned_back(solution: Solution, corner: Corner) -> Solution:
    """u' = Rᵀ (x + u) - x about the corner, R being the rotation that best fits the nodes within its clearance.

    Linear strains would take a rotation θ for a compression of θ² / 2, which is as large as the true strain.
    """
    before = solution.mesh.nodes - corner.position
    after = before + solution.displacement - solution.displacement[corner.node]
    # The adhesive shears by several percent, and the adherends suffer most from a rotation left in them.
    stiffest = max(corner.materials, key=lambda index: solution.mesh.materials[index].rank)
    near = solution.mesh.nodes_of(solution.mesh.material == stiffest)
    distances = norm(before[near])
    third_nearest = np.sort(distances)[2]  # so that a coarse mesh still has three nodes to fit
    near = near[distances <= max(corner.clearance, third_nearest)]
    sines = cross(before[near], after[near]).sum()
    cosines = (before[near] * after[near]).sum()
    angle = np.arctan2(sines, cosines)
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return replace(solution, displacement=after @ rotation - before)
