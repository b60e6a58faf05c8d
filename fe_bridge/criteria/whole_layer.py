"""The criteria that have strengths, and so can look along each interface and at the whole layer."""

import math
from abc import abstractmethod
from collections.abc import Sequence

from fe_bridge.criteria.criterion import TIE, CornerCriterion
from fe_bridge.criteria.subject import Subject
from fe_bridge.notices import critical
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
    def inside(self, subject: Subject, lines: Sequence[BondLine], limit: float) -> CriterionResult | None:
        """The weakest place on the `lines` apart from their corners, if its load factor is below `limit`."""

    @property
    def covers_the_layer(self) -> bool:
        return self.gives_load and self.interior

    def assess(self, subject: Subject) -> CriterionResult:
        """The least of the corners' load, that inside the interfaces, and the strength of the whole layer."""
        at_corners = self.at_corners(subject)
        if not self.gives_load:
            return at_corners
        subject.notices += [critical("interface_not_assessed", text) for text in subject.unassessed_interfaces]
        limit = at_corners.load_factor or math.inf
        least = subject.response.at_failure(
            lambda state: self.beyond_corners(state, limit) or at_corners, at_corners.load_factor
        )
        if self.interior and least is not at_corners and subject.response.linear is not subject:
            least.value = None  # which is that at failure, not at the case's load
        if self.interior:
            return least.model_copy(update={"by_corner": at_corners.by_corner})
        if least.load_factor and (share := least.load_factor / limit) < 1 - TIE:
            when = f" at {share:.1%} of the corners' load" if share else ""
            text = f"{self.name}: interior = false leaves out that the joint fails {place(least)}{when}; remove the key"
            subject.notices.append(critical("interior_left_out", text))
        return at_corners

    def beyond_corners(self, subject: Subject, limit: float) -> CriterionResult | None:
        """The weaker of the layer as a whole and of its interior, if that is below the load factor `limit`."""
        lines = self.choose_lines(subject)
        whole = self.layer_strength(lines, limit)
        return self.inside(subject, lines, ((whole and whole.load_factor) or limit) * (1 - TIE)) or whole

    def layer_strength(self, lines: Sequence[BondLine], limit: float = math.inf) -> CriterionResult | None:
        """The first bonded face whose mean stresses meet the law, if that is below the load factor `limit`."""
        found = None
        for face in bonded_faces(lines):
            longest = max(face, key=lambda line: line.length)
            if (factor := self.factor_on_means(*face_means(face), longest)) < limit:
                middle = longest.point(longest.length / 2)
                found, limit = (
                    CriterionResult(load_factor=factor, failure_mode="layer_strength", position=middle),
                    factor,
                )
        return found

    def unchosen_ends(self, subject: Subject, line: BondLine) -> list[str | None]:
        """The corners at the ends of a line that this criterion is not to assess, or cannot."""
        chosen = {corner.name for corner in self.choose_corners(subject.corners)} - set(subject.refusals)
        return [name for name in line.corners if name not in chosen]
