"""Overlaps of beams on springs, as the criteria see them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fe_bridge.criteria.response import NEAR_BUCKLING, Nonlinear, Proportional, Response
from fe_bridge.criteria.subject import InteriorSeries, Subject
from fe_bridge.models.beams.layer import EndNames, layer_stresses, stations, with_fe_stresses
from fe_bridge.models.beams.limits import notices_on_onset, notices_on_shrinkage
from fe_bridge.models.beams.states import States
from fe_bridge.notices import Notice
from fe_bridge.result import CriterionResult, LayerStresses
from postproc.corners.bond_line import BondLine
from postproc.corners.corner import Corner, Ray
from postproc.corners.wedge import Wedge
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, left_normal
from postproc.model.material import Material
from postproc.model.mesh import NO_NODE
from postproc.model.solution import Solution
from postproc.sandwich.cracks import EndCracks, end_cracks
from postproc.sandwich.model import LEFT, LOWER, RIGHT, UPPER
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Layer


@dataclass(frozen=True, eq=False)
class PlacedOverlap:
    """An overlap in its joint. `origin` is the middle of the layer's left end, and `along` its unit direction.

    `adhesive` is the layer's own springs, and `limits` says where the model does not fit the joint.
    `plates` are the materials of the lower and upper adherend, None for a laminate. `arms` are the free lengths
    of the lower one to the left and the upper one to the right.
    """

    overlap: Overlap
    names: EndNames
    origin: Floats
    along: Floats
    adhesive: Layer
    limits: tuple[Notice, ...] = ()
    plates: tuple[Material | None, Material | None] = (None, None)
    arms: tuple[float, float] = (0, 0)

    @cached_property
    def cracks(self) -> list[EndCracks]:
        """From the left end and from the right; one series serves both if they mirror each other."""
        left, right = end_cracks(self.overlap)
        return [left, left if left.mirrors(right) else right]

    def points(self, x: Floats, y: float | Floats = 0) -> Floats:
        """Positions in the joint, from distances along and across the layer."""
        return self.origin + x[:, None] * self.along + np.multiply.outer(y, left_normal(self.along))

    def end_name(self, end: int, chosen: Sequence[str] | None) -> str | None:
        """An end goes by its `chosen` corner; of two, by that on the more loaded adherend."""
        lower, upper = np.abs(self.overlap.forces[end] / [1, 1, self.overlap.length]).sum(axis=1).tolist()
        order = self.names[end] if lower >= upper else self.names[end][::-1]
        return next((name for name in order if chosen is None or name in chosen), None)


class BeamModel(Subject):
    """The ends of the `overlaps` that have a `chosen` corner stand for the corners.

    Where the stresses are not proportional to the load, `states` are those of the one overlap.
    The stresses of a mesh's `solution` are shown beside the layer's.
    """

    def __init__(
        self,
        overlaps: Sequence[PlacedOverlap],
        chosen: Sequence[str] | None,
        notices: list[Notice],
        states: States | None = None,
        solution: Solution | None = None,
    ) -> None:
        super().__init__()
        self._beside = solution
        self._overlaps, self._states, self.notices = overlaps, states, notices
        self._ends = {
            name: (index, end)
            for index, placed in enumerate(overlaps)
            for end in (LEFT, RIGHT)
            if (name := placed.end_name(end, chosen))
        }

    @property
    def response(self) -> Response[Subject]:
        states = self._states
        if states is None or (at := states.at) is None:
            return Proportional(self)
        limit = NEAR_BUCKLING * states.buckling_factor
        return Nonlinear(self._with(states.linear), lambda factor: self._with(at(factor)), limit, states.tolerance)

    def temperature_alone(self, notices: list[Notice]) -> Subject | None:
        if self._states is None or self._states.heated is None:
            return None
        return self if self._states.at is None else self._with(self._states.heated, notices)

    def buckling_factor(self) -> float:
        return self._states.buckling_factor if self._states else math.inf

    @cached_property
    def corners(self) -> list[Corner]:
        corners = []
        for name, (index, end) in self._ends.items():
            placed = self._overlaps[index]
            thickness = placed.adhesive.thickness
            across = thickness * (placed.names[end].index(name) - 0.5)
            (position,) = placed.points(np.array([end * placed.overlap.length]), across)
            # Springs have no wedge, and a crack has one way to go.
            ray = Ray(0, placed.along * (1 - 2 * end), 1)
            corners.append(Corner(name, NO_NODE, position, 0, Wedge(()), (), (ray,), thickness))
        return corners

    @cached_property
    def bond_lines(self) -> list[BondLine]:
        names, lines = {place: name for name, place in self._ends.items()}, []
        for index, placed in enumerate(self._overlaps):
            stress, length = placed.cracks[LEFT].stress, placed.overlap.length
            left, right = (names.get((index, end), placed.names[end][LOWER]) for end in (LEFT, RIGHT))
            mean = float(stress.peel @ stress.areas) / length, abs(float(stress.sliding @ stress.areas)) / length
            lines.append(BondLine(placed.points(np.append(0, stress.ends)), stress, (left, right), mean))
        return lines

    def cracks(self, corner: Corner, ray: Ray) -> EndCracks:
        index, end = self._ends[corner.name]
        return self._overlaps[index].cracks[end]

    def layer_stiffness(self, corner: Corner) -> tuple[float, float]:
        layer = self._overlaps[self._ends[corner.name][0]].adhesive
        return layer.peel, layer.shear

    def interior_cracks(self, line: BondLine) -> InteriorSeries:
        raise NotApplicableError("the sandwich model has cracks from the ends only")

    def adherend_stresses(self, material: Material) -> tuple[Floats, Floats]:
        """σ = N/t ± 6M/t² along the overlap, and at the far end of each arm."""
        found = [each for placed in self._overlaps for each in _face_stresses(placed, material)]
        if not found:
            raise NotApplicableError("it stands for a laminate, which has no one yield strength")
        return np.concatenate([stress for stress, _ in found]), np.vstack([points for _, points in found])

    def review(self, criterion: Any, result: CriterionResult) -> CriterionResult:
        if not result.by_corner:
            return result
        weakest = min(result.by_corner, key=lambda name: result.by_corner[name].load_factor or np.inf)
        index, end = self._ends[result.corner or weakest]
        placed = self._overlaps[index]
        self.notices += placed.limits
        if self._states and self._states.heated:
            self.notices += notices_on_shrinkage(criterion, self._states.layer_energy, result)
        at_corner = result.by_corner[result.corner or weakest]
        if result.load_factor and at_corner.load_factor:
            stress = placed.cracks[end].stress
            self.notices += notices_on_onset(criterion, placed.adhesive, stress, at_corner, result.load_factor)
        for outcome in (result, *result.by_corner.values()):
            if outcome.crack_length and outcome.crack_length < 1.001 * placed.overlap.crack_lengths[1]:
                outcome.crack_length = 0  # springs release energy from the very start
        result.layer = self._layer_at_own_load(placed)
        return result

    def _layer_at_own_load(self, placed: PlacedOverlap) -> LayerStresses:
        layer = layer_stresses(placed.overlap, placed.names)
        axes = np.array([placed.along, left_normal(placed.along)])
        return layer if self._beside is None else with_fe_stresses(layer, self._beside, placed.origin, axes)

    def _with(self, overlap: Overlap, notices: list[Notice] | None = None) -> "BeamModel":
        placed = replace(self._overlaps[0], overlap=overlap)
        return BeamModel([placed], list(self._ends), self.notices if notices is None else notices)


def _face_stresses(placed: PlacedOverlap, material: Material) -> Iterator[tuple[Floats, Floats]]:
    overlap, sandwich = placed.overlap, placed.overlap.sandwich
    for side, plate, outwards in ((LOWER, sandwich.lower, -1), (UPPER, sandwich.upper, 1)):
        if placed.plates[side] != material:
            continue
        x = stations(overlap)
        axial, moment = overlap.section_forces(x)[side]
        if arm := outwards * placed.arms[side]:
            # With the moment factor this is linear theory, which overestimates the moment at a grip.
            linear = replace(overlap, correction=None, departure=None)
            force, shear, at_end = sandwich.about_adherends(linear.forces)[side, side]
            x = np.append(x, side * overlap.length + arm)
            if overlap.departure:
                at_end += sandwich.about_adherends(overlap.departure.forces_at(x[-1:]))[0, side, 2]
            axial, moment = np.append(axial, force), np.append(moment, at_end + shear * arm)
        bending = 6 * moment / plate.thickness**2 if np.isfinite(plate.D) else 0
        for face in (-1, 1):
            level = sandwich.levels[side] + face * plate.thickness / 2
            yield np.abs(axial / plate.thickness + face * bending), placed.points(x, level)
