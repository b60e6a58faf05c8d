"""`fe-bridge size`."""

from typing import TYPE_CHECKING, Annotated

import typer

from fe_bridge.cli.options import AsJson, CaseFile, PlotFormatOption, PlotsFolder, ReportFile, SolverOption
from fe_bridge.cli.sweep import Workers
from fe_bridge.cli.terminal import check_requirement, print_json, print_notices, print_table, progress
from postproc.errors import InputError
from postproc.text import printable

if TYPE_CHECKING:
    from fe_bridge.studies.size import Trial


def _load_factor(trial: "Trial") -> str:
    return f"{trial.load_factor:.5g}{', incomplete' if trial.incomplete else ''}"


def size(
    case_file: CaseFile,
    vary: Annotated[list[str], typer.Option(metavar="KEY=FROM:TO", help="The key to size, as joint.overlap=10:80.")],
    load_factor: Annotated[float, typer.Option(metavar="FACTOR", help="What every criterion must reach.")],
    solver: SolverOption = "auto",
    workers: Workers = None,
    report: ReportFile = None,
    plots: PlotsFolder = None,
    plot_format: PlotFormatOption = "png",
    as_json: AsJson = False,
) -> None:
    """Find the least value of a dimension that reaches a load factor. Exit with 1 if none in the range does."""
    from fe_bridge import wording
    from fe_bridge.case.file import load_case
    from fe_bridge.report.files import ReportFiles
    from fe_bridge.studies import size as sizing

    case = load_case(case_file)
    if len(vary) > 1:
        raise InputError("size varies one key; for several, use sweep")
    files = ReportFiles(report, plots, plot_format)
    with progress() as step:
        sized = sizing.size(case, vary[0], load_factor, solver=solver, workers=workers, progress=step)
    if as_json:
        print_json(sized.to_dict())
    else:
        print(printable(sized.verdict))
        print(printable(wording.verdict(sized.result)))
        print_table(
            [printable(sized.key), "Load factor"],
            (
                [f"{trial.value:.12g}", _load_factor(trial) if trial.load_factor else wording.NO_VALUE]
                for trial in sized.trials
            ),
        )
        print_notices(sized.notices)
    if files:
        from fe_bridge.report import size_report

        with progress() as step:
            size_report(sized, progress=step).write(files)
    check_requirement(sized.verdict if sized.value is None else None)
