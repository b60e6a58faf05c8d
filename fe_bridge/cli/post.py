"""`fe-bridge post`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fe_bridge.cli.options import AsJson, PlotFormatOption, PlotsFolder, ReportFile, Strict
from fe_bridge.cli.terminal import check_requirement, print_table
from postproc.errors import InputError
from postproc.text import printable

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="A deck (.inp) and its results, or results alone.")
]
UnitsOption = Annotated[
    Literal["mm", "si", "inch", "ksi", "mm-kn"],
    typer.Option(case_sensitive=False, help="Those of the files, whose stresses are in MPa, Pa, psi, ksi or GPa."),
]
StepOption = Annotated[
    str | None, typer.Option(metavar="NUMBER|NAME", help="The step to take. [default: the last static one]")
]
_ROUTES = {"direct": "direct, on the model's own mesh", "rebuilt": "rebuilt from the model's section forces", None: ""}


def post(
    files: Files,
    case: Annotated[
        Path | None, typer.Option(metavar="CRITERIA", help="A TOML file of criteria and materials, or a whole case.")
    ] = None,
    units: UnitsOption = "mm",
    step: Annotated[
        str | None, typer.Option(metavar="NUMBER|NAME", help="The step to take. [default: all, and the worst governs]")
    ] = None,
    cracked: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Results of the same model with a crack, read with the deck of the same name. Repeat it for each "
            "length, or quote a pattern: 'crack_*.frd'.",
        ),
    ] = None,
    route: Annotated[
        Literal["auto", "direct", "rebuilt"],
        typer.Option(case_sensitive=False, help="Assess the model's own 2D mesh, or a joint rebuilt from its forces."),
    ] = "auto",
    require: Annotated[
        float | None,
        typer.Option(metavar="FACTOR", help="Exit with 1 unless the result is complete and reaches this."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For result.json, and sections.csv and .vtu of a rebuilt joint.")
    ] = None,
    report: ReportFile = None,
    plots: PlotsFolder = None,
    plot_format: PlotFormatOption = "png",
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Assess results that you already have, from CalculiX or Abaqus."""
    from fe_bridge.case.for_results import as_case
    from fe_bridge.cli.show_result import show_result
    from fe_bridge.jobs.routes import ModelFiles
    from fe_bridge.jobs.section_files import sections_table, steps_table
    from fe_bridge.post import assess_and_write
    from fe_bridge.report.files import ReportFiles
    from fe_bridge.studies.margins import check_required
    from fe_bridge.wording import figure

    criteria = as_case(case)
    if require is not None and not criteria.all_criteria:
        raise InputError("--require needs a load factor; give a --case with a criterion, such as [criteria.coupled]")
    check_required(require, has_criteria=True, strict=strict)
    source = ModelFiles.of(files, units, step, cracked or (), route)
    result = assess_and_write(source, criteria, ReportFiles(report, plots, plot_format), out, require)
    if not as_json:
        # A refused corner has no figures for the table, and a warning of its own.
        result.corners = [each for each in result.corners if not each.refusal]
    show_result(result, as_json)
    if not as_json:
        print(f"Route: {_ROUTES[result.route]}.")
    if result.steps and len(result.steps) > 1 and not as_json:
        print_table(*steps_table(result.steps))
    if result.sections and not as_json:
        print_table(*sections_table(result.sections))
        print("K is the largest at each station, and the forces are on the cut nearest to it.")
    if result.layer and not as_json:
        forces = result.layer.section_forces
        rows = ([end.replace("_", " "), *map(figure, values)] for end, values in forces.items())
        print_table(["Section", "N (N/mm)", "V (N/mm)", "M (N·mm/mm)"], rows)
        print(printable(f"Section forces per mm of width; left is the end with {' and '.join(result.layer.left)}."))
    if require is not None:
        check_requirement(result.shortfall(require, strict))
