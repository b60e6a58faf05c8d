"""The joint families, one to a file."""

from fe_bridge.joints.arcan import Arcan
from fe_bridge.joints.butt import Butt
from fe_bridge.joints.custom import Custom
from fe_bridge.joints.dcb import DoubleCantilever
from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.family import Family
from fe_bridge.joints.overlap import OverlapJoint
from fe_bridge.joints.scarf import Scarf
from fe_bridge.joints.single_lap import SingleLap
from fe_bridge.joints.single_strap import SingleStrap
from fe_bridge.joints.stepped_lap import SteppedLap
from fe_bridge.joints.stiffener import Stiffener
from fe_bridge.joints.tubular_lap import TubularLap
from fe_bridge.joints.v_notch import VNotch

FAMILIES: dict[str, type[Family]] = {
    "single_lap": SingleLap,
    "double_lap": DoubleLap,
    "single_strap": SingleStrap,
    "stepped_lap": SteppedLap,
    "tubular_lap": TubularLap,
    "overlap": OverlapJoint,
    "stiffener": Stiffener,
    "butt": Butt,
    "scarf": Scarf,
    "arcan": Arcan,
    "dcb": DoubleCantilever,
    "v_notch": VNotch,
    "custom": Custom,
}
