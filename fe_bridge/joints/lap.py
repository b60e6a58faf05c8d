"""What the lap and strap joints share: two plates, a layer between them, tabs and grips."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

from pydantic import model_validator

from fe_bridge.joints.family import Family
from fe_bridge.joints.joint import Region, Support, layer, rectangle
from fe_bridge.keys.section import require
from fe_bridge.keys.units import Length, LengthPair
from fe_bridge.notices import Notice, critical, warning
from postproc.model.arrays import Point
from postproc.model.material import Material, Role
from postproc.sandwich.parts import Adherend

_NOTABLE_MOMENT_FACTOR = 0.85  # below this, linear theory is over a tenth off in the load


class Lap(Family):
    """The layer fills 0 < x < overlap, 0 < y < bondline; the plate below runs left, the one above right."""

    takes_laminates: ClassVar[bool] = True

    adhesive: str
    overlap: Length
    bondline: Length
    thickness: LengthPair
    length: Length
    width: Length

    @property
    def arm(self) -> float:
        """The distance from the overlap to the end of the joint."""
        return (self.length - self.overlap) / 2

    @model_validator(mode="after")
    def _has_arms(self) -> Self:
        require(
            self.arm > 0,
            "length",
            f"leaves no adherend beyond the overlap; make it over {self.length - 2 * self.arm:g} mm",
        )
        return self

    def check_grip(self, grip: float | None, tab_gap: float | None = None) -> None:
        if tab_gap is not None:
            require(tab_gap < self.arm, "tab_gap", f"leaves no room for tabs; make it less than {self.arm:g} mm")
        if grip is not None:
            require(
                grip < self.arm,
                "grip",
                f"{grip:g} mm reaches the overlap, which is {self.arm:g} mm from the end; shorten the grip or "
                "lengthen the joint",
            )
            require(
                tab_gap is None or grip <= self.arm - tab_gap,
                "grip",
                f"is longer than the tabs ({self.arm - (tab_gap or 0):g} mm); shorten the grip or tab_gap",
            )

    def corner_labels(self) -> dict[str, Point]:
        return {
            "A": (0, 0),
            "B": (0, self.bondline),
            "C": (self.overlap, 0),
            "D": (self.overlap, self.bondline),
        }

    def adhesive_layer(self, adhesive: Material) -> Region:
        return layer("layer", adhesive, rectangle(0, 0, self.overlap, self.bondline), self.bondline)


@dataclass(frozen=True)
class Plate:
    """An adherend's material and the levels of its two faces. It `is_half` if its bottom is a plane of symmetry."""

    material: Material
    bottom: float
    top: float
    is_half: bool = False

    def region(self, name: str, left: float, right: float, *, is_tab: bool = False) -> Region:
        polygon = rectangle(left, self.bottom, right, self.top)
        # Quadratic elements bend as a beam does, so a plate needs few through its thickness.
        role: Role = "fixture" if is_tab else "adherend"
        return Region(name, self.material, polygon, self.top - self.bottom, role, self.stack)

    @property
    def stack(self) -> tuple[float, float]:
        """The levels of the bonded face, which looks towards y = 0, and of the other."""
        if self.bottom > 0:
            return self.bottom, self.top
        return self.top, 2 * self.bottom - self.top if self.is_half else self.bottom


def tab(name: str, plate: Plate, adhesive: Material, bondline: float, left: float, right: float) -> list[Region]:
    """A tab and the layer that bonds it."""
    bond = layer(f"{name}_layer", adhesive, rectangle(left, 0, right, bondline), bondline, "fixture")
    return [plate.region(name, left, right, is_tab=True), bond]


def jaws(name: str, left: float, right: float, *levels: float) -> list[Support]:
    """Faces held transversely."""
    return [Support(name, (left, level), (right, level), "y") for level in levels]


def moment_factor(plate: Material, thickness: float, overlap: float, force_per_width: float) -> float:
    """Goland and Reissner's k = 1 / [1 + 2√2 tanh(u c)], with c = overlap / 2 and u² = P / 8D."""
    rigidity = Adherend.of(plate, thickness).as_beam(0).rigidity
    return 1 / (1 + 2 * math.sqrt(2) * math.tanh(overlap / 2 * math.sqrt(abs(force_per_width) / (8 * rigidity))))


def rotation_warning(lap: Lap, plates: tuple[Material, Material], force: float) -> Notice | None:
    factor = min(
        moment_factor(plate, thickness, lap.overlap, force / lap.width)
        for plate, thickness in zip(plates, lap.thickness, strict=True)
    )
    if factor >= _NOTABLE_MOMENT_FACTOR:
        return None
    effect = (
        f"the true bending moment at the ends of the overlap is about {1 - factor:.0%} lower than this linear "
        "analysis assumes, so K is overestimated and the failure load is conservative"
        if force > 0
        else "in compression that raises the bending moment and may buckle the joint, which this linear analysis misses"
    )
    text = (
        f"the joint rotates at {force:.0f} N (Goland and Reissner's k = {factor:.2f}): {effect}; set "
        "large_rotation = true in [analysis]"
    )
    return warning("rotation", text) if force > 0 else critical("buckling_not_assessed", text)
