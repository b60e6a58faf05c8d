"""Cracks from one end of an overlap, as the coupled criterion needs them."""

import math

import numpy as np

from postproc.corners.release import CLOSING, OPENING, OVERLAP, SLIDING, StoredEnergy, energy_release
from postproc.errors import InputError
from postproc.model.arrays import Floats
from postproc.model.interface import EnergyRelease, InterfaceStress
from postproc.sandwich.model import LEFT
from postproc.sandwich.overlap import Overlap

_SHORTEST = 2e-3  # of the shortest decay length: the stress there is that at the edge
_LIGAMENT = 0.02  # of the overlap
_STEP = 0.13  # in ln(crack / ligament)


class EndCracks:
    """A crack shortens the overlap, and so releases G = σ² / 2k_σ + τ² / 2k_τ, in N/mm, of the springs at its tip.

    G_inc is the mean of G over the crack. All lengths are computed at once.
    """

    def __init__(self, overlap: Overlap, end: int) -> None:
        self._overlap, self._end = overlap, end
        distances = crack_lengths(overlap)
        x = distances if end == LEFT else overlap.length - distances
        peel, shear = overlap.sandwich.mean_stresses(overlap.forces, overlap.length, x)
        self.stress = InterfaceStress(distances[1:], distances[1:] - distances[:-1], peel, np.abs(shear))

    def release(self, *, displacement_held: bool) -> EnergyRelease:
        if displacement_held and self._overlap.outside is None:
            raise InputError(
                'control = "displacement" needs the stiffness of the whole structure, which section forces do not '
                'give; use control = "force", which is on the safe side'
            )
        held = StoredEnergy(self._overlap.stored_energy, 0) if displacement_held else None
        return energy_release(self.stress.ends, self.stress.ends, self._work(), held, parted=True)

    def extend(self) -> bool:
        return False

    def confirm(self, length: float) -> bool:
        return False

    def _work(self) -> Floats:
        """The energy that each crack releases by part, the tip stresses being linear between two lengths."""
        layer, cracks = self._overlap.sandwich.layer, np.zeros((len(self.stress.ends), 2))
        cracks[1:, self._end] = self.stress.ends[:-1]
        peel, shear = self._overlap.tip_stresses(cracks)[:, self._end].T
        parts = np.array([np.maximum(peel, 0), np.minimum(peel, 0), shear])
        near, far = parts[:, :-1], parts[:, 1:]
        squares = np.cumsum((near * (near + far) + far * far) * self.stress.areas[:-1], axis=1).T
        work = np.zeros((len(squares), OVERLAP + 1))
        work[:, [OPENING, CLOSING, SLIDING]] = squares / [6 * layer.peel, 6 * layer.peel, 6 * layer.shear]
        opening, sliding = peel[1:] / layer.peel, shear[1:] / layer.shear
        work[:, OVERLAP] = np.maximum(-opening, 0) / np.maximum(np.hypot(opening, sliding), 1e-300)
        return work


def crack_lengths(overlap: Overlap) -> Floats:
    """From 0 to the whole overlap, in steps that grow away from both ends."""
    shortest = _SHORTEST * min(1 / np.abs(overlap.sandwich.roots).max() / overlap.length, 0.1)
    steps = np.arange(-math.log(_LIGAMENT), math.log(shortest), -_STEP)[::-1]
    return overlap.length * np.concatenate([[0], 1 / (1 + np.exp(-steps)), [1]])
