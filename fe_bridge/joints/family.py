"""What a joint family provides: its keys, and the joint that they describe."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

from fe_bridge.joints.joint import Joint
from fe_bridge.keys.load import Load
from fe_bridge.keys.table import CaseTable, KeyedError
from fe_bridge.notices import Notice
from postproc.model.material import Material, State

MaterialLookup = Callable[[str], Material]


class Family(CaseTable):
    """The [joint] table of a case.

    Its adherends run `heading` degrees from x. It `takes_laminates` if its `build` says where their plies lie.
    `is_pulled_by_force` says that a positive force compresses nothing, so that the joint cannot buckle.
    """

    heading: ClassVar[float] = 0
    takes_laminates: ClassVar[bool] = False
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

    def why_no_large_rotation(self, load: Load) -> str | None:
        """None if the joint's supports are real ones, which decide how it turns."""
        return f"a {self.type} joint has no grips, so how it turns is not defined"

    def rotation_warning(self, material: MaterialLookup, force: float) -> Notice | None:
        """What to say if the joint turns so far under `force` N that a linear analysis is off."""
        return None
