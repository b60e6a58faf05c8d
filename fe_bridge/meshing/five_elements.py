"""Maamar and Sartor's squares of side h/2 at the end of a layer."""

import numpy as np

from fe_bridge.meshing.outline import Outline
from fe_bridge.meshing.patch import Patch
from postproc.corners.pattern import SQUARE_TOLERANCE, LayerEnd
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, cross


def pattern_patch(outline: Outline, end: LayerEnd) -> Patch:
    """The five squares and a second column beside them, so that four squares surround R."""
    rows = [0.0, 0.5, 1.0]
    below = _depths(outline, end, 0)
    above = _depths(outline, end, 1)
    levels = np.array([*(-depth for depth in below[::-1]), *rows, *(1 + depth for depth in above)])
    cells = [(column, row) for column in (1, 2) for row in range(len(levels) - 1)]
    cells += [(0, row) for row in range(len(below)) if end.overhangs[0]]
    cells += [(0, len(below) + 2 + row) for row in range(len(above)) if end.overhangs[1]]
    grid = np.stack(np.meshgrid([-0.5, 0, 0.5, 1], levels, indexing="ij"), axis=-1)
    index = np.arange(grid[..., 0].size).reshape(grid.shape[:2])
    quads = np.array([[index[c, r], index[c + 1, r], index[c + 1, r + 1], index[c, r + 1]] for c, r in cells])

    strangers = np.delete(outline.vertices, [outline.vertex_at(c.position) for c in (end.lower, end.upper)], axis=0)
    x, y = end.to_local(strangers).T
    on_end_face = (np.abs(x) < 1e-6) & ((y <= levels[0] + 1e-6) | (y >= levels[-1] - 1e-6))
    if np.any((x > -0.75 * any(end.overhangs) - 1e-6) & (x < 2.25) & (y > -0.75) & (y < 1.75) & ~on_end_face):
        raise NotApplicableError(
            "no room for the five-element pattern: another corner, support or load is within about two layer "
            "thicknesses of the end"
        )
    return Patch(end.to_model(grid.reshape(-1, 2)), quads)


def _depths(outline: Outline, end: LayerEnd, level: int) -> list[float]:
    """The rows within one adherend, as depths over h: a second row fills what would be left as a sliver.

    An adherend thinner than h/2 gets flat elements, which serve the extended method alone.
    """
    origin = end.to_model(np.array([0.25, level]))
    inwards = end.axes[1] * (2 * level - 1)
    depth = _distance_ahead(outline, origin, inwards) / end.thickness
    if depth < 0.1:
        raise NotApplicableError("no room for the five-element pattern: an adherend is under a tenth of the layer")
    if depth < 0.5 * (1 + SQUARE_TOLERANCE / 2):
        return [depth]
    return [0.5, depth] if depth < 0.8 else [0.5]


def _distance_ahead(outline: Outline, origin: Floats, heading: Floats) -> float:
    """How far a ray runs to the next segment."""
    spans = outline.ends - outline.starts
    offsets = outline.starts - origin
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = cross(offsets, spans) / cross(heading, spans)
        along = cross(offsets, heading) / cross(heading, spans)
    return float(distance[(along >= 0) & (along <= 1) & (distance > 100 * outline.tolerance)].min(initial=np.inf))
