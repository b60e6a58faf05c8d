"""Print the failure load of the joint in arcan_hysol.toml at 0, 45 and 90 degrees, by both routes."""

from pathlib import Path

import fe_bridge
from fe_bridge.case.edit import with_values

case = fe_bridge.load_case(Path(__file__).with_suffix(".toml"))
print("| Angle | Finite elements (N) | Sandwich (N) | Ratio |\n|---|---|---|---|")
for angle in (0, 45, 90):
    fe, sandwich = (
        fe_bridge.run(with_values(case, {"load.angle": angle, "criteria.coupled.model": model}))
        .criteria["coupled"]
        .failure_load
        for model in ("fe", "sandwich")
    )
    print(f"| {angle}° | {fe:.0f} | {sandwich:.0f} | {sandwich / fe:.2f} |")
