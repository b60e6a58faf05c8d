"""An overlap under load, intact or shortened by a crack."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from postproc.model.arrays import Floats
from postproc.sandwich.model import LEFT, LOWER, RIGHT, UPPER, Sandwich
from postproc.sandwich.parts import POWERS

_SHORTEST = 4e-3  # the shortest crack of the regular series, over the shortest decay length
_LIGAMENT = 0.02  # what the longest crack leaves bonded, over the crack's length
_STEP = 0.15  # from one crack to the next, in ln(crack / ligament)
_INWARDS = np.array([1.0, -1])  # along x, from the left end and from the right
_MOMENT = np.array([0.0, 0, 1])  # picks M out of (N, V, M)


class Cracked(NamedTuple):
    """The solution of an overlap for each of n cracks.

    `tip_stresses` (2, 2, n) are the peel and shear at both ends of what stays bonded, and `energy` (n) is the strain
    energy of linear theory with the load held. The rest is for the first crack only: the `forces` at those ends, and
    the values of `EndResponse` that give the stresses between them.
    """

    tip_stresses: Floats
    energy: Floats
    forces: Floats
    state: Floats
    steady_shear: float


class Departure(NamedTuple):
    """What second-order theory adds to the linear overlap, from a numerical solution of both.

    The peel and shear `stresses` (2, n) are at `x`, and the `sections` (2, 3, m), each adherend's N, V and M, at
    `stations` that run on along the arms. For each end `tips` has rows of crack length, then the tip's peel and shear
    by linear theory, then by second-order theory.
    """

    x: Floats
    stresses: Floats
    stations: Floats
    sections: Floats
    tips: list[Floats]

    def forces_at(self, x: Floats) -> Floats:
        """What the rotation adds to each adherend's N, V and M about the middle of the layer, shaped (len(x), 2, 3)."""
        found = [[np.interp(x, self.stations, part) for part in side] for side in self.sections]
        return np.array(found).transpose(2, 0, 1)

    def sums_to(self, x: Floats) -> Floats:
        """The integrals of the peel and shear from the left end."""
        steps = np.diff(self.x)
        trapezoids = (self.stresses[:, 1:] + self.stresses[:, :-1]) * steps / 2
        sums = np.pad(np.cumsum(trapezoids, axis=1), ((0, 0), (1, 0)))  # up to each of `self.x`
        span = (np.searchsorted(self.x, x) - 1).clip(0, len(steps) - 1)
        here = np.array([np.interp(x, self.x, each) for each in self.stresses])
        within_span = (here + self.stresses[:, span]) * (x - self.x[span]) / 2
        return np.asarray(sums[:, span] + within_span)

    def at_tips(self, end: int, lengths: Floats, exact: Floats) -> Floats:
        """The second-order peel and shear at the tips of cracks of these `lengths`, shaped (2, n).

        The `exact` linear stresses show the numerical solution's error. That is taken off, scaled down where the
        rotation lowers the stresses.
        """
        solved_lengths, *solved_stresses = self.tips[end]
        stresses = np.array([np.interp(lengths, solved_lengths, each) for each in solved_stresses])
        linear, second_order = stresses.reshape(2, 2, -1)
        scale = np.minimum(np.hypot(*second_order) / np.hypot(*linear), 1)
        return np.asarray(second_order + (exact - linear) * scale)


@dataclass(frozen=True, eq=False)
class Overlap:
    """`cases` (k, 2, 2, 3) are balanced end forces about the middle of the layer: the load, then any redundants.

    The redundants take the sizes that make the energy least, anew for each crack. For that, `outside` (k, k) is
    the flexibility of the rest of the structure; it is None where only the forces are known.
    `correction` maps cracks to what large deflections add to the forces at their tips. `prestress` (2, 3) is a pair of
    opposite forces that the adherends carry all along, without straining the layer. A `departure` is added to all.

    Cracks are arrays (n, 2): the length in mm from the left end, and from the right.
    """

    sandwich: Sandwich
    length: float
    cases: Floats
    outside: Floats | None = None
    correction: Callable[[Floats], Floats] | None = None
    prestress: Floats = field(default_factory=lambda: np.zeros((2, 3)))
    departure: Departure | None = None

    @cached_property
    def crack_lengths(self) -> Floats:
        """Crack lengths in mm from 0 to nearly the whole overlap, in steps that grow away from both ends."""
        decay_length = 1 / np.abs(self.sandwich.roots).max() / self.length  # all lengths here are over the overlap's
        shortest = _SHORTEST * min(decay_length, 0.1)
        log_ratios = np.arange(-math.log(_LIGAMENT), math.log(shortest), -_STEP)[::-1]  # ln(crack / ligament)
        regular = 1 / (1 + np.exp(-log_ratios))
        return self.length * np.concatenate([[0, 1e-3 * shortest], regular])

    @cached_property
    def tip_series(self) -> Floats:
        """Peel and shear at the tip of each of `crack_lengths`, from the left end and from the right: (2, 2, n)."""
        stress = self._series.tip_stresses.reshape(2, 2, 2, -1)  # (end, peel shear, cracked end, crack)
        tips = [stress[end, :, end] for end in (LEFT, RIGHT)]
        if self.departure:
            tips = [self.departure.at_tips(end, self.crack_lengths, each) for end, each in enumerate(tips)]
        return np.array(tips)

    @property
    def forces(self) -> Floats:
        """The section forces at the ends of the intact overlap."""
        forces = self._series.forces + self.prestress
        if self.departure:  # an adherend that ends there stays free
            is_cut = self._series.forces[..., :1] != -self.prestress[:, :1]
            forces += is_cut * self.departure.forces_at(np.array([0, self.length]))
        return forces

    @property
    def intact_flexibility(self) -> Floats:
        """Twice the strain energy, as a form in the load cases."""
        edges = self.sandwich.edges(self.cases[None], np.array([self.length]))
        return (edges.flexibility + self._flexibility_as_beams(np.zeros((1, 2))))[0]

    @property
    def stored_energy(self) -> float:
        """The strain energy in N·mm per mm of width of the intact overlap and, where it is known, of the rest."""
        return float(self._series.energy[0])

    def stresses(self, x: Floats) -> tuple[Floats, Floats]:
        """Peel and shear in MPa at `x` mm from the left end."""
        state, slope = self.sandwich.along(self._series.state, self.length, x)
        added_peel, added_shear = 0, 0
        if self.departure:
            added_peel, added_shear = (np.interp(x, self.departure.x, each) for each in self.departure.stresses)
        return state[2] + added_peel, slope[0] + self._series.steady_shear + added_shear

    def mean_stresses(self, x: Floats) -> tuple[Floats, Floats]:
        """The exact means of peel and shear between neighbours along the last axis of `x`."""
        state, slope = self.sandwich.along(self._series.state, self.length, x.ravel())
        # Since σ = m'' and τ = n', the integrals of the peel and the shear are m' and n.
        sums = np.array([slope[1], state[0], x.ravel()]).reshape(3, *x.shape)
        if self.departure:
            sums[:2] += self.departure.sums_to(x)
        peel, shear, step = sums[..., 1:] - sums[..., :-1]
        return peel / step, shear / step + self._series.steady_shear

    def section_forces(self, x: Floats) -> Floats:
        """Each adherend's N and M about its own mid-plane, at `x` mm from the left end: (2, 2, n)."""
        left = self._series.forces[LEFT].sum(axis=0)
        total = left + x[:, None] * left[1] * _MOMENT
        upper = total @ self.sandwich.share.T + self.prestress[UPPER]
        disturbance, _ = self.sandwich.along(self._series.state, self.length, x)
        upper[:, ::2] += disturbance[:2].T  # n and m add to N and M
        second_order = self.departure.forces_at(x) if self.departure else 0
        forces = np.stack([total - upper, upper], axis=1) + second_order  # (point, adherend, N V M)
        axial_and_moment = self.sandwich.about_adherends(forces)[..., ::2]
        return axial_and_moment.transpose(1, 2, 0)

    def cracked(self, cracks: Floats) -> Cracked:
        """Solve the overlap that each of the `cracks` leaves bonded."""
        # Move the end forces to the crack tips: M_tip = M_end + V dx.
        dx = (cracks * _INWARDS)[:, None, :, None]
        added_moments = dx * self.cases[..., 1]  # (crack, case, end, adherend)
        tips = self.cases + added_moments[..., None] * _MOMENT
        lengths = self.length - cracks[:, LEFT] - cracks[:, RIGHT]
        edges = self.sandwich.edges(tips, lengths)
        flexibility = edges.flexibility + self._flexibility_as_beams(cracks)
        sizes = _sizes_of_least_energy(flexibility)
        energy = (flexibility[:, 0] * sizes).sum(axis=1) / 2
        forces = (sizes[0] @ tips[0].reshape(-1, 12)).reshape(2, 2, 3)
        if self.correction is not None:
            tips = np.einsum("nk,nk...->n...", sizes, tips) + self.correction(cracks)
            forces = tips[0]
            edges = self.sandwich.edges(tips[:, None], lengths)
            sizes = sizes[:, :1]
        stress = np.einsum("ijnk,nk->ijn", edges.stress, sizes)
        return Cracked(stress, energy, forces, edges.state[:, 0] @ sizes[0], edges.steady_shear[0] @ sizes[0])

    @cached_property
    def _series(self) -> Cracked:
        """One solution for every crack from either end, the first of which has no length."""
        cracks = np.zeros((2, len(self.crack_lengths), 2))
        cracks[LEFT, :, LEFT] = cracks[RIGHT, :, RIGHT] = self.crack_lengths
        return self.cracked(cracks.reshape(-1, 2))

    def _flexibility_as_beams(self, cracks: Floats) -> Floats:
        """The flexibility (crack, case, case) without the disturbances at the ends.

        It is that of the composite beam, in which a crack frees two arms, and of all that lies outside.
        """
        ends = self.cases.transpose(1, 2, 0, 3)[:, :, None]  # (end, adherend, 1, case, N V M)
        composite = self.sandwich.composite
        totals = ends[:, LOWER] + ends[:, UPPER]
        bonded = composite.flexibility_terms(totals)
        as_arms = sum(beam.flexibility_terms(ends[:, i]) for i, beam in enumerate(self.sandwich.beams))
        freed = as_arms - bonded  # (end, power of x, case, case)
        left = cracks[:, LEFT]
        right = cracks[:, RIGHT]
        # The right crack runs towards -x, which turns the sign of its even power.
        powers = np.array([left, left * left, left * left * left, right, -right * right, right * right * right])
        intact = self.length**POWERS @ bonded[LEFT].reshape(3, -1)
        flexibility = (powers.T @ freed.reshape(6, -1) + intact).reshape(len(cracks), len(self.cases), -1)
        return flexibility if self.outside is None else flexibility + self.outside


def _sizes_of_least_energy(flexibility: Floats) -> Floats:
    """The size of each load case, the first being 1, that makes the energy least; shaped (n, k)."""
    sizes = np.ones(flexibility.shape[:2])
    if flexibility.shape[1] == 3:  # Cramer's rule is several times quicker than a solver on so many small systems
        (first, a, b), (second, _, d) = flexibility[:, 1:].transpose(1, 2, 0)
        sizes[:, 1:] = (np.array([b * second - d * first, b * first - a * second]) / (a * d - b * b)).T
    elif flexibility.shape[1] > 1:
        sizes[:, 1:] = -np.linalg.solve(flexibility[:, 1:, 1:], flexibility[:, 1:, :1])[..., 0]
    return sizes
