"""The overlap's equations, and their solution in closed form.

Forces are arrays (..., 2, 2, 3): the left and right end, the lower and upper adherend, and
N = ∫σxx dy, V = ∫σxy dy, M = ∫σxx y dy per mm of width. Here y starts in the middle of the layer.

With n and m the upper adherend's N and M, the layer carries τ = n' and σ = m''. Least complementary energy gives

    τ' / k_τ = c11 n + c12 m - (C_lower F)_1
    σ'' / k_σ - s σ = -c21 n - c22 m + (C_lower F)_2

where c is the sum of both adherends' compliances in (N, M), s that of their shear compliances, and F the section's
total (N, M). The solution is the composite beam's share of F, plus a disturbance y = (n, m, σ) with y'' = K y.
That is written with tanh and decaying exponentials alone, so no overlap is too long for it.
"""

import numpy as np

from postproc.model.arrays import Complexes, Floats
from postproc.sandwich.parts import Adherend, Beam, Layer

LEFT, RIGHT = LOWER, UPPER = 0, 1
_DISTINCT = 1e-5  # roots closer than this are moved apart, which changes the stresses by about as much


class Sandwich:
    """The cross-section of an overlap."""

    def __init__(self, lower: Adherend, layer: Layer, upper: Adherend) -> None:
        self.lower, self.layer, self.upper = lower, layer, upper
        self.levels = np.array([-lower.thickness - layer.thickness, upper.thickness + layer.thickness]) / 2
        self.beams = lower.as_beam(self.levels[LOWER]), upper.as_beam(self.levels[UPPER])
        below, above = (beam.compliance for beam in self.beams)
        both = below + above
        share = np.zeros((3, 3))
        share[::2, ::2] = np.linalg.solve(both[::2, ::2], below[::2, ::2])
        share[1, 1] = share[2, 2]
        self._share = share
        rest = np.eye(3) - share
        composite = share.T @ above @ share + rest.T @ below @ rest
        composite[1, 1] += share[0, 2] ** 2 / layer.shear
        self.composite = Beam(composite)
        # From both adherends' forces to the disturbance's n, m and m'.
        self._disturbance = np.hstack([-share, rest])[[0, 2, 1]].T
        self._work = np.array([[1 / layer.shear, 0, 0], [0, both[1, 1], -1 / layer.peel], [0, 1 / layer.peel, 0]])
        self._slip = np.array([share[0, 2] / layer.shear, share[1, 1] * both[1, 1] - below[1, 1]])
        self.roots, self._projectors = _modes(both, layer)

    @property
    def decay_lengths(self) -> Floats:
        """The distances in mm over which the three disturbances fall by e."""
        return 1 / self.roots.real

    def about_layer(self, forces: Floats) -> Floats:
        """Forces whose moments are about each adherend's mid-plane, restated about the middle of the layer."""
        return forces + (forces[..., 0] * self.levels)[..., None] * [0, 0, 1]

    def about_adherends(self, forces: Floats) -> Floats:
        return forces - (forces[..., 0] * self.levels)[..., None] * [0, 0, 1]

    def shared(self, total: Floats) -> Floats:
        """How the composite beam divides the forces (..., 3) between its adherends; shaped (..., 2, 3)."""
        upper = total @ self._share.T
        return np.stack([total - upper, upper], axis=-2)

    def stresses(self, forces: Floats, length: float, x: Floats) -> tuple[Floats, Floats]:
        """Peel and shear in MPa at 0 ≤ x ≤ `length`."""
        state, slope = self._along(forces, length, x)
        return state[:, 2], slope[:, 0] + self._steady_shear(forces, length)

    def mean_stresses(self, forces: Floats, length: float, x: Floats) -> tuple[Floats, Floats]:
        """The exact means of peel and shear between consecutive `x`."""
        state, slope = self._along(forces, length, x)
        step = x[1:] - x[:-1]
        peel, shear = (slope[1:, 1] - slope[:-1, 1]) / step, (state[1:, 0] - state[:-1, 0]) / step
        return peel, shear + self._steady_shear(forces, length)

    def edges(self, forces: Floats, lengths: Floats) -> tuple[Floats, Floats]:
        """For n overlaps under k load cases each, `forces` being (n, k, 2, 2, 3):

        peel and shear at both ends, shaped (n, k, 2, 2), and the flexibility (n, k, k) that the disturbances add
        to the composite beam's. A flexibility is twice the strain energy, as a form in the load cases.
        """
        state, slope = self._at_right_end(forces, lengths)
        stress = np.empty((*forces.shape[:2], 2, 2))
        stress[..., LEFT, 0], stress[..., RIGHT, 0] = state[0, ..., 2] - state[1, ..., 2], state[..., 2].sum(axis=0)
        stress[..., LEFT, 1], stress[..., RIGHT, 1] = slope[1, ..., 0] - slope[0, ..., 0], slope[..., 0].sum(axis=0)
        stress[..., 1] += self._steady_shear(forces, lengths[:, None])[..., None]
        own = (state @ self._work @ slope.swapaxes(-1, -2)).sum(axis=0)
        transverse = forces[..., LEFT, LOWER, 1] + forces[..., LEFT, UPPER, 1]
        mixed = transverse[:, :, None] * (state[1, ..., :2] @ self._slip)[:, None]
        return stress, 2 * (own + mixed + mixed.swapaxes(-1, -2))

    def _steady_shear(self, forces: Floats, lengths: float | Floats) -> Floats:
        """The slope of the composite beam's n."""
        change = forces[..., RIGHT, :, :] - forces[..., LEFT, :, :]
        return (change[..., LOWER, :] + change[..., UPPER, :]) @ self._share[0] / lengths

    def _at_right_end(self, forces: Floats, lengths: Floats) -> tuple[Floats, Floats]:
        """y and y' of the even and the odd disturbance, shaped (2, n, k, 3).

        There y' = λ tanh(λ L / 2) y, or λ coth(λ L / 2) y, with λ² = K; the given m' then fixes σ.
        """
        given = (forces.reshape(-1, 6) @ self._disturbance).reshape(*forces.shape[:2], 2, 3)
        mirrored = given[..., LEFT, :] * [1, 1, -1]
        state = np.array([given[..., RIGHT, :] + mirrored, given[..., RIGHT, :] - mirrored]) / 2
        tanh = np.tanh(lengths[:, None] / 2 * self.roots)
        rates = ((np.array([tanh, 1 / tanh]) * self.roots) @ self._projectors.reshape(3, 9)).real
        rates = rates.reshape(2, len(lengths), 3, 3)
        row = rates[:, :, None, 1]
        state[..., 2] = (state[..., 2] - row[..., 0] * state[..., 0] - row[..., 1] * state[..., 1]) / row[..., 2]
        return state, state @ rates.swapaxes(-1, -2)

    def _along(self, forces: Floats, length: float, x: Floats) -> tuple[Floats, Floats]:
        """y and y' at each x."""
        even, odd = self._at_right_end(forces[None, None], np.array([length]))[0][:, 0, 0]
        gap = -np.expm1(-self.roots * length)[:, None]
        even, odd = self._projectors @ even / (2 - gap), self._projectors @ odd / gap
        from_left, from_right = np.exp(-x[:, None] * self.roots), np.exp((x[:, None] - length) * self.roots)
        cosh, sinh = from_right + from_left, from_right - from_left
        return (cosh @ even + sinh @ odd).real, ((sinh * self.roots) @ even + (cosh * self.roots) @ odd).real


def _modes(compliance: Floats, layer: Layer) -> tuple[Complexes, Complexes]:
    """The roots λ with positive real part, and the projector of K onto each."""
    (c11, _, c12), (_, shear, _), (_, _, c22) = compliance.tolist()
    for nudge in 1 + _DISTINCT * np.arange(4):
        peel = layer.peel * nudge
        system = [[layer.shear * c11, layer.shear * c12, 0], [0, 0, 1], [-peel * c12, -peel * c22, peel * shear]]
        squares, vectors = np.linalg.eig(np.array(system))
        others = squares[[1, 2, 0]]
        if (np.abs(squares - others) > _DISTINCT * np.abs(others)).all():
            break
    return np.sqrt(squares.astype(complex)), vectors.T[:, :, None] * np.linalg.inv(vectors)[:, None, :].astype(complex)
