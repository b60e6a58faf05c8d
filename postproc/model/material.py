"""A material is a stiffness and a free strain, for a two-dimensional state and an angle of the axes.

Stresses and strains have six components: xx, yy, zz (out of the plane, or hoop), xy, xz and yz. Shear strains are
engineering ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from postproc.model.arrays import Floats

State = Literal["plane_strain", "plane_stress", "axisymmetric"]
Role = Literal["adherend", "adhesive", "fixture"]
IN_PLANE = [0, 1, 3]


@dataclass(frozen=True)
class Material:
    """Young's modulus `E` in MPa, Poisson's ratio `nu`, and the `expansion` per K.

    `role` is what it serves as in a mesh, if that is known.
    """

    name: str
    E: float
    nu: float
    role: Role | None = None
    expansion: float = 0

    @property
    def shear_modulus(self) -> float:
        """μ = E / 2(1 + ν), in MPa."""
        return self.E / (2 * (1 + self.nu))

    @property
    def rank(self) -> tuple[bool, float]:
        """Orders materials from the adhesive to the adherends. Where none has that role, the softest is first."""
        return self.role != "adhesive", self.E

    @cached_property
    def compliance(self) -> Floats:
        """S of ε = S σ in three dimensions, in 1/MPa."""
        normal = (1 + self.nu) * np.eye(3) - self.nu
        return np.block([[normal / self.E, np.zeros((3, 3))], [np.zeros((3, 3)), np.eye(3) / self.shear_modulus]])

    def stiffness(self, state: State, angle: float | Floats = 0) -> Floats:
        """C of σ = C (ε - ε0) in MPa, in axes turned anticlockwise by `angle` radians; shaped (..., 6, 6).

        In plane stress its row and column zz are zero.
        """
        return np.broadcast_to(_stiffness(self, state), (*np.shape(angle), 6, 6))

    def free_strain(self, temperature_change: float) -> Floats:
        """ε0: the strain of the material when nothing holds it."""
        return self.expansion * temperature_change * np.array([1.0, 1, 1, 0, 0, 0])

    def plane_modulus(self, state: State) -> float:
        """E' in MPa: E in plane stress, else E / (1 - ν²)."""
        return self.E if state == "plane_stress" else self.E / (1 - self.nu**2)

    def kolosov(self, state: State) -> float:
        """κ: (3 - ν) / (1 + ν) in plane stress, else 3 - 4ν."""
        return (3 - self.nu) / (1 + self.nu) if state == "plane_stress" else 3 - 4 * self.nu

    def is_like(self, other: "Material") -> bool:
        """Whether the two are elastically the same, whatever their names."""
        return bool(np.abs(self.compliance - other.compliance).max() <= 3e-9 * np.abs(self.compliance).max())


@lru_cache(maxsize=256)
def _stiffness(material: Material, state: State) -> Floats:
    kept = np.ix_(*2 * [[*IN_PLANE, 4, 5] if state == "plane_stress" else range(6)])
    stiffness = np.zeros((6, 6))
    stiffness[kept] = np.linalg.inv(material.compliance[kept])
    return stiffness


def adhesive_among(materials: Sequence[Material]) -> int:
    """The index of the adhesive; where none has that role, of the softest material."""
    return min(range(len(materials)), key=lambda index: materials[index].rank)


def dundurs(first: Material, second: Material, state: State) -> tuple[float, float]:
    """Dundurs' α, β = [μ1(κ2 ± 1) - μ2(κ1 ± 1)] / [μ1(κ2 + 1) + μ2(κ1 + 1)]."""
    mu1, mu2 = first.shear_modulus, second.shear_modulus
    kappa1, kappa2 = first.kolosov(state), second.kolosov(state)
    total = mu1 * (kappa2 + 1) + mu2 * (kappa1 + 1)
    return (
        (mu1 * (kappa2 + 1) - mu2 * (kappa1 + 1)) / total,
        (mu1 * (kappa2 - 1) - mu2 * (kappa1 - 1)) / total,
    )
