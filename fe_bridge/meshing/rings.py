"""Concentric rings of elements round a corner or crack tip."""

import numpy as np

from fe_bridge.meshing.outline import Outline
from fe_bridge.meshing.patch import Patch
from postproc.model.arrays import Floats, direction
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
    x, y = (outline.vertices[attached.sum(axis=1) - vertex] - centre).T
    bounds = np.sort(np.arctan2(y, x))
    spans = np.diff(bounds, append=bounds[0] + 2 * np.pi)
    solid = outline.region_of(centre + radii[-1] * direction(bounds + spans / 2)) >= 0
    counts = np.where(solid, np.ceil(spans / angle_step - 1e-6), 1).astype(int)
    angles = np.concatenate(
        [start + span * np.arange(n) / n for start, span, n in zip(bounds, spans, counts, strict=True)]
    )

    points = np.vstack([centre, (centre + radii[:, None, None] * direction(angles)).reshape(-1, 2)])
    index = 1 + np.arange(len(radii) * len(angles)).reshape(len(radii), -1)
    filled = np.repeat(solid, counts)
    this = index[:, filled]
    following = np.roll(index, -1, axis=1)[:, filled]
    fan = np.column_stack([0 * this[0], this[0], following[0], np.full(filled.sum(), NO_NODE)])
    rings = np.stack([this[:-1], this[1:], following[1:], following[:-1]], axis=-1).reshape(-1, 4)
    return Patch(points, np.vstack([fan, rings]))
