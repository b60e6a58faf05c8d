"""The single strap joint, modelled as its left half, or whole if it is on pins."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fe_bridge.joints.family import MaterialLookup
from fe_bridge.joints.free_ends import pinned_ends
from fe_bridge.joints.joint import FaceLoad, Joint, Support
from fe_bridge.joints.lap import Lap, Plate, jaws, rotation_warning, whole_of
from fe_bridge.keys.load import Load
from fe_bridge.keys.units import Length
from fe_bridge.notices import Notice
from postproc.model.material import State


class SingleStrap(Lap):
    """Two plates, `gap` apart, under a strap that covers `overlap` of each; `thickness` is [adherend, strap]."""

    material_keys: ClassVar[tuple[str, ...]] = ("adherend", "strap", "adhesive")

    type: Literal["single_strap"] = "single_strap"
    adherend: str
    strap: str
    gap: Length
    support: Literal["grips", "pins"] = "grips"

    @property
    def arm(self) -> float:
        return (self.length - self.gap) / 2 - self.overlap

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.check_grip()
        self.check_taper(self.thickness[1])
        return self

    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint:
        plate = Plate(material(self.adherend), -self.thickness[0], 0)
        strap = Plate(material(self.strap), self.bondline, self.bondline + self.thickness[1])
        left, middle = -self.arm, self.overlap + self.gap / 2
        regions = (
            plate.region("adherend", left, self.overlap),
            self.bonded(strap, "strap", middle),
            self.adhesive_layer(material(self.adhesive)),
        )
        if self.grip is None:
            whole, labels = whole_of(regions, self.corner_labels(), 0, middle)
            face = plate.bottom, plate.top
            pins, loads = pinned_ends(left, face, 2 * middle - left, face, load, self.width)
            return Joint(whole, tuple(pins), tuple(loads), state, labels)
        supports = (
            Support("symmetry", (middle, strap.bottom), (middle, strap.top), "x", holds_in_cure=True),
            *jaws("grip", left, left + self.grip, plate.bottom, plate.top),
        )
        pull = FaceLoad("loaded_end", (left, plate.bottom), (left, plate.top), (-load.force / self.width, 0))
        return Joint(regions, supports, (pull,), state, self.corner_labels())

    def rotation_warning(self, material: MaterialLookup, force: float) -> Notice | None:
        return rotation_warning(self, (material(self.adherend), material(self.strap)), force)
