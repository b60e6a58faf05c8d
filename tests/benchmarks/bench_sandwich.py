"""One failure load by the sandwich model against the ccx route, on the single lap example, after warm-up."""

import os
from pathlib import Path

import fe_bridge
from fe_bridge.case.edit import with_values
from tests.benchmarks.timing import medians_of, report

TARGET = 1000
ROUNDS, REPEATS = 5, 500


def timed(case, repeats=1):
    """Processor time for one run, with that of ccx: a busy machine distorts it less than the clock."""
    start = sum(os.times()[:4])
    for _ in range(repeats):
        load = fe_bridge.run(case, solver="ccx").criteria["coupled"].failure_load
    return (sum(os.times()[:4]) - start) / repeats, load


def main():
    example = fe_bridge.load_case(Path(__file__).parents[2] / "examples" / "single_lap.toml")
    # With no method for K, the ccx route too finds the failure load and nothing else.
    by_ccx = with_values(example, {"analysis.methods": [], "analysis.large_rotation": False})
    by_sandwich = with_values(by_ccx, {"criteria.coupled.model": "sandwich"})
    (_, ccx_load), (_, sandwich_load) = timed(by_ccx), timed(by_sandwich)
    slow, quick = [], []
    for _ in range(ROUNDS):
        slow.append(timed(by_ccx)[0])
        quick.append(timed(by_sandwich, REPEATS)[0])
    ccx, sandwich = medians_of(slow, quick)
    detail = f"{ccx_load:.0f} N in {ccx:.2f} s against {sandwich_load:.0f} N in {1000 * sandwich:.2f} ms"
    report("ccx route / sandwich model", ccx / sandwich, at_least=TARGET, detail=detail)


if __name__ == "__main__":
    main()
