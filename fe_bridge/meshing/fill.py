"""Filling an outline with elements, round the patches that are prescribed."""

import math
from collections.abc import Sequence

import numpy as np

from fe_bridge.meshing.outline import Outline, merge_points, pieces_of
from fe_bridge.meshing.patch import Patch
from fe_bridge.meshing.sizing import SizeField, bisect, quadtree_points
from fe_bridge.meshing.triangulate import pair_triangles, side_keys, sides_of, triangulate
from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats, Ints, cross, distance_to_segments, left_normal
from postproc.model.mesh import NO_NODE

_MARGIN = 0.36  # the least distance from an inner node to a face or patch, in local element sizes
_POINTS_AT_ONCE = 128
# A triangle that spans a patch and the void beside it can have its centroid exactly on the line between them.
_OFF_CENTRE = np.array([1, math.e, math.pi]) / (1 + math.e + math.pi)


def fill(outline: Outline, patches: Sequence[Patch], size: SizeField | None) -> tuple[Floats, Ints, Ints]:
    """Points, linear cells (rows of four, a triangle's last being NO_NODE) and each cell's region.

    Without `size` there are no points but the outline's own.
    """
    points, numberings = _with_rims(outline, patches)
    rims = [numbering[patch.rim] for patch, numbering in zip(patches, numberings, strict=True)]
    segments = _uncovered_segments(outline, points, patches)
    walls = points[np.vstack([segments, *rims])]
    if size is not None:
        points, segments = bisect(points, segments, size)
        points = np.vstack([points, _inner_points(outline, patches, walls, size)])
    rim_sides = np.vstack([segments[:0], *rims])  # the empty slice gives the shape when there are no patches
    required = np.vstack([segments, _with_material_outside(outline, points, rim_sides)])

    # Triangulate the ends of the required sides and all points added since the rims, and keep what no patch covers.
    first_added = max((rim.max() + 1 for rim in rims), default=0)
    used = np.union1d(required, np.arange(first_added, len(points)))
    triangles = used[triangulate(points[used], np.searchsorted(used, required))]
    triangles = triangles[_is_free(outline, patches, _OFF_CENTRE @ points[triangles])]
    cells = [triangles if size is None else pair_triangles(points, triangles, required)]

    # Add each patch's own cells, and its points within the rim.
    for patch, numbering in zip(patches, numberings, strict=True):
        inner = np.flatnonzero(numbering[:-1] == NO_NODE)
        numbering[inner] = len(points) + np.arange(len(inner))
        points = np.vstack([points, patch.points[inner]])
        cells.append(numbering[patch.cells])
    rows = np.vstack([np.pad(part, ((0, 0), (0, 4 - part.shape[1])), constant_values=NO_NODE) for part in cells])
    closed = np.where(rows == NO_NODE, rows[:, :1], rows)  # a triangle repeats its first point
    _check(outline, points, closed)
    return points, rows, outline.region_of(points[closed].mean(axis=1))


def _with_rims(outline: Outline, patches: Sequence[Patch]) -> tuple[Floats, list[Ints]]:
    """The outline's vertices and the points on the patches' rims, and where each patch's points went."""
    on_rim = [np.unique(patch.rim) for patch in patches]
    parts = [outline.vertices, *(patch.points[rim] for patch, rim in zip(patches, on_rim, strict=True))]
    points, index = merge_points(np.vstack(parts), 1e-3 * outline.tolerance)
    numberings = [np.full(len(patch.points) + 1, NO_NODE) for patch in patches]  # the last answers for NO_NODE
    pieces = np.split(index, np.cumsum([len(part) for part in parts]))[1:-1]
    for numbering, rim, piece in zip(numberings, on_rim, pieces, strict=True):
        numbering[rim] = piece
    return points, numberings


def _uncovered_segments(outline: Outline, points: Floats, patches: Sequence[Patch]) -> Ints:
    """The outline's segments, cut at the patches' rims, that have free material on one side at least."""
    segments = pieces_of(points, outline.starts, outline.ends, 1e-3 * outline.tolerance)
    left, right = _beside(points, segments)
    is_free = _is_free(outline, patches, np.vstack([left, right])).reshape(2, -1)
    return segments[is_free.any(axis=0)]


def _with_material_outside(outline: Outline, points: Floats, rim: Ints) -> Ints:
    """The sides of an anticlockwise `rim` that have material on their outer side."""
    _, outside = _beside(points, rim)
    return rim[outline.region_of(outside) >= 0]


def _beside(points: Floats, segments: Ints) -> tuple[Floats, Floats]:
    """Points just left and just right of each segment's middle."""
    starts, ends = points[segments.T]
    step = 1e-4 * left_normal(ends - starts)
    return (starts + ends) / 2 + step, (starts + ends) / 2 - step


def _is_free(outline: Outline, patches: Sequence[Patch], points: Floats) -> Bools:
    """Which points lie in material that no patch covers."""
    free = outline.region_of(points) >= 0
    for patch in patches:
        free &= ~patch.covers(points)
    return free


def _inner_points(outline: Outline, patches: Sequence[Patch], walls: Floats, size: SizeField) -> Floats:
    """The free mesh's inner nodes: each region's quadtree points that keep clear of the `walls` (side, 2, 2)."""
    found = [
        quadtree_points(np.min(each.polygon, axis=0), np.max(each.polygon, axis=0), size) for each in outline.regions
    ]
    points = np.vstack(found)
    made_for_region = np.repeat(np.arange(len(found)), [len(each) for each in found])
    points = points[outline.region_of(points) == made_for_region]
    points = points[_is_free(outline, patches, points)]
    margins = _MARGIN * size(points)
    low = walls.min(axis=1)
    high = walls.max(axis=1)

    # Batches follow the joint's longer axis. Each is then compact, so few walls come near it.
    longer_axis = np.ptp(low, axis=0).argmax()
    order = np.argsort(points[:, longer_axis])
    clear = []
    for batch in np.array_split(order, 1 + len(points) // _POINTS_AT_ONCE):
        own = points[batch]
        margin = margins[batch, None]
        box_low = (own - 2 * margin).min(axis=0, initial=np.inf)
        box_high = (own + 2 * margin).max(axis=0, initial=-np.inf)
        is_near = ((low <= box_high) & (high >= box_low)).all(axis=1)
        distances = distance_to_segments(own, walls[is_near, 0], walls[is_near, 1])
        clear.append(batch[(distances > margin).all(axis=1)])
    return points[np.sort(np.concatenate(clear))]


def _check(outline: Outline, points: Floats, cells: Ints) -> None:
    """Refuse a mesh with an inverted cell or an unjoined side: it would give a wrong answer silently."""
    a, b, c, d = points[cells.T]
    sides = sides_of(cells).reshape(-1, 2)
    sides = sides[sides[:, 0] != sides[:, 1]]
    _, first, count = np.unique(side_keys(sides), return_index=True, return_counts=True)
    unjoined = _with_material_outside(outline, points, sides[first[count == 1]])
    twice_areas = cross(c - a, d - b)
    if twice_areas.min() <= 0 or len(unjoined) or count.max() > 2:
        raise InputError(
            "the joint cannot be meshed: some of its faces lie too close together, or meet at too sharp an angle; "
            "check its dimensions"
        )
