"""What large rotation changes in an overlap, from second-order beams that are solved anew for each crack.

The change d to the linear displacements u obeys (K + Q G) d = -Q G u, G being the geometric stiffness of the load.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded

from fe_bridge.models.beams.plates import PlatePair
from postproc.failure.cohesive.spacing import Spacing
from postproc.model.arrays import Floats, Ints
from postproc.sandwich.model import LEFT, RIGHT
from postproc.sandwich.overlap import Departure, Overlap

_PER_DECAY = 4  # springs within the shortest decay length
_MOST_POINTS = 400  # springs along the whole overlap
_BAND = 11  # diagonals above the main one: two stations of two plates have twelve degrees of freedom
_BUCKLED = 1e6  # times the linear stresses, at the tip of a crack that lets the joint buckle
_DOUBLINGS = 60  # the buckling factor is sought between 2^-60 and 2^60
_HALVINGS = 24  # of the bracket round it


class TurningPlates:
    """The second-order solution of the joint of `plates`, whose `overlap` is known in closed form by linear theory."""

    def __init__(self, plates: PlatePair, overlap: Overlap) -> None:
        self._plates = plates
        layer = overlap.sandwich.layer
        length = overlap.length
        decay_length = 1 / np.abs(overlap.sandwich.roots).max()
        size = max(decay_length / _PER_DECAY, length / _MOST_POINTS)
        self._spacing = Spacing(needs=((0, 0, length, size),))
        structure = plates.structure(self._spacing)
        rates = np.tile([layer.peel, layer.shear], (len(structure.springs.along), 1))
        self.structure = replace(structure, springs=replace(structure.springs, stiffness=rates))
        self.x = self.structure.springs.along
        self.warped: Floats = np.zeros(len(structure.loads))
        if structure.heating:
            self.warped = self.structure.unsupported.solve(self.structure.unsupported.loads)
        self._intact = _Cracked(self, 0, len(self.x) - 1)
        self._lengths = overlap.crack_lengths[::2]

    @cached_property
    def buckling_factor(self) -> float:
        """The least Q at which K + Q G is not positive definite."""
        powers_of_two = (2.0**n for n in range(-_DOUBLINGS, _DOUBLINGS))
        unstable = next((factor for factor in powers_of_two if self._intact.change(factor) is None), None)
        if unstable is None:
            return math.inf
        stable = unstable / 2
        for _ in range(_HALVINGS):
            middle = (stable + unstable) / 2
            if self._intact.change(middle) is None:
                unstable = middle
            else:
                stable = middle
        return stable

    def departure(self, factor: float) -> Departure | None:
        """What the rotation adds at a load factor, divided by that factor; None if the joint has buckled."""
        if (change := self._intact.change(factor)) is None:
            return None
        stations, sections = self._plates.section_forces(self._spacing, change)
        tips = [
            np.array([[length, *each.at_tip(end, factor)] for length, each in series]).T
            for end, series in enumerate(self._series)
        ]
        return Departure(self.x, self.tractions(change).T, stations, sections, tips)

    def tractions(self, displacements: Floats) -> Floats:
        """Peel and shear in MPa at each spring."""
        springs = self.structure.springs
        return springs.stiffness * (springs.separations @ displacements).reshape(-1, 2)

    @cached_property
    def _series(self) -> list[list[tuple[float, "_Cracked"]]]:
        """Cracks from either end with their lengths. Each ends at a spring, and leaves at least three."""
        x = self.x
        last = len(self.x) - 1

        def cracked_springs(from_end: Floats) -> Ints:
            return np.unique(np.searchsorted(from_end, self._lengths).clip(max=last - 2))

        left = cracked_springs(x)
        right = cracked_springs(x[-1] - x[::-1])
        return [
            [(x[n], _Cracked(self, n, last)) for n in left],
            [(x[-1] - x[last - n], _Cracked(self, 0, last - n)) for n in right],
        ]


class _Cracked:
    """The joint while it is bonded from the `first` spring to the `last`."""

    def __init__(self, joint: TurningPlates, first: int, last: int) -> None:
        self._joint = joint
        self._tips = {LEFT: first, RIGHT: last}
        structure = joint.structure
        assert structure.geometric is not None
        # Each spring stands for half of the bonded length on either side of it.
        halves = np.zeros(len(joint.x) + 1)
        halves[first + 1 : last + 1] = np.diff(joint.x[first : last + 1]) / 2
        areas = halves[:-1] + halves[1:]
        self._free = structure.free
        stiffness = structure.stiffness + replace(structure.springs, areas=areas).matrix
        self._stiffness = self._banded(stiffness)
        factor = cholesky_banded(self._stiffness)
        self._loaded = self._solve(factor, structure.loads)
        self._heated = joint.warped
        if structure.heating:  # the grips closed on the intact joint
            self._heated = joint.warped + self._solve(factor, structure.heating.loads - stiffness @ joint.warped)
        carried = joint.tractions(self._loaded) * (areas / structure.springs.areas)[:, None]
        self._geometric = structure.geometric(self._loaded, carried, 0)
        self._softening = self._banded(self._geometric)

    def change(self, factor: float) -> Floats | None:
        """The change d / Q to the linear displacements at the load factor Q; None if the joint has buckled."""
        try:
            factorised = cholesky_banded(self._stiffness + factor * self._softening)
        except LinAlgError:
            return None
        return self._solve(factorised, -(self._geometric @ (factor * self._loaded + self._heated)))

    def at_tip(self, end: int, factor: float) -> Floats:
        """Peel and shear by linear theory, then by second-order theory, over the load factor."""
        linear = self._loaded + self._heated / factor
        change = self.change(factor)
        second_order = _BUCKLED * linear if change is None else linear + change
        tip = self._tips[end]
        return np.concatenate([self._joint.tractions(each)[tip] for each in (linear, second_order)])

    def _solve(self, factorised: Floats, loads: Floats) -> Floats:
        return np.asarray(self._free @ cho_solve_banded((factorised, False), self._free.T @ loads))

    def _banded(self, matrix: sparse.csr_array) -> Floats:
        """The matrix on the free degrees of freedom, in LAPACK's upper banded form."""
        upper = sparse.triu(self._free.T @ matrix @ self._free, format="coo")
        band = np.zeros((_BAND + 1, upper.shape[0]))
        band[_BAND + upper.row - upper.col, upper.col] = upper.data
        return band
