"""Leguillon's asymptotic form: cracks so short that they see only the corner's singular modes.

A crack of unit length is solved once in the ideal wedge, its faces loaded by each mode's traction. A field
Σ K_i r^λi U_i(θ) then releases G_inc(a) = Σ A_ij K_i K_j a^(λi + λj - 1); with one mode, A K² a^(2λ-1).
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from fe_bridge.meshing.build import with_midside_nodes
from fe_bridge.meshing.rings import ring_cells
from fe_bridge.solvers.builtin import System
from postproc.corners.contour import contour_intensities
from postproc.corners.corner import Corner, Ray
from postproc.corners.crack_tip import crack_intensity
from postproc.corners.find import corner_at, lone_corner
from postproc.corners.path import CrackPath, trace_path
from postproc.corners.release import crack_work, energy_release
from postproc.corners.wedge import Mode, Wedge
from postproc.errors import NotApplicableError
from postproc.model.arrays import Complexes, Floats, direction, left_normal, norm
from postproc.model.interface import EnergyRelease, InterfaceStress
from postproc.model.mesh import Mesh, padded
from postproc.model.solution import Solution

# In crack lengths and radians: graded towards the corner, the tip and the far boundary.
_TO_TIP = np.geomspace(0.004, 0.5, 8)
_RADII = np.concatenate([np.geomspace(2e-4, 0.3, 11), 1 - _TO_TIP[::-1], [1], 1 + _TO_TIP, np.geomspace(2.2, 3000, 13)])
_ANGLE_STEP = np.pi / 8
_LENGTHS = np.geomspace(1e-7, 100, 271)  # over the corner's clearance


class ShortCracks:
    """The cracks along one ray of a corner whose modes have `amplitudes` in MPa·mm^(1-λ)."""

    def __init__(self, corner: Corner, ray: Ray, amplitudes: Complexes) -> None:
        self._corner = corner
        self._ray = ray
        self._amplitudes = amplitudes
        self._exponents = np.array([mode.exponent for mode in corner.modes])
        self._lengths = corner.clearance * _LENGTHS
        self._unit = _unit_crack(corner.wedge, ray.theta, ray.handedness)

    @property
    def stress(self) -> InterfaceStress:
        """The modes' mean tractions between the crack lengths, from their resultants Σ K_i a^λi / λi."""
        tractions = np.array([self._traction(mode) for mode in self._corner.modes])
        resultants = ((self._scales(self._lengths) / self._exponents) @ tractions).real
        areas = np.diff(self._lengths, prepend=0)
        peel, shear = np.diff(resultants, axis=0, prepend=0).T / areas
        return InterfaceStress(self._lengths, areas, peel, shear, np.zeros_like(shear))

    def release(self, *, displacement_held: bool) -> EnergyRelease:
        """The energy release, which for so short a crack is the same whether force or displacement is held."""
        unit = self._unit
        scales = self._scales(self._lengths)
        forces, motions = self._responses()
        jumps = motions[:, unit.opened] - motions[:, len(unit.path.mesh.nodes) :]  # the nodes' copies come last

        def superposed(by_mode: Complexes) -> Floats:
            """The sum over the modes in the path's axes, shaped (length, node, 3)."""
            in_plane = np.tensordot(scales, by_mode, 1).real
            return unit.path.components(np.pad(in_plane, ((0, 0), (0, 0), (0, 1))))

        rows = [
            crack_work(force, jump[None]) for force, jump in zip(superposed(forces), superposed(jumps), strict=True)
        ]
        return energy_release(self._lengths, self._lengths, np.vstack(rows))

    def extend(self) -> bool:
        return False

    def confirm(self, length: float) -> bool:
        return False

    def intensity(self, length: float) -> complex:
        """K_I + i K_II in MPa·mm^0.5 at the tip of a crack of `length` mm."""
        if self._corner.wedge.closed:
            raise NotApplicableError("the corner lies inside the joint, so an edge crack cannot start there")
        mesh = self._unit.mesh
        placed = lone_corner(self._corner.wedge)
        r, theta = placed.polar_coordinates(mesh.nodes)
        intact = np.array([placed.field(mode, np.maximum(r, 1e-30), theta)[0] for mode in self._corner.modes])
        _, due_to_crack = self._responses()
        (scales,) = self._scales(np.array([length]))
        motion = np.tensordot(scales, intact + due_to_crack, 1).real
        tip = corner_at(mesh, mesh.nearest_node(self._unit.path.tangent), "tip")
        amplitudes = contour_intensities(Solution(mesh, motion), tip).amplitudes
        return crack_intensity(tip, amplitudes, 1) / length**0.5

    def _traction(self, mode: Mode) -> Complexes:
        """A mode's σθθ and σrθ on the ray, at r = 1 mm."""
        _, stress = mode.polar(np.array([self._ray.theta]))
        return stress[0, 1:]

    def _scales(self, lengths: Floats) -> Complexes:
        """K_i a^λi: the size of each mode's displacement, once lengths are measured in crack lengths."""
        return self._amplitudes * lengths[:, None] ** self._exponents

    def _responses(self) -> tuple[Complexes, Complexes]:
        """Each mode's forces across the unit crack's path, and the motion that their release causes."""
        unit, ray = self._unit, self._ray
        forces = []
        motions = []
        for mode in self._corner.modes:
            peel, shear = self._traction(mode)
            traction = ray.handedness * (peel * left_normal(unit.path.tangent) + shear * unit.path.tangent)
            forces.append(_nodal_shares(unit, mode.exponent)[:, None] * traction)
            loads = np.zeros(unit.mesh.nodes.shape, dtype=complex)
            loads[unit.opened] = forces[-1]
            loads[len(unit.path.mesh.nodes) :] = -forces[-1]
            real, imaginary = (unit.system.solve(part.ravel()) for part in (loads.real, loads.imag))
            motions.append((real + 1j * imaginary).reshape(-1, 2))
        return np.array(forces), np.array(motions)


@dataclass(frozen=True)
class _UnitCrack:
    """The ideal wedge's `mesh` with a crack of unit length, which spans so many `segments` of the intact `path`."""

    path: CrackPath
    segments: int
    mesh: Mesh
    system: System

    @property
    def opened(self) -> np.ndarray:
        return self.path.opened_nodes(self.segments)


@lru_cache(maxsize=16)
def _unit_crack(wedge: Wedge, theta: float, handedness: int) -> _UnitCrack:
    tangent = direction(theta)
    path = trace_path(_wedge_mesh(wedge, theta), 0, tangent, handedness * left_normal(tangent))
    segments = int(np.abs(path.ends - 1).argmin()) + 1
    mesh = path.cracked(segments)
    is_far = norm(mesh.nodes) > 0.95 * _RADII[-1]
    return _UnitCrack(path, segments, mesh, System(mesh, np.column_stack([is_far, is_far])))


def _wedge_mesh(wedge: Wedge, theta: float) -> Mesh:
    """Rings and spokes, with a spoke on each interface and the others crowding towards `theta`."""
    bounds = wedge.boundaries
    fixed = np.unique(np.append(bounds, theta))
    crowded = theta + np.concatenate([-_TO_TIP[:-1], _TO_TIP[:-1]])
    if wedge.closed:
        crowded %= bounds[-1]
    is_clear = np.abs(crowded[:, None] - fixed).min(axis=1) > 0.9 * _TO_TIP[0]
    fixed = np.union1d(fixed, crowded[is_clear & (crowded > 0) & (crowded < bounds[-1])])
    spokes = [np.linspace(a, b, int(np.ceil((b - a) / _ANGLE_STEP)) + 1)[:-1] for a, b in pairwise(fixed)]
    angles = np.concatenate([*spokes, bounds[-1:]])

    on_rings = _RADII[:, None, None] * direction(angles)
    points = np.vstack([np.zeros(2), on_rings.reshape(-1, 2)])
    index = 1 + np.arange(len(_RADII) * len(angles)).reshape(len(_RADII), -1)  # (ring, spoke)
    if wedge.closed:
        index[:, -1] = index[:, 0]
    cells = ring_cells(index[:, :-1], index[:, 1:])
    mid_angles = (angles[:-1] + angles[1:]) / 2
    sector = np.tile(np.searchsorted(bounds, mid_angles) - 1, len(_RADII))
    materials = tuple(each.material for each in wedge.sectors)
    mesh = Mesh(points, padded(cells), sector, materials, wedge.state)
    mesh, _ = mesh.subset(np.arange(len(cells)))
    return replace(with_midside_nodes(mesh), reduced=True)


def _nodal_shares(unit: _UnitCrack, exponent: complex) -> Complexes:
    """∫ N r^(λ-1) dr of each opened node, by the exact moments of each segment."""
    ends = unit.path.ends[: unit.segments]
    starts = np.append(0, ends[:-1])
    powers = exponent + np.arange(3)
    moments = (ends[:, None] ** powers - np.maximum(starts, 1e-300)[:, None] ** powers) / powers
    # The three nodal forces f of a segment have its moments: Σ f r^n = ∫ r^n r^(λ-1) dr for n = 0, 1 and 2.
    node_radii = np.column_stack([starts, (starts + ends) / 2, ends])
    vandermonde = node_radii[:, None] ** np.arange(3)[:, None]  # (segment, n, node)
    near, middle, far = np.linalg.solve(vandermonde, moments[..., None])[..., 0].T
    at_vertices = near + np.append(0, far[:-1])
    shares = np.column_stack([at_vertices, middle]).ravel()
    return shares if unit.path.is_open else shares[1:]
