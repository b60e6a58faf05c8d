"""The public face of a user's model. It holds no logic: each name hands on to the part that does the work."""

from collections.abc import Sequence

from fe_bridge.criteria.cohesive_joint import CohesiveJoint
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.response import Response
from fe_bridge.keys.analysis import Analysis
from fe_bridge.methods.coarse_methods import CoarseMethods
from fe_bridge.methods.interior_cracks import InteriorCracks
from fe_bridge.methods.short_cracks import ShortCracks
from fe_bridge.models.imported.analysis import ImportedAnalysis
from fe_bridge.models.imported.given_cracks import CrackedModel, GivenCracks
from fe_bridge.models.imported.intensities import ImportedIntensities
from fe_bridge.models.imported.prepared import PreparedModel
from fe_bridge.notices import Notice, texts
from fe_bridge.result import CornerResult, CriterionResult
from postproc.corners.bond_line import BondLine
from postproc.corners.contour import ContourResult
from postproc.corners.corner import Corner, Ray
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats
from postproc.model.interface import InterfaceStress
from postproc.model.material import Material
from postproc.model.solution import Solution
from postproc.readers.records.imported import ImportedModel
from postproc.readers.records.solved_body import SolvedBody


class OwnModel:
    """A user's own solved model, with its corners found. Assessing it does not change it.

    `corners` holds the refused ones too: `refusals` gives the reason for each, by name. `notices` are those on the
    model itself; an assessment's are in its result.

    `labels` are the positions of corners whose names are known, and `cracked` the same model with cracks.
    """

    solved: SolvedBody | None = None

    def __init__(
        self, imported: ImportedModel, labels: dict[str, Floats] | None = None, cracked: Sequence[CrackedModel] = ()
    ) -> None:
        model = PreparedModel(imported, labels or {}, cracked)
        self._show(ImportedAnalysis(model, ImportedIntensities(model), model.solution))

    def _show(self, analysis: ImportedAnalysis) -> None:
        self.analysis = analysis
        self._joint = analysis.at_case_load
        self._intensities = analysis.intensities
        self._model = analysis.model
        self.imported = analysis.model.imported
        self.sites = analysis.model.sites
        self.obstacles = analysis.model.obstacles
        self.refusals = analysis.model.refusals
        self.given_cracks = analysis.model.given_cracks
        self.errors = analysis.intensities.errors
        self.notices = list(analysis.notices)
        self.elements = analysis.elements

    @property
    def solver_name(self) -> str:
        return self.analysis.solver_name

    @property
    def solver_version(self) -> str | None:
        return self.analysis.solver_version

    @property
    def warnings(self) -> list[str]:
        """The texts of the `notices`."""
        return texts(self.notices)

    @property
    def solution(self) -> Solution:
        return self._joint.solution

    @property
    def corners(self) -> list[Corner]:
        return self._model.corners

    @property
    def bond_lines(self) -> list[BondLine]:
        return self._joint.bond_lines

    @property
    def unassessed_interfaces(self) -> list[str]:
        return self._joint.unassessed_interfaces

    @property
    def is_rounded(self) -> bool:
        return self._model.is_rounded

    @property
    def response(self) -> Response:
        return self.analysis.response()

    def crack_length(self, corner: Corner) -> float | None:
        return self._model.crack_length(corner)

    def has_crack_of(self, corner: Corner, length: float) -> bool:
        return self._model.has_crack_of(corner, length)

    def contour(self, corner: Corner) -> ContourResult:
        return self._intensities.contour(corner)

    def relative_error(self, corner: Corner) -> float | None:
        return self._intensities.relative_error(corner)

    def why_uncertain(self, corner: Corner) -> str:
        return self._intensities.why_uncertain(corner)

    def coarse_methods(self, corner: Corner) -> CoarseMethods:
        return self._intensities.coarse_methods(corner)

    def intensity(self, corner: Corner) -> float:
        return self._joint.intensity(corner).value

    def crack_intensity(self, corner: Corner, length: float) -> complex:
        return self._joint.crack_intensity(corner, length).value

    def cracks(self, corner: Corner, ray: Ray) -> GivenCracks | ShortCracks:
        return self._joint.cracks(corner, ray).value

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress:
        return self._joint.interface_stress(corner, ray)

    def interior_cracks(self, line: BondLine) -> InteriorCracks:
        return self._joint.interior_cracks(line)

    def adherend_stresses(self, material: Material) -> tuple[Floats, Floats]:
        return self._joint.adherend_stresses(material)

    def layer_stiffness(self, corner: Corner) -> tuple[float, float]:
        return self._joint.layer_stiffness(corner)

    def sprung_joint(self) -> CohesiveJoint:
        return self._joint.cohesive_joint()

    def corner_results(self, analysis: Analysis) -> list[CornerResult]:
        return self.analysis.corner_results(analysis).value

    def review(self, criterion: Criterion, result: CriterionResult) -> CriterionResult:
        return self.analysis.review(criterion, result).value

    def buckling_factor(self) -> float:
        raise NotApplicableError("only a joint with large rotation can buckle")

    def temperature_alone(self, notices: list[Notice]) -> None:
        """A model that is assessed on its own mesh has no temperature change."""

    def to_cut(self) -> tuple[Solution, list[Corner]]:
        return self.analysis.to_cut()

    def rounded_again(self) -> "OwnModel | None":
        perturbed = self.analysis.perturbed_by_round_off()
        return _Perturbed(perturbed) if perturbed else None


class _Perturbed(OwnModel):
    def __init__(self, analysis: ImportedAnalysis) -> None:
        self._show(analysis)
