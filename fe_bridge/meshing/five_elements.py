"""Maamar and Sartor's squares of side h/2 at the end of a layer."""

import numpy as np

from fe_bridge.meshing.outline import Outline
from fe_bridge.meshing.patch import Patch
from postproc.corners.pattern import SQUARE_TOLERANCE, LayerEnd
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, cross

# Lengths over the layer's thickness h.
_MARGIN = 0.75  # behind, below and above the layer's end, within which no other vertex may lie
_MARGIN_AHEAD = 2.25  # likewise, along the layer
_ROUND_OFF = 1e-6
_THINNEST_ADHEREND = 0.1
_SLIVER_DEPTH = 0.8  # an adherend thinner than this would leave a sliver beyond its square


def pattern_patch(outline: Outline, end: LayerEnd) -> Patch:
    """The five squares and a second column beside them, so that four squares surround R."""
    below = _depths(outline, end, 0)
    above = _depths(outline, end, 1)
    lower_levels = [-depth for depth in reversed(below)]
    upper_levels = [1 + depth for depth in above]
    levels = np.array([*lower_levels, 0.0, 0.5, 1.0, *upper_levels])

    # Columns 1 and 2 cross the layer and both adherends. Column 0 lies beyond the end, in an adherend that runs on.
    cells = [(column, row) for column in (1, 2) for row in range(len(levels) - 1)]
    lower_overhangs, upper_overhangs = end.overhangs
    if lower_overhangs:
        cells += [(0, row) for row in range(len(below))]
    if upper_overhangs:
        cells += [(0, len(below) + 2 + row) for row in range(len(above))]
    grid = np.stack(np.meshgrid([-0.5, 0, 0.5, 1], levels, indexing="ij"), axis=-1)  # (column, row, 2)
    index = np.arange(grid[..., 0].size).reshape(grid.shape[:2])
    quads = np.array([[index[c, r], index[c + 1, r], index[c + 1, r + 1], index[c, r + 1]] for c, r in cells])

    _check_room(outline, end, levels)
    return Patch(end.to_model(grid.reshape(-1, 2)), quads)


def _check_room(outline: Outline, end: LayerEnd, levels: Floats) -> None:
    """Refuse an end with another vertex of the outline in or next to the pattern, whose rows lie at `levels`."""
    own_vertices = [outline.vertex_at(corner.position) for corner in (end.lower, end.upper)]
    x, y = end.to_local(np.delete(outline.vertices, own_vertices, axis=0)).T
    behind = _MARGIN if any(end.overhangs) else 0
    is_near = (x > -behind - _ROUND_OFF) & (x < _MARGIN_AHEAD) & (y > -_MARGIN) & (y < 1 + _MARGIN)
    is_beyond_rows = (y <= levels[0] + _ROUND_OFF) | (y >= levels[-1] - _ROUND_OFF)
    is_harmless = (np.abs(x) < _ROUND_OFF) & is_beyond_rows  # such as a thin adherend's own corner, on the end face
    if np.any(is_near & ~is_harmless):
        raise NotApplicableError(
            "no room for the five-element pattern: another corner, support or load is within about two layer "
            "thicknesses of the end"
        )


def _depths(outline: Outline, end: LayerEnd, level: int) -> list[float]:
    """The rows within one adherend, as depths over h: a second row fills what would be left as a sliver.

    An adherend thinner than h/2 gets flat elements, which serve the extended method alone.
    """
    origin = end.to_model(np.array([0.25, level]))
    inwards = end.axes[1] if level == 1 else -end.axes[1]  # into the upper adherend, or the lower
    depth = _distance_ahead(outline, origin, inwards) / end.thickness
    if depth < _THINNEST_ADHEREND:
        raise NotApplicableError("no room for the five-element pattern: an adherend is under a tenth of the layer")
    if depth < 0.5 * (1 + SQUARE_TOLERANCE / 2):
        return [depth]
    return [0.5, depth] if depth < _SLIVER_DEPTH else [0.5]


def _distance_ahead(outline: Outline, origin: Floats, heading: Floats) -> float:
    """How far a ray runs to the next segment."""
    spans = outline.ends - outline.starts
    offsets = outline.starts - origin
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = cross(offsets, spans) / cross(heading, spans)
        along = cross(offsets, heading) / cross(heading, spans)
    is_hit = (along >= 0) & (along <= 1) & (distance > 100 * outline.tolerance)  # not the segment that it starts on
    return float(distance[is_hit].min(initial=np.inf))
