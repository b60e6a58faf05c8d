"""Whole processes, start-up included, against one ccx run of a 5,000-element deck and against importing numpy."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.bench_solver import ccx_job, example_models
from tests.benchmarks.timing import medians, report
from tests.joints import EXAMPLES, ROOT

REFINEMENT = 1.55  # about 5,000 elements
PROGRAM = Path(sys.executable).with_name("fe-bridge")
RUN = ["run", str(EXAMPLES / "single_lap.toml"), "--solver"]


def main(folder):
    for package in ("fe_bridge", "postproc", "input_templates"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as installing does
    os.environ["FE_BRIDGE_CACHE"] = str(Path(folder) / "cache")

    def process(*line):
        def run():
            shutil.rmtree(Path(folder) / "cache" / "meshes", ignore_errors=True)  # a joint that was not seen before
            subprocess.run(line, cwd=folder, capture_output=True, check=True)

        return run

    model = example_models(REFINEMENT).refined
    ccx, builtin, with_ccx = medians(
        ccx_job(model, folder), process(PROGRAM, *RUN, "builtin"), process(PROGRAM, *RUN, "ccx"), rounds=11
    )
    baseline = f"{ccx:.2f} s for {len(model.mesh.elements):,} elements"
    report("run, built-in / ccx run", builtin / ccx, at_most=0.4, detail=f"{builtin:.2f} s against {baseline}")
    report("run, ccx / ccx run", with_ccx / ccx, at_most=2, detail=f"{with_ccx:.2f} s against {baseline}")
    usage, numpy = medians(process(PROGRAM, "--help"), process(sys.executable, "-c", "import numpy"), rounds=15)
    report("--help / import numpy", usage / numpy, at_most=2, detail=f"{usage:.3f} s against {numpy:.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
