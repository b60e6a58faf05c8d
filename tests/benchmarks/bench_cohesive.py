"""A lap joint's cohesive peak against one linear ccx run of the single lap example's deck, in processor time."""

import os
import statistics
import tempfile

from fe_bridge import run
from tests.benchmarks.bench_solver import ccx_job, example_models
from tests.benchmarks.timing import report
from tests.cohesive_cases import ADHESIVES, LAP, bonded

TARGETS = {"fe": 2, "sandwich": 0.1}
ROUNDS = 5


def seconds(work, repeats=1):
    start = sum(os.times()[:4])
    for _ in range(repeats):
        work()
    return (sum(os.times()[:4]) - start) / repeats


def main():
    with tempfile.TemporaryDirectory() as folder:
        job = ccx_job(example_models().refined, folder)
        ccx = statistics.median(seconds(job) for _ in range(ROUNDS))
    for model, target in TARGETS.items():
        for turns in (False, True):
            cases = [
                bonded(LAP | {"overlap": overlap}, adhesive, analysis={"large_rotation": turns}, model=model)
                for adhesive in ADHESIVES
                for overlap in (12.5, 50)
            ]
            run(cases[0])
            times = [seconds(lambda case=case: run(case), ROUNDS) for case in cases]
            what = f"cohesive peak by {model}{', large rotation' if turns else ''} / one ccx run"
            detail = f"the median of six joints, {min(times):.3f} to {max(times):.3f} s against {ccx:.2f} s"
            report(what, statistics.median(times) / ccx, at_most=target, detail=detail)


if __name__ == "__main__":
    main()
