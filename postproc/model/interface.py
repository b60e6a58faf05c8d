"""What the criteria need to know of a crack path, whichever model supplied it."""

from dataclasses import dataclass

import numpy as np

from postproc.model.arrays import Bools, Floats


@dataclass(frozen=True)
class InterfaceStress:
    """The intact joint's mean tractions, in MPa, over consecutive segments of a path from a corner.

    `ends` holds the distance in mm of each segment's far end, and `areas` the segments' areas.
    `shear` is the magnitude of the whole tangential traction, torsion included.
    """

    ends: Floats
    areas: Floats
    peel: Floats
    shear: Floats

    @property
    def middles(self) -> Floats:
        return self.ends - np.diff(self.ends, prepend=0) / 2

    def running_means(self) -> tuple[Floats, Floats]:
        """Area-weighted mean peel and shear from the corner to each of `ends`."""
        area = np.cumsum(self.areas)
        return np.cumsum(self.peel * self.areas) / area, np.cumsum(self.shear * self.areas) / area


@dataclass(frozen=True)
class EnergyRelease:
    """G_inc(a) = energy released / crack area, in N/mm, at ascending crack `lengths` in mm.

    `opening` is the part due to peel, with closing work left out, and `sliding` that due to shear.
    Either may be infinite where the crack parts a joint whose load is held.
    `overlapping` marks the cracks whose faces would pass through each other.
    """

    lengths: Floats
    opening: Floats
    sliding: Floats
    overlapping: Bools
