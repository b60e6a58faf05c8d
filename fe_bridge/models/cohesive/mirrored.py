"""The whole of a symmetric joint of plates, from its half, so that one layer can break before the other.

The second half is described in the mirror, so it has the matrices and loads of the first. Every motion of the whole is
a symmetric one, alike in both halves, plus an antisymmetric one, which is opposite in them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from fe_bridge.models.beams.plates import PlatePair
from postproc.failure.cohesive.spacing import Spacing
from postproc.failure.cohesive.structure import Heating, Springs, Structure
from postproc.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class MirroredPlates:
    """A `half`, and its image in the plane on which the coordinate `axis` is `level`."""

    half: PlatePair
    axis: int
    level: float

    def structure(self, spacing: Spacing) -> Structure:
        """Both layers get the points that either needs, so that the mesh favours neither."""
        spacing = replace(spacing, needs=tuple((0, *need[1:]) for need in spacing.needs))
        half = self.half.structure(spacing)
        loaded, in_cure = self.half.antisymmetric_motions(spacing, self.axis)
        heating = None
        if half.heating:
            free = _both_kinds(half.heating.free, in_cure)
            heating = Heating(np.tile(half.heating.loads, 2), free, np.tile(half.heating.thermal_strain, 2))
        return Structure(
            stiffness=_twice(half.stiffness),
            springs=self._springs(half.springs),
            loads=np.tile(half.loads, 2),
            free=_both_kinds(half.free, loaded),
            geometric=partial(_geometric, half.geometric) if half.geometric else None,
            heating=heating,
        )

    def _springs(self, half: Springs) -> Springs:
        images = half.positions.copy()
        images[:, self.axis] = 2 * self.level - images[:, self.axis]
        layer = np.repeat([0, 1], len(half.areas))
        return Springs(
            bond=layer,
            layer=layer,
            along=np.tile(half.along, 2),
            positions=np.vstack([half.positions, images]),
            thickness=np.tile(half.thickness, 2),
            areas=np.tile(half.areas, 2),
            stiffness=np.vstack([half.stiffness, half.stiffness]),
            separations=_twice(half.separations),
        )


def _twice(matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.block_diag([matrix, matrix], format="csr")


def _both_kinds(symmetric: sparse.csr_array, antisymmetric: sparse.csr_array) -> sparse.csr_array:
    return sparse.block_array([[symmetric, antisymmetric], [symmetric, -antisymmetric]], format="csr")


def _geometric(
    of_half: Callable[[Floats, Floats, float], sparse.csr_array], displacements: Floats, tractions: Floats, heat: float
) -> sparse.csr_array:
    halves = zip(np.split(displacements, 2), np.split(tractions, 2), strict=True)
    return sparse.block_diag([of_half(*each, heat) for each in halves], format="csr")
