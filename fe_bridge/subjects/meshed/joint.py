"""A case's joint, meshed and solved only as far as its methods and criteria ask."""

import math
from functools import cached_property

from fe_bridge.case.schema import Case
from fe_bridge.criteria.adherend_yield import adherends_of
from fe_bridge.keys.analysis import Analysis
from fe_bridge.methods.coarse_methods import CoarseMethods
from fe_bridge.methods.crack_series import CondensedCracks, cracked_model, stored_energy
from fe_bridge.methods.intensities import assess_corners, coarse_corner
from fe_bridge.methods.interior_cracks import InteriorCracks
from fe_bridge.methods.stress_ratio import ratio_amplitudes
from fe_bridge.notices import warning
from fe_bridge.result import CornerResult
from fe_bridge.solvers.builtin import systems_of
from fe_bridge.solvers.choice import Solver
from fe_bridge.solvers.deck_text import Names
from fe_bridge.solvers.model import Model
from fe_bridge.subjects.case_joint import CaseJoint, Progress
from fe_bridge.subjects.meshed.models import JointModels
from postproc.corners.bond_line import BondLine, bond_line
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner, Ray
from postproc.corners.crack_tip import crack_intensity
from postproc.corners.find import corner_at
from postproc.corners.interfaces import find_interfaces
from postproc.corners.path import crack_path, ray_stress
from postproc.failure.adherend_yield import section_stresses
from postproc.model.arrays import Floats, Ints
from postproc.model.interface import InterfaceStress
from postproc.model.material import Material
from postproc.model.solution import Solution

_ROUTES_AGREE = 0.01  # the proportional method and the contour integral are each good to a few tenths of a percent


class SolvedJoint(CaseJoint):
    """Every solution is kept, so criteria can be tried again and again at little cost.

    `shortest` is a length in mm to resolve besides those of the case's criteria.
    `progress` is told of each solve before it starts.
    """

    def __init__(
        self, case: Case, solver: Solver, progress: Progress | None = None, shortest: float = math.inf
    ) -> None:
        super().__init__(case)
        self.solver, self.solver_name, self._progress = solver, solver.name, progress
        self.models = JointModels(case, shortest)
        self._interior_cracks: dict[BondLine, InteriorCracks] = {}
        self._contours: dict[str, ContourResult] = {}
        self._cracks: dict[tuple[str, float], CondensedCracks] = {}
        self._crack_intensities: dict[tuple[str, float], complex] = {}

    @property
    def solver_version(self) -> str | None:
        return self.solver.version

    @cached_property
    def corners(self) -> list[Corner]:
        return self.models.corners_in(self.models.refined.mesh)

    @cached_property
    def solution(self) -> Solution:
        return self._solve(self.models.refined, "refined", "the refined model")

    @cached_property
    def coarse_solution(self) -> Solution:
        return self._solve(self.models.coarse, "coarse", "the coarse model")

    @cached_property
    def bond_lines(self) -> list[BondLine]:
        return [bond_line(self.solution, each) for each in find_interfaces(self.solution.mesh, self.corners)]

    def contour(self, corner: Corner) -> ContourResult:
        if corner.name not in self._contours:
            self._contours[corner.name] = contour_intensities(self.solution, corner)
        return self._contours[corner.name]

    def why_uncertain(self, corner: Corner) -> str:
        return coarse_corner(corner, self.contour(corner))

    def coarse_methods(self, corner: Corner) -> CoarseMethods:
        self.models.check_pattern(corner.name)
        return self._coarse_methods

    def intensity(self, corner: Corner) -> float:
        corner.real_exponent()
        return self.contour(corner).first

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress:
        return ray_stress(self.solution, corner, ray)

    def cracks(self, corner: Corner, ray: Ray) -> CondensedCracks:
        def solve_cracked(model: Model, length: float) -> Solution:
            return self._solve(model, _job("crack", corner, length), f"a crack of {length:.3g} mm at {corner.name}")

        if (corner.name, ray.theta) not in self._cracks:
            self._cracks[corner.name, ray.theta] = CondensedCracks(
                self.models.refined,
                self.solution,
                crack_path(self.solution.mesh, corner, ray),
                severs=self.models.joint.severable,
                solve_cracked=None if self.solver.name == "builtin" else solve_cracked,
            )
        return self._cracks[corner.name, ray.theta]

    def interior_cracks(self, line: BondLine) -> InteriorCracks:
        model = self.models.refined

        def solve_cracked(behind: Ints, opened: Ints, length: float) -> Solution:
            what = f"a crack of {length:.3g} mm inside an interface"
            return self._solve(cracked_model(model, behind, opened), f"crack_interior_{length * 1000:.0f}um", what)

        if line not in self._interior_cracks:
            self._interior_cracks[line] = InteriorCracks(
                self.solution,
                line,
                systems_of(model),
                model.held,
                stored_energy(model, self.solution),
                None if self.solver.name == "builtin" else solve_cracked,
            )
        return self._interior_cracks[line]

    def adherend_stresses(self, material: Material) -> tuple[Floats, Floats]:
        return section_stresses(self.solution, adherends_of(material, self.solution.mesh.materials))

    def corner_results(self, analysis: Analysis) -> list[CornerResult]:
        return assess_corners(self, analysis)

    def to_cut(self) -> tuple[Solution, list[Corner]] | None:
        if self.case.sandwich_options.forces != "cuts":
            return None
        return self.coarse_solution, self.models.corners_in(self.coarse_solution.mesh)

    def crack_intensity(self, corner: Corner, length: float) -> complex:
        """By Li's proportional method, checked by the contour integral."""
        if (corner.name, length) not in self._crack_intensities:
            model, node = self.models.cracked(corner.name, length)
            solution = self._solve(model, _job("tip", corner, length), f"a crack of {length:.3g} mm at {corner.name}")
            tip = corner_at(model.mesh, node, "tip")
            found = crack_intensity(tip, ratio_amplitudes(solution, tip), length)
            check = crack_intensity(tip, contour_intensities(solution, tip).amplitudes, length)
            if abs(found - check) > _ROUTES_AGREE * abs(found):
                text = (
                    f"for the crack at {corner.name}, the proportional method and the contour integral differ by "
                    f"{abs(check / found - 1):.1%} in K; raise analysis.refinement"
                )
                self.notices.append(warning("k_uncertain", text))
            self._crack_intensities[corner.name, length] = found
        return self._crack_intensities[corner.name, length]

    @cached_property
    def _coarse_methods(self) -> CoarseMethods:
        model = self.models.coarse
        return CoarseMethods(
            self.coarse_solution, self.models.corners_in(model.mesh), model.attached, is_fine_enough=True
        )

    def _solve(self, model: Model, job: str, what: str) -> Solution:
        if self._progress:
            self._progress(f"Solving {what} with {self.solver.name} ({len(model.mesh.elements):,} elements)")
        self.elements[job] = len(model.mesh.elements)
        return self.solver.solve(model, job)


def _job(kind: str, corner: Corner, length: float) -> str:
    return Names().new(f"{kind} {corner.name} {length * 1000:.0f}um").lower()
