"""What a joint family provides: its keys, and the joint that they describe."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar

from fe_bridge.joints.joint import Joint
from fe_bridge.keys.load import Load
from fe_bridge.keys.section import Section
from fe_bridge.notices import Notice
from postproc.model.material import Material, State

MaterialLookup = Callable[[str], Material]


class Family(Section):
    """The [joint] table of a case."""

    material_keys: ClassVar[tuple[str, ...]] = ("lower", "upper", "adhesive")

    type: str

    @abstractmethod
    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint: ...

    def material_names(self) -> dict[str, str]:
        return {key: getattr(self, key) for key in self.material_keys}

    def load_keys(self) -> tuple[str, ...]:
        return ("force",)

    def states(self) -> tuple[State, ...]:
        """The states that the joint can be solved in, the default first."""
        return ("plane_strain", "plane_stress")

    def rotation_warning(self, material: MaterialLookup, force: float) -> Notice | None:
        """What to say if the joint turns so far under `force` N that a linear analysis is off."""
        return None
