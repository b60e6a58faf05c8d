"""The [load] table."""

from fe_bridge.keys.section import Section
from fe_bridge.keys.units import Angle, Force, Moment


class Load(Section):
    """`force` in N over the whole width; `torque` and bending `moment` in N·mm; Arcan `angle` in degrees."""

    force: Force = 0
    torque: Moment = 0
    moment: Moment = 0
    angle: Angle = 0

    def scaled(self, factor: float) -> "Load":
        return Load(
            force=self.force * factor,
            torque=self.torque * factor,
            moment=self.moment * factor,
            angle=self.angle,
        )
