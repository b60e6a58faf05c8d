"""Concentric rings of elements round a corner or crack tip."""

import numpy as np

from fe_bridge.meshing.outline import Outline
from fe_bridge.meshing.patch import Patch
from postproc.model.arrays import Floats, Ints, direction
from postproc.model.mesh import NO_NODE


def ring_radii(outer: float, fine: float, core: float, ratio: float, core_ratio: float) -> Floats:
    """Ascending radii: spaced by `ratio` down to `fine`, below which the looser `core_ratio` will do."""
    radii = [outer]
    while radii[-1] > core:
        radii.append(radii[-1] / (ratio if radii[-1] > fine else core_ratio))
    return np.array(radii[::-1])


def ring_patch(outline: Outline, vertex: int, radii: Floats, angle_step: float) -> Patch:
    """Rings over the material round a vertex, with a spoke on every face and interface that leaves it."""
    centre = outline.vertices[vertex]
    attached = outline.segments[(outline.segments == vertex).any(axis=1)]
    far_ends = attached.sum(axis=1) - vertex
    x, y = (outline.vertices[far_ends] - centre).T

    # The segments cut the circle into sectors. Those of material get evenly spaced spokes.
    bounds = np.sort(np.arctan2(y, x))
    spans = np.diff(bounds, append=bounds[0] + 2 * np.pi)
    on_bisectors = centre + radii[-1] * direction(bounds + spans / 2)
    is_solid = outline.region_of(on_bisectors) >= 0
    counts = np.where(is_solid, np.ceil(spans / angle_step - 1e-6), 1).astype(int)
    spokes = [start + span * np.arange(n) / n for start, span, n in zip(bounds, spans, counts, strict=True)]
    angles = np.concatenate(spokes)

    on_rings = centre + radii[:, None, None] * direction(angles)
    points = np.vstack([centre, on_rings.reshape(-1, 2)])
    index = 1 + np.arange(len(radii) * len(angles)).reshape(len(radii), -1)  # (ring, spoke)
    is_filled = np.repeat(is_solid, counts)
    following = np.roll(index, -1, axis=1)
    return Patch(points, ring_cells(index[:, is_filled], following[:, is_filled]))


def ring_cells(this: Ints, following: Ints) -> Ints:
    """The cells between pairs of spokes: a fan of triangles round point 0, and then rings of quadrilaterals.

    `this` holds the points on each spoke, shaped (ring, spoke), and `following` those on the next one anticlockwise.
    """
    centre = np.zeros_like(this[0])
    fan = np.column_stack([centre, this[0], following[0], np.full(len(centre), NO_NODE)])
    rings = np.stack([this[:-1], this[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)
    return np.vstack([fan, rings])
