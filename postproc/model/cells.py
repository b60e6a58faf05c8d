"""The reference elements of a user's model, plane or solid: shape functions, faces and integration rules.

Nodes and faces are in the order of a CalculiX or Abaqus deck.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from postproc.model.arrays import Floats, Ints, gauss_points

Indices = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class Cell:
    """A reference element. Its first `simplex` axes span a triangle or a tetrahedron; the others run from -1 to 1.

    `middles` lists the two vertices of each midside node, and `faces` the vertices of each face in turn.
    """

    vertices: Indices
    simplex: int
    faces: Indices
    middles: Indices = ()

    @property
    def dimension(self) -> int:
        return len(self.vertices[0])

    @cached_property
    def nodes(self) -> Floats:
        vertices = np.array(self.vertices, dtype=float)
        return np.vstack([vertices, *(vertices[list(pair)].mean(axis=0) for pair in self.middles)])

    def face_nodes(self, face: int) -> list[int]:
        """The vertices of a face, counted from 0, and then its midside nodes."""
        own = self.faces[face]
        midsides = [len(self.vertices) + n for n, pair in enumerate(self.middles) if set(pair) <= set(own)]
        return [*own, *midsides]

    def values(self, local: Floats) -> Floats:
        """N at points (p, dimension), shaped (p, nodes)."""
        return np.prod(local[:, None] ** self._powers, axis=-1) @ self._coefficients

    def slopes(self, local: Floats) -> Floats:
        """∂N/∂ξ at points (p, dimension), shaped (p, dimension, nodes)."""
        # The derivative of ξ^p is p ξ^(p-1), for each axis in turn.
        steps = np.eye(self.dimension, dtype=int)[:, None]
        lowered = np.maximum(self._powers - steps, 0)  # (axis of the derivative, monomial, axis)
        monomial_slopes = self._powers.T * np.prod(local[:, None, None] ** lowered, axis=-1)
        return monomial_slopes @ self._coefficients

    def rule(self, *, reduced: bool) -> tuple[Floats, Floats]:
        """The points and weights that the solvers integrate this element with."""
        order = 3 if self.middles else 2
        if reduced and not self.simplex:
            order -= 1
        points, weights = self._simplex_rule()
        for _ in range(self.dimension - self.simplex):  # a Gauss rule along each further axis
            axis_points, axis_weights = gauss_points(order)
            points = np.column_stack([np.tile(points, (order, 1)), np.repeat(axis_points, len(points))])
            weights = np.outer(axis_weights, weights).ravel()
        return points, weights

    def _simplex_rule(self) -> tuple[Floats, Floats]:
        """The points and weights on the triangle or tetrahedron: its centroid, or one point for each vertex."""
        dimension = self.simplex
        volume = (1, 1, 1 / 2, 1 / 6)[dimension]
        if not (dimension and self.middles):
            centroid = np.full((1, dimension), 1 / (dimension + 1))
            return centroid, np.array([volume], dtype=float)
        # The rule of degree 2 has equal barycentric coordinates towards all vertices but one.
        count = dimension + 1
        barycentric = 1 / 6 if dimension == 2 else (5 - 5**0.5) / 20
        vertices = np.eye(count, dimension, -1)
        points = barycentric + (1 - count * barycentric) * vertices
        return points, np.full(count, volume / count)

    @cached_property
    def _powers(self) -> Ints:
        """The exponents of the monomials that span the cell's shape functions.

        A serendipity element is quadratic in one factor at most.
        """

        def belongs(powers: tuple[int, ...]) -> bool:
            factors = [sum(powers[: self.simplex]), *powers[self.simplex :]]
            return max(factors) <= (2 if self.middles else 1) and factors.count(2) <= 1

        return np.array([each for each in product(range(3), repeat=self.dimension) if belongs(each)])

    @cached_property
    def _coefficients(self) -> Floats:
        """The shape functions as combinations of the monomials, shaped (monomial, node)."""
        monomials_at_nodes = np.prod(self.nodes[:, None] ** self._powers, axis=-1)
        return np.linalg.inv(monomials_at_nodes)


def _ring(*vertices: int) -> Indices:
    """The pairs of neighbours round a polygon."""
    return tuple(zip(vertices, (*vertices[1:], vertices[0]), strict=True))


def _extruded(base: Indices) -> Indices:
    return tuple((*point, level) for level in (-1, 1) for point in base)


_TRIANGLE = ((0, 0), (1, 0), (0, 1))
_SQUARE = ((-1, -1), (1, -1), (1, 1), (-1, 1))
# The vertices, simplex, faces and middles of the triangle, quadrilateral, tetrahedron, wedge and brick.
_KINDS: tuple[tuple[Indices, int, Indices, Indices], ...] = (
    (_TRIANGLE, 2, _ring(0, 1, 2), _ring(0, 1, 2)),
    (_SQUARE, 0, _ring(0, 1, 2, 3), _ring(0, 1, 2, 3)),
    (
        ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)),
        3,
        ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)),
        (*_ring(0, 1, 2), (0, 3), (1, 3), (2, 3)),
    ),
    (
        _extruded(_TRIANGLE),
        2,
        ((0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)),
        (*_ring(0, 1, 2), *_ring(3, 4, 5), (0, 3), (1, 4), (2, 5)),
    ),
    (
        _extruded(_SQUARE),
        0,
        ((0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)),
        (*_ring(0, 1, 2, 3), *_ring(4, 5, 6, 7), (0, 4), (1, 5), (2, 6), (3, 7)),
    ),
)
# By dimension and number of nodes.
CELLS = {
    (len(vertices[0]), len(vertices) + len(own)): Cell(vertices, simplex, faces, own)
    for vertices, simplex, faces, middles in _KINDS
    for own in ((), middles)
}
