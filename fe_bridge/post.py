"""Assessing results that were meshed and solved elsewhere: `post(["model.inp", "model.frd"])`."""

from collections.abc import Iterable
from pathlib import Path

from fe_bridge.case.for_results import CaseSource, as_case
from fe_bridge.jobs.own_results import assess_model, open_model
from fe_bridge.jobs.run_case import store_result
from fe_bridge.report.files import PlotFormat, ReportFiles
from fe_bridge.result import Result
from fe_bridge.subjects.imported.model import OwnModel
from postproc.readers.assemble.formats import Paths
from postproc.readers.assemble.selection import Step
from postproc.readers.records.imported import Units

__all__ = ["OwnModel", "assess_model", "open_model", "post"]


def post(
    paths: Paths,
    *,
    case: CaseSource = None,
    units: Units = "mm",
    step: Step = None,
    cracked: Iterable[Paths] = (),
    out: str | Path | None = None,
    report: str | Path | None = None,
    plots: str | Path | None = None,
    plot_format: PlotFormat = "png",
) -> Result:
    """Find the corner intensities and failure loads of a solved model.

    Args:
        paths: A deck and its results, or results alone.
        case: A case, its tables or its file. It gives the criteria, and the materials where there is no deck.
        units: Those of the files: mm (with N and MPa) or si.
        step: The step to take, by its number from 1 or its name; by default the last static one.
        cracked: For each crack, the files of the same model with that crack.
        out: A folder for result.json.
        report: An HTML file to write the report to.
        plots: A folder to write the report's figures to.
        plot_format: That of the figures, png or svg.

    Returns:
        The result, in mm, N and MPa whatever the `units`. A load factor multiplies the model's own load.

    Raises:
        InputError: The files cannot be read or assessed; the message says what to change.
    """
    case, files = as_case(case), ReportFiles(report, plots, plot_format)
    if files:
        from fe_bridge.report import post_report

        made = post_report(paths, case=case, units=units, step=step, cracked=cracked)
        made.write(files)
        result = made.result
        assert result is not None
    else:
        result = assess_model(open_model(paths, case=case, units=units, step=step, cracked=cracked), case)
    if out is not None:
        store_result(result, Path(out))
    return result
