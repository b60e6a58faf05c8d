"""The [load] table."""

import math

from fe_bridge import wording
from fe_bridge.keys.section import Section
from fe_bridge.keys.temperature import TemperatureChange
from fe_bridge.keys.units import Angle, Force, Moment

SCALED = ("force", "torque", "moment")  # what a load factor multiplies


class Load(Section):
    """`force` in N over the whole width; `torque` and bending `moment` in N·mm; Arcan `angle` in degrees.

    `temperature_change` is in K from the stress-free state. It is held: a load factor does not multiply it.
    """

    force: Force = 0
    torque: Moment = 0
    moment: Moment = 0
    angle: Angle = 0
    temperature_change: TemperatureChange = 0

    @property
    def size(self) -> float:
        """A measure of what a load factor multiplies, by which to compare loads of one direction."""
        return math.hypot(*(getattr(self, key) for key in SCALED))

    @property
    def in_words(self) -> str:
        scaled = wording.loads(self.force, self.torque, self.moment) + (f" at {self.angle:g}°" if self.angle else "")
        held = f"a temperature change of {self.temperature_change:.4g} K"
        return scaled if not self.temperature_change else f"{scaled} with {held}" if self.size else held

    def scaled(self, factor: float) -> "Load":
        """The load at a load factor."""
        return self.model_copy(update={key: getattr(self, key) * factor for key in SCALED})
