"""The Arcan specimen."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fe_bridge.joints.family import Family, MaterialLookup
from fe_bridge.joints.joint import FaceLoad, Joint, Region, Support, layer, rectangle
from fe_bridge.joints.layout import Layout
from fe_bridge.keys.load import Load
from fe_bridge.keys.table import require
from fe_bridge.keys.units import Angle, Length, LengthOrZero, LengthPair, sine_and_cosine
from postproc.model.arrays import Point
from postproc.model.material import State


class Arcan(Family):
    """Two blocks in rigid clamps, pulled through the layer's centre at `load.angle` (0 peels, 90 shears).

    The blocks face each other over 0 < x < overlap. A `notch` leaves that much of each end unbonded.
    A `beak` thins both blocks to an edge of `beak_angle` degrees over that length.
    With an `overhang` the lower block runs on to the left and the upper one to the right, as in a lap joint.
    """

    is_pulled_by_force: ClassVar[bool] = False  # its angle may turn the force round

    type: Literal["arcan"] = "arcan"
    lower: str
    upper: str
    adhesive: str
    overlap: Length
    bondline: Length
    thickness: LengthPair
    width: Length
    notch: LengthOrZero = 0
    beak: LengthOrZero = 0
    beak_angle: Angle = 45
    overhang: LengthOrZero = 0

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for key in ("notch", "beak"):
            require(
                getattr(self, key) < self.overlap / 2,
                key,
                f"must be less than {self.overlap / 2:g} mm, half the overlap",
            )
        require(10 <= self.beak_angle <= 80, "beak_angle", "must lie between 10 and 80 degrees")
        require(self._beak_height < min(self.thickness), "beak", "rises through the whole block; shorten it")
        require(not (self.beak and self.overhang), "overhang", "does not go with a beak; remove one")
        return self

    @property
    def _beak_height(self) -> float:
        sine, cosine = sine_and_cosine(self.beak_angle)
        return self.beak * sine / cosine

    def load_keys(self) -> tuple[str, ...]:
        return ("force", "angle")

    def may_compress(self, load: Load) -> bool:
        _, cosine = sine_and_cosine(load.angle)
        return load.force * cosine < 0

    def layout(self) -> Layout:
        details = {"beak": self.beak, "overhang": self.overhang}
        return Layout(
            materials=(self.lower, self.upper, self.adhesive),
            thickness=self.thickness,
            overlap=self.overlap - 2 * self.notch,
            bondline=self.bondline,
            width=self.width,
            start=self.notch,
            is_clamped=True,
            left_out=next((name for name, size in details.items() if size), None),
        )

    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint:
        h = self.bondline
        start = self.notch
        end = self.overlap - self.notch
        lower = self._block(self.thickness[0])
        upper = tuple((self.overlap - x, h - y) for x, y in self._block(self.thickness[1]))
        size = min(*self.thickness, self.overlap) / 4
        regions = (
            Region("lower", material(self.lower), lower, size),
            Region("upper", material(self.upper), upper, size),
            layer("layer", material(self.adhesive), rectangle(start, 0, end, h), h),
        )
        shear, peel = (load.force / self.width * part for part in sine_and_cosine(load.angle))
        # The force passes through the layer's centre, not that of the face which carries it.
        moment = (h / 2 + self.thickness[1]) * shear - self.overhang / 2 * peel
        pull = FaceLoad("upper_clamp", upper[1], upper[0], (shear, peel), moment, rigid=True)
        labels: dict[str, Point] = {"A": (start, 0), "B": (start, h), "C": (end, 0), "D": (end, h)}
        return Joint(regions, (Support("lower_clamp", lower[0], lower[1], "xy", "grip"),), (pull,), state, labels)

    def _block(self, thickness: float) -> tuple[Point, ...]:
        """The lower block, beginning with its clamped face."""
        if not self.beak:
            return rectangle(-self.overhang, -thickness, self.overlap, 0)
        left = self.beak
        right = self.overlap - self.beak
        neck = -self._beak_height
        return (
            (left, -thickness),
            (right, -thickness),
            (right, neck),
            (self.overlap, 0),
            (0, 0),
            (left, neck),
        )
