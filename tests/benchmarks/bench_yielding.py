"""The peak of a yielding sheet lap against ccx, which pulls the same lap as far with an elastic layer."""

import tempfile
from functools import partial

from fe_bridge import run
from fe_bridge.models.meshed.models import JointModels
from tests.benchmarks.timing import medians, report
from tests.ccx_yielding import paired_model, pulled_by_ccx
from tests.yielding_cases import COMPUTED_LAPS, sheet_lap


def main(folder):
    case = sheet_lap(*COMPUTED_LAPS[0][:-1])
    factor = run(case).criteria["cohesive"].load_factor
    models = {"the mesh of `deck`": JointModels(case).refined, "the cohesive model's first mesh": paired_model(case)}
    jobs = [partial(pulled_by_ccx, model, factor, folder) for model in models.values()]
    own, *times = medians(partial(run, case), *jobs, rounds=1)
    for (name, model), ccx in zip(models.items(), times, strict=True):
        detail = f"{len(model.mesh.elements):,} elements, {own:.1f} s against {ccx:.1f} s"
        report(f"yielding lap's peak / ccx on {name}", own / ccx, at_most=0.2, detail=detail)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
