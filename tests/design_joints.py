"""Joints under bending and torque, which several tests share."""

from fe_bridge import Case
from tests.joints import MATERIALS

PLATES = {"adhesive": "epoxy", "overlap": 20, "bondline": 0.4, "thickness": [4, 3], "width": 10}
PAIR = {"lower": "aluminium", "upper": "steel"}
PINNED = PLATES | {"length": 100, "support": "pins"}
BENDING = {"force": 1000, "moment": 1500, "transverse_force": -60}
THROUGH = {"lower_left": {"N": 1000, "V": 20, "M": 300}, "lower_right": {"N": 1000, "V": 20, "M": 700}}
TUBES = {"type": "tubular_lap", "inner": "steel", "outer": "aluminium", "adhesive": "epoxy", "diameter": 20}
JOINTS = {
    "lap": (PINNED | PAIR | {"type": "single_lap"}, BENDING),
    "taper": (PINNED | PAIR | {"type": "single_lap", "taper": 12}, BENDING),
    "double": (PINNED | {"type": "double_lap", "inner": "steel", "outer": "aluminium", "tab_gap": 20}, BENDING),
    "strap": (PINNED | {"type": "single_strap", "adherend": "steel", "strap": "aluminium", "gap": 4}, BENDING),
    "steps": (PLATES | PAIR | {"type": "stepped_lap", "steps": 2, "thickness": 6, "length": 50}, BENDING),
    "doubler": (PLATES | PAIR | {"type": "overlap", "ends": ["lower_left", "lower_right"]}, THROUGH),
    "tubes": (
        TUBES | {"overlap": 15, "bondline": 0.4, "thickness": [2, 3], "length": 70},
        {"force": 2e3, "torque": 3e4},
    ),
}
JOINTS["rod"] = (JOINTS["tubes"][0] | {"thickness": [10, 3]}, JOINTS["tubes"][1])


def case_of(name, joint=None, load=None, materials=None, analysis=None, **criteria):
    keys, own = JOINTS[name]
    return Case(
        materials=MATERIALS | (materials or {}),
        joint={key: value for key, value in (keys | (joint or {})).items() if value is not None},
        load=load or own,
        analysis={"methods": ["contour"]} | (analysis or {}),
        criteria=criteria,
    )
