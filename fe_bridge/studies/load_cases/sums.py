"""A plane joint whose intensities and tractions are sums of those under the unit loads, and take no solve."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fe_bridge.criteria.response import HeldPlusScaled, Proportional, Response
from fe_bridge.criteria.subject import Subject
from fe_bridge.models.meshed.unit_loads import UnitLoads
from fe_bridge.notices import Notice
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


class Sum(Subject):
    """Under `weights` on the unit loads. With `is_case`, the temperature change is held as the loads grow."""

    def __init__(self, known: UnitResults, weights: Floats, notices: list[Notice], *, is_case: bool = False) -> None:
        super().__init__()
        self._known, self._weights, self.notices = known, weights, notices
        self._held = weights * (np.arange(len(weights)) >= known.units.scaled) * is_case

    @property
    def response(self) -> Response[Subject]:
        if not self._held.any():
            return Proportional(self)
        scaled = self._weights - self._held
        return HeldPlusScaled(
            Sum(self._known, scaled, self.notices),
            lambda factor: Sum(self._known, scaled + self._held / factor, self.notices),
        )

    def temperature_alone(self, notices: list[Notice]) -> Subject | None:
        return Sum(self._known, self._held, notices) if self._held.any() else None

    @property
    def corners(self) -> list[Corner]:
        return self._known.units.joint.corners

    @cached_property
    def solution(self) -> Solution:
        return superposed(list(zip(self._weights.tolist(), self._known.units.solutions, strict=True)))

    @cached_property
    def bond_lines(self) -> list[BondLine]:
        return [self._line(each) for each in self._known.units.joint.bond_lines]

    def intensity(self, corner: Corner) -> float:
        corner.real_exponent()
        return float(self._weights @ self._known.intensities(corner))

    def interface_stress(self, corner: Corner, ray: Ray) -> InterfaceStress:
        def stress_of(solution: Solution) -> InterfaceStress:
            return ray_stress(solution, corner, ray)

        stress = self._known.tractions((corner.name, ray.theta), stress_of).under(self._weights)
        return stress_of(self.solution) if may_be_noise(stress) else stress

    def _line(self, line: BondLine) -> BondLine:
        interface = line.interface
        assert interface is not None
        stress = self._known.tractions(line, lambda unit: bond_line(unit, interface).stress).under(self._weights)
        if may_be_noise(stress):
            return bond_line(self.solution, interface)
        peel, sliding = (float(each @ stress.areas / stress.areas.sum()) for each in (stress.peel, stress.sliding))
        return replace(line, stress=stress, mean=(peel, abs(sliding)))
