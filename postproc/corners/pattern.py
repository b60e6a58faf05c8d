"""Maamar and Sartor's five-element pattern: recognising it, and reading its reference point R."""

from dataclasses import dataclass

import numpy as np

from postproc.corners.corner import Corner
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, Ints, direction, left_normal, norm
from postproc.model.locate import locate
from postproc.model.mesh import Mesh
from postproc.model.solution import Solution, traction
from postproc.model.topology import STRAIGHT

SQUARE_TOLERANCE = 0.03  # of a square's side


@dataclass(frozen=True)
class LayerEnd:
    """A square-cut end of a layer, in a right-handed frame with x into the layer.

    `lower` is the corner at the origin and `upper` the one at y = `thickness`.
    """

    lower: Corner
    upper: Corner
    inward: Floats
    thickness: float

    @property
    def axes(self) -> Floats:
        return np.array([self.inward, left_normal(self.inward)])

    @property
    def overhangs(self) -> tuple[bool, bool]:
        """Whether the lower and the upper adherend run on past the end of the layer."""
        lower, upper = (bool(corner.wedge.boundaries[-1] > 1.25 * np.pi) for corner in (self.lower, self.upper))
        return lower, upper

    @property
    def squares(self) -> list[tuple[int, int]]:
        """Column and row of the pattern's squares of side h/2: five at a lap's end, four at a butt's."""
        beyond = [(-1, row) for row, overhangs in zip((-1, 2), self.overhangs, strict=True) if overhangs]
        return [(0, 0), (0, 1), (0, -1), (0, 2), *beyond]

    def to_model(self, local: Floats) -> Floats:
        """Points given in this frame in units of h, in the model's axes."""
        return self.lower.position + self.thickness * local @ self.axes

    def to_local(self, points: Floats) -> Floats:
        return (points - self.lower.position) @ self.axes.T / self.thickness


@dataclass(frozen=True)
class Pattern:
    """The pattern in a mesh: its `squares`, the node R, and the adhesive elements `around` R."""

    end: LayerEnd
    squares: Ints
    reference_node: int
    around: Ints


def layer_end(corner: Corner, corners: list[Corner]) -> LayerEnd:
    """The square-cut layer end that `corner` shares with another of `corners`."""
    if _is_square_cut(corner):
        is_lower = corner.adhesive_sector == 1  # anticlockwise from the adherend's face, the adhesive comes second
        inward = corner.rays[0].tangent
        across = left_normal(inward) * (1 if is_lower else -1)
        facing = [
            other
            for other in corners
            if other is not corner
            and _is_square_cut(other)
            and other.adhesive_sector != corner.adhesive_sector
            and other.materials[other.adhesive_sector] == corner.materials[corner.adhesive_sector]
            and other.rays[0].tangent @ inward > np.cos(STRAIGHT)
            and _heading(corner, other) @ across > np.cos(STRAIGHT)
        ]
        if facing:
            other = min(facing, key=lambda each: float(norm(each.position - corner.position)))
            lower, upper = (corner, other) if is_lower else (other, corner)
            return LayerEnd(lower, upper, lower.rays[0].tangent, float(norm(upper.position - lower.position)))
    raise NotApplicableError("the five-element pattern needs a layer that ends square between two adherends")


def find_pattern(mesh: Mesh, end: LayerEnd) -> Pattern:
    """Check that the mesh has the pattern at `end`; the error says what is off."""
    cells = np.array(end.squares)
    elements, _ = locate(mesh, end.to_model((cells + 0.5) / 2))
    side = end.thickness / 2
    for cell, element in zip(cells, elements, strict=True):
        where = "the adhesive" if cell[1] in (0, 1) else "an adherend"
        if element < 0:
            raise NotApplicableError(f"no five-element pattern: {where} has no room for a square of {side:.4g} mm")
        if mesh.vertex_counts[element] == 3:
            raise NotApplicableError(f"no five-element pattern: {where} has triangles where squares should be")
        vertices = 2 * end.to_local(mesh.nodes[mesh.elements[element, :4]]) - cell  # ideally a unit square's
        misplacement = np.abs(np.abs(vertices - 0.5) - 0.5)  # of each coordinate, from 0 or 1
        if misplacement.max() > SQUARE_TOLERANCE:
            along, across = np.ptp(vertices, axis=0) * side
            raise NotApplicableError(
                f"no five-element pattern: an element of {where} spans {along:.4g} × {across:.4g} mm, "
                f"where a square of {side:.4g} mm should be"
            )
    node = mesh.nearest_node(end.to_model(np.array([0.5, 0.5])))
    return Pattern(end, elements, node, mesh.touching(node))


def reference_stresses(solution: Solution, pattern: Pattern) -> tuple[float, float]:
    """σ_R and τ_R in MPa: peel and shear at R, averaged over the elements there, in the layer's frame."""
    stress = solution.stresses_at_node(pattern.reference_node, pattern.around).mean(axis=0)
    peel, shear = traction(stress, *pattern.end.axes)
    return float(peel), float(shear)


def _is_square_cut(corner: Corner) -> bool:
    """Whether a right angle of adhesive meets a flush adherend (90°) or one that runs on (180°)."""
    if corner.wedge.closed or len(corner.materials) != 2:
        return False
    adhesive = corner.wedge.sectors[corner.adhesive_sector].angle
    adherend = corner.wedge.sectors[1 - corner.adhesive_sector].angle
    return abs(adhesive - np.pi / 2) < STRAIGHT and min(abs(adherend - np.pi / 2), abs(adherend - np.pi)) < STRAIGHT


def _heading(corner: Corner, other: Corner) -> Floats:
    offset = other.position - corner.position
    return direction(np.arctan2(offset[1], offset[0]))
