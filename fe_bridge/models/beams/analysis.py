"""The sandwich model of a joint's overlaps: plates on a bed of springs."""

import math
from collections.abc import Sequence

import numpy as np

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.models.analysis_model import AnalysisModel
from fe_bridge.models.beams.layer import layer_stresses, with_fe_stresses
from fe_bridge.models.beams.limits import notices_on_onset
from fe_bridge.models.beams.loaded_beams import LoadedBeams, PlacedOverlap
from fe_bridge.models.load_state import LoadState
from fe_bridge.models.shrinkage import notices_on_shrinkage
from fe_bridge.notices import Finding, Notice
from fe_bridge.result import CriterionResult, LayerStresses
from postproc.model.arrays import left_normal
from postproc.model.solution import Solution
from postproc.sandwich.model import LEFT, RIGHT


class BeamAnalysis(AnalysisModel[LoadedBeams]):
    """The `overlaps` at the case's load, to which their forces are proportional.

    Their ends that have a `chosen` corner are assessed. The stresses of a mesh's solution are shown `beside` the
    layer's. `shrinkage` is the thermal energy in N/mm that the springs leave out.
    """

    shrinkage: float = 0

    def __init__(
        self,
        overlaps: Sequence[PlacedOverlap],
        chosen: Sequence[str] | None,
        beside: Solution | None,
        notices: Sequence[Notice] = (),
        case_state: LoadState | None = None,
    ) -> None:
        super().__init__(case_state or LoadState())
        self.notices = tuple(notices)
        self._overlaps = overlaps
        self._beside = beside
        self._ends: dict[str, tuple[int, int]] = {}
        for index, placed in enumerate(overlaps):
            for end in (LEFT, RIGHT):
                if name := placed.end_name(end, chosen):
                    self._ends[name] = index, end

    def _build(self, state: LoadState) -> LoadedBeams:
        return LoadedBeams(self._overlaps, self._ends)

    def review(self, criterion: Criterion, result: CriterionResult) -> Finding[CriterionResult]:
        """Add the stresses along the weakest layer, and say where the model does not fit it."""
        if not isinstance(criterion, Coupled) or not result.by_corner:
            return Finding(result)
        name = result.corner or min(result.by_corner, key=lambda each: result.by_corner[each].load_factor or math.inf)
        index, end = self._ends[name]
        placed = self._overlaps[index]
        notices = list(placed.limits)
        notices += notices_on_shrinkage(
            self.shrinkage,
            min(criterion.toughness),
            result,
            model="the sandwich model",
            critical_code="sandwich_outside_range",
            remedy='check it with model = "fe"',
        )
        at_corner = result.by_corner[name]
        if result.load_factor and at_corner.load_factor:
            stress = placed.cracks[end].stress
            notices += notices_on_onset(criterion, placed.adhesive, stress, at_corner, result.load_factor)
        result = result.model_copy(deep=True, update={"layer": self._layer_stresses(placed)})
        for outcome in (result, *result.by_corner.values()):
            if outcome.crack_length and outcome.crack_length < 1.001 * placed.overlap.crack_lengths[1]:
                outcome.crack_length = 0  # springs release energy from the very start
        return Finding(result, tuple(notices))

    def _layer_stresses(self, placed: PlacedOverlap) -> LayerStresses:
        layer = layer_stresses(placed.overlap, placed.names)
        if self._beside is None:
            return layer
        axes = np.array([placed.along, left_normal(placed.along)])
        return with_fe_stresses(layer, self._beside, placed.origin, axes)
