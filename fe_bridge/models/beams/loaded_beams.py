"""Overlaps of beams on springs in one load state, as the criteria see them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fe_bridge.criteria.loaded_joint import InteriorSeries, LoadedJoint
from fe_bridge.models.beams.layer import EndNames, stations
from fe_bridge.notices import Finding, Notice
from postproc.corners.bond_line import BondLine
from postproc.corners.corner import Corner, Ray
from postproc.corners.wedge import Wedge
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, left_normal
from postproc.model.material import Material
from postproc.model.mesh import NO_NODE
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
        """The crack series from the left end and from the right, which are one if they mirror each other."""
        left, right = end_cracks(self.overlap)
        return [left, left if left.mirrors(right) else right]

    def points(self, x: Floats, y: float | Floats = 0) -> Floats:
        """Positions in the joint, from distances along and across the layer."""
        return self.origin + x[:, None] * self.along + np.multiply.outer(y, left_normal(self.along))

    def end_name(self, end: int, chosen: Sequence[str] | None) -> str | None:
        """The name of an end: that of its `chosen` corner, or of two, that on the more loaded adherend."""
        as_forces = self.overlap.forces[end] / [1, 1, self.overlap.length]  # N, V and M / length of each adherend
        lower, upper = np.abs(as_forces).sum(axis=1).tolist()
        order = self.names[end] if lower >= upper else self.names[end][::-1]
        return next((name for name in order if chosen is None or name in chosen), None)


class LoadedBeams(LoadedJoint):
    """Loaded `overlaps`, whose ends stand for the corners. `ends` maps a name to an overlap's index and its end."""

    def __init__(self, overlaps: Sequence[PlacedOverlap], ends: Mapping[str, tuple[int, int]]) -> None:
        self.overlaps = overlaps
        self._ends = ends

    @cached_property
    def corners(self) -> list[Corner]:
        corners = []
        for name, (index, end) in self._ends.items():
            placed = self.overlaps[index]
            thickness = placed.adhesive.thickness
            is_lower = placed.names[end][LOWER] == name
            across = -thickness / 2 if is_lower else thickness / 2
            along = 0.0 if end == LEFT else placed.overlap.length
            (position,) = placed.points(np.array([along]), across)
            # Springs have no wedge, and a crack has one way to go.
            inwards = placed.along if end == LEFT else -placed.along
            corners.append(Corner(name, NO_NODE, position, 0, Wedge(()), (), (Ray(0, inwards, 1),), thickness))
        return corners

    @cached_property
    def bond_lines(self) -> list[BondLine]:
        names = {place: name for name, place in self._ends.items()}
        lines = []
        for index, placed in enumerate(self.overlaps):
            stress = placed.cracks[LEFT].stress
            left, right = (names.get((index, end), placed.names[end][LOWER]) for end in (LEFT, RIGHT))
            mean_peel = float(stress.peel @ stress.areas) / placed.overlap.length
            mean_shear = abs(float(stress.sliding @ stress.areas)) / placed.overlap.length
            points = placed.points(np.append(0, stress.ends))
            lines.append(BondLine(points, stress, (left, right), (mean_peel, mean_shear)))
        return lines

    def cracks(self, corner: Corner, ray: Ray) -> Finding[EndCracks]:
        index, end = self._ends[corner.name]
        return Finding(self.overlaps[index].cracks[end])

    def layer_stiffness(self, corner: Corner) -> tuple[float, float]:
        index, _ = self._ends[corner.name]
        layer = self.overlaps[index].adhesive
        return layer.peel, layer.shear

    def interior_cracks(self, line: BondLine) -> InteriorSeries:
        raise NotApplicableError("the sandwich model has cracks from the ends only")

    def adherend_stresses(self, material: Material) -> tuple[Floats, Floats]:
        """σ = N/t ± 6M/t² along the overlap, and at the far end of each arm."""
        faces = [each for placed in self.overlaps for each in _face_stresses(placed, material)]
        if not faces:
            raise NotApplicableError("it stands for a laminate, which has no one yield strength")
        stresses, positions = zip(*faces, strict=True)
        return np.concatenate(stresses), np.vstack(positions)


def _face_stresses(placed: PlacedOverlap, material: Material) -> Iterator[tuple[Floats, Floats]]:
    """The magnitude of σ in MPa, and its positions, on both faces of each adherend that is made of `material`."""
    overlap, sandwich = placed.overlap, placed.overlap.sandwich
    for side, plate, outwards in ((LOWER, sandwich.lower, -1), (UPPER, sandwich.upper, 1)):
        if placed.plates[side] != material:
            continue
        x = stations(overlap)
        axial, moment = overlap.section_forces(x)[side]
        arm = outwards * placed.arms[side]  # along x
        if arm:
            end = LEFT if side == LOWER else RIGHT
            end_x = 0 if end == LEFT else overlap.length
            # With the moment factor this is linear theory, which overestimates the moment at a grip.
            linear = replace(overlap, correction=None, departure=None)
            force, shear, at_end = sandwich.about_adherends(linear.forces)[end, side]
            x = np.append(x, end_x + arm)
            if overlap.departure:
                at_end += sandwich.about_adherends(overlap.departure.forces_at(x[-1:]))[0, side, 2]
            axial = np.append(axial, force)
            moment = np.append(moment, at_end + shear * arm)
        bending = 6 * moment / plate.thickness**2 if np.isfinite(plate.D) else 0
        for face in (-1, 1):
            level = sandwich.levels[side] + face * plate.thickness / 2
            yield np.abs(axial / plate.thickness + face * bending), placed.points(x, level)
