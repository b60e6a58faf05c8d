"""A user's own solved model, as the methods and criteria see it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from fe_bridge.criteria.adherend_yield import adherends_of
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.subject import Subject
from fe_bridge.keys.analysis import Analysis
from fe_bridge.methods.coarse_methods import CoarseMethods
from fe_bridge.methods.intensities import assess_corners, coarse_corner
from fe_bridge.methods.interior_cracks import InteriorCracks
from fe_bridge.methods.short_cracks import ShortCracks
from fe_bridge.methods.submodel import REACH
from fe_bridge.models.imported.accuracy import Errors, Resolved, rounding_error, solved_again
from fe_bridge.models.imported.elements import foreign_elements, has_linear_elements
from fe_bridge.models.imported.given_cracks import CrackedModel, GivenCracks, series_by_ray
from fe_bridge.models.imported.limits import RELIABLE, beyond_the_corner, long_cracks, without_a_real_k
from fe_bridge.models.imported.obstacles import Site, ring_obstacles
from fe_bridge.models.imported.sites import find_sites, is_crack_tip
from fe_bridge.models.imported.supports import loosely_held
from fe_bridge.notices import critical, note, texts, uncertainty, warning
from fe_bridge.result import CornerResult, CriterionResult
from fe_bridge.solvers.builtin import System
from fe_bridge.wording import position
from postproc.corners.bond_line import BondLine, bond_line
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner, Ray
from postproc.corners.crack_tip import crack_intensity
from postproc.corners.find import find_corners
from postproc.corners.given_crack import find_crack
from postproc.corners.interfaces import Interface, find_interfaces
from postproc.corners.path import ray_stress
from postproc.errors import NotApplicableError
from postproc.failure.adherend_yield import section_stresses
from postproc.model.arrays import Bools, Floats, cross, direction, left_normal, norm
from postproc.model.interface import InterfaceStress
from postproc.model.material import Material
from postproc.model.solution import Solution
from postproc.readers.assemble.rounding import EXACT, coordinate_rounding, perturbed_by_round_off, straightened
from postproc.readers.records.imported import ImportedModel, Obstacle
from postproc.readers.records.solved_body import SolvedBody

_ROUNDINGS = 4  # enough to tell the size of the scatter
_PATTERN_ROOM = 2  # layer thicknesses from R that must be as in the calibration
_FORCES = ("point_load", "face_load", "support", "constraint", "body_load")


class OwnModel(Subject):
    """A user's own solved model, with its corners found.

    `corners` holds the refused ones too: `refusals` gives the reason for each, by name.

    `labels` are the positions of corners whose names are known, and `cracked` the same model with cracks.
    """

    def __init__(
        self, imported: ImportedModel, labels: dict[str, Floats] | None = None, cracked: Sequence[CrackedModel] = ()
    ) -> None:
        super().__init__()
        self.imported, self.solver_name = imported, imported.solver or "unknown"
        self.notices += [warning("model_files", each) for each in imported.warnings]
        self.elements["model"] = len(imported.solution.mesh.elements)
        mesh = imported.solution.mesh
        self._node_precision = coordinate_rounding(mesh.nodes, imported.coordinate_precision)
        self._solution = replace(imported.solution, mesh=straightened(mesh, self._node_precision))
        self.obstacles = ring_obstacles(imported)
        self.sites = find_sites(self.solution, self.obstacles, imported.marked, labels or {}, self.notices)
        self.refusals = {site.corner.name: site.refusal for site in self.sites if site.refusal}
        usable = [corner for corner in self.corners if corner.name not in self.refusals]
        self.given_cracks = series_by_ray(self.solution, usable, cracked)
        self.solved: SolvedBody | None = None
        self.errors: dict[str, Errors] = {}
        self._contours: dict[str, ContourResult] = {}
        self._interior_cracks: dict[BondLine, InteriorCracks] = {}

    @property
    def solution(self) -> Solution:
        return self._solution

    @property
    def solver_version(self) -> str | None:
        return self.imported.solver_version

    @cached_property
    def corners(self) -> list[Corner]:
        return [site.corner for site in self.sites]

    @property
    def warnings(self) -> list[str]:
        """The texts of the `notices` so far."""
        return texts(self.notices)

    @property
    def is_rounded(self) -> bool:
        return max(self.imported.displacement_precision, self._node_precision) > EXACT

    def rounded_again(self) -> "OwnModel | None":
        if not self.is_rounded:
            return None
        twin = copy(self)
        twin._solution, twin.notices = self._rounded_again[0], []
        vars(twin).pop("bond_lines", None)
        return twin

    @cached_property
    def bond_lines(self) -> list[BondLine]:
        return [bond_line(self.solution, each) for each, obstacle in self._interfaces if obstacle is None]

    @property
    def unassessed_interfaces(self) -> list[str]:
        return [
            f"the interface from {position(each.points[0])} to {position(each.points[-1])} is not assessed, since the "
            f"model has {obstacle.reason} on it"
            for each, obstacle in self._interfaces
            if obstacle
        ]

    def interior_cracks(self, line: BondLine) -> InteriorCracks:
        """On the user's own mesh, held no more firmly than their model is, which errs on the safe side."""
        if line not in self._interior_cracks:
            self._interior_cracks[line] = InteriorCracks(self.solution, line, *self._loosely_held)
        return self._interior_cracks[line]

    def adherend_stresses(self, material: Material) -> tuple[Floats, Floats]:
        found = adherends_of(material, self.solution.mesh.materials)
        if self.imported.stand_ins.intersection(found):
            raise NotApplicableError("it is not isotropic and elastic in the model")
        return section_stresses(self.solution, found)

    def to_cut(self) -> tuple[Solution, list[Corner]]:
        return self.solution, self.corners

    def corner_results(self, analysis: Analysis) -> list[CornerResult]:
        usable = copy(self)
        usable.corners = [site.corner for site in self.sites if not site.refusal]
        assessed = {each.name: each for each in assess_corners(usable, analysis)}
        results = []
        for site in self.sites:
            if site.refusal:
                (x, y), notes = site.corner.point, [f"not assessed: {site.refusal}"]
                results.append(
                    CornerResult(name=site.corner.name, x=x, y=y, exponents=[], notes=notes, refusal=site.refusal)
                )
            else:
                results.append(assessed[site.corner.name])
                results[-1].notes += self._notes_on(site)
                self.notices += without_a_real_k(results[-1], self.errors.get(site.corner.name))
        if has_linear_elements(self.imported) and any(each.sigma_R is not None for each in results):
            text = (
                "the reference-point methods allow for linear elements at the pattern, but not for their excess "
                "stiffness in the rest of a coarse model, which can put K out by 10% or more; use quadratic elements"
            )
            self.notices.append(note("reference_point_gap", text))
        return results

    def review(self, criterion: Criterion, result: CriterionResult) -> CriterionResult:
        """Cracks that rest on K alone or on the user's series, and stresses from poor elements, have their limits."""
        assessed = [each for each in self.corners if each.name in result.by_corner]
        if criterion.reads == "cracks" and self.given_cracks:
            for (name, _), series in self.given_cracks.items():
                if name in result.by_corner and (length := result.by_corner[name].crack_length):
                    self.notices += [each.prefixed(f"{criterion.name} at {name}") for each in series.notices_at(length)]
        elif criterion.reads == "cracks":
            self.notices += long_cracks(criterion, result, assessed, "give cracked results with --cracked")
        elif criterion.reads == "crack_intensity":
            imagined = [each for each in assessed if not self.has_crack_of(each, result.crack_length or 1)]
            self.notices += long_cracks(criterion, result, imagined, "model the crack itself")
        elif criterion.reads == "stresses":
            for corner in (each for each in assessed if each.name == result.corner):
                if (error := self.relative_error(corner)) is None and corner.modes:
                    text = f"{criterion.name} at {corner.name}: the mesh is too coarse for K, and for the stresses too"
                    self.notices.append(criterion.gap("k_uncertain", text))
                elif error and error > RELIABLE:
                    text = f"{criterion.name} at {corner.name}: K is uncertain by {error:.0%}, and the stresses no less"
                    self.notices.append(uncertainty(error)("k_uncertain", text))
        return result

    def why_uncertain(self, corner: Corner) -> str:
        contour = self.contour(corner)
        return beyond_the_corner(corner, contour, self.errors[corner.name], self.imported) or coarse_corner(
            corner, contour
        )

    def contour(self, corner: Corner) -> ContourResult:
        """Its error includes the file's rounding, and that of the mesh far from the corner."""
        self._check(corner)
        if corner.name not in self._contours:
            found = contour_intensities(self.solution, corner)
            self.errors[corner.name] = Errors(
                corner=found.error,
                model=self._solved_again.error(found, corner) if self._solved_again else 0,
                rounding=rounding_error(found, corner, self._rounded_again),
                has_lost_a_load=bool(self._solved_again and self._solved_again.has_lost_a_load),
            )
            self._contours[corner.name] = replace(found, error=self.errors[corner.name].total)
        return self._contours[corner.name]

    def relative_error(self, corner: Corner) -> float | None:
        """The contour integral's error over the size of the singular field; None if it has no answer."""
        try:
            found = self.contour(corner)
        except NotApplicableError:
            return None
        # Under pure shear the first of two like modes is absent.
        is_leading = [mode.exponent.real < corner.modes[0].exponent.real + 0.01 for mode in corner.modes]
        return found.error / max(float(np.abs(found.amplitudes[is_leading]).max()), 1e-300)

    def coarse_methods(self, corner: Corner) -> CoarseMethods:
        self._check(corner)
        mesh, pattern = self.solution.mesh, self._coarse_methods.pattern(corner.name)
        distance = norm(mesh.nodes - mesh.nodes[pattern.reference_node]) / pattern.end.thickness
        if foreign := foreign_elements(self.imported, mesh.touching(distance < _PATTERN_ROOM)):
            raise NotApplicableError(
                f"the five-element pattern is there, but its coefficients cannot be calibrated for {foreign}; "
                "solve with CPE8 or CPE8R elements, or refine the corner"
            )
        for obstacle in self.obstacles:
            room = _PATTERN_ROOM if obstacle.kind in _FORCES else REACH + 1
            if obstacle.kind != "body_load" and distance[obstacle.nodes].min() < room:
                raise NotApplicableError(
                    f"the five-element pattern is there, but within {room} layer thicknesses is {obstacle.reason}"
                )
        return self._coarse_methods

    def intensity(self, corner: Corner) -> float:
        self._check(corner)
        corner.real_exponent()
        return self._best_contour(corner).first

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress:
        """Up to the first obstacle on the ray, from where the nodal forces are no longer its tractions."""
        self._check(corner)
        stress, reach = ray_stress(self.solution, corner, ray), np.inf
        for obstacle in (each for each in self.obstacles if each.kind != "body_load"):
            offsets = self.solution.mesh.nodes[obstacle.nodes] - corner.position
            along = offsets @ ray.tangent
            reach = min(reach, along[np.abs(cross(offsets, ray.tangent)) < 1e-3 * along].min(initial=np.inf))
        count = max(int(np.searchsorted(stress.ends, reach * (1 + 1e-6))), 1)
        if len(stress.ends[:count]) < 2:
            raise NotApplicableError("only one element lies along the interface")
        return stress.first(count)

    def crack_intensity(self, corner: Corner, length: float) -> complex:
        """At the tip of a crack that has this length, its own; else that of a short crack in the ideal wedge."""
        if self.has_crack_of(corner, length):
            return crack_intensity(corner, self._best_contour(corner).amplitudes, length)
        return ShortCracks(corner, corner.rays[0], self._best_contour(corner).amplitudes).intensity(length)

    def cracks(self, corner: Corner, ray: Ray) -> GivenCracks | ShortCracks:
        self._check(corner)
        if self.given_cracks:
            own = [series for (name, _), series in self.given_cracks.items() if name == corner.name]
            if not own:
                raise NotApplicableError("none of the cracked models has its crack there")
            if (corner.name, ray.theta) not in self.given_cracks:
                text = f"coupled at {corner.name}: only the interfaces with a given crack are assessed"
                self.notices.append(critical("interface_not_assessed", text))
            return self.given_cracks.get((corner.name, ray.theta), own[0])
        if self.solution.twist is not None or not corner.modes:
            cause = "leaves out the torque" if corner.modes else "does not exist where a corner is not singular"
            raise NotApplicableError(f"K {cause}; give a series of cracked results with --cracked")
        return ShortCracks(corner, ray, self._best_contour(corner).amplitudes)

    def crack_length(self, corner: Corner) -> float | None:
        """The length in mm of the straight crack whose tip `corner` is; half of it, if it has two tips."""
        if not is_crack_tip(corner):
            return None
        backwards, slack = direction(corner.start), 1e-3 * corner.clearance
        crack = find_crack(self.solution.mesh, corner.position, backwards, left_normal(backwards), slack)
        if crack is None:
            return None
        far_end = corner.position + crack.length * backwards
        is_inner = any(is_crack_tip(each) and norm(each.position - far_end) < 10 * slack for each in self.corners)
        return crack.length / 2 if is_inner else crack.length

    def has_crack_of(self, corner: Corner, length: float) -> bool:
        return abs((self.crack_length(corner) or 0) / length - 1) < 0.02

    def _notes_on(self, site: Site) -> Iterator[str]:
        if site.note:
            yield site.note
        if length := self.crack_length(site.corner):
            with suppress(NotApplicableError):
                found = crack_intensity(site.corner, self.contour(site.corner).amplitudes, length)
                yield (
                    f"the tip of a crack of {length:.4g} mm: K_I = {found.real:.4g} and K_II = {found.imag:.4g} "
                    f"MPa·mm^0.5, with √(2π), to within {self.relative_error(site.corner):.1%}"
                )

    def _check(self, corner: Corner) -> None:
        if corner.name in self.refusals:
            raise NotApplicableError(self.refusals[corner.name])

    def _best_contour(self, corner: Corner) -> ContourResult:
        """That of the user's mesh; where this is too coarse but has the pattern, that of the refined submodel."""
        self._check(corner)
        error = self.relative_error(corner)
        if error is not None and error <= RELIABLE:
            return self.contour(corner)
        with suppress(NotApplicableError):
            refined = self.coarse_methods(corner).refined_contour(corner.name)
            text = (
                f"the criteria take K at {corner.name} from reference_point_extended, since the mesh is too coarse "
                "for the contour integral"
            )
            self.notices.append(warning("k_from_submodel", text))
            return refined
        found = self.contour(corner)
        text = f"the criteria rest on a K at {corner.name} that may be off by {error:.0%}, and their loads by as much"
        self.notices.append(uncertainty(error or 0)("k_uncertain", text))
        return found

    @cached_property
    def _interfaces(self) -> list[tuple[Interface, Obstacle | None]]:
        """Each with what spoils its tractions, if anything. Where corners are named, only those that end at one."""
        found = find_interfaces(self.solution.mesh, self.corners)
        others = {each.node for each in find_corners(self.solution.mesh)} - {each.node for each in self.corners}
        spoiling = [each for each in self.obstacles if each.kind != "body_load"]
        held = {node for each in spoiling if each.kind == "support" for node in each.nodes.tolist()}
        return [
            (each, next((one for one in spoiling if np.isin(each.nodes[1:-1], one.nodes).any()), None))
            for each in found
            if any(each.corners) or not (others - held).intersection(each.vertices[[0, -1]].tolist())
        ]

    @cached_property
    def _loosely_held(self) -> tuple[list[System], Bools]:
        return loosely_held(self.imported, self.solution, self.obstacles)

    @cached_property
    def _attached(self) -> Bools:
        attached = np.zeros(len(self.solution.mesh.nodes), dtype=bool)
        for obstacle in self.obstacles:
            attached[obstacle.nodes] |= obstacle.kind != "body_load"
        return attached

    @cached_property
    def _coarse_methods(self) -> CoarseMethods:
        return CoarseMethods(self.solution, [site.corner for site in self.sites], self._attached)

    @cached_property
    def _rounded_again(self) -> list[Solution]:
        precisions = self.imported.displacement_precision, self._node_precision
        return [
            perturbed_by_round_off(self.solution, *precisions, seed) for seed in range(_ROUNDINGS) if self.is_rounded
        ]

    @cached_property
    def _solved_again(self) -> Resolved | None:
        is_solvable = not any(each.kind == "body_load" or each.cause == "folded" for each in self.obstacles)
        again = solved_again(self.solution, self._attached) if is_solvable else None
        if again and not self.imported.has_deck and again.has_lost_a_load:
            again = None
        everywhere = np.arange(len(self.solution.mesh.elements))
        linear = "linear elements" if has_linear_elements(self.imported) else None
        kinds = foreign_elements(self.imported, everywhere) or linear
        if kinds and again is None:
            text = (
                f"the model has {kinds}, whose error in its overall stiffness is not part of the error of K; "
                "solve with CPE8, CPE8R or CPE6 elements"
            )
            self.notices.append(warning("k_uncertain", text))
        return again
