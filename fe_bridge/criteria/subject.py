"""What a criterion may ask of the thing that it assesses: a meshed joint, a user's own results, or a beam model."""

from typing import Any, Protocol

from fe_bridge.criteria.response import Proportional, Response
from fe_bridge.criteria.sprung import SprungJoint
from fe_bridge.keys.analysis import Analysis
from fe_bridge.notices import Notice
from fe_bridge.result import CornerResult, CriterionResult
from postproc.corners.bond_line import BondLine
from postproc.corners.corner import Corner, Ray
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats
from postproc.model.interface import EnergyRelease, InterfaceStress, InteriorRelease
from postproc.model.material import Material
from postproc.model.solution import Solution

_NO_MESH = "the sandwich model has no mesh"


class CrackSeries(Protocol):
    """Cracks of growing length on one path, computed no further than is asked for."""

    @property
    def stress(self) -> InterfaceStress: ...

    def release(self, *, displacement_held: bool) -> EnergyRelease: ...

    def extend(self) -> bool:
        """Add longer cracks; False if there are none."""

    def confirm(self, length: float) -> bool:
        """Solve the cracks next to `length` mm in full; False if that adds nothing."""


class InteriorSeries(Protocol):
    """Cracks of every position and length inside one interface."""

    def release(self, reach: range, *, displacement_held: bool) -> InteriorRelease:
        """The energy of those within the segments `reach`."""

    def confirm(self, start: float, end: float) -> None:
        """Solve the crack between these distances in full, and raise SolverError if its energy differs."""


class Subject:
    """A joint under its load. Each method raises NotApplicableError where it has no answer.

    `refusals` says why a corner cannot be assessed, by its name; `unassessed_interfaces` says the same of those
    that are missing from `bond_lines`. Criteria add what they have to say to `notices`.
    `elements` counts those of each mesh that was solved, by the name of its job.
    """

    solver_name = "sandwich"

    def __init__(self) -> None:
        self.notices: list[Notice] = []
        self.refusals: dict[str, str] = {}
        self.elements: dict[str, int] = {}

    @property
    def solver_version(self) -> str | None:
        return None

    @property
    def response(self) -> "Response[Subject]":
        return Proportional(self)

    @property
    def corners(self) -> list[Corner]:
        return []

    @property
    def bond_lines(self) -> list[BondLine]:
        return []

    @property
    def unassessed_interfaces(self) -> list[str]:
        return []

    @property
    def solution(self) -> Solution:
        raise NotApplicableError(_NO_MESH)

    def intensity(self, corner: Corner) -> float:
        """K of the first mode, in MPa·mm^(1-λ)."""
        raise NotApplicableError(_NO_MESH)

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress:
        raise NotApplicableError(_NO_MESH)

    def crack_intensity(self, corner: Corner, length: float) -> complex:
        """K_I + i K_II of a crack of `length` mm from the corner, in MPa·mm^0.5."""
        raise NotApplicableError(_NO_MESH)

    def cracks(self, corner: Corner, ray: Ray) -> CrackSeries:
        raise NotApplicableError(_NO_MESH)

    def interior_cracks(self, line: BondLine) -> InteriorSeries:
        raise NotApplicableError(_NO_MESH)

    def adherend_stresses(self, material: Material) -> tuple[Floats, Floats]:
        """Equivalent membrane plus bending stresses in MPa in the adherends of a material, and their positions."""
        raise NotApplicableError(_NO_MESH)

    def temperature_alone(self, notices: list[Notice]) -> "Subject | None":
        """The joint under its temperature change and no other load, telling `notices`; None if there is no change."""
        return None

    def buckling_factor(self) -> float:
        """The load factor at which the joint buckles; infinite if it does not."""
        raise NotApplicableError("only a joint with large rotation can buckle")

    def layer_stiffness(self, corner: Corner) -> tuple[float, float]:
        """Roughly, the peel and shear stress in MPa for each mm by which the layer at a corner opens and slides."""
        return corner.adhesive.E / corner.clearance, corner.adhesive.shear_modulus / corner.clearance

    def sprung_joint(self) -> SprungJoint:
        raise NotApplicableError("it solves the joint anew as it softens, so it needs a case and `run`")

    def corner_results(self, analysis: Analysis) -> list[CornerResult]:
        """Each corner's K by the methods of `analysis`."""
        return []

    def to_cut(self) -> tuple[Solution, list[Corner]] | None:
        """The solution whose section forces the sandwich model takes, with its corners; None if it takes none."""
        return None

    def rounded_again(self) -> "Subject | None":
        """The same with its file's rounding errors drawn anew, to see what depends on them; None if it has none."""
        return None

    def review(self, criterion: Any, result: CriterionResult) -> CriterionResult:
        """Add to a criterion's result, and to `notices`, what is peculiar to this kind of subject."""
        return result
