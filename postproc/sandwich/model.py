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

from itertools import combinations
from typing import NamedTuple

import numpy as np

from postproc.model.arrays import Complexes, Floats
from postproc.sandwich.parts import Adherend, Beam, Layer

LEFT, RIGHT = LOWER, UPPER = 0, 1
_DISTINCT = 1e-5  # roots closer than this are moved apart, which changes the stresses by about as much
# From the disturbance's (N, V, M) at the left and the right end to its even and odd (n, m, m') at the right end.
_ORDER = np.eye(3)[[0, 2, 1]]
_MIRROR = np.array([[1], [1], [-1]])
_PARITY = np.array([np.stack([sign * _MIRROR * _ORDER, _ORDER], axis=1) for sign in (1, -1)]) / 2
_CHANGE = np.array([[-1], [-1], [1], [1]])  # the right end's two adherends, less the left end's
# From the even and odd y, and y', to the peel and shear at the left end and at the right.
_PEEL = np.array([[0.0, 0, 1, 0, 0, -1], [0, 0, 0, 0, 0, 0], [0, 0, 1, 0, 0, 1], [0, 0, 0, 0, 0, 0]])
_SHEAR = np.array([[0.0, 0, 0, 0, 0, 0], [-1, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, 0], [1, 0, 0, 1, 0, 0]])


class Sandwich:
    """The cross-section of an overlap. Far from the ends the upper adherend carries `share` times the total forces."""

    def __init__(self, lower: Adherend, layer: Layer, upper: Adherend) -> None:
        self.lower = lower
        self.layer = layer
        self.upper = upper
        self.levels = np.array([-lower.thickness - layer.thickness, upper.thickness + layer.thickness]) / 2
        self.beams = lower.as_beam(self.levels[LOWER]), upper.as_beam(self.levels[UPPER])
        below, above = (beam.compliance for beam in self.beams)
        both = below + above

        # Both adherends stretch and curve alike. The index ::2 picks N and M out of (N, V, M).
        share = np.zeros((3, 3))
        share[::2, ::2] = np.linalg.solve(both[::2, ::2], below[::2, ::2])
        share[1, 1] = share[2, 2]
        self.share = share
        rest = np.eye(3) - share
        composite = share.T @ above @ share + rest.T @ below @ rest
        composite[1, 1] += share[0, 2] ** 2 / layer.shear
        self.composite = Beam(composite)
        self.roots, self._projectors = _modes(both, layer)
        self._rates = self._projectors.reshape(3, 9).T * self.roots  # λ times its projector, shaped (3 · 3, root)
        self._boundary_values = _boundary_values(share)

        # The disturbances' work at the ends is y · (`_work` y' + `_slip` V), over the even y and then the odd.
        work = [[1 / layer.shear, 0, 0], [0, both[1, 1], -1 / layer.peel], [0, 1 / layer.peel, 0]]
        self._work = np.zeros((6, 6))
        self._work[:3, :3] = self._work[3:, 3:] = work
        self._slip = np.zeros((6, 1))
        self._slip[3] = 2 * share[0, 2] / layer.shear
        self._slip[4] = 2 * (share[1, 1] * both[1, 1] - below[1, 1])

    @property
    def decay_lengths(self) -> Floats:
        """The distances in mm over which the three disturbances fall by e."""
        return 1 / self.roots.real

    def about_layer(self, forces: Floats) -> Floats:
        """Forces whose moments are about each adherend's mid-plane, restated about the middle of the layer."""
        return forces + (forces[..., 0] * self.levels)[..., None] * [0, 0, 1]

    def about_adherends(self, forces: Floats) -> Floats:
        """Forces whose moments are about the middle of the layer, restated about each adherend's mid-plane."""
        return forces - (forces[..., 0] * self.levels)[..., None] * [0, 0, 1]

    def edges(self, forces: Floats, lengths: Floats) -> "EndResponse":
        """The ends of n overlaps under k load cases each, `forces` being (n, k, 2, 2, 3).

        At the right end y' = λ tanh(λ L / 2) y for the even disturbance and λ coth(λ L / 2) y for the odd one,
        with λ² = K; the given m' then fixes σ.
        """
        count, cases = forces.shape[:2]
        given = (self._boundary_values @ forces.reshape(-1, 12).T).reshape(-1, count, cases)
        state: Floats = given[:6].reshape(2, 3, count, cases)  # (even odd, n m m', overlap, case)
        change_in_n, total_shear_force = given[6:]

        # y' = rates · y. Its row for m' is solved for σ, which then takes the place of m' in the state.
        tanh = np.tanh(self.roots[:, None] * (lengths / 2))
        tanh_and_coth = np.array([tanh, 1 / tanh])
        rates = (self._rates @ tanh_and_coth).real.reshape(2, 3, 3, count, 1)
        state[:, 2] -= rates[:, 1, 0] * state[:, 0] + rates[:, 1, 1] * state[:, 1]
        state[:, 2] /= rates[:, 1, 2]
        slope = (rates * state[:, None]).sum(axis=2).reshape(6, -1)
        state = state.reshape(6, count, cases)

        steady_shear = change_in_n / lengths[:, None]
        stress = (_PEEL @ state.reshape(6, -1) + _SHEAR @ slope).reshape(2, 2, count, cases)
        stress[:, 1] += steady_shear

        conjugate = self._work @ slope + self._slip * total_shear_force.ravel()  # what y does work on
        conjugate = conjugate.reshape(6, count, cases)
        work = state.transpose(1, 2, 0) @ conjugate.transpose(1, 0, 2)  # (overlap, case, case)
        return EndResponse(stress, work + work.transpose(0, 2, 1), state, steady_shear)

    def along(self, state: Floats, length: float, x: Floats) -> tuple[Floats, Floats]:
        """y and y' at each 0 ≤ x ≤ `length`, shaped (3, len(x)), from one `state` of `EndResponse`."""
        roots = self.roots[:, None]
        decay = -np.expm1(-roots * length)  # 1 - exp(-λ L)
        even = self._projectors @ state[:3] / (2 - decay)
        odd = self._projectors @ state[3:] / decay
        # Three modes decay from the right end, and three from the left.
        modes = np.exp(np.concatenate([roots * (x - length), roots * -x]))  # (mode, point)
        amplitudes = np.concatenate([even + odd, even - odd])  # (mode, n m σ)
        slope_amplitudes = amplitudes * np.concatenate([roots, -roots])
        return (amplitudes.T @ modes).real, (slope_amplitudes.T @ modes).real


class EndResponse(NamedTuple):
    """`stress` (2, 2, n, k) is the peel and shear in MPa at the left and the right end.

    `flexibility` (n, k, k) is what the disturbances add to the composite beam's: twice the strain energy, as a form
    in the load cases. `state` (6, n, k) is the even and the odd y at the right end, and `steady_shear` (n, k) the
    slope of the composite beam's n.
    """

    stress: Floats
    flexibility: Floats
    state: Floats
    steady_shear: Floats


def _boundary_values(share: Floats) -> Floats:
    """The matrix (8, 12) from the forces at the four ends to what they prescribe.

    Its rows are the disturbance's even and odd (n, m, m') at the right end, the change in the composite beam's n
    along the overlap, and the total V.
    """
    # The disturbance is what the upper adherend carries beyond its share of both adherends' forces.
    disturbance = np.concatenate([-share, np.eye(3) - share], axis=1)
    matrix = np.zeros((8, 12))
    matrix[:6] = (_PARITY @ disturbance).reshape(6, 12)
    matrix[6] = (_CHANGE * share[0]).ravel()
    matrix[7, [1, 4]] = 1  # V of both adherends at the left end
    return matrix


def _modes(compliance: Floats, layer: Layer) -> tuple[Complexes, Complexes]:
    """The roots λ with positive real part, and the projector of K onto each."""
    (c11, _, c12), (_, shear, _), (_, _, c22) = compliance.tolist()
    for nudge in 1 + _DISTINCT * np.arange(4):
        peel = layer.peel * nudge
        system = [[layer.shear * c11, layer.shear * c12, 0], [0, 0, 1], [-peel * c12, -peel * c22, peel * shear]]
        squares, vectors = np.linalg.eig(np.array(system))
        if all(abs(one - other) > _DISTINCT * abs(other) for one, other in combinations(squares.tolist(), 2)):
            break
    right_vectors = vectors.T[:, :, None]
    left_vectors = np.linalg.inv(vectors)[:, None, :].astype(complex)
    return np.sqrt(squares.astype(complex)), right_vectors * left_vectors
