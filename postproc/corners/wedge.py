"""The modes u = r^λ U(θ) of a wedge of any number of bonded sectors.

With ε = r^(λ-1) (B0 + λ B1) U, equilibrium and the free faces are together the weak statement
∫ [(B0 - λ B1) V]ᵀ D (B0 + λ B1) U dθ = 0 for all V. Polynomials of high degree in θ turn it into a
quadratic eigenvalue problem, which yields every root at once: real, complex or repeated, and the
duals -λ. No search can therefore miss one.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from postproc.model.arrays import Complexes, Floats, Ints, gauss_points
from postproc.model.material import IN_PLANE, Material, State

_DEGREE = 11  # over a right angle, this gives the exponents to nine digits
_WIDEST_ISOTROPIC_PIECE = np.pi / 2
_WIDEST_ORTHOTROPIC_PIECE = np.pi / 4  # the field turns more sharply there
_LARGEST_IMAGINARY_PART = 3  # of an exponent that is kept
_LARGEST_EXPONENT = 2.2  # the fit to the interface stress takes the modes up to 2
_SAME = 1e-6  # roots this close are one root, and a root this close to 1 is not singular


@dataclass(frozen=True)
class Sector:
    """`angle` radians of one material, whose heading is measured from the wedge's first face."""

    angle: float
    material: Material


@dataclass(frozen=True)
class Wedge:
    """Sectors in anticlockwise order from θ = 0: between two free faces, or `closed` round the point."""

    sectors: tuple[Sector, ...]
    state: State = "plane_strain"
    closed: bool = False

    @property
    def boundaries(self) -> Floats:
        """θ of the first face, each interface and the last face."""
        return np.cumsum([0, *(sector.angle for sector in self.sectors)])

    @property
    def modes(self) -> tuple["Mode", ...]:
        """The modes with 0 < Re λ < 2.2 by ascending λ, the rigid rotation left out."""
        return _solve(self)[0]

    @property
    def duals(self) -> tuple["Mode", ...]:
        """The modes r^-λ, one for each singular mode and in the same order."""
        return _solve(self)[1]

    @property
    def exponents(self) -> list[complex]:
        """The singular exponents, 0 < Re λ < 1, ascending; complex ones come in conjugate pairs."""
        return [mode.exponent for mode in self.modes if mode.is_singular]

    @cached_property
    def pieces(self) -> tuple[Floats, Ints]:
        """The sectors cut into pieces of a right angle or less: their bounds, and the sector of each."""
        counts = []
        bounds = []
        for sector, (start, end) in zip(self.sectors, pairwise(self.boundaries), strict=True):
            widest = _WIDEST_ISOTROPIC_PIECE if sector.material.orthotropy is None else _WIDEST_ORTHOTROPIC_PIECE
            count = max(1, int(np.ceil(sector.angle / widest - 0.01)))  # an excess of 1 % needs no further piece
            counts.append(count)
            bounds.append(np.linspace(start, end, count + 1)[1:])
        return np.concatenate([[0.0], *bounds]), np.repeat(np.arange(len(counts)), counts)

    def stiffness(self, sector: int, theta: Floats) -> Floats:
        """D in MPa, from (εrr, εθθ, γrθ) to (σrr, σθθ, σrθ) at each θ of one sector."""
        return self.sectors[sector].material.stiffness(self.state, theta)[..., IN_PLANE, :][..., IN_PLANE]

    def stress(self, sector: int, theta: Floats, strain: Complexes) -> Complexes:
        """D ε for one row of `strain` at each θ of one sector."""
        if self.sectors[sector].material.orthotropy is None:
            return strain @ self.stiffness(sector, np.zeros(()))
        return np.einsum("pij,pj->pi", self.stiffness(sector, theta), strain)

    @cached_property
    def arc(self) -> tuple[Floats, Floats]:
        """Points θ and weights that integrate products of modes from face to face, shaped (pieces, points)."""
        x, w = gauss_points(_DEGREE + 1)
        bounds = self.pieces[0]
        half = np.diff(bounds)[:, None] / 2
        return bounds[:-1, None] + half * (x + 1), half * w


@dataclass(frozen=True, eq=False)
class Mode:
    """An eigenfunction of a wedge.

    `coefficients` are Legendre coefficients of (U_r, U_θ), shaped (pieces, degree + 1, 2).
    """

    wedge: Wedge
    exponent: complex
    coefficients: Complexes

    @property
    def is_singular(self) -> bool:
        return self.exponent.real < 1 - _SAME

    def scaled(self, factor: complex) -> "Mode":
        return replace(self, coefficients=self.coefficients * factor)

    @cached_property
    def _series(self) -> Complexes:
        """The coefficients of U and of its slope, shaped (degree + 1, pieces, 4)."""
        values: np.ndarray = self.coefficients.transpose(1, 0, 2)
        if not (self.exponent.imag or values.imag.any()):
            values = values.real  # which is far quicker
        slopes = np.pad(legendre.legder(values), ((0, 1), (0, 0), (0, 0)))  # padded to the same degree
        return np.concatenate([values, slopes], axis=-1)

    def polar(self, theta: Floats) -> tuple[Complexes, Complexes]:
        """(u_r, u_θ) and (σrr, σθθ, σrθ) at r = 1 mm, along a new last axis."""
        bounds, sectors = self.wedge.pieces
        piece = np.searchsorted(bounds[1:-1], theta.ravel())
        exponent = self.exponent if np.iscomplexobj(self._series) else self.exponent.real
        u = np.empty((theta.size, 2), self._series.dtype)
        stress = np.empty((theta.size, 3), self._series.dtype)
        half = np.diff(bounds)[piece] / 2
        local = (theta.ravel() - bounds[piece]) / half - 1  # from -1 to 1 across each piece
        basis = legendre.legvander(local, _DEGREE)
        for index, sector in enumerate(sectors):
            own = np.flatnonzero(piece == index)
            if len(own):
                radial, hoop, radial_slope, hoop_slope = self._series[:, index].T @ basis.T[:, own]
                strain = [
                    exponent * radial,  # εrr
                    radial + hoop_slope / half[own],  # εθθ
                    radial_slope / half[own] + (exponent - 1) * hoop,  # γrθ
                ]
                u[own, 0], u[own, 1] = radial, hoop
                stress[own] = self.wedge.stress(sector, theta.ravel()[own], np.column_stack(strain))
        return u.reshape(*theta.shape, 2), stress.reshape(*theta.shape, 3)

    @cached_property
    def on_arc(self) -> tuple[Complexes, Complexes]:
        """The displacement and the traction at the points of the wedge's `arc`."""
        u, stress = self.polar(self.wedge.arc[0])
        return u, stress[..., ::2]


def are_same(first: complex, second: complex) -> bool:
    """Whether two exponents are one repeated root."""
    return abs(first - second) < 10 * _SAME


def reciprocal_work(mode: Mode, dual: Mode) -> complex:
    """∫ (σ u* - σ* u)·e_r r dθ on an arc: the same for any radius, and zero unless λ* = -λ."""
    u, traction = mode.on_arc
    dual_u, dual_traction = dual.on_arc
    _, weights = mode.wedge.arc
    integrand = (traction * dual_u - dual_traction * u).sum(axis=-1)
    return complex(np.sum(weights * integrand))


@lru_cache(maxsize=256)
def _solve(wedge: Wedge) -> tuple[tuple[Mode, ...], tuple[Mode, ...]]:
    """The wedge's modes, and the duals of the singular ones."""
    # The unknowns are U at each piece's Chebyshev points. Neighbouring pieces share the point between them.
    chebyshev_points = -np.cos(np.linspace(0, np.pi, _DEGREE + 1))
    to_legendre = np.linalg.inv(legendre.legvander(chebyshev_points, _DEGREE))
    count = len(wedge.pieces[1])
    nodes = np.arange(count)[:, None] * _DEGREE + np.arange(_DEGREE + 1)
    if wedge.closed:
        nodes[-1, -1] = 0
    unknowns = 2 * nodes[..., None] + np.arange(2)  # (piece, point, component)
    roots, shapes = _quadratic_eigenpairs(*_matrices(wedge, unknowns, to_legendre))

    def mode(index: int) -> Mode:
        root = roots[index]
        exponent = complex(root.real, root.imag if abs(root.imag) > 5 * _SAME else 0)
        return Mode(wedge, exponent, to_legendre @ shapes[unknowns, index])

    def beyond_rigid(sign: int) -> list[int]:
        """Roots of one sign, without the four at 0 (translations, point forces) and the rotation at ±1."""
        kept = np.argsort(np.abs(roots))[4:]
        kept = np.delete(kept, np.abs(roots[kept] - sign).argmin())
        signed: np.ndarray = sign * roots
        kept = kept[(signed[kept].real > 0) & (signed[kept].real < _LARGEST_EXPONENT)]
        kept = kept[np.abs(roots[kept].imag) < _LARGEST_IMAGINARY_PART]
        # Rounding keeps round-off from deciding the order within a conjugate pair.
        return sorted(kept, key=lambda i: (round(signed[i].real, 7), signed[i].imag))

    modes = tuple(mode(index) for index in beyond_rigid(1))
    singular = sum(each.is_singular for each in modes)
    return modes, tuple(mode(index) for index in beyond_rigid(-1)[:singular])


def _quadratic_eigenpairs(constant: Floats, linear: Floats, mass: Floats) -> tuple[Complexes, Complexes]:
    """Every λ of (A0 + λ A1 - λ² M) U = 0, and its U as a column.

    With M = L Lᵀ and V = Lᵀ U it is an ordinary eigenvalue problem in (V, λ V).
    """
    inverse_factor = np.linalg.inv(np.linalg.cholesky(mass))
    constant = inverse_factor @ constant @ inverse_factor.T
    linear = inverse_factor @ linear @ inverse_factor.T
    size = len(mass)
    companion = np.block([[np.zeros((size, size)), np.eye(size)], [constant, linear]])
    roots, vectors = np.linalg.eig(companion)
    return roots.astype(complex), inverse_factor.T @ vectors[:size].astype(complex)


def _matrices(wedge: Wedge, unknowns: np.ndarray, to_legendre: Floats) -> Floats:
    """A0, A1 and M of (A0 + λ A1 - λ² M) U = 0."""
    x, w = gauss_points(_DEGREE + 1)
    values = legendre.legvander(x, _DEGREE) @ to_legendre
    slopes = legendre.legvander(x, _DEGREE - 1) @ legendre.legder(to_legendre)
    bounds, sectors = wedge.pieces
    scale = max(sector.material.E for sector in wedge.sectors)
    matrices = np.zeros((3, unknowns.max() + 1, unknowns.max() + 1))
    for own, start, half, sector in zip(unknowns, bounds, np.diff(bounds) / 2, sectors, strict=False):
        # B0 and B1 are shaped (εrr εθθ γrθ, Gauss point, node, U_r U_θ), and then flattened to matrices.
        b0, b1 = np.zeros((2, 3, len(x), _DEGREE + 1, 2))
        b0[1, ..., 0] = values
        b0[1, ..., 1] = slopes / half
        b0[2, ..., 0] = slopes / half
        b0[2, ..., 1] = -values
        b1[0, ..., 0], b1[2, ..., 1] = values, values
        b0 = b0.reshape(3 * len(x), -1)
        b1 = b1.reshape(3 * len(x), -1)
        elasticity = wedge.stiffness(sector, start + half * (x + 1)) / scale
        weighted = np.einsum("pij,pq->ipjq", elasticity, np.diag(w * half)).reshape(len(b0), -1)
        mixed = b0.T @ weighted @ b1
        parts = (b0.T @ weighted @ b0, mixed - mixed.T, b1.T @ weighted @ b1)
        for matrix, part in zip(matrices, parts, strict=True):
            np.add.at(matrix, np.ix_(own.ravel(), own.ravel()), part)
    return matrices
