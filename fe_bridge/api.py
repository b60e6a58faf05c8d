"""The public `run`: the main job, then its report."""

from pathlib import Path

from fe_bridge.case.schema import Case
from fe_bridge.jobs.run_case import solve_case
from fe_bridge.models.analysis_model import Progress
from fe_bridge.report.files import PlotFormat, ReportFiles
from fe_bridge.result import Result
from fe_bridge.solvers.choice import SolverName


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

    Args:
        case: The joint, its load and its criteria.
        solver: ccx, builtin, abaqus, or auto, which takes ccx where it is found.
        out: A folder for result.json and the solver's decks, logs and results; with the sandwich model also for
            layer_stresses.csv. Without it the solver's files are kept only if it fails.
        progress: Called with a line of text before each solve.
        report: An HTML file to write the report to.
        plots: A folder to write the report's figures to.
        plot_format: That of the figures, png or svg.

    Returns:
        The result, in mm, N and MPa. Check its `status` before relying on a load.

    Raises:
        InputError: The case cannot be used, or a file cannot be written.
        SolverError: The solver failed, or its results cannot be trusted.
    """
    files = ReportFiles(report, plots, plot_format)
    result, solved = solve_case(case, solver, out, progress)
    if files:
        from fe_bridge.report.of_run import solved_report

        solved_report(result, solved).write(files)
    return result
