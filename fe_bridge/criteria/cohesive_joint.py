"""What the cohesive criterion asks for: the joint, with cohesive-zone springs in place of its layers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fe_bridge.notices import Notice
from postproc.failure.cohesive.spacing import Spacing
from postproc.failure.cohesive.structure import Structure
from postproc.model.arrays import Floats, Point, norm


@dataclass(frozen=True, eq=False)
class CohesiveJoint:
    """`build` gives it for any spacing of the springs, and `limits` says where it departs from the real joint.

    The work of the load, over `unit_load`, is its displacement. `corners` gives, for each named corner, the middle
    of the layer's end there; of two at one end, the likelier to crack is first.
    """

    build: Callable[[Spacing], Structure]
    solver: str
    refinement: float
    unit_load: float
    displacement_unit: str
    corners: Mapping[str, Point]
    limits: tuple[Notice, ...] = ()

    def corner_at(self, end: Floats) -> str | None:
        """The name of the corner at the `end` of a layer, if it has one."""
        return next((name for name, point in self.corners.items() if norm(end - point) < 1e-6), None)
