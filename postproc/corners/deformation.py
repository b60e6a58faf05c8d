"""Li's deformation angle: how far an interface turns next to a corner."""

import numpy as np

from postproc.corners.corner import Corner
from postproc.errors import NotApplicableError
from postproc.model.arrays import cross
from postproc.model.locate import locate
from postproc.model.solution import Solution


def deformation_angle(solution: Solution, corner: Corner, distance: float) -> float:
    """The turn, in degrees anticlockwise, of the chord from the corner to `distance` mm along its interface."""
    chord = distance * corner.rays[0].tangent
    element, local = locate(solution.mesh, (corner.position + chord)[None])
    if element[0] < 0:
        raise NotApplicableError(f"the interface is shorter than {distance:g} mm")
    moved = chord + solution.displacement_at(element, local)[0] - solution.displacement[corner.node]
    return float(np.degrees(np.arctan2(cross(chord, moved), chord @ moved)))
