"""Cracks from the ends of an overlap, as the coupled criterion needs them."""

from dataclasses import dataclass

import numpy as np

from postproc.corners.release import CLOSING, OPENING, OVERLAP, SLIDING, StoredEnergy, energy_release
from postproc.errors import InputError
from postproc.model.arrays import Floats
from postproc.model.interface import EnergyRelease, InterfaceStress
from postproc.sandwich.overlap import Overlap

_SAME = 1e-6  # round-off
_ROUNDING = 1e-4  # shear this far below a compression is rounding, and must not break the joint


@dataclass(frozen=True, eq=False)
class EndCracks:
    """Cracks of all lengths from one end; `work` is their table of released energy."""

    overlap: Overlap
    stress: InterfaceStress
    work: Floats

    def release(self, *, displacement_held: bool) -> EnergyRelease:
        if displacement_held and self.overlap.outside is None:
            raise InputError(
                'control = "displacement" needs the stiffness of the whole structure, which section forces do not '
                'give; use control = "force", which is on the safe side'
            )
        held = StoredEnergy(self.overlap.stored_energy, 0) if displacement_held else None
        return energy_release(self.stress.ends, self.stress.ends, self.work, held, parted=True)

    def mirrors(self, other: "EndCracks") -> bool:
        """Whether the other end has the same stresses and energies, as in a joint of equal adherends."""
        own, theirs = (np.concatenate([end.stress.peel, end.stress.shear, end.work.ravel()]) for end in (self, other))
        floor = _SAME * np.abs(own[0])  # for values that are next to nothing beside the peel at the end
        tolerance = _SAME * (np.abs(own) + floor)
        return bool((np.abs(own - theirs) <= tolerance).all())

    def extend(self) -> bool:
        """There are no longer cracks to add: the series already spans the overlap."""
        return False

    def confirm(self, length: float) -> bool:
        """There is nothing to solve again: every length was solved in closed form."""
        return False


def end_cracks(overlap: Overlap) -> list[EndCracks]:
    """The crack series from the overlap's left end and from its right.

    A crack shortens the overlap, and so releases the energy G = σ² / 2k_σ + τ² / 2k_τ, in N/mm, of the springs at its
    tip. G is summed over the crack with the tip's stresses taken as linear between two lengths.
    """
    distances = np.append(overlap.crack_lengths, overlap.length)
    steps = distances[1:] - distances[:-1]
    work = _released_work(overlap, steps[:-1])
    from_each_end = np.array([distances, overlap.length - distances])
    peel, shear = overlap.mean_stresses(from_each_end)  # (end, step)
    shear = np.where(np.abs(shear) > -_ROUNDING * peel, shear, 0)
    return [
        EndCracks(overlap, InterfaceStress(distances[1:], steps, peel[end], shear[end], 0 * steps), work[:, end].T)
        for end in range(2)
    ]


def _released_work(overlap: Overlap, steps: Floats) -> Floats:
    """∫ G da in N·mm per mm of width, shaped (column of the work table, end, crack), over the cracks' `steps` in mm."""
    layer = overlap.sandwich.layer
    peel, shear = overlap.tip_series.swapaxes(0, 1)  # (end, crack)
    parts = np.array([np.maximum(peel, 0), np.minimum(peel, 0), shear])
    near = parts[..., :-1]
    far = parts[..., 1:]
    # For a stress that is linear over a step, ∫ σ² / 2 da = (near² + near · far + far²) Δa / 6.
    over_steps = (near * (near + far) + far * far) * (steps / 6)
    tension_integral, compression_integral, shear_integral = over_steps.cumsum(axis=2)
    work = np.zeros((OVERLAP + 1, *shear_integral.shape))
    work[OPENING] = tension_integral / layer.peel
    work[CLOSING] = compression_integral / layer.peel
    work[SLIDING] = shear_integral / layer.shear
    _, tip_compression, tip_shear = far
    closing = tip_compression / layer.peel
    sliding = tip_shear / layer.shear
    work[OVERLAP] = -closing / (np.hypot(closing, sliding) + 1e-300)
    return work
