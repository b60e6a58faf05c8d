"""The double lap joint, modelled as its upper half, or whole if it is on pins."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fe_bridge.joints.family import MaterialLookup
from fe_bridge.joints.free_ends import pinned_ends
from fe_bridge.joints.joint import FaceLoad, Joint, Support
from fe_bridge.joints.lap import Lap, Plate, jaws, tab, whole_of
from fe_bridge.keys.load import Load
from fe_bridge.keys.table import require
from fe_bridge.keys.units import Length
from postproc.model.material import State


def symmetry(left: float, right: float, level: float) -> Support:
    return Support("symmetry", (left, level), (right, level), "y", holds_in_cure=True)


class DoubleLap(Lap):
    """The `inner` plate runs left, and two `outer` plates right; `thickness` is [inner, each outer].

    With `tab_gap`, tabs flank the inner plate and a spacer fills the room between the outer ones.
    """

    material_keys: ClassVar[tuple[str, ...]] = ("inner", "outer", "adhesive")

    type: Literal["double_lap"] = "double_lap"
    inner: str
    outer: str
    support: Literal["grips", "pins"] = "grips"
    tab_gap: Length | None = None

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.check_grip(self.tab_gap)
        self.check_taper(self.thickness[1])
        require(
            self.support == "grips" or bool(self.tab_gap),
            "tab_gap",
            "is missing; on pins the outer plates need a spacer",
        )
        return self

    def why_no_large_rotation(self, load: Load) -> str | None:
        if self.support == "pins":
            return super().why_no_large_rotation(load)
        return (
            "a double lap is modelled by its half, which cannot buckle sideways as the whole does"
            if load.force < 0
            else None
        )

    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint:
        inner = Plate(material(self.inner), -self.thickness[0] / 2, 0, is_half=True)
        outer = Plate(material(self.outer), self.bondline, self.bondline + self.thickness[1])
        adhesive, left, right = material(self.adhesive), -self.arm, self.overlap + self.arm
        regions = [
            inner.region("inner", left, self.overlap),
            self.bonded(outer, "outer", right),
            self.adhesive_layer(adhesive),
        ]
        if self.tab_gap is not None:
            regions += tab("left_tab", outer, adhesive, self.bondline, left, -self.tab_gap)
            regions += tab("spacer", inner, adhesive, self.bondline, self.overlap + self.tab_gap, right)
        if self.grip is None:
            whole, labels = whole_of(regions, self.corner_labels(), 1, inner.bottom)
            face = 2 * inner.bottom - outer.top, outer.top
            pins, loads = pinned_ends(left, face, right, face, load, self.width)
            return Joint(whole, tuple(pins), tuple(loads), state, labels)
        supports = [
            symmetry(left, self.overlap, inner.bottom),
            *jaws("right_grip", right - self.grip, right, outer.top),
        ]
        if self.tab_gap is None:
            left_top, right_bottom = inner.top, outer.bottom
            supports += jaws("right_grip", right - self.grip, right, outer.bottom)
        else:
            left_top, right_bottom = outer.top, inner.bottom
            supports.append(symmetry(self.overlap + self.tab_gap, right, inner.bottom))
        supports += jaws("left_grip", left, left + self.grip, left_top)
        supports.append(Support("left_end", (left, inner.bottom), (left, left_top), "x"))
        pull = FaceLoad("loaded_end", (right, right_bottom), (right, outer.top), (load.force / self.width / 2, 0))
        return Joint(tuple(regions), tuple(supports), (pull,), state, self.corner_labels())
