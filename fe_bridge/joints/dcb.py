"""The double cantilever beam, the usual test for the mode I toughness."""

from typing import Literal, Self

from pydantic import model_validator

from fe_bridge.joints.family import Family, MaterialLookup
from fe_bridge.joints.joint import FaceLoad, Joint, Support, layer, rectangle
from fe_bridge.joints.lap import Plate
from fe_bridge.joints.layout import Layout
from fe_bridge.keys.load import Load
from fe_bridge.keys.table import require
from fe_bridge.keys.units import Length, LengthPair
from postproc.model.arrays import Point
from postproc.model.material import State
from postproc.sandwich.parts import Adherend

_LARGE_OPENING = 0.4  # over the crack's length: above this ASTM D5528 asks for its correction


class DoubleCantilever(Family):
    """Two arms, pulled apart at their left ends. The layer starts at x = 0, `crack` mm from the line of the load.

    `length` runs from that line to the far end.
    """

    type: Literal["dcb"] = "dcb"
    lower: str
    upper: str
    adhesive: str
    crack: Length
    bondline: Length
    thickness: LengthPair
    length: Length
    width: Length

    @model_validator(mode="after")
    def _fits(self) -> Self:
        require(self.crack < self.length, "crack", f"leaves nothing bonded; make it less than {self.length:g} mm")
        return self

    @property
    def overlap(self) -> float:
        """The bonded length."""
        return self.length - self.crack

    def may_compress(self, load: Load) -> bool:
        """The force acts across the arms."""
        return False

    def large_deflection(self, material: MaterialLookup, force: float) -> str | None:
        """The opening is δ = P a³ / 3D for each arm, and G falls by ASTM D5528's factor F = 1 - 0.3 (δ / a)²."""
        arms = zip((self.lower, self.upper), self.thickness, strict=True)
        rigidities = [Adherend.of(material(name), thickness).as_beam(0).rigidity for name, thickness in arms]
        ratio = sum(force / self.width * self.crack**2 / (3 * each) for each in rigidities)
        if ratio <= _LARGE_OPENING:
            return None
        return f"the arms open by {ratio:.2g} times the crack's length, which shortens their lever"

    def layout(self) -> Layout:
        return Layout(
            materials=(self.lower, self.upper, self.adhesive),
            thickness=self.thickness,
            overlap=self.overlap,
            bondline=self.bondline,
            width=self.width,
        )

    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint:
        h = self.bondline
        left = -self.crack
        right = self.overlap
        force = load.force / self.width
        lower = Plate(material(self.lower), -self.thickness[0], 0)
        upper = Plate(material(self.upper), h, h + self.thickness[1])
        regions = (
            lower.region("lower", left, right),
            upper.region("upper", left, right),
            layer("layer", material(self.adhesive), rectangle(0, 0, right, h), h),
        )
        # The loads balance, so the supports carry nothing.
        supports = (
            Support("pin", (left, lower.bottom), (left, lower.bottom), "xy", "pin"),
            Support("roller", (right, lower.bottom), (right, lower.bottom), "y", "pin"),
        )
        loads = (
            FaceLoad("lower_end", (left, lower.bottom), (left, lower.top), (0, -force)),
            FaceLoad("upper_end", (left, upper.bottom), (left, upper.top), (0, force)),
        )
        labels: dict[str, Point] = {"A": (0, 0), "B": (0, h), "C": (right, 0), "D": (right, h)}
        return Joint(regions, supports, loads, state, labels)
