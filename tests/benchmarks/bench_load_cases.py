"""1,000 linear load cases against one run, as whole processes; and a sample of them against their own runs."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fe_bridge import Case, load_case, run
from tests.benchmarks.timing import medians, report
from tests.joints import EXAMPLES

PINNED = (EXAMPLES / "single_lap.toml").read_text(encoding="utf-8").replace("grip = 50", 'support = "pins"', 1)
SIZES = {"force": 5000, "moment": 20000, "transverse_force": 500}
CHECKED = 40


def main(folder):
    os.environ["FE_BRIDGE_CACHE"] = str(folder / "cache")
    (folder / "case.toml").write_text(PINNED, encoding="utf-8")
    loads = np.random.default_rng(1).uniform(-1, 1, (1000, 3)) * list(SIZES.values())
    np.savetxt(folder / "loads.csv", loads, fmt="%.4f", delimiter=",", header=",".join(SIZES), comments="")

    def process(*flags):
        line = [sys.executable, "-m", "fe_bridge", "run", "case.toml", "--solver", *flags]
        return lambda: subprocess.run(line, cwd=folder, capture_output=True, check=True)

    for solver in ("ccx", "builtin"):
        one, many = medians(process(solver), process(solver, "--loads", "loads.csv"))
        report(
            f"1,000 load cases / one run, {solver}", many / one, at_most=3, detail=f"{many:.2f} s against {one:.2f} s"
        )

    case, gaps = load_case(folder / "case.toml"), []
    for each in json.loads((folder / "case.out" / "result.json").read_text("utf-8"))["load_cases"][:CHECKED]:
        own = run(Case(**dict(case) | {"load": each["load"]}), solver="builtin").criteria["coupled"].load_factor
        gaps.append(abs(each["load_factor"] / own - 1))
    report("largest gap to a load case's own run", max(gaps), at_most=0.005, detail=f"of {CHECKED}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
