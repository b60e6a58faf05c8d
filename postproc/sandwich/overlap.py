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

_SHORTEST = 4e-3  # of the shortest decay length
_LIGAMENT = 0.02  # of the overlap
_STEP = 0.15  # in ln(crack / ligament)
_INWARDS, _MOMENT = np.array([1.0, -1]), np.array([0.0, 0, 1])


class Cracked(NamedTuple):
    """For n cracks: peel and shear at both ends of what stays bonded (2, 2, n), and the strain energy of linear theory
    with the load held. For the first of them: the forces there, and the `Edges` values that give the stresses between.
    """

    tip_stresses: Floats
    energy: Floats
    forces: Floats
    state: Floats
    steady_shear: float


@dataclass(frozen=True, eq=False)
class Overlap:
    """`cases` (k, 2, 2, 3) are balanced end forces about the middle of the layer: the load, then any redundants.

    The redundants take the sizes that make the energy least, anew for each crack. For that, `outside` (k, k) is
    the flexibility of the rest of the structure; it is None where only the forces are known.
    `correction` maps cracks to what large deflections add to the forces at their tips. `prestress` (2, 3) is a pair of
    opposite forces that the adherends carry all along, without straining the layer.

    Cracks are arrays (n, 2): the length in mm from the left end, and from the right.
    """

    sandwich: Sandwich
    length: float
    cases: Floats
    outside: Floats | None = None
    correction: Callable[[Floats], Floats] | None = None
    prestress: Floats = field(default_factory=lambda: np.zeros((2, 3)))

    @cached_property
    def crack_lengths(self) -> Floats:
        """From 0 to nearly the whole overlap, in steps that grow away from both ends."""
        shortest = _SHORTEST * min(1 / np.abs(self.sandwich.roots).max() / self.length, 0.1)
        steps = np.arange(-math.log(_LIGAMENT), math.log(shortest), -_STEP)[::-1]
        return self.length * np.concatenate([[0, 1e-3 * shortest], 1 / (1 + np.exp(-steps))])

    @cached_property
    def tip_series(self) -> Floats:
        """Peel and shear at the tip of each of `crack_lengths`, from the left end and from the right: (2, 2, n)."""
        stress = self._series.tip_stresses.reshape(2, 2, 2, -1)
        return np.array([stress[LEFT, :, LEFT], stress[RIGHT, :, RIGHT]])

    @property
    def forces(self) -> Floats:
        """At the ends of the intact overlap."""
        return self._series.forces + self.prestress

    @property
    def intact_flexibility(self) -> Floats:
        """Twice the strain energy, as a form in the load cases."""
        edges = self.sandwich.edges(self.cases[None], np.array([self.length]))
        return (edges.flexibility + self._flexibility_as_beams(np.zeros((1, 2))))[0]

    @property
    def stored_energy(self) -> float:
        """In N·mm per mm of width: that of the intact overlap and, where it is known, of the rest."""
        return float(self._series.energy[0])

    def stresses(self, x: Floats) -> tuple[Floats, Floats]:
        """Peel and shear in MPa at `x` mm from the left end."""
        state, slope = self.sandwich.along(self._series.state, self.length, x)
        return state[2], slope[0] + self._series.steady_shear

    def mean_stresses(self, x: Floats) -> tuple[Floats, Floats]:
        """The exact means of peel and shear between neighbours along the last axis of `x`."""
        state, slope = self.sandwich.along(self._series.state, self.length, x.ravel())
        sums = np.array([slope[1], state[0], x.ravel()]).reshape(3, *x.shape)
        peel, shear, step = sums[..., 1:] - sums[..., :-1]
        return peel / step, shear / step + self._series.steady_shear

    def section_forces(self, x: Floats) -> Floats:
        """Each adherend's N and M about its own mid-plane, at `x` mm from the left end: (2, 2, n)."""
        total = self.forces[LEFT].sum(axis=0) + x[:, None] * self.forces[LEFT, :, 1].sum() * _MOMENT
        upper = total @ self.sandwich.share.T + self.prestress[UPPER]
        upper[:, ::2] += self.sandwich.along(self._series.state, self.length, x)[0][:2].T
        return self.sandwich.about_adherends(np.stack([total - upper, upper], axis=1))[..., ::2].transpose(1, 2, 0)

    def cracked(self, cracks: Floats) -> Cracked:
        tips = self.cases + ((cracks * _INWARDS)[:, None, :, None] * self.cases[..., 1])[..., None] * _MOMENT
        lengths = self.length - cracks[:, LEFT] - cracks[:, RIGHT]
        edges = self.sandwich.edges(tips, lengths)
        flexibility = edges.flexibility + self._flexibility_as_beams(cracks)
        sizes = _least(flexibility)
        energy = (flexibility[:, 0] * sizes).sum(axis=1) / 2
        forces = (sizes[0] @ tips[0].reshape(-1, 12)).reshape(2, 2, 3)
        if self.correction is not None:
            tips = np.einsum("nk,nk...->n...", sizes, tips) + self.correction(cracks)
            forces, edges, sizes = tips[0], self.sandwich.edges(tips[:, None], lengths), sizes[:, :1]
        stress = np.einsum("ijnk,nk->ijn", edges.stress, sizes)
        return Cracked(stress, energy, forces, edges.state[:, 0] @ sizes[0], edges.steady_shear[0] @ sizes[0])

    @cached_property
    def _series(self) -> Cracked:
        """One solution for every crack from either end, the first of which has no length."""
        cracks = np.zeros((2, len(self.crack_lengths), 2))
        cracks[LEFT, :, LEFT] = cracks[RIGHT, :, RIGHT] = self.crack_lengths
        return self.cracked(cracks.reshape(-1, 2))

    def _flexibility_as_beams(self, cracks: Floats) -> Floats:
        """The composite beam, in which a crack frees two arms, and all that lies outside."""
        ends, composite = self.cases.transpose(1, 2, 0, 3)[:, :, None], self.sandwich.composite
        totals = ends[:, LOWER] + ends[:, UPPER]
        bonded = composite.flexibility_terms(totals)
        freed = sum(beam.flexibility_terms(ends[:, i]) for i, beam in enumerate(self.sandwich.beams)) - bonded
        left, right = cracks[:, LEFT], cracks[:, RIGHT]
        powers = np.array([left, left * left, left * left * left, right, -right * right, right * right * right])
        intact = self.length**POWERS @ bonded[LEFT].reshape(3, -1)
        flexibility = (powers.T @ freed.reshape(6, -1) + intact).reshape(len(cracks), len(self.cases), -1)
        return flexibility if self.outside is None else flexibility + self.outside


def _least(flexibility: Floats) -> Floats:
    """The size of each load case, the first being 1, that makes the energy least; shaped (n, k)."""
    sizes = np.ones(flexibility.shape[:2])
    if flexibility.shape[1] == 3:  # Cramer's rule is several times quicker than a solver on so many small systems
        (first, a, b), (second, _, d) = flexibility[:, 1:].transpose(1, 2, 0)
        sizes[:, 1:] = (np.array([b * second - d * first, b * first - a * second]) / (a * d - b * b)).T
    elif flexibility.shape[1] > 1:
        sizes[:, 1:] = -np.linalg.solve(flexibility[:, 1:, 1:], flexibility[:, 1:, :1])[..., 0]
    return sizes
