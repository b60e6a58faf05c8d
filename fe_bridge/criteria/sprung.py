"""What the cohesive criterion asks of a subject: its joint, with springs in place of the layers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fe_bridge.notices import Notice
from postproc.model.arrays import Floats, Point, norm

if TYPE_CHECKING:
    from postproc.failure.cohesive.spacing import Spacing
    from postproc.failure.cohesive.structure import Structure


@dataclass(frozen=True, eq=False)
class SprungJoint:
    """`build` gives it for any spacing of the springs, and `limits` says where it departs from the real joint.

    The work of the load, over `unit_load`, is its displacement. `corners` gives, for each named corner, the middle
    of the layer's end there; of two at one end, the likelier to crack is first.
    `shrinkage` is the energy in N/mm of the layer's thermal stress along itself, which springs do not have.
    """

    build: "Callable[[Spacing], Structure]"
    solver: str
    refinement: float
    unit_load: float
    displacement_unit: str
    corners: Mapping[str, Point]
    limits: tuple[Notice, ...] = ()
    shrinkage: float = 0

    def corner_at(self, end: Floats) -> str | None:
        """The name of the corner at the `end` of a layer, if it has one."""
        return next((name for name, point in self.corners.items() if norm(end - point) < 1e-6), None)
