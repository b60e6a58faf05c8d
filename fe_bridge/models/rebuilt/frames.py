"""The axes of a section through a joint, and the slab of the model that it stands for."""

from dataclasses import dataclass

import numpy as np

from postproc.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Frame:
    """The rows of `axes` are x along the layer, y across it, and z along the edge of the bond.

    In a round joint y is the axis, x the radius, and the edge lies at `radius` mm; if it `is_ring`, the section is
    axisymmetric, and else plane. The section stands for what lies within `reach` mm along the edge, which is `width` mm
    of it, or in a ring that share of the full circle.
    """

    origin: Floats
    axes: Floats
    radius: float | None = None
    reach: float = np.inf
    width: float = 1
    is_ring: bool = False

    def cartesian(self, points: Floats) -> Floats:
        return (points - self.origin) @ self.axes.T

    def in_section(self, points: Floats) -> Floats:
        """(x, y). In a round joint x is the distance from the axis."""
        local = self.cartesian(points)
        if self.radius:
            local[..., 0] = np.hypot(local[..., 0], local[..., 2])
        return local[..., :2]

    def in_model(self, points: Floats) -> Floats:
        return self.origin + np.asarray(points) @ self.axes[:2]

    def along(self, points: Floats) -> Floats:
        """The distance in mm along the edge from the section."""
        local = self.cartesian(points)
        return self.radius * np.arctan2(local[..., 2], local[..., 0]) if self.radius else local[..., 2]

    def weights(self, points: Floats) -> Floats:
        return taper(self.along(points) / self.reach)

    def components(self, vectors: Floats, points: Floats) -> Floats:
        """Resolve vectors along x, y and z, or in a round joint along the radius, the axis and the hoop at `points`."""
        local = vectors @ self.axes.T
        if self.radius:
            turned = (local[..., 0] + 1j * local[..., 2]) * np.exp(-1j * self.along(points) / self.radius)
            local[..., 0], local[..., 2] = turned.real, turned.imag
        return local


def taper(share: Floats) -> Floats:
    """cos²(π s / 2) within |s| < 1: smooth enough for coarse elements to follow."""
    return np.where(np.abs(share) < 1, np.cos(np.pi / 2 * share) ** 2, 0)


def unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def pointing_forward(vector: Floats) -> Floats:
    """Reverse a vector if need be, so that its largest component is positive."""
    return vector * np.sign(vector[np.abs(vector).argmax()])
