"""A corner of a mesh: its wedge, where it lies, and the frame in which its intensities are stated."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from postproc.corners.wedge import Mode, Sector, Wedge, are_same
from postproc.errors import NotApplicableError
from postproc.model.arrays import Complexes, Floats, Point, left_normal, norm
from postproc.model.material import Material, adhesive_among


@dataclass(frozen=True)
class Ray:
    """An interface that leaves a corner at wedge angle `theta`, or the bisector of a notch.

    `normal` points into the adherend, so that shear has one sign on mirrored corners;
    `handedness` is 1 if that is anticlockwise of `tangent`, else -1.
    A ray through the bulk of the adhesive has a `length`, and an `origin` that need not be the corner.
    """

    theta: float
    tangent: Floats
    handedness: int
    origin: Floats | None = None
    length: float = np.inf

    @property
    def normal(self) -> Floats:
        return self.handedness * left_normal(self.tangent)


@dataclass(frozen=True, eq=False)
class Corner:
    """`start` is the direction of θ = 0 in radians. K refers to the first of `rays`.

    Within `clearance` mm the model is the ideal wedge; at the end of a layer that is its thickness.
    `materials` holds the mesh's material index for each sector.
    """

    name: str
    node: int
    position: Floats
    start: float
    wedge: Wedge
    materials: tuple[int, ...]
    rays: tuple[Ray, ...]
    clearance: float
    bulk_rays: tuple[Ray, ...] = ()

    @property
    def crack_rays(self) -> tuple[Ray, ...]:
        """Every way that a crack may take: along the interfaces, and through a fillet."""
        return self.rays + self.bulk_rays

    @property
    def point(self) -> Point:
        return float(self.position[0]), float(self.position[1])

    @property
    def is_notch(self) -> bool:
        return len(self.materials) == 1

    @property
    def adhesive_sector(self) -> int:
        return adhesive_among([sector.material for sector in self.wedge.sectors])

    @property
    def adhesive(self) -> Material:
        return self.wedge.sectors[self.adhesive_sector].material

    @property
    def exponents(self) -> list[tuple[float, float]]:
        """The singular exponents as (real, imaginary), ascending."""
        return [(root.real, root.imag) for root in self.wedge.exponents]

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The singular modes, scaled so that σθθ = r^(λ-1) on the ray (τ = r^(λ-1) where σθθ vanishes)."""
        modes = [mode for mode in self.wedge.modes if mode.is_singular]
        if len(modes) > 1 and are_same(modes[0].exponent, modes[1].exponent):
            modes[:2] = self._opening_and_sliding(modes[0], modes[1])
        return tuple(self.normalised(mode) for mode in modes)

    def normalised(self, mode: Mode) -> Mode:
        peel, shear = self.traction(mode)
        return mode.scaled(1 / (peel if abs(peel) > 1e-6 * abs(shear) else shear))

    def traction(self, mode: Mode) -> Complexes:
        """The mode's peel and shear stress on the ray at r = 1 mm."""
        ray = self.rays[0]
        return mode.polar(np.array([ray.theta]))[1][0, 1:] * np.array([1, ray.handedness])

    def real_exponent(self) -> float:
        """λ1, where one real K describes the corner."""
        exponents = self.wedge.exponents
        if not exponents:
            raise NotApplicableError("the corner is not singular, so it has no K")
        if exponents[0].imag:
            raise NotApplicableError("the first exponent is complex, so the stress oscillates and no real K exists")
        if len(exponents) > 1 and abs(exponents[1] - exponents[0]) < 0.02 and self._are_parallel():
            raise NotApplicableError(
                "the first two modes coincide or nearly so, so the stress goes as r^(λ-1) ln r and no single K exists"
            )
        return exponents[0].real

    def within(self, distance: float) -> "Corner":
        """The same corner, given that a load or support acts `distance` mm from it."""
        return replace(self, clearance=min(self.clearance, distance))

    def is_like(self, other: "Corner") -> bool:
        """Whether the two have one singularity: the same sectors, in the same order or mirrored."""
        own, theirs = self.wedge.sectors, other.wedge.sectors
        if len(own) != len(theirs) or self.wedge.closed != other.wedge.closed:
            return False
        # A mirrored corner sees its fibres at other headings, so the exponents decide whether they lie alike.
        if len(self.exponents) != len(other.exponents) or not np.allclose(self.exponents, other.exponents, atol=2e-3):
            return False
        turns = range(len(own) if self.wedge.closed else 1)

        def matches(first: Sector, second: Sector) -> bool:
            materials = replace(first.material, heading=0), replace(second.material, heading=0)
            return abs(first.angle - second.angle) < 2e-3 and materials[0].is_like(materials[1])

        for turn in turns:
            rotated = theirs[turn:] + theirs[:turn]
            if all(map(matches, own, rotated)) or all(map(matches, own, rotated[::-1])):
                return True
        return False

    def polar_coordinates(self, points: Floats) -> tuple[Floats, Floats]:
        """r in mm and the wedge angle θ of `points`."""
        offset = points - self.position
        # The cut lies in the middle of the void, so that points on either face keep their side.
        slack = np.pi - self.wedge.boundaries[-1] / 2
        theta = np.arctan2(offset[..., 1], offset[..., 0]) - self.start
        return norm(offset), (theta + slack) % (2 * np.pi) - slack

    def field(self, mode: Mode, r: Floats, theta: Floats) -> tuple[Complexes, Complexes]:
        """The mode's displacement (..., 2) and stress tensor (..., 2, 2) in the model's axes."""
        u, stress = mode.polar(theta)
        cos = np.cos(theta + self.start)
        sin = np.sin(theta + self.start)
        power = r**mode.exponent if mode.exponent.imag else r**mode.exponent.real
        radial, hoop, shear = np.moveaxis(stress, -1, 0) * (power / r)
        mean, half_difference = (radial + hoop) / 2, (radial - hoop) / 2
        cos_twice, sin_twice = cos**2 - sin**2, 2 * sin * cos
        along = half_difference * cos_twice - shear * sin_twice
        across = half_difference * sin_twice + shear * cos_twice
        tensor = np.stack([mean + along, across, across, mean - along], axis=-1).reshape(*r.shape, 2, 2)
        turned = np.stack([cos * u[..., 0] - sin * u[..., 1], sin * u[..., 0] + cos * u[..., 1]], axis=-1)
        return power[..., None] * turned, tensor

    def _are_parallel(self) -> bool:
        first, second = (mode.coefficients.ravel() for mode in self.wedge.modes[:2])
        return bool(abs(np.vdot(first, second)) > 0.99 * np.linalg.norm(first) * np.linalg.norm(second))

    def _opening_and_sliding(self, first: Mode, second: Mode) -> list[Mode]:
        """Any mixture of a repeated root's two modes is a mode: take the pure ones."""
        if self._are_parallel():
            return [first, second]
        mixtures = np.linalg.inv([self.traction(first), self.traction(second)])
        return [Mode(self.wedge, first.exponent, a * first.coefficients + b * second.coefficients) for a, b in mixtures]
