"""Print the failure load of the joint in arcan_hysol.toml at 0, 45 and 90 degrees, by both routes."""

from pathlib import Path

import fe_bridge
from fe_bridge.case.edit import with_values

case = fe_bridge.load_case(Path(__file__).with_suffix(".toml"))
ROUTES = [{"model": "fe", "interior": False}, {"model": "fe"}, {"model": "sandwich"}]
print("| Angle | Finite elements, corners only (N) | Finite elements (N) | Sandwich (N) |\n|---|---|---|---|")
for angle in (0, 45, 90):
    changes = [{f"criteria.coupled.{key}": value for key, value in route.items()} for route in ROUTES]
    results = [fe_bridge.run(with_values(case, each | {"load.angle": angle}), solver="builtin") for each in changes]
    print(f"| {angle}° |", " | ".join(f"{each.criteria['coupled'].failure_load:.0f}" for each in results), "|")
