"""What a joint family provides: its keys, and the joint that they describe."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, Literal, Self

from fe_bridge.joints.joint import Joint
from fe_bridge.joints.layout import Layout
from fe_bridge.keys.load import Load
from fe_bridge.keys.table import CaseTable, KeyedError
from fe_bridge.notices import Notice
from postproc.model.material import Material, State

MaterialLookup = Callable[[str], Material]


_DIMENSIONS = ("bondline", "thickness", "overlap", "width", "diameter", "length")


class Family(CaseTable):
    """The [joint] table of a case. What can be done with the joint follows from what `build` returns.

    Its adherends run `heading` degrees from x.
    `is_pulled_by_force` says that a positive force compresses nothing, so that the joint cannot buckle.
    `is_drawn` says that the user gives its shape, so that its layers are found from its regions.
    """

    heading: ClassVar[float] = 0
    is_drawn: ClassVar[bool] = False
    is_pulled_by_force: ClassVar[bool] = True
    material_keys: ClassVar[tuple[str, ...]] = ("lower", "upper", "adhesive")

    type: str

    @abstractmethod
    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint: ...

    def material_names(self) -> dict[str, str]:
        return {key: getattr(self, key) for key in self.material_keys}

    def load_keys(self) -> tuple[str, ...]:
        return ("force",)

    def check_load(self, load: Load) -> None:
        """Raise KeyedError, with the full dotted key, if the joint cannot take this load."""
        allowed = (*self.load_keys(), "temperature_change")
        for key, value in load:
            if value and key not in allowed:
                raise KeyedError(f"load.{key}", f"does not apply to this joint, which takes: {', '.join(allowed)}")

    def states(self) -> tuple[State, ...]:
        """The states that the joint can be solved in, the default first."""
        return ("plane_strain", "plane_stress")

    def layout(self) -> Layout | None:
        """The joint as beam theory sees it; None unless it has one straight overlap."""
        return None

    def dimensions(self) -> dict[str, float]:
        """Those of the usual dimensions that it has, in mm and by key; of a pair of thicknesses, the lesser."""
        found = {}
        for key in _DIMENSIONS:
            if value := getattr(self, key, None):
                found[key] = min(value) if isinstance(value, tuple) else value
        return found

    def with_square_ends(self) -> Self:
        """The same joint without any fillet at the ends of its layer."""
        return self

    def nominal_area(self, stress: Literal["stress", "shear_stress"]) -> float | None:
        """The area in mm² over which test standards quote this kind of stress; None if they do not."""
        return None

    def torque_lever(self) -> float | None:
        """The torque in N·mm that stresses the layer as much as a force of 1 N does; None if it takes no torque."""
        return None

    def rotation_warning(self, material: MaterialLookup, force: float) -> Notice | None:
        """What to say if the joint turns so far under `force` N that a linear analysis is off."""
        return None
