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
        """With a temperature change Q = Q_load (1 - 1 / Q_temperature), which is Dunkerley's lower bound."""
        by_temperature = response.thermal_buckling_factor
        factor = response.buckling_factor * (1 - 1 / by_temperature) if by_temperature > 1 else 0
        if math.isinf(factor) and math.isinf(by_temperature):
            return Finding(CriterionResult())
        result = CriterionResult(
            load_factor=factor if math.isfinite(factor) else None,
            temperature_factor=by_temperature if math.isfinite(by_temperature) else None,
            failure_mode="buckling",
        )
        return Finding(result)
