"""Isotropic linear elasticity in the three two-dimensional states."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

State = Literal["plane_strain", "plane_stress", "axisymmetric"]
Role = Literal["adherend", "adhesive", "fixture"]


@dataclass(frozen=True)
class Material:
    """Young's modulus `E` in MPa and Poisson's ratio `nu`. `role` is what it serves as in a mesh, if that is known."""

    name: str
    E: float
    nu: float
    role: Role | None = None

    @property
    def shear_modulus(self) -> float:
        """μ = E / 2(1 + ν), in MPa."""
        return self.E / (2 * (1 + self.nu))

    def lame(self, state: State) -> float:
        """Λ of σ = Λ tr(ε) I + 2με, in MPa; in plane stress the trace is the in-plane one."""
        if state == "plane_stress":
            return self.E * self.nu / (1 - self.nu**2)
        return self.E * self.nu / ((1 + self.nu) * (1 - 2 * self.nu))

    def plane_modulus(self, state: State) -> float:
        """E' in MPa: E in plane stress, else E / (1 - ν²)."""
        return self.E if state == "plane_stress" else self.E / (1 - self.nu**2)

    def kolosov(self, state: State) -> float:
        """κ: (3 - ν) / (1 + ν) in plane stress, else 3 - 4ν."""
        return (3 - self.nu) / (1 + self.nu) if state == "plane_stress" else 3 - 4 * self.nu

    def is_like(self, other: "Material") -> bool:
        """Whether the two are elastically the same, whatever their names."""
        return abs(self.E - other.E) <= 1e-9 * self.E and abs(self.nu - other.nu) <= 1e-9


def adhesive_among(materials: Sequence[Material]) -> int:
    """The index of the adhesive; where none has that role, of the softest material."""
    return min(range(len(materials)), key=lambda index: (materials[index].role != "adhesive", materials[index].E))


def dundurs(first: Material, second: Material, state: State) -> tuple[float, float]:
    """Dundurs' α, β = [μ1(κ2 ± 1) - μ2(κ1 ± 1)] / [μ1(κ2 + 1) + μ2(κ1 + 1)]."""
    mu1, mu2 = first.shear_modulus, second.shear_modulus
    kappa1, kappa2 = first.kolosov(state), second.kolosov(state)
    total = mu1 * (kappa2 + 1) + mu2 * (kappa1 + 1)
    return (
        (mu1 * (kappa2 + 1) - mu2 * (kappa1 + 1)) / total,
        (mu1 * (kappa2 - 1) - mu2 * (kappa1 - 1)) / total,
    )
