"""A joint's polygons as one planar graph, with a vertex wherever anything begins or ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fe_bridge.joints.joint import Joint, Region
from postproc.errors import InputError
from postproc.model.arrays import Bools, Floats, Ints, Point, cross, distance_to_segments, norm


@dataclass(frozen=True)
class Outline:
    """`segments` index `vertices` and meet only at their ends; `sizes` is the coarsest mesh along each."""

    regions: tuple[Region, ...]
    vertices: Floats
    segments: Ints
    sizes: Floats
    tolerance: float

    @property
    def starts(self) -> Floats:
        return self.vertices[self.segments[:, 0]]

    @property
    def ends(self) -> Floats:
        return self.vertices[self.segments[:, 1]]

    def region_of(self, points: Floats) -> Ints:
        """The index of the region that holds each point; -1 outside the joint and in holes."""
        found = np.full(len(points), -1)
        for index, region in enumerate(self.regions):
            polygon = np.array(region.polygon)
            found[encloses(polygon, np.roll(polygon, -1, axis=0), points)] = index if region.material else -1
        return found

    def vertex_at(self, point: Floats) -> int:
        return int(norm(self.vertices - point).argmin())

    def clearance(self, vertex: int) -> float:
        """The distance from a vertex to the nearest segment that does not end there."""
        others = (self.segments != vertex).all(axis=1)
        return float(distance_to_segments(self.vertices[[vertex]], self.starts[others], self.ends[others]).min())


def outline_of(joint: Joint, extra: Sequence[Point] = ()) -> Outline:
    """`extra` points, which lie on the polygons' sides, become vertices too."""
    corners = np.array([point for region in joint.regions for point in region.polygon], dtype=float)
    tolerance = 1e-11 * float(np.abs(corners).max())
    marks = [point for ends in (*joint.attachments, *joint.slits) for point in ends]
    vertices, _ = merge_points(np.vstack([corners, *marks, *extra]), tolerance)
    sizes: dict[tuple[int, int], float] = {}
    for region in joint.regions:
        for start, end in pairwise(np.array([*region.polygon, region.polygon[0]], dtype=float)):
            for pair in pairwise(points_along(vertices, start, end, tolerance)):
                key = (int(min(pair)), int(max(pair)))
                sizes[key] = min(sizes.get(key, np.inf), region.size)
    outline = Outline(joint.regions, vertices, np.array(list(sizes)), np.array(list(sizes.values())), tolerance)
    _check(outline)
    return outline


def merge_points(points: Floats, tolerance: float) -> tuple[Floats, Ints]:
    """The distinct points, in order of first appearance, and the index among them of each point given."""
    first = (norm(points[:, None] - points) <= tolerance).argmax(axis=1)
    kept, index = np.unique(first, return_inverse=True)
    return points[kept], index


def points_along(points: Floats, start: Floats, end: Floats, tolerance: float) -> Ints:
    """The indices of the points on a segment, in order from its start."""
    on = np.flatnonzero(distance_to_segments(points, start[None], end[None])[:, 0] <= tolerance)
    return on[np.argsort((points[on] - start) @ (end - start))]


def encloses(starts: Floats, ends: Floats, points: Floats) -> Bools:
    """Whether points lie inside the closed curve made of these segments, by the even-odd rule."""
    inside = np.zeros(len(points), dtype=bool)
    near = np.flatnonzero(((points >= starts.min(axis=0)) & (points <= starts.max(axis=0))).all(axis=1))
    candidates = points[near, None]
    spans = (starts[:, 1] > candidates[..., 1]) != (ends[:, 1] > candidates[..., 1])
    to_the_left = (cross(ends - starts, candidates - starts) > 0) == (ends[:, 1] > starts[:, 1])
    inside[near] = (spans & to_the_left).sum(axis=1) % 2 == 1
    return inside


def _check(outline: Outline) -> None:
    for x, y in np.delete(outline.vertices, outline.segments.ravel(), axis=0):
        raise InputError(
            f"joint: a support or load ends at ({x:g}, {y:g}), which is on no region's side; move it onto one"
        )
    starts, ends = outline.starts, outline.ends
    span = (ends - starts)[:, None]
    first, second = (cross(span, points - starts[:, None]) / norm(span) for points in (starts, ends))
    straddles = (first * second < 0) & (np.minimum(abs(first), abs(second)) > outline.tolerance)
    for one, other in np.argwhere(straddles & straddles.T):
        x, y = starts[other] + span[other, 0] * first[one, other] / (first - second)[one, other]
        raise InputError(
            f"joint.regions: two sides cross at ({x:g}, {y:g}); regions may touch or lie inside one another, "
            "but not cross, and each one's points must go round it in order"
        )
