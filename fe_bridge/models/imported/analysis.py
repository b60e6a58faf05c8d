"""The analysis of a user's model on its own mesh."""

from collections.abc import Iterator
from contextlib import suppress

from fe_bridge.criteria.criterion import Criterion
from fe_bridge.keys.analysis import Analysis
from fe_bridge.methods.intensities import assess_corners
from fe_bridge.models.analysis_model import AnalysisModel
from fe_bridge.models.imported.elements import has_linear_elements
from fe_bridge.models.imported.intensities import ImportedIntensities
from fe_bridge.models.imported.limits import RELIABLE, long_cracks, without_a_real_k
from fe_bridge.models.imported.loaded_model import LoadedModel
from fe_bridge.models.imported.obstacles import Site
from fe_bridge.models.imported.prepared import PreparedModel
from fe_bridge.models.load_state import LoadState
from fe_bridge.notices import Finding, Notice, note, uncertainty
from fe_bridge.result import CornerResult, CriterionResult
from postproc.corners.corner import Corner
from postproc.corners.crack_tip import crack_intensity
from postproc.errors import NotApplicableError
from postproc.model.solution import Solution


class ImportedAnalysis(AnalysisModel[LoadedModel]):
    """It has the one load state of its files, and takes the response to be proportional.

    The stresses are those of `solution`, which is the model's own or a round-off perturbation of it.
    """

    def __init__(self, model: PreparedModel, intensities: ImportedIntensities, solution: Solution) -> None:
        super().__init__(LoadState())
        self.model = model
        self.intensities = intensities
        self.solver_name = model.imported.solver or "unknown"
        self.notices = model.notices
        self._solution = solution

    def _build(self, state: LoadState) -> LoadedModel:
        return LoadedModel(self.model, self.intensities, self._solution)

    @property
    def solver_version(self) -> str | None:
        return self.model.imported.solver_version

    @property
    def elements(self) -> dict[str, int]:
        return {"model": len(self._solution.mesh.elements)}

    def to_cut(self) -> tuple[Solution, list[Corner]]:
        return self._solution, self.model.corners

    def perturbed_by_round_off(self) -> "ImportedAnalysis | None":
        if not self.model.is_rounded:
            return None
        return ImportedAnalysis(self.model, self.intensities, self.model.perturbed_solutions[0])

    def corner_results(self, analysis: Analysis) -> Finding[list[CornerResult]]:
        found = assess_corners(self.intensities, self.model.usable_corners, analysis)
        assessed = {each.name: each for each in found.value}
        notices = list(found.notices)
        if any(each.modes for each in found.value):
            notices[:0] = self.intensities.notices_on_elements
        results = []
        for site in self.model.sites:
            if site.refusal:
                results.append(_refused(site))
                continue
            result = assessed[site.corner.name]
            result.notes += self._notes_on(site)
            notices += without_a_real_k(result, self.intensities.errors[result.name] if result.modes else None)
            results.append(result)
        if has_linear_elements(self.model.imported) and any(each.sigma_R is not None for each in results):
            text = (
                "the reference-point methods allow for linear elements at the pattern, but not for their excess "
                "stiffness in the rest of a coarse model, which can put K out by 10% or more; use quadratic elements"
            )
            notices.append(note("reference_point_gap", text))
        return Finding(results, tuple(notices))

    def review(self, criterion: Criterion, result: CriterionResult) -> Finding[CriterionResult]:
        return Finding(result, tuple(self._limits(criterion, result)))

    def _limits(self, criterion: Criterion, result: CriterionResult) -> Iterator[Notice]:
        """Cracks that rest on K alone or on the user's series, and stresses from poor elements, have their limits."""
        assessed = [each for each in self.model.corners if each.name in result.by_corner]
        if criterion.reads == "cracks" and self.model.given_cracks:
            for (name, _), series in self.model.given_cracks.items():
                if name in result.by_corner and (length := result.by_corner[name].crack_length):
                    yield from (each.prefixed(f"{criterion.name} at {name}") for each in series.notices_at(length))
        elif criterion.reads == "cracks":
            yield from long_cracks(criterion, result, assessed, "give cracked results with --cracked")
        elif criterion.reads == "crack_intensity":
            imagined = [each for each in assessed if not self.model.has_crack_of(each, result.crack_length or 1)]
            yield from long_cracks(criterion, result, imagined, "model the crack itself")
        elif criterion.reads == "stresses":
            for corner in assessed:
                if corner.name == result.corner:
                    yield from self._limits_of_stresses(criterion, corner)

    def _limits_of_stresses(self, criterion: Criterion, corner: Corner) -> Iterator[Notice]:
        error = self.intensities.relative_error(corner)
        if error is not None:
            yield from self.intensities.notices_on_elements
        if error is None and corner.modes:
            text = f"{criterion.name} at {corner.name}: the mesh is too coarse for K, and for the stresses too"
            yield criterion.omission("k_uncertain", text)
        elif error and error > RELIABLE:
            text = f"{criterion.name} at {corner.name}: K is uncertain by {error:.0%}, and the stresses no less"
            yield uncertainty(error)("k_uncertain", text)

    def _notes_on(self, site: Site) -> Iterator[str]:
        if site.note:
            yield site.note
        if length := self.model.crack_length(site.corner):
            with suppress(NotApplicableError):
                found = crack_intensity(site.corner, self.intensities.contour(site.corner).amplitudes, length)
                yield (
                    f"the tip of a crack of {length:.4g} mm: K_I = {found.real:.4g} and K_II = {found.imag:.4g} "
                    f"MPa·mm^0.5, with √(2π), to within {self.intensities.relative_error(site.corner):.1%}"
                )


def _refused(site: Site) -> CornerResult:
    x, y = site.corner.point
    notes = [f"not assessed: {site.refusal}"]
    return CornerResult(name=site.corner.name, x=x, y=y, exponents=[], notes=notes, refusal=site.refusal)
