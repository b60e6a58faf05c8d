"""The built-in solver against ccx on the example's refined mesh, and against itself on ten times the elements."""

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from fe_bridge import load_case
from fe_bridge.case.edit import with_values
from fe_bridge.methods.crack_series import CondensedCracks, cracked_model
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.solvers.builtin import BuiltinSolver
from fe_bridge.solvers.calculix import find_ccx
from fe_bridge.solvers.deck import write_deck
from postproc.corners.path import crack_path
from tests.benchmarks.timing import medians, report
from tests.joints import EXAMPLES

LENGTHS = 40
REFINEMENTS = (3.29, 10.25)  # about 20,000 and 200,000 elements


def example_models(refinement=1):
    return JointModels(with_values(load_case(EXAMPLES / "single_lap.toml"), {"analysis.refinement": refinement}))


def ccx_job(model, folder):
    """A function that runs ccx alone on the model's deck."""
    (Path(folder) / "job.inp").write_text(write_deck(model, "calculix"))
    return lambda: subprocess.run([find_ccx(), "-i", "job"], cwd=folder, capture_output=True, check=True)


def fresh(model):
    """A copy that shares no factorisation and no tables of sides with the original."""
    return replace(model, mesh=replace(model.mesh))


def against_ccx(folder):
    models = example_models()
    model = models.refined
    corner = models.corners_in(model.mesh)[0]

    def series():
        own = fresh(model)
        path = crack_path(own.mesh, corner, corner.rays[0])
        cracks = CondensedCracks(own, BuiltinSolver().solve(own, "refined"), path, severs=True)
        cracks.extend(LENGTHS - cracks.count)
        assert cracks.count == LENGTHS
        return cracks.release(displacement_held=False)

    ccx, one, many = medians(
        ccx_job(model, folder), lambda: BuiltinSolver().solve(fresh(model), "refined"), series, rounds=11
    )
    detail = f"{len(model.mesh.elements):,} elements, {ccx:.2f} s against {one:.3f} s"
    report("ccx / built-in solve", ccx / one, at_least=10, detail=detail)
    path, runs = crack_path(model.mesh, corner, corner.rays[0]), 0
    for segments in range(1, LENGTHS + 1):
        job = ccx_job(cracked_model(model, path.behind, path.opened_nodes(segments)), folder)
        start = time.perf_counter()
        job()
        runs += time.perf_counter() - start
    report(
        f"{LENGTHS} ccx runs / G_inc at {LENGTHS} lengths",
        runs / many,
        at_least=100,
        detail=f"{runs:.1f} s against {many:.2f} s",
    )


def one_size(refinement):
    """Mesh, solve and find K. Prints the elements, the seconds, and the memory in MB beyond that of the imports."""
    from postproc.corners.contour import contour_intensities

    before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
    models = example_models(refinement)
    solution = BuiltinSolver().solve(models.refined, "refined")
    for corner in models.corners_in(solution.mesh):
        contour_intensities(solution, corner)
    seconds, memory = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    print(len(solution.mesh.elements), seconds, memory / 1024)


def growth():
    small, large = (
        list(map(float, subprocess.check_output([sys.executable, "-m", __spec__.name, str(refinement)]).split()))
        for refinement in REFINEMENTS
    )
    sizes = f"{small[0]:,.0f} to {large[0]:,.0f} elements"
    report("time", large[1] / small[1], at_most=20, detail=f"{sizes}, {small[1]:.1f} to {large[1]:.1f} s")
    report("memory", large[2] / small[2], at_most=13, detail=f"{sizes}, {small[2]:.0f} to {large[2]:.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        one_size(float(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            against_ccx(scratch)
        growth()
