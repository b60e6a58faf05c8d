"""A plane joint whose intensities and tractions are sums of those under the unit loads, and take no solve."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.models.analysis_model import AnalysisModel
from fe_bridge.models.load_state import LoadState
from fe_bridge.models.meshed.unit_loads import UnitLoads
from fe_bridge.notices import Finding
from fe_bridge.studies.load_cases.interfaces import Tractions, may_be_noise
from postproc.corners.bond_line import BondLine, bond_line
from postproc.corners.contour import contour_intensities
from postproc.corners.corner import Corner, Ray
from postproc.corners.path import ray_stress
from postproc.model.arrays import Floats
from postproc.model.interface import InterfaceStress
from postproc.model.solution import Solution, superposed


class UnitResults:
    """What the sums are made of; each is found when it is first needed."""

    def __init__(self, units: UnitLoads) -> None:
        self.units = units
        self._intensities: dict[str, Floats] = {}
        self._tractions: dict[object, Tractions] = {}

    def intensities(self, corner: Corner) -> Floats:
        if corner.name not in self._intensities:
            found = [contour_intensities(each, corner).first for each in self.units.solutions]
            self._intensities[corner.name] = np.array(found)
        return self._intensities[corner.name]

    def tractions(self, key: object, stress_of: Callable[[Solution], InterfaceStress]) -> Tractions:
        if key not in self._tractions:
            self._tractions[key] = Tractions(stress_of, self.units.solutions)
        return self._tractions[key]


class SuperposedAnalysis(AnalysisModel["SuperposedJoint"]):
    """The analysis of one load case, whose results are sums of the unit loads'."""

    def __init__(self, known: UnitResults, row: int) -> None:
        super().__init__(known.units.state(row))
        self._known = known

    def _build(self, state: LoadState) -> "SuperposedJoint":
        count = self._known.units.weights.shape[1]
        weights = np.array([*state.mechanical, state.thermal])[:count]
        return SuperposedJoint(self._known, weights)


class SuperposedJoint(LoadedJoint):
    """The joint under `weights` on the units."""

    def __init__(self, known: UnitResults, weights: Floats) -> None:
        self._known = known
        self._weights = weights

    @property
    def corners(self) -> list[Corner]:
        return self._known.units.joint.corners

    @cached_property
    def solution(self) -> Solution:
        terms = zip(self._weights.tolist(), self._known.units.solutions, strict=True)
        return superposed(list(terms))

    @cached_property
    def bond_lines(self) -> list[BondLine]:
        return [self._line(each) for each in self._known.units.joint.bond_lines]

    def intensity(self, corner: Corner) -> Finding[float]:
        corner.real_exponent()
        return Finding(float(self._weights @ self._known.intensities(corner)))

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress:
        def stress_of(solution: Solution) -> InterfaceStress:
            return ray_stress(solution, corner, ray)

        stress = self._known.tractions((corner.name, ray.theta), stress_of).under(self._weights)
        return stress_of(self.solution) if may_be_noise(stress) else stress

    def _line(self, line: BondLine) -> BondLine:
        interface = line.interface
        assert interface is not None
        tractions = self._known.tractions(line, lambda unit: bond_line(unit, interface).stress)
        stress = tractions.under(self._weights)
        if may_be_noise(stress):
            return bond_line(self.solution, interface)
        mean_peel = float(np.average(stress.peel, weights=stress.areas))
        mean_sliding = float(np.average(stress.sliding, weights=stress.areas))
        return replace(line, stress=stress, mean=(mean_peel, abs(mean_sliding)))
