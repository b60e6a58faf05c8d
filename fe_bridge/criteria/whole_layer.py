"""The criteria that have strengths, and so can look along each interface and at the whole layer."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence

from fe_bridge.criteria.criterion import TIE, CornerCriterion
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.response import Response
from fe_bridge.notices import Finding, Notice, critical
from fe_bridge.result import CriterionResult
from fe_bridge.wording import place
from postproc.corners.bond_line import BondLine, bonded_faces, face_means


class WholeLayerCriterion(CornerCriterion):
    """With `interior` false only the corners set the load, as in the papers."""

    interior: bool = True

    @abstractmethod
    def factor_on_means(self, peel: float, shear: float, line: BondLine) -> float:
        """The load factor at which a uniform `peel` and `shear`, in MPa, meet the criterion's law on this line."""

    @abstractmethod
    def inside(self, joint: LoadedJoint, lines: Sequence[BondLine], limit: float) -> Finding[CriterionResult | None]:
        """The weakest place on the `lines` apart from their corners, if its load factor is below `limit`."""

    @property
    def covers_the_layer(self) -> bool:
        return self.gives_load and self.interior

    def assess(self, response: Response) -> Finding[CriterionResult]:
        """The least of the corners' load, that inside the interfaces, and the strength of the whole layer."""
        found = self.at_corners(response)
        if not self.gives_load:
            return found
        at_corners = found.value
        limit = at_corners.load_factor or math.inf
        unassessed = response.at_case_load.unassessed_interfaces
        found = found.with_notices(critical("interface_not_assessed", text) for text in unassessed)

        def weakest_place(joint: LoadedJoint) -> Finding[CriterionResult]:
            elsewhere = self.beyond_corners(joint, limit)
            return elsewhere.with_value(elsewhere.value or at_corners)

        anywhere = response.at_failure(weakest_place, at_corners.load_factor)
        found = found.with_notices(anywhere.notices)
        weakest = anywhere.value
        if not self.interior:
            return found.with_notices(self._notices_on_interior_left_out(weakest, limit))
        if weakest is not at_corners and not response.is_proportional:
            weakest = weakest.model_copy(update={"value": None})  # it is that at failure, not at the case's load
        return found.with_value(weakest.model_copy(update={"by_corner": at_corners.by_corner}))

    def _notices_on_interior_left_out(self, weakest: CriterionResult, at_corners: float) -> Iterator[Notice]:
        if not weakest.load_factor:
            return
        ratio = weakest.load_factor / at_corners
        if ratio < 1 - TIE:
            when = f" at {ratio:.1%} of the corners' load" if ratio else ""
            text = (
                f"{self.name}: interior = false leaves out that the joint fails {place(weakest)}{when}; remove the key"
            )
            yield critical("interior_left_out", text)

    def beyond_corners(self, joint: LoadedJoint, limit: float) -> Finding[CriterionResult | None]:
        """The weaker of the layer as a whole and of its interior, if that is below the load factor `limit`."""
        lines = self.choose_lines(joint)
        whole_layer = self.layer_strength(lines, limit)
        if whole_layer and whole_layer.load_factor:
            limit = whole_layer.load_factor
        interior = self.inside(joint, lines, limit * (1 - TIE))
        return interior.with_value(interior.value or whole_layer)

    def layer_strength(self, lines: Sequence[BondLine], limit: float = math.inf) -> CriterionResult | None:
        """The first bonded face whose mean stresses meet the law, if that is below the load factor `limit`."""
        weakest = None
        for face in bonded_faces(lines):
            longest = max(face, key=lambda line: line.length)
            factor = self.factor_on_means(*face_means(face), longest)
            if factor < limit:
                limit = factor
                middle = longest.point(longest.length / 2)
                weakest = CriterionResult(load_factor=factor, failure_mode="layer_strength", position=middle)
        return weakest

    def unchosen_ends(self, joint: LoadedJoint, line: BondLine) -> list[str | None]:
        """The corners at the ends of a line that this criterion is not to assess, or cannot."""
        chosen = {corner.name for corner in self.choose_corners(joint.corners)} - set(joint.refusals)
        return [name for name in line.corners if name not in chosen]
