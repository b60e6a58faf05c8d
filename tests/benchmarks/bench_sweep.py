"""A sweep on two workers against one, and its memory from 1,000 to 10,000 sandwich designs.

Needs two idle cores. Each sweep is the whole command, start-up included, with an empty cache.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.benchmarks.timing import report

LAP = (Path(__file__).parents[2] / "examples" / "single_lap.toml").read_text(encoding="utf-8")
SANDWICH = ("criteria.coupled.model=sandwich", "analysis.methods=[]", "joint.bondline=0.1:0.5:n=20")


def measure(vary, workers):
    """Seconds, the peak of all the sweep's processes together in MB, and the table."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(LAP, encoding="utf-8")
        command = [sys.executable, "-m", "fe_bridge", "sweep", "case.toml", "-o", "out.csv", f"--workers={workers}"]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [*command, *(f"--vary={each}" for each in vary)],
            cwd=folder,
            env=os.environ | {"FE_BRIDGE_CACHE": folder},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
            time.sleep(0.1)
        seconds, table = time.perf_counter() - start, Path(folder, "out.csv").read_bytes()
        assert process.returncode == 0
        assert all(line.endswith(b",") for line in table.splitlines()[1:]), "a design failed"
        return seconds, peak / 1e6, table


def main():
    print(f"load average before the start: {psutil.getloadavg()[0]:.2f}")
    (one, _, table), (two, _, same) = (measure(["joint.overlap=10:80:n=24"], workers) for workers in (1, 2))
    assert table == same, "the table depends on the number of workers"
    report("one worker / two", one / two, at_least=1.7, detail=f"24 lap joints, {one:.1f} s against {two:.1f} s")

    (_, few, _), (seconds, many, _) = (measure([*SANDWICH, f"joint.overlap=10:80:n={n}"], 2) for n in (50, 500))
    detail = f"{few:.0f} MB for 1,000 sandwich designs; {many:.0f} MB and {seconds:.0f} s for 10,000"
    report("memory for ten times the designs", many / few, at_most=1.2, detail=detail)


if __name__ == "__main__":
    main()
