"""What every model of a joint offers: the joint in any load state, and its response as the load grows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

from fe_bridge.criteria.criterion import Criterion
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.response import HeldPlusScaled, Nonlinear, Proportional, Response
from fe_bridge.keys.analysis import Analysis
from fe_bridge.models.load_state import LoadState
from fe_bridge.notices import Finding, Notice
from fe_bridge.result import CornerResult, CriterionResult
from postproc.corners.corner import Corner
from postproc.model.solution import Solution

_TRIAL_STATES_KEPT = 8  # each may hold a factorisation

Progress = Callable[[str], None]
Loaded_co = TypeVar("Loaded_co", bound=LoadedJoint, covariant=True)


class AnalysisModel(ABC, Generic[Loaded_co]):
    """A model of a joint, which owns the meshes and factorisations that all its load states share.

    `case_state` is the load state that a load factor of 1 stands for. `notices` are those on the model itself, whatever
    is asked of it. `tolerance` is on the utilisation at failure, where the response is not linear.
    """

    solver_name = "sandwich"
    notices: tuple[Notice, ...] = ()
    tolerance = Nonlinear.tolerance

    def __init__(self, case_state: LoadState) -> None:
        self.case_state = case_state
        self._lasting: dict[LoadState, Loaded_co] = {}
        self._trials: dict[LoadState, Loaded_co] = {}

    @abstractmethod
    def _build(self, state: LoadState) -> Loaded_co:
        """A new joint in this state."""

    def at(self, state: LoadState) -> Loaded_co:
        """The joint in a load state. Those that every criterion asks for are kept, and the latest of the others."""
        is_lasting = state in (self.case_state, self.linear_state, self.held_state)
        kept = self._lasting if is_lasting else self._trials
        if state not in kept:
            kept[state] = self._build(state)
        if len(self._trials) > _TRIAL_STATES_KEPT:
            oldest = next(iter(self._trials))
            del self._trials[oldest]
        return kept[state]

    @property
    def at_case_load(self) -> Loaded_co:
        return self.at(self.case_state)

    @property
    def has_load(self) -> bool:
        """Whether anything acts besides a temperature change."""
        return self.case_state.has_load

    @property
    def linear_state(self) -> LoadState:
        """The load alone, by linear theory."""
        return LoadState(self.case_state.mechanical)

    @property
    def held_state(self) -> LoadState | None:
        """What acts before any load, and stays as the load grows; None if nothing does."""
        if not self.case_state.thermal:
            return None
        return self.case_state.without_load() if self.has_load else self.case_state

    @property
    def is_proportional(self) -> bool:
        """Whether the case's state serves for every load factor."""
        return not self.has_load or self.case_state == self.linear_state

    @property
    def is_nonlinear(self) -> bool:
        """Whether a state is more than a sum of the held and the linear one."""
        return bool(self.case_state.prestress)

    def at_factor(self, factor: float) -> Finding[Loaded_co]:
        """The joint under `factor` times its load, with its stresses and displacements divided by that."""
        return Finding(self.at(self.case_state.at_factor(factor)))

    def buckling_factor(self) -> float:
        """The load factor at which the joint buckles; infinite if it does not, or if that was not asked."""
        return math.inf

    def response(self) -> Response:
        joint = self.at_case_load
        unloaded = self.at(self.held_state) if self.held_state else None
        if self.is_proportional:
            return Proportional(at_case_load=joint, temperature_alone=unloaded)
        linear = self.at(self.linear_state)
        if not self.is_nonlinear:
            return HeldPlusScaled(
                at_case_load=joint, temperature_alone=unloaded, linear=linear, at_factor=self.at_factor
            )
        return Nonlinear(
            at_case_load=joint,
            temperature_alone=unloaded,
            linear=linear,
            at_factor=self.at_factor,
            buckling_factor=self.buckling_factor(),
            tolerance=self.tolerance,
        )

    def evaluate(self, criterion: Criterion, response: Response | None = None) -> Finding[CriterionResult]:
        """A criterion's result on this model, with all that there is to say about it.

        A `response` that is derived from the model's own may stand in for that.
        """
        found = criterion.evaluate(response or self.response())
        reviewed = self.review(criterion, found.value)
        return Finding(reviewed.value, self.notices + found.notices + reviewed.notices)

    def review(self, criterion: Criterion, result: CriterionResult) -> Finding[CriterionResult]:
        """The result with what is peculiar to this kind of model, such as the limits of its validity."""
        return Finding(result)

    def corner_results(self, analysis: Analysis) -> Finding[list[CornerResult]]:
        """Each corner's K at the case's load, by the methods of `analysis`."""
        return Finding([])

    @property
    def solver_version(self) -> str | None:
        return None

    @property
    def elements(self) -> dict[str, int]:
        """The size of each mesh that was solved so far, by the name of its job."""
        return {}

    def to_cut(self) -> tuple[Solution, list[Corner]] | None:
        """The solution whose section forces the sandwich model takes, with its corners; None if it takes none."""
        return None

    def perturbed_by_round_off(self) -> "AnalysisModel[LoadedJoint] | None":
        """This model with its file's round-off errors drawn anew, to show what depends on them; None if it has none."""
        return None


AnyModel = AnalysisModel[LoadedJoint]
