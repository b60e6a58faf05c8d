"""K_I = K_Ic at the tip of a short crack imagined at the corner."""

from typing import ClassVar

from pydantic import field_validator

from fe_bridge.criteria.criterion import Reads, load_factor
from fe_bridge.criteria.edge_only import EdgeCriterion
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.keys.intensity_units import Intensity, intensity_at
from fe_bridge.keys.units import Length
from fe_bridge.notices import Finding
from fe_bridge.result import Outcome
from postproc.corners.corner import Corner


class FictitiousCrack(EdgeCriterion):
    """`critical` is K_Ic in MPa·mm^0.5, with √(2π), as found for this same `length`."""

    name: ClassVar[str] = "fictitious_crack"
    reads: ClassVar[Reads] = "crack_intensity"
    assumption: ClassVar[str] = (
        "the joint fails when K_I of a short crack at the corner reaches a critical value, found for the same length."
    )

    length: Length
    critical: Intensity | None = None

    @field_validator("critical")
    @classmethod
    def _at_a_crack(cls, value: float | str | None) -> float | None:
        return None if value is None else intensity_at(value, 0.5)

    @property
    def gives_load(self) -> bool:
        return self.critical is not None

    def at_corner(self, joint: LoadedJoint, corner: Corner) -> Finding[Outcome]:
        found = joint.crack_intensity(corner, self.length)
        opening = found.value.real
        critical = None if self.critical is None else float(self.critical)
        outcome = Outcome(
            load_factor=load_factor(critical, opening),
            value=opening,
            unit="MPa·mm^0.5",
            crack_length=self.length,
            K_I=opening,
            K_II=found.value.imag,
        )
        return found.with_value(outcome)
