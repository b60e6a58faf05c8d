"""How large elements may be at each place, and the nodes that follow from that."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats, Ints, norm, signed_area

MAX_ELEMENTS = 1_000_000  # the built-in solver takes about 14 kB for each
_CELL = 4  # elements across a cell of the estimate
_POINTS_AT_ONCE = 256  # few enough to stay in the processor's cache
# When a cell is quartered, in units of the new cells: their origins, the five new points, and their centres' sides.
_QUADRANTS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
_NEW_POINTS = np.array([(1, 0), (0, 1), (1, 1), (2, 1), (1, 2)])
_QUADRANT_SIGNS = 2 * _QUADRANTS - 1


@dataclass(frozen=True)
class SizeSource:
    """Asks for `size` mm at `start`, rising by `slope` along a segment and by `growth` away from it."""

    start: Floats
    end: Floats
    size: float
    growth: float
    slope: float = 0


class SizeField:
    """The least size that any source asks for."""

    def __init__(self, sources: list[SizeSource]) -> None:
        starts, ends = np.array([(each.start, each.end) for each in sources], dtype=float).transpose(1, 0, 2)
        length = norm(ends - starts)
        heading = (ends - starts).T / np.maximum(length, 1e-300)
        sizes = np.array([(each.size, each.growth, each.slope) for each in sources]).T
        self._table = np.vstack([starts.T, heading, length, sizes])[..., None]  # (8 quantities, source, 1)

    def __call__(self, points: Floats) -> Floats:
        batches = range(0, max(len(points), 1), _POINTS_AT_ONCE)
        return np.concatenate([self._least(points[first : first + _POINTS_AT_ONCE]) for first in batches])

    def _least(self, points: Floats) -> Floats:
        start_x, start_y, along_x, along_y, length, size, growth, slope = self._table
        x, y = points.T.copy()
        x, y = x - start_x, y - start_y
        along = np.minimum(np.maximum(x * along_x + y * along_y, 0), length)  # to each source's nearest point
        x -= along * along_x
        y -= along * along_y
        return (size + slope * along + growth * np.sqrt(x * x + y * y)).min(axis=0)


def bisect(points: Floats, segments: Ints, size: SizeField) -> tuple[Floats, Ints]:
    """Halve segments until they fit the size field.

    Halving, unlike even spacing, puts the nodes on the two faces of a thin layer opposite each other.
    """
    finished = []
    while len(segments):
        starts, ends = points[segments.T]
        middles = (starts + ends) / 2
        long = norm(ends - starts) > size(middles) * (1 + 1e-6)
        finished.append(segments[~long])
        new = len(points) + np.arange(long.sum())
        points = np.vstack([points, middles[long]])
        first_halves = np.column_stack([segments[long, 0], new])
        second_halves = np.column_stack([new, segments[long, 1]])
        segments = np.vstack([first_halves, second_halves])
        refuse_beyond_limit(len(points))
    return points, np.vstack(finished)


def quadtree_points(low: Floats, high: Floats, size: SizeField) -> Floats:
    """The cell corners of a quadtree over a box, with near-square cells that fit the size field."""
    counts = _square_counts(high - low, most=4096)
    cells = _grid_indices(counts)  # each cell's lower left corner, in units of `step`
    step = (high - low) / counts
    points = [low + step * _grid_indices(counts + 1)]
    while len(cells):
        centres = low + step * (cells + 0.5)
        cells = cells[np.sqrt(step.prod()) > size(centres)]
        step = step / 2
        added = (2 * cells[:, None] + _NEW_POINTS).reshape(-1, 2)
        _, distinct = np.unique(added[:, 0] + 1j * added[:, 1], return_index=True)  # neighbours share some
        points.append(low + step * added[distinct])
        cells = (2 * cells[:, None] + _QUADRANTS).reshape(-1, 2)
        refuse_beyond_limit(len(cells))
    return np.vstack(points)


def _square_counts(span: Floats, most: int) -> Ints:
    """How many near-square cells a box has along x and y, with one across its shorter side."""
    return np.clip(np.round(span / span.min()), 1, most).astype(np.int64)


def _grid_indices(counts: Ints) -> Ints:
    """Every (column, row) of a grid of so many columns and rows."""
    return np.argwhere(np.ones(counts, dtype=bool))


def estimated_elements(polygons: Iterable[Floats], sources: list[SizeSource]) -> float:
    """∫ dA / size² over the polygons, on cells a few times larger than the elements. Meshes have 1 to 3 times that."""
    size = SizeField(sources)
    count = 0.0
    for polygon in polygons:
        low = polygon.min(axis=0)
        span = np.ptp(polygon, axis=0)
        filled = abs(signed_area(polygon)) / span.prod()  # the part of its bounding box that the polygon fills
        counts = _square_counts(span, most=256)
        step = span / counts
        centres = low + step * (_grid_indices(counts) + 0.5)
        while len(centres):
            sizes = size(centres)
            is_large = np.sqrt(step.prod()) > _CELL * sizes
            count += filled * step.prod() * (sizes[~is_large] ** -2.0).sum()
            refuse_beyond_limit(count + filled * _CELL**2 * is_large.sum())
            step = step / 2
            centres = (centres[is_large, None] + step / 2 * _QUADRANT_SIGNS).reshape(-1, 2)
    return count


def refuse_beyond_limit(count: float) -> None:
    if count > MAX_ELEMENTS:
        raise InputError(
            f"the mesh would have more than {MAX_ELEMENTS:,} elements; lower analysis.refinement, or check that "
            "the joint's dimensions are in mm and in proportion"
        )
