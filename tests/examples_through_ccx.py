"""Every example through whichever ccx is found, against the built-in solver: `python -m tests.examples_through_ccx`."""

import sys

from fe_bridge import load_case, run
from tests.joints import EXAMPLES

AGREE = 0.005  # in the load factor, and in K over the largest K


def difference(case):
    by_ccx, built_in = (run(case, solver=solver) for solver in ("ccx", "builtin"))
    pairs = zip(by_ccx.corners, built_in.corners, strict=True)
    intensities = [(one.K["contour"], other.K["contour"]) for one, other in pairs if "contour" in other.K]
    largest = max((abs(other) for _, other in intensities), default=1)
    gaps = [abs(one - other) / largest for one, other in intensities]
    if built_in.load_factor:
        gaps.append(abs(by_ccx.load_factor / built_in.load_factor - 1))
    has_same_notices = {each.code for each in by_ccx.notices if each.severity == "critical"} <= {
        each.code for each in built_in.notices
    }
    failed_check = any(each.text.startswith("K could not be checked") for each in by_ccx.notices)
    return by_ccx.solver_version, max(gaps, default=0) if has_same_notices and not failed_check else float("inf")


if __name__ == "__main__":
    worst = 0
    for path in sorted([*EXAMPLES.glob("*.toml"), *EXAMPLES.glob("variants/*.toml")]):
        version, gap = difference(load_case(path))
        print(f"{path.name:32} ccx {version} {gap:.1e}", flush=True)
        worst = max(worst, gap)
    sys.exit(worst > AGREE)
