"""A lap joint's cohesive peak against one linear ccx run of the single lap example's deck."""

import statistics
import tempfile
from functools import partial

from fe_bridge import run
from tests.benchmarks.bench_solver import ccx_job, example_models
from tests.benchmarks.timing import medians, report
from tests.cohesive_cases import ADHESIVES, LAP, bonded

TARGETS = {"fe": 2, "sandwich": 0.1}


def main(folder):
    job = ccx_job(example_models().refined, folder)
    for model, target in TARGETS.items():
        for turns in (False, True):
            cases = [
                bonded(LAP | {"overlap": overlap}, adhesive, analysis={"large_rotation": turns}, model=model)
                for adhesive in ADHESIVES
                for overlap in (12.5, 50)
            ]
            ccx, *times = medians(job, *(partial(run, case) for case in cases))
            what = f"cohesive peak by {model}{', large rotation' if turns else ''} / one ccx run"
            detail = f"the median of six joints, {min(times):.3f} to {max(times):.3f} s against {ccx:.2f} s"
            report(what, statistics.median(times) / ccx, at_most=target, detail=detail)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
