"""An adherend reaches its yield strength."""

import math
from collections.abc import Sequence
from typing import ClassVar, Literal

from fe_bridge.criteria.criterion import TIE, Criterion, Reads
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.response import Response
from fe_bridge.keys.table import canonical
from fe_bridge.notices import Finding, critical
from fe_bridge.result import CriterionResult
from postproc.errors import NotApplicableError
from postproc.model.material import Material


class AdherendYield(Criterion):
    """It has no table of its own: a material's `yield_strength` brings it in. `strengths` are those, in MPa.

    `value` is the equivalent membrane plus bending stress where the adherend yields first.
    """

    name: ClassVar[str] = "adherend_yield"
    reads: ClassVar[Reads] = "sections"
    assumption: ClassVar[str] = "an adherend yields when its membrane plus bending stress reaches its yield strength."

    strengths: tuple[tuple[Material, float], ...]
    model: Literal["fe", "sandwich"] = "fe"

    @property
    def on_beams(self) -> bool:
        return self.model == "sandwich"

    def assess(self, response: Response) -> Finding[CriterionResult]:
        found = response.at_failure(self._first_yield)
        if response.is_proportional:
            return found
        at_case_load = self._first_yield(response.at_case_load).value
        return found.with_value(found.value.model_copy(update={"value": at_case_load.value}))

    def _first_yield(self, joint: LoadedJoint) -> Finding[CriterionResult]:
        first = CriterionResult()
        notices = []
        for material, strength in self.strengths:
            try:
                stresses, positions = joint.adherend_stresses(material)
            except NotApplicableError as reason:
                text = f"adherend_yield is not assessed for {material.name}: {reason}"
                notices.append(critical("adherend_not_assessed", text))
                continue
            stress = float(stresses.max())
            if stress > 0 and strength / stress < (first.load_factor or math.inf):
                is_greatest = stresses >= stress * (1 - TIE)
                x, y = positions[is_greatest.argmax()].tolist()
                first = CriterionResult(
                    load_factor=strength / stress, value=stress, unit="MPa", failure_mode="adherend", position=(x, y)
                )
        return Finding(first, tuple(notices))


def adherends_of(material: Material, materials: Sequence[Material]) -> list[int]:
    """Which of a mesh's `materials` are adherends of a case's `material`: by name, or else by elastic constants."""
    adherends = [index for index, each in enumerate(materials) if each.role in ("adherend", None)]
    named = [index for index in adherends if canonical(materials[index].name) == canonical(material.name)]
    found = named or [index for index in adherends if materials[index].is_like(material)]
    if not found:
        raise NotApplicableError(
            "the model has no material of that name, nor with its constants; name it as the model does"
        )
    return found
