"""`fe-bridge run`."""

from pathlib import Path
from typing import Annotated

import typer

from fe_bridge.cli.options import AsJson, CaseFile, PlotFormatOption, PlotsFolder, ReportFile, SolverOption
from fe_bridge.cli.terminal import check_requirement, printable, progress
from postproc.errors import InputError


def run(
    case_file: CaseFile,
    solver: SolverOption = "auto",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For result.json and the solver's files. [default: ./CASE.out]"),
    ] = None,
    require: Annotated[
        float | None,
        typer.Option(metavar="FACTOR", help="Exit with 1 unless the result is complete and reaches this."),
    ] = None,
    report: ReportFile = None,
    plots: PlotsFolder = None,
    plot_format: PlotFormatOption = "png",
    as_json: AsJson = False,
) -> None:
    """Find a joint's corner intensities and failure load."""
    from fe_bridge.case.file import load_case
    from fe_bridge.cli.show_result import show_result
    from fe_bridge.jobs import run_case as job
    from fe_bridge.report.files import ReportFiles

    case = load_case(case_file)
    if require is not None and not 0 < require < float("inf"):
        raise InputError(f"--require must be a load factor above zero, not {require}")
    if require is not None and not case.all_criteria:
        raise InputError("--require needs a load factor; add a criterion to the case, such as [criteria.coupled]")
    files = ReportFiles(report, plots, plot_format)
    out = out or Path(f"{case_file.stem}.out")
    with progress() as step:
        result, solved = job.solve_case(case, solver, out, step)
    show_result(result, as_json)
    if files:
        from fe_bridge.report.of_run import solved_report

        solved_report(result, solved, require).write(files)
    if not as_json:
        print(printable(f"Files: {', '.join([str(out), *files.names])}"))
    if require is not None:
        check_requirement(result.shortfall(require))
