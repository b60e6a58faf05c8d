"""A compressed joint buckles."""

import math
from typing import ClassVar, Literal

from fe_bridge.criteria.criterion import Criterion, Reads
from fe_bridge.criteria.response import Response
from fe_bridge.notices import Finding
from fe_bridge.result import CriterionResult


class Buckling(Criterion):
    """The criterion of linear buckling, which a case gets whenever its force may compress the joint."""

    name: ClassVar[str] = "buckling"
    reads: ClassVar[Reads] = "stability"
    feels_temperature: ClassVar[bool] = False
    assumption: ClassVar[str] = "the joint is followed no further than the least load at which it buckles in its plane."

    model: Literal["fe", "sandwich"] = "fe"

    @property
    def on_beams(self) -> bool:
        return self.model == "sandwich"

    def assess(self, response: Response) -> Finding[CriterionResult]:
        if math.isinf(response.buckling_factor):
            return Finding(CriterionResult())
        return Finding(CriterionResult(load_factor=response.buckling_factor, failure_mode="buckling"))
