"""Array types and the plane-vector operations that numpy lacks."""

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


def distance_to_segments(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """Distance from each point to each segment, shaped (points, segments)."""
    span_x, span_y = (ends - starts).T
    x, y = points[:, None, 0] - starts[:, 0], points[:, None, 1] - starts[:, 1]
    along = np.clip((x * span_x + y * span_y) / np.maximum(span_x**2 + span_y**2, 1e-300), 0, 1)
    return np.sqrt((x - along * span_x) ** 2 + (y - along * span_y) ** 2)
