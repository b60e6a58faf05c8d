"""One mesh and factorisation of a joint, for all of its linear load cases."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import qr

from fe_bridge.case.schema import Case
from fe_bridge.keys.load import Load
from fe_bridge.models.meshed.joint import SolvedJoint
from fe_bridge.solvers.builtin import BuiltinSolver, share_systems, systems_of
from fe_bridge.solvers.model import TWIST, Model, build_model
from postproc.model.arrays import Floats
from postproc.model.solution import Solution

_DEPENDENT = 1e-9  # a load that differs by less from a sum of the others differs by round-off


class UnitLoads:
    """The unit loads are the fewest of the `loads` from which all can be added up. Each of the `loads` is a row of
    `weights` on the first `scaled` of the `solutions`; its temperature change, if any has one, is the last column.

    `joint` is under the first unit load, and is there for its corners and interfaces.
    """

    def __init__(self, case: Case, loads: Sequence[Load]) -> None:
        self._case, self._loads = case, loads
        chosen, self.weights = _basis(np.array([load.vector for load in loads]))
        units = [self._with(loads[index].model_copy(update={"temperature_change": 0})) for index in chosen]
        self.scaled, changes = len(units), [load.temperature_change for load in loads]
        if any(changes):
            self.weights = np.column_stack([self.weights, changes])
        # A torque on a solid bar asks for a finer mesh.
        self.joint = SolvedJoint(max(units, key=lambda each: abs(each.load.torque)), BuiltinSolver())
        meshed = self.joint.models.mesher.refined()
        models = [build_model(replace(meshed, joint=each.build_joint()), case.title) for each in units]
        self._nodal = np.array([model.loads for model in models])
        self.model = self.joint.models.refined = next((each for each in models if each.is_twisted), models[0])
        self._thermal = replace(self.model, temperature_change=1).thermal if any(changes) else None

    @cached_property
    def solutions(self) -> list[Solution]:
        """Under each unit load, and then under a temperature change of 1 K."""
        found = [BuiltinSolver().solve(self._model(loads), "refined") for loads in self._nodal]
        found += [BuiltinSolver().solve(self._thermal, "thermal")] if self._thermal else []
        if self.model.is_twisted:
            no_twist = np.zeros(len(self.model.mesh.nodes))
            found = [replace(each, twist=no_twist) if each.twist is None else each for each in found]
        return found

    def subject(self, index: int) -> SolvedJoint:
        """The joint under one of the loads. Its refined model needs no mesh or factorisation of its own."""
        load = self._loads[index]
        nodal = np.tensordot(self.weights[index, : self.scaled], self._nodal, 1)
        nodal[:, :TWIST] *= bool(load.model_copy(update={"torque": 0}).size)  # the sum leaves round-off
        nodal[:, TWIST] *= bool(load.torque)
        case, models = self._with(load), copy(self.joint.models)
        models.mesher, models.refined = copy(models.mesher), self._model(nodal, load.temperature_change)
        models.joint = models.mesher.joint = case.build_joint()
        joint = SolvedJoint(case, BuiltinSolver(), models=models)
        joint.corners = self.joint.corners
        return joint

    def _model(self, loads: Floats, temperature_change: float = 0) -> Model:
        model = replace(self.model, loads=loads, temperature_change=temperature_change)
        share_systems(model.mechanical, systems_of(self.model))
        if temperature_change and self._thermal:
            share_systems(model.thermal, systems_of(self._thermal))
        return model

    def _with(self, load: Load) -> Case:
        return self._case.model_copy(update={"load": load})


def _basis(vectors: Floats) -> tuple[list[int], Floats]:
    """Which rows span the others and are farthest from dependent, and every row's weights on those."""
    scaled = vectors / np.maximum(np.abs(vectors).max(axis=0), 1e-300)
    directions = scaled / np.linalg.norm(scaled, axis=1, keepdims=True)
    triangle, order = qr(directions.T, mode="r", pivoting=True)
    chosen = order[: int((np.abs(np.diag(triangle)) > _DEPENDENT).sum())].tolist()
    return chosen, np.linalg.lstsq(scaled[chosen].T, scaled.T)[0].T
