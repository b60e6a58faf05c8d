"""Filling an outline with elements, round the patches that are prescribed."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fe_bridge.meshing.outline import Outline, merge_points, points_along
from fe_bridge.meshing.patch import Patch
from fe_bridge.meshing.sizing import SizeField, bisect, quadtree_points
from fe_bridge.meshing.triangulate import pair_triangles, side_keys, sides_of, triangulate
from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats, Ints, cross, distance_to_segments, left_normal
from postproc.model.mesh import NO_NODE

_MARGIN = 0.36  # the least distance from an inner node to a face or patch, in local element sizes
# A triangle that spans a patch and the void beside it can have its centroid exactly on the line between them.
_OFF_CENTRE = np.array([1, np.e, np.pi]) / (1 + np.e + np.pi)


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
    required = np.vstack([segments, *(_facing_the_rest(outline, points, rim) for rim in rims)])

    used = np.union1d(required, np.arange(max((rim.max() + 1 for rim in rims), default=0), len(points)))
    triangles = used[triangulate(points[used], np.searchsorted(used, required))]
    triangles = triangles[_is_free(outline, patches, _OFF_CENTRE @ points[triangles])]
    cells = [triangles if size is None else pair_triangles(points, triangles, required)]
    for patch, numbering in zip(patches, numberings, strict=True):
        inner = np.flatnonzero(numbering[:-1] == NO_NODE)
        numbering[inner] = len(points) + np.arange(len(inner))
        points = np.vstack([points, patch.points[inner]])
        cells.append(numbering[patch.cells])
    rows = np.vstack([np.pad(part, ((0, 0), (0, 4 - part.shape[1])), constant_values=NO_NODE) for part in cells])
    closed = np.where(rows == NO_NODE, rows[:, :1], rows)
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
    segments = np.array(
        [
            pair
            for start, end in zip(outline.starts, outline.ends, strict=True)
            for pair in pairwise(points_along(points, start, end, 1e-3 * outline.tolerance))
        ]
    )
    left, right = _beside(points, segments)
    return segments[_is_free(outline, patches, left) | _is_free(outline, patches, right)]


def _facing_the_rest(outline: Outline, points: Floats, rim: Ints) -> Ints:
    return rim[outline.region_of(_beside(points, rim)[1]) >= 0]


def _beside(points: Floats, segments: Ints) -> tuple[Floats, Floats]:
    """Points just left and just right of each segment's middle."""
    starts, ends = points[segments.T]
    step = 1e-4 * left_normal(ends - starts)
    return (starts + ends) / 2 + step, (starts + ends) / 2 - step


def _is_free(outline: Outline, patches: Sequence[Patch], points: Floats) -> Bools:
    free = outline.region_of(points) >= 0
    for patch in patches:
        free &= ~patch.covers(points)
    return free


def _inner_points(outline: Outline, patches: Sequence[Patch], walls: Floats, size: SizeField) -> Floats:
    found = []
    for index, region in enumerate(outline.regions):
        points = quadtree_points(np.min(region.polygon, axis=0), np.max(region.polygon, axis=0), size)
        found.append(points[outline.region_of(points) == index])
    points = np.vstack(found)
    points = points[_is_free(outline, patches, points)]
    batches = np.array_split(points, 1 + len(points) // 128)
    clear = [
        distance_to_segments(each, walls[:, 0], walls[:, 1]).min(axis=1) > _MARGIN * size(each) for each in batches
    ]
    return points[np.concatenate(clear)]


def _check(outline: Outline, points: Floats, cells: Ints) -> None:
    """Refuse a mesh with an inverted cell or an unjoined side: it would give a wrong answer silently."""
    a, b, c, d = points[cells.T]
    sides = sides_of(cells).reshape(-1, 2)
    sides = sides[sides[:, 0] != sides[:, 1]]
    _, first, count = np.unique(side_keys(sides), return_index=True, return_counts=True)
    unjoined = _facing_the_rest(outline, points, sides[first[count == 1]])
    if cross(c - a, d - b).min() <= 0 or len(unjoined) or count.max() > 2:
        raise InputError(
            "the joint cannot be meshed: some of its faces lie too close together, or meet at too sharp an angle; "
            "check its dimensions"
        )
