"""Ferro and Berto's criterion: the mean strain energy density over the adhesive's sector."""

import numpy as np

from postproc.corners.corner import Corner
from postproc.corners.interfaces import Interface
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, direction, gauss_points, norm
from postproc.model.locate import locate
from postproc.model.material import Material
from postproc.model.solution import Solution

_RADIAL_PANELS = 24  # of the quadrature over a corner's sector
_PANELS_PER_RIGHT_ANGLE = 8
_LEAST_REACH = 0.9  # the part of the radius that the adhesive must extend to


def density(stress: Floats, material: Material) -> Floats:
    """W = ½ σ·S·σ in MPa, from stresses (..., 6)."""
    return (stress @ material.compliance * stress).sum(axis=-1) / 2


def critical_density(tensile_strength: float, material: Material) -> float:
    """W_c = σ_t² / 2E, in MPa."""
    return tensile_strength**2 / (2 * material.E)


def mean_density(solution: Solution, corner: Corner, radius: float) -> float:
    """∫ W dV / ∫ dV in MPa, over the adhesive within `radius` mm of the corner.

    The quadrature is polar, so the sector is the true one whatever the mesh.
    """
    mesh = solution.mesh
    theta, arc = _sector_rule(corner)
    # With r = radius · s³ the singular integrand becomes smooth in s.
    s, step = _composite_gauss(0, 1, _RADIAL_PANELS)
    offsets = radius * s[:, None, None] ** 3 * direction(corner.start + theta)  # (s, θ, 2)
    points = (corner.position + offsets).reshape(-1, 2)
    area = np.outer(step * s**5, arc).ravel()  # r dr dθ, but for a constant factor
    volume = area * mesh.depth(points)
    adhesive = corner.materials[corner.adhesive_sector]
    elements, local = locate(mesh, points, np.flatnonzero(mesh.material == adhesive))
    inside = elements >= 0
    if not inside.any() or norm(points[inside] - corner.position).max() < _LEAST_REACH * radius:
        raise NotApplicableError(f"the radius of {radius:g} mm is larger than the adhesive")
    energy = density(solution.stress(elements[inside], local[inside]), mesh.materials[adhesive])
    return float(np.average(energy, weights=volume[inside]))


def interface_densities(solution: Solution, interface: Interface, radius: float) -> tuple[Floats, Floats]:
    """Distances in mm along an interface, and the mean density in MPa over the adhesive within `radius` of each.

    They stay one radius clear of a corner, whose own sector covers the rest.
    """
    mesh = solution.mesh
    bounds = np.append(0, np.cumsum(interface.lengths))
    first, last = (0 if corner is None else radius for corner in interface.corners)
    middles = (bounds[1:] + bounds[:-1]) / 2
    distances = np.unique(np.clip(middles, first, bounds[-1] - last))
    if first + last >= bounds[-1]:
        return distances[:0], distances[:0]
    centres = np.column_stack([np.interp(distances, bounds, each) for each in interface.points.T])
    segments = np.clip(np.searchsorted(bounds, distances) - 1, 0, len(bounds) - 2)
    x, y = interface.tangents[segments].T
    # On a notch's ligament the material lies on both sides.
    turn = 2 * np.pi if interface.materials[0] == interface.materials[1] else np.pi
    theta, arc = _composite_gauss(0, turn, 4)
    s, step = _composite_gauss(0, 1, 2)
    angles = np.arctan2(y, x)[:, None, None] + theta
    offsets = radius * s[:, None, None] * direction(angles)  # (centre, s, θ, 2)
    points = (centres[:, None, None] + offsets).reshape(-1, 2)
    elements, local = locate(mesh, points, np.flatnonzero(mesh.material == interface.materials[0]))
    inside = elements >= 0
    energy = np.zeros(len(points))
    energy[inside] = density(solution.stress(elements[inside], local[inside]), interface.adhesive)
    depth = np.where(inside, mesh.depth(points), 0).reshape(len(distances), -1)
    volume = depth * np.outer(step * s, arc).ravel()  # (centre, point)
    total_energy = (energy.reshape(volume.shape) * volume).sum(axis=1)
    return distances, total_energy / np.maximum(volume.sum(axis=1), 1e-300)


def plain_density(peel: float, shear: float, material: Material) -> float:
    """W = σ² / 2E + τ² / 2μ in MPa: that of a plain specimen under these two stresses alone."""
    return peel**2 / (2 * material.E) + shear**2 / (2 * material.shear_modulus)


def density_from_intensity(corner: Corner, intensity: float, radius: float) -> float:
    """The first mode's share, K² R^(2λ-2) ⟨W(θ)⟩ / λ, in MPa; K in MPa·mm^(1-λ), R in mm."""
    exponent = corner.real_exponent()
    theta, arc = _sector_rule(corner)
    material = corner.adhesive
    _, stress = corner.modes[0].polar(theta)
    radial, hoop, shear = stress.real.T
    normal = (0 if corner.wedge.state == "plane_stress" else material.nu) * (radial + hoop)
    angular = density(np.column_stack([radial, hoop, normal, shear, 0 * shear, 0 * shear]), material)
    return float(intensity**2 * radius ** (2 * exponent - 2) * np.average(angular, weights=arc) / exponent)


def critical_radius(corner: Corner, critical_intensity: float, tensile_strength: float) -> float:
    """The radius in mm at which K = K_c gives the density of a plain specimen at its tensile strength."""
    plain = critical_density(tensile_strength, corner.adhesive)
    at_unit_radius = density_from_intensity(corner, critical_intensity, 1)
    return float((at_unit_radius / plain) ** (1 / (2 - 2 * corner.real_exponent())))


def _sector_rule(corner: Corner) -> tuple[Floats, Floats]:
    """Points θ and weights that integrate across the adhesive's sector."""
    start, end = corner.wedge.boundaries[corner.adhesive_sector : corner.adhesive_sector + 2]
    panels = _PANELS_PER_RIGHT_ANGLE * (end - start) / (np.pi / 2)
    return _composite_gauss(start, end, int(np.ceil(panels - 0.01)))  # round-off adds no panel


def _composite_gauss(start: float, end: float, panels: int) -> tuple[Floats, Floats]:
    """The points and weights of a two-point Gauss rule on each of so many equal `panels`."""
    x, w = gauss_points(2)
    width = (end - start) / panels
    in_panel_widths = np.arange(panels)[:, None] + (x + 1) / 2
    points = start + width * in_panel_widths
    return points.ravel(), np.tile(w * width / 2, panels)
