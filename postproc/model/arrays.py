"""Array types and the plane-vector operations that numpy lacks."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Point = tuple[float, float]


def cross(a: Floats, b: Floats) -> Floats:
    """a_x b_y - a_y b_x along the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def norm(vectors: Floats) -> Floats:
    """Length along the last axis."""
    return np.hypot(vectors[..., 0], vectors[..., 1])


def left_normal(vectors: Floats) -> Floats:
    """The vectors turned a quarter turn anticlockwise."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


def direction(angle: float | Floats) -> Floats:
    """Unit vectors at `angle` radians from the x axis."""
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def signed_area(polygon: Floats) -> float:
    """A polygon's area, which is positive if its points run anticlockwise."""
    return float(cross(polygon, np.roll(polygon, -1, axis=0)).sum()) / 2


def distance_to_segments(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """Distance from each point to each segment, shaped (points, segments)."""
    span_x, span_y = (ends - starts).T.copy()
    start_x, start_y = starts.T.astype(float, order="C")
    x = points[:, :1] - start_x
    y = points[:, 1:] - start_y
    squared_lengths = np.maximum(span_x**2 + span_y**2, 1e-300)
    along = ((x * span_x + y * span_y) / squared_lengths).clip(0, 1)  # the nearest point, as a part of the segment
    x -= along * span_x
    y -= along * span_y
    return np.sqrt(x * x + y * y)


def connected_groups(count: int, first: Ints, second: Ints) -> Ints:
    """For each of `count` things, the number of its group; links join each of `first` to that of `second`.

    Groups are numbered in the order of their first members. scipy's graph package takes longer to import.
    """
    leader = np.arange(count)  # the lowest member known of each one's group
    while len(first):
        np.minimum.at(leader, np.maximum(first, second), np.minimum(first, second))
        while ((above := leader[leader]) != leader).any():
            leader = above
        # Only the links between two different groups are left for the next round.
        first, second = leader[first], leader[second]
        is_between_groups = first != second
        first, second = first[is_between_groups], second[is_between_groups]
    is_leader = leader == np.arange(count)
    return np.cumsum(is_leader)[leader] - 1


@cache
def gauss_points(count: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre points and weights on -1..1."""
    return np.polynomial.legendre.leggauss(count)
