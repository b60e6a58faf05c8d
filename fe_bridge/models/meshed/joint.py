"""A case's joint, meshed and solved only as far as its methods and criteria ask."""

import math
from contextlib import suppress
from copy import copy
from functools import cached_property

from fe_bridge.case.schema import Case
from fe_bridge.criteria.adherend_yield import adherends_of
from fe_bridge.criteria.response import NEAR_BUCKLING, HeldPlusScaled, Nonlinear, Proportional, Response
from fe_bridge.criteria.subject import Subject
from fe_bridge.keys.analysis import Analysis
from fe_bridge.methods.coarse_methods import CoarseMethods
from fe_bridge.methods.crack_series import CondensedCracks, cracked_model, stored_energy
from fe_bridge.methods.intensities import assess_corners, coarse_corner
from fe_bridge.methods.interior_cracks import InteriorCracks
from fe_bridge.methods.second_order import UnstableError
from fe_bridge.methods.stress_ratio import ratio_amplitudes
from fe_bridge.models.case_joint import CaseJoint, Progress
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.models.meshed.solves import Job, Share, Solves
from fe_bridge.notices import Notice, note, warning
from fe_bridge.result import CornerResult
from fe_bridge.solvers.builtin import systems_of
from fe_bridge.solvers.choice import Solver
from fe_bridge.solvers.deck_text import Names
from fe_bridge.solvers.model import Model
from postproc.corners.bond_line import BondLine, bond_line
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner, Ray
from postproc.corners.corotation import finite_strain_intensity
from postproc.corners.crack_tip import crack_intensity
from postproc.corners.find import corner_at
from postproc.corners.interfaces import Interface, find_interfaces
from postproc.corners.path import crack_path, ray_stress
from postproc.errors import NotApplicableError, SolverError
from postproc.failure.adherend_yield import section_stresses
from postproc.model.arrays import Floats, Ints
from postproc.model.interface import InterfaceStress
from postproc.model.material import Material
from postproc.model.solution import Solution

_ROUTES_AGREE = 0.01  # the proportional method and the contour integral are each good to a few tenths of a percent
_THEORIES_AGREE = 0.03  # of the largest K: what is left of finite strain at the strains of failure
_SAME_TURN = 1e-3  # in ln(load factor): twin corners share a state, and the failure load moves by a fifth of this
_TURNED_STATES = 8  # each holds a factorisation


class SolvedJoint(CaseJoint):
    """The joint under the case's load. Every solution is kept, so criteria can be tried again at little cost.

    `shortest` is a length in mm to resolve besides those of the case's criteria.
    `progress` is told of each solve before it starts. `models` are the case's, if they exist already.
    """

    def __init__(
        self,
        case: Case,
        solver: Solver,
        progress: Progress | None = None,
        shortest: float = math.inf,
        models: JointModels | None = None,
    ) -> None:
        super().__init__(case)
        self.solver_name, self.models = solver.name, models or JointModels(case, shortest, progress)
        self.solves = Solves(solver, progress, self.elements)
        # Every state of load shares these.
        self._states: dict[Share, SolvedJoint] = {}
        self._tip_jobs: dict[tuple[str, float], tuple[Job, Corner]] = {}
        loads = 1 if case.load.size else 0
        self._begin(
            Share(loads, 1 if case.load.temperature_change else 0, loads if case.analysis.large_rotation else 0)
        )

    def _begin(self, share: Share) -> None:
        self.share, self._states[share] = share, self
        self._contours: dict[str, ContourResult] = {}
        self._cracks: dict[tuple[str, float], CondensedCracks] = {}
        self._interior_cracks: dict[BondLine, InteriorCracks] = {}
        self._crack_intensities: dict[tuple[str, float], complex] = {}

    def under(self, share: Share) -> "SolvedJoint":
        """The same joint in another state of load."""
        if share not in self._states:
            passing = [
                each
                for each in self._states
                if (each.loads and each.temperature not in (0, 1)) or each.turned not in (0, 1)
            ]
            for old in passing[:-_TURNED_STATES]:
                del self._states[old]
            _ = self.corners, self._interfaces  # found once, before they are copied
            state = copy(self)
            state.notices = next(iter(self._states.values())).notices  # those of the temperature alone may be dropped
            for name in ("_refined", "_turned_state", "coarse_solution", "bond_lines", "_coarse_methods"):
                vars(state).pop(name, None)
            state._begin(share)
        return self._states[share]

    @property
    def response(self) -> Response[Subject]:
        if self is not next(iter(self._states.values())) or not self.share.loads:
            return Proportional(self)
        if self.share.turned:
            return Nonlinear(self.under(Share()), self._turned, limit=NEAR_BUCKLING * self.buckling_factor())
        if self.share.temperature:
            return HeldPlusScaled(self.under(Share()), lambda factor: self.under(Share(1, 1 / factor)))
        return Proportional(self)

    def temperature_alone(self, notices: list[Notice]) -> Subject | None:
        if not self.share.temperature:
            return None
        state = copy(self.under(Share(0, 1))) if self.share.loads else self
        state.notices = notices if self.share.loads else self.notices
        return state

    def buckling_factor(self) -> float:
        if "buckling" not in self.case.all_criteria:
            return math.inf
        return self.solves.second_order(self._refined_job).buckling_factor

    @property
    def solver(self) -> Solver:
        return self.solves.solver

    @solver.setter
    def solver(self, solver: Solver) -> None:
        self.solves.solver = solver

    @property
    def solver_version(self) -> str | None:
        return self.solver.version

    @cached_property
    def corners(self) -> list[Corner]:
        return self.models.corners_in(self.models.refined.mesh)

    @property
    def solution(self) -> Solution:
        return self._refined[1]

    @cached_property
    def coarse_solution(self) -> Solution:
        model = self.models.coarse
        return self._solve(Job(model, "coarse", "the coarse model", lambda: self.models.corners_in(model.mesh)))[1]

    @cached_property
    def bond_lines(self) -> list[BondLine]:
        return [bond_line(self.solution, each) for each in self._interfaces]

    def corner_results(self, analysis: Analysis) -> list[CornerResult]:
        if self._has_buckled:
            text = (
                "the joint is unstable under this load, so there is no K, and the stresses shown are those of "
                "linear theory"
            )
            self.notices.append(warning("beyond_buckling", text))
            analysis = analysis.model_copy(update={"methods": (), "deformation_length": None})
        results = assess_corners(self, analysis)
        if self.share.temperature:
            for corner, result in zip(self.corners, results, strict=True):
                result.K_temperature = self.under(Share(0, 1)).intensity(corner) if result.K else None
        if self.share.turned and self.solver.name != "builtin" and not self._has_buckled:
            self._check_with_nlgeom(results)
        return results

    def contour(self, corner: Corner) -> ContourResult:
        if corner.name not in self._contours:
            self._contours[corner.name] = contour_intensities(self.solution, corner)
        return self._contours[corner.name]

    def why_uncertain(self, corner: Corner) -> str:
        contour = self.contour(corner)
        if not self.share.turned or self.under(Share()).contour(corner).error > contour.error / 2:
            return coarse_corner(corner, contour)
        return (
            f"at {corner.name} the adhesive strains too far for one K to describe it under large rotation: K varies by "
            f"{contour.error / max(abs(contour.first), 1e-300):.1%} from ring to ring"
        )

    def coarse_methods(self, corner: Corner) -> CoarseMethods:
        if self.share.temperature:
            raise NotApplicableError("the reference-point methods do not apply under a temperature change")
        self.models.check_pattern(corner.name)
        return self._coarse_methods

    def intensity(self, corner: Corner) -> float:
        corner.real_exponent()
        return self.contour(corner).first

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress:
        return ray_stress(self.solution, corner, ray)

    def cracks(self, corner: Corner, ray: Ray) -> CondensedCracks:
        def solve_cracked(model: Model, length: float) -> Solution:
            return self.solves.run(Job(model, _name("crack", corner, length), _words(corner, length)))

        if (corner.name, ray.theta) not in self._cracks:
            is_sum = bool(self.share != Share() and not self.share.turned and self.case.load.size)
            like = self.under(Share()).cracks(corner, ray) if is_sum else None
            self._cracks[corner.name, ray.theta] = CondensedCracks(
                *self._refined,
                like.path if like else crack_path(self.solution.mesh, corner, ray),
                severs=self.models.joint.severable and bool(self.share.loads),
                solve_cracked=solve_cracked if self._is_confirmed else None,
                like=like,
            )
        return self._cracks[corner.name, ray.theta]

    def interior_cracks(self, line: BondLine) -> InteriorCracks:
        model = self._refined[0]

        def solve_cracked(behind: Ints, opened: Ints, length: float) -> Solution:
            name, what = f"crack_interior_{length * 1000:.0f}um", f"a crack of {length:.3g} mm inside an interface"
            return self.solves.run(Job(cracked_model(model, behind, opened), name, what))

        if line not in self._interior_cracks:
            stored, confirm = stored_energy(model, self.solution), solve_cracked if self._is_confirmed else None
            self._interior_cracks[line] = InteriorCracks(
                self.solution, line, systems_of(model), model.held, stored, confirm
            )
        return self._interior_cracks[line]

    def adherend_stresses(self, material: Material) -> tuple[Floats, Floats]:
        return section_stresses(self.solution, adherends_of(material, self.solution.mesh.materials))

    def to_cut(self) -> tuple[Solution, list[Corner]] | None:
        if self.case.sandwich_options.forces != "cuts":
            return None
        return self.coarse_solution, self.models.corners_in(self.coarse_solution.mesh)

    def crack_intensity(self, corner: Corner, length: float) -> complex:
        """By Li's proportional method, checked by the contour integral; under a temperature change by that alone."""
        key = corner.name, length
        if key not in self._tip_jobs:
            model, node = self.models.cracked(corner.name, length)
            tip = corner_at(model.mesh, node, "tip")
            self._tip_jobs[key] = Job(model, _name("tip", corner, length), _words(corner, length), lambda: [tip]), tip
        if key not in self._crack_intensities:
            job, tip = self._tip_jobs[key]
            solution = self._solve(job)[1]
            found = check = crack_intensity(tip, contour_intensities(solution, tip).amplitudes, length)
            if not (self.share.temperature or self.share.turned):
                found = crack_intensity(tip, ratio_amplitudes(solution, tip), length)
            if abs(found - check) > _ROUTES_AGREE * abs(found):
                text = (
                    f"for the crack at {corner.name}, the proportional method and the contour integral differ by "
                    f"{abs(check / found - 1):.1%} in K; raise analysis.refinement"
                )
                self.notices.append(warning("k_uncertain", text))
            self._crack_intensities[key] = found
        return self._crack_intensities[key]

    def _check_with_nlgeom(self, results: list[CornerResult]) -> None:
        text = f"the built-in solver follows the large rotation, and {self.solver.name} checks K with NLGEOM"
        self.notices.append(note("solver_shared", text))
        try:
            solution = self.solves.run(self._refined_job)
        except SolverError as problem:  # a load far above failure may not converge
            self.notices.append(warning("nlgeom_differs", f"K could not be checked with NLGEOM: {problem}"))
            return
        largest = max(abs(each.K.get("contour", 0)) for each in results)
        for corner, result in zip(self.corners, results, strict=True):
            if "contour" in result.K:
                result.K["nlgeom"] = finite_strain_intensity(solution, corner)
                if abs(result.K["nlgeom"] - result.K["contour"]) > _THEORIES_AGREE * largest:
                    text = (
                        f"at {corner.name} the strains are too large for second-order theory and NLGEOM to agree on K"
                    )
                    self.notices.append(warning("nlgeom_differs", text))

    def _turned(self, factor: float) -> "SolvedJoint":
        factor = math.exp(_SAME_TURN * math.floor(math.log(factor) / _SAME_TURN))
        state = self.under(Share(1, self.share.temperature / factor, factor))
        if state._has_buckled:
            text = (
                "at some of the loads tried a material strains too far for second-order theory; linear theory was used "
                "there, which overestimates the bending of a joint in tension"
            )
            self.notices.append(warning("strains_too_large", text))
        return state

    def _solve(self, job: Job) -> tuple[Model, Solution]:
        return self.solves.state(job, Share(1, self.share.temperature) if self._has_buckled else self.share)

    @property
    def _has_buckled(self) -> bool:
        return bool(self.share.turned) and self._turned_state is None

    @cached_property
    def _turned_state(self) -> tuple[Model, Solution] | None:
        """None beyond buckling, or where a soft layer's stress nears its modulus. Linear theory then stands in."""
        if self.share.turned <= NEAR_BUCKLING * self.buckling_factor():
            with suppress(UnstableError):
                return self.solves.state(self._refined_job, self.share)
        return None

    @property
    def _is_confirmed(self) -> bool:
        """Whether another solver checks the cracks. It can do so only for the loads alone."""
        return self.solver.name != "builtin" and self.share == Share() and not self.case.analysis.large_rotation

    @property
    def _refined_job(self) -> Job:
        return Job(self.models.refined, "refined", "the refined model", lambda: self.corners)

    @cached_property
    def _refined(self) -> tuple[Model, Solution]:
        return (self._turned_state if self.share.turned else None) or self._solve(self._refined_job)

    @cached_property
    def _interfaces(self) -> list[Interface]:
        return find_interfaces(self.models.refined.mesh, self.corners)

    @cached_property
    def _coarse_methods(self) -> CoarseMethods:
        model = self.models.coarse
        corners, is_linear = self.models.corners_in(model.mesh), not self.share.turned
        return CoarseMethods(self.coarse_solution, corners, model.attached, is_fine_enough=True, is_linear=is_linear)


def _name(kind: str, corner: Corner, length: float) -> str:
    return Names().new(f"{kind} {corner.name} {length * 1000:.0f}um").lower()


def _words(corner: Corner, length: float) -> str:
    return f"a crack of {length:.3g} mm at {corner.name}"
