"""`fe-bridge envelope`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from fe_bridge.cli.fit import PlotFile, plot_writer
from fe_bridge.cli.options import AsJson, CaseFile, SheetOption, SolverOption
from fe_bridge.cli.terminal import print_json, print_notices, print_table, progress
from postproc.errors import InputError
from postproc.text import printable

_MOST_ANGLES = 721  # every half degree


def envelope(
    case_file: CaseFile,
    angles: Annotated[
        str, typer.Option(metavar="LIST", help="Degrees from tension to shear: 0,45,90 or FROM:TO:STEP.")
    ] = "0:90:10",
    tests: Annotated[Path | None, typer.Option(metavar="FILE", help="Tests to draw, as `fit` reads them.")] = None,
    sheet: SheetOption = None,
    out: Annotated[Path | None, typer.Option("--out", "-o", metavar="FILE", help="A .csv, .xlsx or .json.")] = None,
    plot: PlotFile = None,
    solver: SolverOption = "auto",
    as_json: AsJson = False,
) -> None:
    """Find the failure load in every direction: tension with torsion, or the Arcan angle."""
    import pandas as pd

    from fe_bridge.case.file import load_case
    from fe_bridge.storage import check_outputs
    from fe_bridge.studies.envelope import envelope as find_envelope
    from fe_bridge.studies.tables import table_writer
    from fe_bridge.wording import NO_VALUE, figure

    case = load_case(case_file)
    save_plot = plot_writer(plot)
    save_table = out and table_writer(out)
    check_outputs(filter(None, [out]), filter(None, [case_file, tests]))
    with progress() as step:
        result = find_envelope(case, _read_angles(angles), tests=tests, sheet=sheet, solver=solver, progress=step)
    if as_json:
        print_json(result.to_dict())
    else:
        points = result.points
        columns = {
            "Criterion": [point.criterion for point in points],
            "Angle (°)": [f"{point.angle:g}" for point in points],
            "Force (N)": [figure(point.force) for point in points],
            "Torque (N·m)": [figure(point.torque and point.torque / 1000) for point in points],
            "Fails": [f"corner {point.corner}" if point.corner else point.failure_mode or NO_VALUE for point in points],
            "Crack length (mm)": [figure(point.crack_length) for point in points],
        }
        if result.kind == "arcan":
            del columns["Torque (N·m)"]
        caveat = ". INCOMPLETE: the joint may fail sooner." if result.status == "incomplete" else ""
        print(printable((result.title or "Failure envelope") + caveat))
        print_table(list(columns), zip(*columns.values(), strict=True))
        print_notices(result.notices)
    if save_table:
        save_table(pd.DataFrame(result.points))
    save_plot(result.plot)


def _read_angles(text: str) -> list[float]:
    try:
        if ":" not in text:
            return [float(part) for part in text.split(",")]
        start, stop, step = map(float, text.split(":"))
        if 0 <= (count := math.floor((stop - start) / step + 1e-9)) < _MOST_ANGLES:
            return [start + index * step for index in range(count + 1)]
    except (ValueError, ArithmeticError):
        pass
    raise InputError(f"--angles {text!r}: list degrees as 0,45,90, or up to {_MOST_ANGLES} of them as 0:90:10")
