"""A joint with one straight overlap, in the terms that beam theory needs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from fe_bridge.keys.load import Load
from postproc.model.arrays import Floats


@dataclass(frozen=True)
class Arm:
    """An adherend outside the overlap, in mm: first `bare`, then `tabbed` (None without), then in a `grip`."""

    bare: float
    tabbed: float | None = None
    grip: float = 0

    @classmethod
    def of(cls, length: float, grip: float | None, tab_gap: float | None) -> "Arm":
        free = length - (grip or 0)
        if tab_gap is None:
            return cls(free, None, grip or 0)
        return cls(tab_gap, free - tab_gap, grip or 0)


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Two plates with a layer between them, which runs for `overlap` mm along x from `start`.

    Attributes:
        materials: The names of those of the lower plate, the upper plate and the layer.
        thickness: That of the lower and the upper plate.
        arms: The lower plate's to the left and the upper plate's to the right, where the load runs through those.
        span: The length from end to end of a joint with arms.
        pin_offset: Where the arms end on pins, the distance of each pin from the middle of its end face.
        mirror: A plane of symmetry: in the middle of the `lower` plate, or at the end of the `right` arm.
        section_forces: Gives N, V and M per mm of width at the four ends, where the load states them.
        is_clamped: The plates are blocks, clamped on their outer faces.
        left_out: A detail of the shape that beams do not have, such as a fillet.
        why_no_beams: What keeps beam theory from describing the joint at all.
    """

    materials: tuple[str, str, str]
    thickness: tuple[float, float]
    overlap: float
    bondline: float
    width: float
    start: float = 0
    arms: tuple[Arm, Arm] | None = None
    span: float = 0
    pin_offset: float | None = None
    mirror: Literal["lower", "right"] | None = None
    section_forces: Callable[[Load], Floats] | None = None
    is_clamped: bool = False
    left_out: str | None = None
    why_no_beams: str | None = None

    @property
    def has_statics(self) -> bool:
        """Whether the forces at the overlap's ends follow from the load."""
        return bool(self.arms or self.section_forces or self.is_clamped)

    @property
    def is_whole_specimen(self) -> bool:
        """Whether the plates run all the way to the joint's supports."""
        return not (self.section_forces or self.is_clamped)
