"""The main job: from a case to its result."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

from fe_bridge.case.plausibility import input_notices
from fe_bridge.case.schema import Case
from fe_bridge.criteria.edge_only import with_blind_spots_covered
from fe_bridge.jobs.layer_table import TABLE_FILE, write_layer_table
from fe_bridge.keys.load import Load
from fe_bridge.methods.intensities import assess_corners
from fe_bridge.notices import Notice, warning
from fe_bridge.report.files import PlotFormat, ReportFiles
from fe_bridge.result import CornerResult, CriterionResult, Result
from fe_bridge.solvers.choice import SolverName, choose_solver
from fe_bridge.storage import write_whole
from fe_bridge.subjects.beams.layer import at_own_load, beside_fe
from fe_bridge.subjects.case_joint import CaseJoint
from fe_bridge.subjects.meshed.joint import Progress, SolvedJoint
from postproc.errors import InputError, SolverError

RESULT_FILE = "result.json"


def run(
    case: Case,
    *,
    solver: SolverName = "auto",
    out: str | Path | None = None,
    progress: Progress | None = None,
    report: str | Path | None = None,
    plots: str | Path | None = None,
    plot_format: PlotFormat = "png",
) -> Result:
    """Find the corner intensities and failure loads of a case.

    With `out`, that folder gets result.json, and a new subfolder with the solver's decks, logs and results;
    with the sandwich model also layer_stresses.csv.
    `progress` is called with a line of text before each solve.
    `report` names an HTML file to write, and `plots` a folder for its figures.
    """
    files = ReportFiles(report, plots, plot_format)
    result, solved = solve_case(case, solver, out, progress)
    if files:
        from fe_bridge.report.of_run import solved_report

        solved_report(result, solved).write(files)
    return result


def solve_case(
    case: Case, solver: str = "auto", out: str | Path | None = None, progress: Progress | None = None
) -> tuple[Result, CaseJoint]:
    """The result, and the joint with the solutions that it rests on."""
    with solved_joint(case, solver, out, progress) as solved:
        result = at_case_load(assess(solved), case)
    if out is not None:
        store_result(result, Path(out))
    return result, solved


def store_result(result: Result, folder: Path) -> None:
    write_whole(folder / RESULT_FILE, result.to_json())
    if result.layer:
        write_layer_table(result.layer, folder / TABLE_FILE)


def needs_mesh(case: Case) -> bool:
    """False where the sandwich model alone answers the case, from statics or typed forces."""
    on_beams = all(criterion.on_beams for criterion in case.all_criteria.values())
    return _needs_corners(case) or case.sandwich_options.forces == "cuts" or not on_beams


def _needs_corners(case: Case) -> bool:
    return bool(case.methods or case.analysis.deformation_length) or not case.is_sandwich_only


@contextmanager
def solved_joint(
    case: Case, solver: str = "auto", out: str | Path | None = None, progress: Progress | None = None
) -> Iterator[CaseJoint]:
    """The case's joint, ready to solve, for as long as the solver's folder lasts."""
    if not isinstance(case, Case):
        raise InputError(f"expected a Case, not {case!r:.60}; read a file with fe_bridge.load_case(path)")
    if not needs_mesh(case):
        yield CaseJoint(case)
        return
    with solver_folder(out) as folder:
        yield SolvedJoint(case, choose_solver(solver, folder, case.analysis.time_limit), progress)


@contextmanager
def solver_folder(out: str | Path | None) -> Iterator[Path]:
    """A place for one run's solver files: below `out`, or temporary and kept only if the solver fails."""
    if out is not None:
        if Path(out).is_file():
            raise InputError(f"the output folder {out} is a file; choose another with --out")
        yield Path(out) / datetime.now().strftime("%Y-%m-%d_%H%M%S")
        return
    folder, keep = Path(mkdtemp(prefix="fe-bridge-")), False
    try:
        yield folder
    except SolverError:
        keep = any(folder.iterdir())
        raise
    finally:
        if not keep:
            rmtree(folder, ignore_errors=True)


def assess(solved: CaseJoint, *, with_corners: bool = True) -> Result:
    """All of the result that is proportional to the load."""
    case = solved.case
    corners = (
        _assessed_corners(solved) if with_corners and isinstance(solved, SolvedJoint) and _needs_corners(case) else []
    )
    criteria = {name: criterion.evaluate(solved) for name, criterion in case.all_criteria.items()}
    for each in criteria.values():
        if each.layer and corners:
            each.layer = beside_fe(each.layer, case, solved.solution)
    return Result(
        solver=solved.solver_name,
        solver_version=solved.solver_version,
        corners=corners,
        criteria=criteria,
        elements=solved.elements,
    ).with_notices(solved.notices)


def _assessed_corners(solved: SolvedJoint) -> list[CornerResult]:
    case = solved.case
    for criterion in case.criteria.values():
        criterion.check(solved.corners)
    corners = assess_corners(solved, case.analysis.model_copy(update={"methods": case.methods}))
    if not corners:
        text = "the joint has no corner to assess: no interface meets a free face, and there is no notch"
        solved.notices.append(warning("no_corner", text))
    return corners


def at_case_load(assessed: Result, case: Case, factor: float = 1) -> Result:
    """The whole result for `case`, from an assessment of the same joint under its load divided by `factor` > 0."""
    criteria = {name: each.scaled(factor) for name, each in assessed.criteria.items()}
    options = case.sandwich_options
    for each in criteria.values():
        if each.layer and options.moment_factor and factor != 1:
            each.layer = at_own_load(each.layer, case)
    add_failure_loads(criteria.values(), case.load)
    result = assessed.model_copy(
        update={
            "title": case.title,
            "case": case.model_dump(mode="json", exclude_none=True),
            "corners": [corner.scaled(factor) for corner in assessed.corners],
            "criteria": criteria,
        }
    )
    force = (result.governing and criteria[result.governing].failure_load) or case.load.force
    notices: list[Notice | None] = [*input_notices(case), *assessed.notices]
    if not (case.is_sandwich_only and (options.moment_factor or options.forces == "typed")):
        notices.append(case.joint.rotation_warning(case.material, force))
    return result.with_notices(with_blind_spots_covered(filter(None, notices), case.criteria.values()))


def add_failure_loads(criteria: Iterable[CriterionResult], load: Load) -> None:
    for each in criteria:
        if each.load_factor:
            failure = load.scaled(each.load_factor)
            each.failure_load = failure.force or None
            each.failure_torque, each.failure_moment = failure.torque or None, failure.moment or None
