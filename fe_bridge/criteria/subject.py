"""What a criterion may ask of the thing that it assesses: a joint of ours, or a user's own results."""

from typing import Protocol

from postproc.corners.corner import Corner, Ray
from postproc.model.interface import EnergyRelease, InterfaceStress
from postproc.model.solution import Solution


class CrackSeries(Protocol):
    """Cracks of growing length on one path, computed no further than is asked for."""

    @property
    def stress(self) -> InterfaceStress: ...

    def release(self, *, displacement_held: bool) -> EnergyRelease: ...

    def extend(self) -> bool:
        """Add longer cracks; False if there are none."""

    def confirm(self, length: float) -> bool:
        """Solve the cracks next to `length` mm in full; False if that adds nothing."""


class Subject(Protocol):
    """Each method raises NotApplicableError where it has no answer."""

    warnings: list[str]

    @property
    def corners(self) -> list[Corner]: ...

    @property
    def solution(self) -> Solution: ...

    def intensity(self, corner: Corner) -> float:
        """K of the first mode, in MPa·mm^(1-λ)."""

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress: ...

    def crack_intensity(self, corner: Corner, length: float) -> complex:
        """K_I + i K_II of a crack of `length` mm from the corner, in MPa·mm^0.5."""

    def cracks(self, corner: Corner, ray: Ray) -> CrackSeries: ...
