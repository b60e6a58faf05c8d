"""`fe-bridge run`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fe_bridge.cli.options import AsJson, CaseFile, SolverOption
from fe_bridge.cli.terminal import progress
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
        typer.Option(metavar="FACTOR", help="Exit with 1 unless every load factor reaches this."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Plot the sandwich model's peel and shear along the overlap: .png or .svg."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find a joint's corner intensities and failure load."""
    from fe_bridge import job
    from fe_bridge.case.file import load_case
    from fe_bridge.cli.show_result import show_result
    from fe_bridge.sandwich.files import write_layer_plot

    case = load_case(case_file)
    if require is not None and not 0 < require < float("inf"):
        raise InputError(f"--require must be a load factor above zero, not {require}")
    if require is not None and not case.criteria:
        raise InputError("--require needs a load factor; add a criterion to the case, such as [criteria.coupled]")
    if plot is not None:
        _check_plot(plot, has_sandwich=case.sandwich_criterion is not None)
    out = out or Path(f"{case_file.stem}.out")
    with progress() as step:
        result = job.run(case, solver=solver, out=out, progress=step)
    if plot is not None and result.layer:
        write_layer_plot(result.layer, plot)
    show_result(result, as_json)
    if not as_json:
        print(f"Files: {out}" + (f", {plot}" if plot else ""))
    if require is not None:
        least = result.criteria[result.governing].load_factor if result.governing else None
        if least is None or least < require:
            found = "no criterion gave a load factor" if least is None else f"the load factor is {least:.4g}"
            print(f"requirement not met: {found}, and {require:g} is required", file=sys.stderr)
            raise typer.Exit(1)


def _check_plot(plot: Path, *, has_sandwich: bool) -> None:
    from postproc.plots.figure import image_format

    image_format(plot)
    if not has_sandwich:
        raise InputError('--plot shows the sandwich model\'s stresses; add model = "sandwich" to [criteria.coupled]')
