"""What the joints pulled along y share: the butt, the scarf and the notched strip."""

from fe_bridge.joints.joint import FaceLoad, Support, SupportKind

ELEMENTS_ACROSS = 3  # away from the layer the stress is linear, which quadratic elements hold exactly


def pulled_strip(
    thickness: float, bottom: float, top: float, force: float, moment: float = 0
) -> tuple[tuple[Support, ...], tuple[FaceLoad, ...]]:
    """A strip 0 < x < thickness under uniform end tractions, and a `moment` that stretches the side x = 0.

    Both per mm of width. The loads balance, so the supports only keep the ends on the line of the force.
    """
    kind: SupportKind = "restraint" if moment else "pin"
    supports = (
        Support("pin", (0, bottom), (0, bottom), "xy", kind),
        Support("roller", (0, top), (0, top), "x", kind),
    )
    loads = (
        FaceLoad("lower_end", (0, bottom), (thickness, bottom), (0, -force), moment),
        FaceLoad("upper_end", (0, top), (thickness, top), (0, force), -moment),
    )
    return supports, loads
