"""The joints with yielding adherends that tests and the benchmark share."""

from tests.cohesive_cases import PAIR, bonded

METALS = {
    "mild steel": {"E": 210000, "nu": 0.3, "plastic": [[180, 0], [260, 0.05], [330, 0.2], [380, 0.4]]},
    "soft aluminium": {"E": 70000, "nu": 0.33, "plastic": [[120, 0], [190, 0.03], [260, 0.15], [300, 0.3]]},
    "hard aluminium": {
        "E": 66000,
        "nu": 0.33,
        "plastic": [[350, 0], [392, 0.005], [423, 0.022], [462, 0.07], [480, 0.15]],
    },
}
# The metal, its thickness, the overlap, the adhesive, and the peak in N/mm. An independent, model-written solver of
# finite strain computed these. The last is the strip's tensile strength times its section.
COMPUTED_LAPS = (
    ("mild steel", 2, 25, "2015", 336.6),
    ("mild steel", 1, 25, "AV138", 224.2),
    ("soft aluminium", 1.6, 12.7, "AV138", 133.1),
    ("hard aluminium", 1.6, 12.7, "AF163", 519.8),
    ("hard aluminium", 1.6, 25, "AF163", 685),
)


def sheet_lap(metal, thickness, overlap, adhesive, analysis=None, **keys):
    """A gripped single lap, 1 mm wide, under a force of 100 N. `metal` is a name or a table."""
    joint = PAIR | {"type": "single_lap", "overlap": overlap, "thickness": thickness, "length": overlap + 150}
    materials = {"metal": METALS[metal] if isinstance(metal, str) else metal}
    analysis = {"large_rotation": True} | (analysis or {})
    return bonded(joint | {"grip": 25, "width": 1}, adhesive, None, materials, analysis, **keys)
