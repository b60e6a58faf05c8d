"""Every benchmark, each in a process of its own: `make bench`."""

import os
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    for script in sorted(Path(__file__).parent.glob("bench_*.py")):
        print(f"\n{script.stem}", flush=True)
        subprocess.run([sys.executable, "-m", f"tests.benchmarks.{script.stem}"], env=environment, check=True)
