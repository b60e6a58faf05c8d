"""`post` on a 3D lap joint against ccx's solve of it, and on a model of a quarter of the size."""

import resource
import sys
import tempfile
import time
from pathlib import Path

from fe_bridge.post import post
from tests.benchmarks.timing import report
from tests.unit.models.rebuilt.solid_models import COUPLED, SolidLap, solve


def measured(width, folder):
    """The unknowns, and the processor time of ccx and of `post`."""
    deck = SolidLap(size=1, through=2, arm=60, width=width, sides_held=False, turn=(0, 0, 0)).deck()
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    files = solve(folder, deck)
    solving, start = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before, time.process_time()
    assert post(files, case={"criteria": COUPLED}).status == "complete"
    return 3 * (deck.split("*ELEMENT")[0].count("\n") - 1), solving, time.process_time() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (measured(width, Path(scratch)) for width in (11, 44))
    detail = f"{large[0]:,} unknowns; post {large[2]:.1f} s, ccx {large[1]:.1f} s"
    met = [report("post over ccx's solve", large[2] / large[1], at_most=0.2, detail=detail)]
    growth, detail = large[2] / small[2] / (large[0] / small[0]), f"{small[2]:.1f} s for {small[0]:,} unknowns"
    met.append(report("growth of post's time over that of the model", growth, at_most=1.1, detail=detail))
    sys.exit(not all(met))
