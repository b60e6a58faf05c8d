"""Outlines in a section as loose segments, shaped (n, 2, 2), and the polygons that they close."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, Ints, distance_to_segments, norm, signed_area


def sliced(vertices: Ints, places: Floats, heights: Floats) -> tuple[Floats, Ints]:
    """The segments in which faces meet the plane where the nodes' `heights` vanish, and the face of each.

    Two faces with a side in common give the very same point on it.
    """
    faces = np.flatnonzero(np.ptp((heights > 0)[vertices].astype(int), axis=1))
    triangles = np.sort(np.concatenate([vertices[faces][:, [0, 1, 2]], vertices[faces][:, [0, 2, 3]]]), axis=1)
    start = triangles[:, [0, 0, 1]]
    end = triangles[:, [1, 2, 2]]
    row, side = np.nonzero((heights[start] > 0) != (heights[end] > 0))
    start = start[row, side]
    end = end[row, side]
    share = heights[start] / (heights[start] - heights[end])
    segments = (places[start] + share[:, None] * (places[end] - places[start])).reshape(-1, 2, 2)
    is_real = (segments[:, 0] != segments[:, 1]).any(axis=1)
    return segments[is_real], np.tile(faces, 2)[row[::2]][is_real]


def crossings(segments: Floats, axis: int, level: float) -> Floats:
    """The other coordinate of each point at which they cross a line, ascending."""
    start, end = segments[(segments[:, 0, axis] > level) != (segments[:, 1, axis] > level)].swapaxes(0, 1)
    share = (level - start[:, axis]) / (end[:, axis] - start[:, axis])
    return np.sort(start[:, 1 - axis] + share * (end[:, 1 - axis] - start[:, 1 - axis]))


def clipped(segments: Floats, low: Floats, high: Floats) -> Floats:
    """The outline of what lies within a box."""
    for axis, level, sign in ((0, low[0], 1), (0, high[0], -1), (1, low[1], 1), (1, high[1], -1)):
        inside = sign * (segments[..., axis] - level) > 0
        is_cut = inside[:, 0] != inside[:, 1]
        kept, lost = (
            segments[is_cut][np.arange(is_cut.sum()), pick(inside[is_cut], axis=1)] for pick in (np.argmax, np.argmin)
        )
        ends = lost + (kept - lost) * ((level - lost[:, axis]) / (kept[:, axis] - lost[:, axis]))[:, None]
        ends[:, axis] = level
        closing = ends[np.argsort(ends[:, 1 - axis])][: len(ends) // 2 * 2].reshape(-1, 2, 2)
        segments = np.concatenate([segments[inside.all(axis=1)], np.stack([kept, ends], axis=1), closing])
    return segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]


def loops(segments: Floats) -> Iterator[Floats]:
    points, index = np.unique(segments.reshape(-1, 2) + 0.0, axis=0, return_inverse=True)
    neighbours = defaultdict(list)
    for start, end in index.reshape(-1, 2).tolist():
        neighbours[start].append(end)
        neighbours[end].append(start)
    if any(len(each) % 2 for each in neighbours.values()):
        raise NotApplicableError("the faces of a part do not close round it; mesh each part with shared nodes")
    for start in list(neighbours):
        loop = [start]
        while neighbours[loop[-1]]:
            loop.append(neighbours[loop[-1]].pop())
            neighbours[loop[-1]].remove(loop[-2])
        if len(loop) > 3:
            yield points[loop[:-1]]


def simplified(loop: Floats, tolerance: float) -> Floats:
    """The vertices that matter, by Douglas and Peucker's method; anticlockwise."""
    first = int(norm(loop - loop.mean(axis=0)).argmax())
    loop = np.roll(loop, -first, axis=0)
    closed = np.vstack([loop, loop[:1]])
    far = int(norm(loop - loop[0]).argmax())
    kept = {0, far}
    spans = [(0, far), (far, len(loop))]
    while spans:
        start, end = spans.pop()
        away = distance_to_segments(closed[start:end], closed[[start]], closed[[end]])[:, 0]
        if len(away) and away.max() > tolerance:
            middle = start + int(away.argmax())
            kept.add(middle)
            spans += [(start, middle), (middle, end)]
    loop = loop[sorted(kept)]
    # A side that runs parallel to a chord may have left a vertex in its middle.
    for index in range(len(loop) - 1, -1, -1):
        around = loop[[index - 1]], loop[[(index + 1) % len(loop)]]
        if len(loop) > 3 and distance_to_segments(loop[[index]], *around)[0, 0] < tolerance:
            loop = np.delete(loop, index, axis=0)
    return loop if signed_area(loop) > 0 else loop[::-1]


def sides_of(polygon: Floats) -> Floats:
    return np.stack([polygon, np.roll(polygon, -1, axis=0)], axis=1)


def snapped(shapes: Sequence[Floats], tolerance: float) -> list[Floats]:
    """Make coordinates that nearly agree equal, and round them so that equal sections are the same."""
    points = np.vstack(shapes)
    digits = 2 - int(np.floor(np.log10(tolerance)))
    for axis in (0, 1):
        order = np.argsort(points[:, axis])
        group = np.append(0, np.cumsum(np.diff(points[order, axis]) > tolerance))
        points[order, axis] = (np.bincount(group, points[order, axis]) / np.bincount(group))[group].round(digits) + 0.0
    return np.split(points, np.cumsum([len(each) for each in shapes])[:-1])


def with_junctions(polygon: Floats, vertices: Floats, tolerance: float) -> Floats:
    """Insert other polygons' `vertices` that lie on a polygon's slanted sides, and start it at its least vertex."""
    points = []
    for start, end in sides_of(polygon):
        on = distance_to_segments(vertices, start[None], end[None])[:, 0] < tolerance
        between = vertices[on & (start != end).all() & (vertices != start).any(axis=1) & (vertices != end).any(axis=1)]
        points += [start, *between[np.argsort(norm(between - start))]] if (start != end).any() else []
    found = np.array(points).reshape(-1, 2)
    return np.roll(found, -np.lexsort(found.T[::-1])[0], axis=0) if len(found) else found


def joined_spans(spans: Floats, tolerance: float) -> Floats:
    """The union of intervals (n, 2) on one line."""
    merged: list[list[float]] = []
    for start, end in sorted(np.sort(spans, axis=1).tolist()):
        if merged and start <= merged[-1][1] + tolerance:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return np.array(merged).reshape(-1, 2)
