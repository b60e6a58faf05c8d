"""An overlap under load, intact or shortened by a crack."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from postproc.model.arrays import Floats
from postproc.sandwich.model import LEFT, RIGHT, Sandwich


@dataclass(frozen=True, eq=False)
class Overlap:
    """`cases` (k, 2, 2, 3) are balanced end forces about the middle of the layer: the load, then any redundants.

    The redundants take the sizes that make the energy least, anew for each crack. For that, `outside` (k, k) is
    the flexibility of the rest of the structure; it is None where only the forces are known.
    `correction` maps cracks to what large deflections add to the forces at their tips.

    Cracks are arrays (n, 2): the length in mm from the left end, and from the right.
    """

    sandwich: Sandwich
    length: float
    cases: Floats
    outside: Floats | None = None
    correction: Callable[[Floats], Floats] | None = None

    @cached_property
    def forces(self) -> Floats:
        """At the ends of the intact overlap."""
        intact = np.zeros((1, 2))
        forces = (self._intact[0] @ self.cases.reshape(len(self.cases), -1)).reshape(2, 2, 3)
        return forces if self.correction is None else forces + self.correction(intact)[0]

    @property
    def stored_energy(self) -> float:
        """In N·mm per mm of width: that of the intact overlap and, where it is known, of the rest."""
        return self._intact[1]

    def stresses(self, x: Floats) -> tuple[Floats, Floats]:
        """Peel and shear in MPa at `x` mm from the left end."""
        return self.sandwich.stresses(self.forces, self.length, x)

    def tip_stresses(self, cracks: Floats) -> Floats:
        """Peel and shear at both ends of what stays bonded, shaped (n, 2, 2)."""
        stress, sizes, _ = self._solve(cracks)
        stress = (sizes[:, None] @ stress.reshape(*sizes.shape, 4)).reshape(-1, 2, 2)
        if self.correction is not None:
            stress += self.sandwich.edges(self.correction(cracks)[:, None], self.length - cracks.sum(axis=1))[0][:, 0]
        return stress

    def energy(self, cracks: Floats) -> Floats:
        """The strain energy with the load held, in N·mm per mm of width."""
        _, sizes, flexibility = self._solve(cracks)
        return np.einsum("ni,nij,nj->n", sizes, flexibility, sizes) / 2

    @cached_property
    def _intact(self) -> tuple[Floats, float]:
        _, (sizes,), (flexibility,) = self._solve(np.zeros((1, 2)))
        return sizes, float(sizes @ flexibility @ sizes) / 2

    def _solve(self, cracks: Floats) -> tuple[Floats, Floats, Floats]:
        """Each case's tip stresses, each case's size, and the flexibility of the whole."""
        tips = np.repeat(self.cases[None], len(cracks), axis=0)
        tips[..., 2] += (cracks * [1, -1])[:, None, :, None] * self.cases[..., 1]
        stress, flexibility = self.sandwich.edges(tips, self.length - cracks[:, LEFT] - cracks[:, RIGHT])
        flexibility += self._flexibility_as_beams(cracks)
        sizes = np.ones(flexibility.shape[:2])
        if len(self.cases) > 1:
            sizes[:, 1:] = -np.linalg.solve(flexibility[:, 1:, 1:], flexibility[:, 1:, :1])[..., 0]
        return stress, sizes, flexibility

    def _flexibility_as_beams(self, cracks: Floats) -> Floats:
        """The composite beam, in which a crack frees two arms, and all that lies outside."""
        composite, totals = self.sandwich.composite, self.cases.sum(axis=2)
        flexibility = composite.flexibility(totals[:, LEFT], self.length)
        for end, sign in ((LEFT, 1), (RIGHT, -1)):
            if cracks[:, end].any():
                reach = sign * cracks[:, end]
                arms = (beam.flexibility(self.cases[:, end, i], reach) for i, beam in enumerate(self.sandwich.beams))
                flexibility = flexibility + sign * (sum(arms) - composite.flexibility(totals[:, end], reach))
        return flexibility if self.outside is None else flexibility + self.outside
