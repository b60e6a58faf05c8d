"""Linear and quadratic triangles and quadrilaterals: shape functions and quadrature.

Nodes are in the order of a CalculiX or Abaqus deck: vertices anticlockwise, then midsides.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from postproc.model.arrays import Floats, gauss_points


@dataclass(frozen=True)
class Shape:
    """A reference element: its nodes (ξ, η) and the powers of the monomials that span it."""

    vertices: int
    nodes: tuple[tuple[float, float], ...]
    powers: tuple[tuple[int, int], ...]

    @property
    def size(self) -> int:
        return len(self.nodes)

    @property
    def is_quadratic(self) -> bool:
        return self.size > self.vertices

    @property
    def centre(self) -> Floats:
        return np.mean(self.nodes, axis=0)

    @cached_property
    def _coefficients(self) -> Floats:
        """The shape functions as combinations of the monomials, shaped (monomial, node)."""
        monomials_at_nodes = np.prod(np.array(self.nodes)[:, None] ** np.array(self.powers), axis=-1)
        return np.linalg.inv(monomials_at_nodes)

    def values(self, local: Floats) -> Floats:
        """N at points (..., 2), shaped (..., size)."""
        return self._monomials(local, np.array(self.powers)) @ self._coefficients

    def slopes(self, local: Floats) -> Floats:
        """∂N/∂(ξ, η) at points (..., 2), shaped (..., 2, size)."""
        powers = np.array(self.powers)
        lowered = [np.maximum(powers - step, 0) for step in np.eye(2, dtype=int)]
        terms = [powers[:, axis] * self._monomials(local, lowered[axis]) for axis in (0, 1)]
        return np.stack(terms, axis=-2) @ self._coefficients

    def outside_by(self, local: Floats) -> Floats:
        """How far points lie outside the element, in local coordinates; negative inside."""
        if self.vertices == 4:
            return np.abs(local).max(axis=-1) - 1
        return np.maximum(-local.min(axis=-1), local.sum(axis=-1) - 1)

    def stiffness_rule(self, reduced: bool = False) -> tuple[Floats, Floats]:
        """The points and weights that the solvers integrate this element with."""
        if self.vertices == 3:
            return np.array([[1, 1], [4, 1], [1, 4]]) / 6, np.full(3, 1 / 6)
        return self.gauss_rule(3 if self.is_quadratic and not reduced else 2)

    def gauss_rule(self, order: int) -> tuple[Floats, Floats]:
        """An `order` × `order` Gauss rule, collapsed onto the triangle where needed."""
        points, weights = _square_rule(order)
        if self.vertices == 4:
            return points, weights
        s, t = (points.T + 1) / 2
        return np.column_stack([s, t * (1 - s)]), weights * (1 - s) / 4

    @staticmethod
    def _monomials(local: Floats, powers: np.ndarray) -> Floats:
        """ξ^i η^j for each row (i, j) of `powers`, along a new last axis."""
        table = np.stack([np.ones_like(local), local, local * local], axis=-1)  # (..., ξ η, power)
        return table[..., 0, powers[:, 0]] * table[..., 1, powers[:, 1]]


@cache
def _square_rule(order: int) -> tuple[Floats, Floats]:
    x, w = gauss_points(order)
    return np.column_stack([np.tile(x, order), np.repeat(x, order)]), np.outer(w, w).ravel()


TRI3 = Shape(3, ((0, 0), (1, 0), (0, 1)), ((0, 0), (1, 0), (0, 1)))
TRI6 = Shape(3, (*TRI3.nodes, (0.5, 0), (0.5, 0.5), (0, 0.5)), (*TRI3.powers, (2, 0), (1, 1), (0, 2)))
QUAD4 = Shape(4, ((-1, -1), (1, -1), (1, 1), (-1, 1)), (*TRI3.powers, (1, 1)))
QUAD8 = Shape(4, (*QUAD4.nodes, (0, -1), (1, 0), (0, 1), (-1, 0)), (*TRI6.powers, (2, 1), (1, 2)))
SHAPES = {shape.size: shape for shape in (TRI3, QUAD4, TRI6, QUAD8)}


@dataclass(frozen=True)
class Mapping:
    """Elements evaluated at points: arrays are shaped (elements, points, ...)."""

    local: Floats
    position: Floats
    values: Floats
    gradients: Floats  # ∂N/∂(x, y), shaped (elements, points, 2, size)
    jacobian: Floats

    def gradient_of(self, nodal: Floats) -> Floats:
        """∂/∂(x, y) of fields given at the nodes, (elements, size, fields); shaped (elements, points, 2, fields)."""
        elements, points, _, size = self.gradients.shape
        flat = self.gradients.reshape(elements, 2 * points, size) @ nodal
        return flat.reshape(elements, points, 2, nodal.shape[-1])


def map_points(shape: Shape, coordinates: Floats, local: Floats) -> Mapping:
    """Map `local`, shaped (points, 2) or (elements, points, 2), into elements (elements, size, 2)."""
    is_shared = local.ndim == 2  # all elements have the same local points
    values, slopes = _tabulated(shape, local.astype(float).tobytes()) if is_shared else _evaluated(shape, local)
    # Tiny elements far from the origin keep their digits when measured from their own first node.
    relative = coordinates - coordinates[:, :1]
    # `xi` is ∂(x, y)/∂ξ and `eta` is ∂(x, y)/∂η, each shaped (elements, points, 2).
    if is_shared:  # one large product is far quicker than one for each element
        table = np.concatenate([slopes, values[:, None]], axis=1)
        xi, eta, position = np.tensordot(table, relative, (2, 1)).transpose(1, 2, 0, 3)
    else:
        xi = slopes[..., 0, :] @ relative
        eta = slopes[..., 1, :] @ relative
        position = values @ relative
    jacobian = xi[..., 0] * eta[..., 1] - xi[..., 1] * eta[..., 0]
    adjugate = np.stack([eta[..., 1], -xi[..., 1], -eta[..., 0], xi[..., 0]], axis=-1)
    inverse = adjugate / jacobian[..., None]  # the four entries of ∂(ξ, η)/∂(x, y)
    if is_shared:
        by_point = inverse.transpose(1, 0, 2).reshape(len(local), -1, 2) @ slopes
        by_point = by_point.reshape(len(local), -1, 2, shape.size)
        gradients = np.ascontiguousarray(by_point.transpose(1, 0, 2, 3))
    else:
        gradients = inverse.reshape(*jacobian.shape, 2, 2) @ slopes
    values = np.broadcast_to(values, (*jacobian.shape, shape.size))
    return Mapping(local, position + coordinates[:, :1], values, gradients, jacobian)


def _evaluated(shape: Shape, local: Floats) -> tuple[Floats, Floats]:
    return shape.values(local), shape.slopes(local)


@lru_cache(maxsize=64)
def _tabulated(shape: Shape, points: bytes) -> tuple[Floats, Floats]:
    """A shape's functions and their gradients at quadrature points, cached since few rules are used."""
    return _evaluated(shape, np.frombuffer(points).reshape(-1, 2))
