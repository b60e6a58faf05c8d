"""Intensities by the reciprocal-work contour integral, in domain form."""

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from postproc.corners.corner import Corner
from postproc.corners.wedge import reciprocal_work
from postproc.errors import NotApplicableError
from postproc.model.arrays import Complexes, Floats, Ints, cross, gauss_points, left_normal, norm
from postproc.model.element import Mapping, map_points
from postproc.model.material import IN_PLANE
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

# Inner and outer radii over the corner's clearance. The first ring gives K; the others check it.
RINGS = np.array([(0.05, 0.6), (0.02, 0.2), (0.2, 0.95)])


@dataclass(frozen=True)
class ContourResult:
    """`amplitudes` multiply the corner's normalised modes, in MPa·mm^(1-λ).

    `first` is K of the first mode, if that is real, and `error` an estimate of its error.
    `by_ring` holds each ring's mean radius in mm and its value of `first`.
    """

    amplitudes: Complexes
    first: float
    error: float
    by_ring: Floats


class _Block(NamedTuple):
    """Elements of one shape at their quadrature points, with q at their nodes and each dual's u* and σ*."""

    elements: Ints
    nodes: Ints
    mapping: Mapping
    area: Floats
    radius: Floats
    weights: Floats
    duals: list[tuple[Complexes, Complexes]]


class _Domain(NamedTuple):
    """The parts of a corner's domain integrals that do not depend on the load.

    `near` are the nodes of the first ring.
    """

    inner: Floats
    outer: Floats
    near: Ints
    blocks: list[_Block]
    products: Complexes
    pollution: float


_DOMAINS: WeakKeyDictionary[Mesh, WeakKeyDictionary[Corner, _Domain]] = WeakKeyDictionary()


def contour_intensities(solution: Solution, corner: Corner) -> ContourResult:
    """K_i from ∫ (σ u*_i - σ*_i u)·∇q dA = -Σ_j K_j ∮ (σ_j u*_i - σ*_i u_j)·e_r ds.

    u*_i is the dual of mode i, and q falls from 1 to 0 across a ring. In axisymmetry the hoop terms
    enter as a body force and an initial stress, which keeps the identity exact at any radius.
    A free strain ε0 adds -∫ q σ*_i : ε0 dA to the left side.
    """
    if not corner.modes:
        raise NotApplicableError("the corner is not singular, so it has no K")
    mesh = solution.mesh
    known = _DOMAINS.setdefault(solution.mesh, WeakKeyDictionary())
    if corner not in known:
        known[corner] = _domain(mesh, corner)
    domain = known[corner]
    work = _domain_integrals(solution, corner, domain)
    if solution.free_strain is not None:
        work -= _free_strain_work(solution, corner, domain)
    amplitudes = np.linalg.solve(domain.products, -work)
    first = amplitudes[0] * corner.traction(corner.modes[0])[0]
    error = np.abs(first - first[0]).max() + domain.pollution * abs(first[0])
    by_ring = np.column_stack([np.sqrt(domain.inner * domain.outer)[:, 0], first.real])
    return ContourResult(amplitudes[:, 0], float(first[0].real), float(error), by_ring)


def _domain(mesh: Mesh, corner: Corner) -> _Domain:
    core = core_radius(mesh, corner)
    if core > 0.75 * corner.clearance:
        raise NotApplicableError(
            f"the mesh is too coarse for a contour integral: the corner's elements reach {core:.3g} mm, and the "
            f"next face, interface or load is {corner.clearance:.3g} mm away; refine to a hundredth of that"
        )
    inner = np.maximum(RINGS[:, :1] * corner.clearance, core)
    outer = np.minimum(np.maximum(RINGS[:, 1:] * corner.clearance, 2 * inner), 0.999 * corner.clearance)
    weights = _ring_weights(np.maximum(norm(mesh.nodes - corner.position), core / 2), inner, outer)
    elements = mesh.touching(np.flatnonzero(weights.any(axis=0)))
    blocks = []
    for shape, rows, nodes in mesh.blocks(elements):
        local, rule = shape.gauss_rule(4)
        mapping = map_points(shape, mesh.nodes[nodes], local)
        r, theta = corner.polar_coordinates(mapping.position)
        duals = [corner.field(dual, r, theta) for dual in corner.wedge.duals]
        blocks.append(_Block(elements[rows], nodes, mapping, rule * mapping.jacobian, r, weights.T[nodes], duals))
    products = np.array([[reciprocal_work(mode, dual) for mode in corner.modes] for dual in corner.wedge.duals])
    # What no ring can see: the corner elements are too stiff, which lowers the whole field round them.
    share = 0.12 if mesh.sizes[elements].min() > 4 else 0.6
    pollution = share * (core / corner.clearance) ** (2 * corner.modes[0].exponent.real)
    return _Domain(inner, outer, np.flatnonzero(weights[0] > 0), blocks, products, pollution)


def core_radius(mesh: Mesh, corner: Corner) -> float:
    """How far, in mm, the elements that touch the corner reach."""
    nodes = mesh.elements[mesh.touching(corner.node)]
    return float(norm(mesh.nodes[nodes[nodes != NO_NODE]] - corner.position).max())


def _ring_weights(radius: Floats, inner: Floats, outer: Floats) -> Floats:
    """q of each ring at each `radius`: 1 within `inner`, 0 beyond `outer`, and a cubic in ln r between."""
    depth = np.clip(np.log(outer / radius) / np.log(outer / inner), 0, 1)
    return depth**2 * (3 - 2 * depth)


def _free_strain_work(solution: Solution, corner: Corner, domain: _Domain) -> Complexes:
    """∫ q σ* : ε0 dA, shaped (duals, rings), with ε0 the in-plane strain that leaves no in-plane stress.

    The integrand goes as r^(-λ-1), too steep for the elements' quadrature. So it is integrated in polar coordinates
    with the smooth q, and over the elements only for what their own q differs from that.
    """
    assert solution.free_strain is not None
    mesh = solution.mesh
    inner = domain.inner
    outer = domain.outer
    # In axisymmetry the free hoop strain goes with the true one, so that one quadrature serves both and they cancel.
    strain = solution.free_strain * [1, 1, mesh.state != "axisymmetric", 1, 1, 1]
    held = (mesh.stiffnesses @ strain[..., None])[:, IN_PLANE]
    xx, yy, shear = np.linalg.solve(mesh.stiffnesses[:, IN_PLANE][..., IN_PLANE], held)[..., 0].T
    free = np.stack([xx, shear / 2, shear / 2, yy], axis=-1).reshape(-1, 2, 2)
    x, w = gauss_points(16)
    bounds, sectors = corner.wedge.pieces
    theta = bounds[:-1, None] + np.diff(bounds)[:, None] * (x + 1) / 2
    arc = np.diff(bounds)[:, None] * w / 2
    radii = inner * (outer / inner) ** ((x + 1) / 2)
    steps = _ring_weights(radii, inner, outer) * np.log(outer / inner) * w / 2
    work = []
    for dual in corner.wedge.duals:
        power = dual.exponent + 1
        round_it = np.einsum(
            "pq,pqij,pij->",
            arc,
            corner.field(dual, np.ones_like(theta), theta)[1],
            free[np.array(corner.materials)[sectors]],
        )
        work.append(round_it * (inner[:, 0] ** power / power + (steps * radii**power).sum(axis=1)))
    for block in domain.blocks:
        excess = block.mapping.values @ block.weights - _ring_weights(block.radius[..., None], inner[:, 0], outer[:, 0])
        for index, (_, dual_stress) in enumerate(block.duals):
            density = np.einsum("epij,eij->ep", dual_stress, free[mesh.material[block.elements]])
            work[index] += np.einsum("ep,epk->k", density * block.area, excess)
    return np.array(work)


def _deformation(solution: Solution, corner: Corner, near: Ints) -> Floats:
    """The displacement less its rigid part, which does no work but would leak through the quadrature."""
    arm = solution.mesh.nodes - corner.position
    moved = solution.displacement - solution.displacement[corner.node]
    return moved - left_normal(arm) * cross(arm[near], moved[near]).sum() / (arm[near] ** 2).sum()


def _domain_integrals(solution: Solution, corner: Corner, domain: _Domain) -> Complexes:
    """The left side of the identity, shaped (duals, rings)."""
    deformation = _deformation(solution, corner, domain.near)
    mesh = solution.mesh
    work = np.zeros((len(corner.modes), len(domain.inner)), dtype=complex)
    for elements, nodes, mapping, area, _, nodal_weights, duals in domain.blocks:
        stress = solution.mapped_stress(elements, nodes, mapping)
        u = mapping.values @ deformation[nodes]
        slope = area[..., None, None] * mapping.gradient_of(nodal_weights)
        for index, (dual_u, dual_stress) in enumerate(duals):
            flux = sum(
                stress[..., row] * dual_u[..., axis, None] - dual_stress[..., axis] * u[..., axis, None]
                for axis, row in enumerate(([0, 3], [3, 1]))
            )
            work[index] += np.ravel(flux) @ slope.reshape(-1, len(domain.inner))
            if mesh.state == "axisymmetric":
                lame, mu = mesh.stiffnesses[mesh.material[elements]][:, [0, 3], [1, 3]].T[..., None]
                radius = mapping.position[..., 0]
                hoop_strain = (mapping.values @ solution.displacement[nodes])[..., 0] / radius
                if solution.free_strain is not None:
                    hoop_strain -= solution.free_strain[mesh.material[elements], 2:3]
                source = lame * hoop_strain * np.trace(dual_stress, axis1=-2, axis2=-1) / (2 * (lame + mu))
                source -= (
                    (stress[..., 0] - stress[..., 2]) * dual_u[..., 0] + stress[..., 3] * dual_u[..., 1]
                ) / radius
                work[index] += np.einsum("ep,epk->k", area * source, mapping.values @ nodal_weights)
    return work
