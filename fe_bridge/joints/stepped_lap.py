"""The stepped lap joint."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fe_bridge.joints.family import Family, MaterialLookup
from fe_bridge.joints.free_ends import BEAM_LOADS, pinned_ends
from fe_bridge.joints.joint import Joint, Region, layer
from fe_bridge.keys.load import Load
from fe_bridge.keys.table import require
from fe_bridge.keys.units import Length
from postproc.model.arrays import Point
from postproc.model.material import State

_MOST_STEPS = 12  # each adds four corners; a joint of more is as good as a scarf


class SteppedLap(Family):
    """Two plates in line, 0 < y < thickness. The layer descends from the top face at x = 0 to the bottom face at
    x = overlap in `steps` equal treads, and fills the risers between them too.

    A and B are its corners on the top face, and C and D on the bottom one. Those within are lettered as they are found.
    """

    type: Literal["stepped_lap"] = "stepped_lap"
    lower: str
    upper: str
    adhesive: str
    steps: Annotated[int, Field(ge=1, le=_MOST_STEPS)]
    overlap: Length
    bondline: Length
    thickness: Length
    length: Length
    width: Length

    @model_validator(mode="after")
    def _fits(self) -> Self:
        room = min(self.thickness / (self.steps + 1), self.overlap / self.steps)
        require(
            self.bondline < room,
            "bondline",
            f"must be less than the {room:.4g} mm of a step's height and length; take fewer steps",
        )
        span = self.overlap + self.bondline
        require(self.length > span, "length", f"is end to end; make it more than the {span:g} mm that the steps span")
        return self

    def load_keys(self) -> tuple[str, ...]:
        return BEAM_LOADS

    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint:
        below = self._stairs(-self.bondline / 2)
        above = self._stairs(self.bondline / 2)
        top = self.thickness
        left = (self.overlap - self.length) / 2
        right = (self.overlap + self.length) / 2
        regions = (
            Region("lower", material(self.lower), ((left, top), (left, 0), *below[::-1]), top / 2),
            Region("upper", material(self.upper), (*above, (right, 0), (right, top)), top / 2),
            layer("layer", material(self.adhesive), (*below, *above[::-1]), self.bondline),
        )
        supports, loads = pinned_ends(left, (0, top), right, (0, top), load, self.width)
        labels = {"A": below[0], "B": above[0], "C": below[-1], "D": above[-1]}
        return Joint(regions, tuple(supports), tuple(loads), state, labels, only_labelled=False, severable=False)

    def _stairs(self, offset: float) -> list[Point]:
        """One face of the layer, from top to bottom: its middle line moved by `offset` along both x and y."""
        count = self.steps
        treads = [self.thickness * (count - step) / (count + 1) + offset for step in range(count)]
        levels = [self.thickness, *treads, 0]
        return [
            (self.overlap * riser / count + offset, y) for riser in range(count + 1) for y in levels[riser : riser + 2]
        ]
