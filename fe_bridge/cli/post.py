"""`fe-bridge post`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from fe_bridge.cli.options import AsJson, PlotFormatOption, PlotsFolder, ReportFile
from fe_bridge.cli.terminal import print_table
from postproc.text import printable

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="A deck (.inp) and its results, or results alone.")
]
UnitsOption = Annotated[
    Literal["mm", "si"], typer.Option(case_sensitive=False, help="Those of the files: mm, N, MPa or m, N, Pa.")
]
StepOption = Annotated[
    str | None, typer.Option(metavar="NUMBER|NAME", help="The step to take. [default: the last static one]")
]


def post(
    files: Files,
    case: Annotated[
        Path | None, typer.Option(metavar="CRITERIA", help="A TOML file of criteria and materials, or a whole case.")
    ] = None,
    units: UnitsOption = "mm",
    step: StepOption = None,
    cracked: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE",
            help="Results of the same model with a crack, read with the deck of the same name. Repeat it for each "
            "length, or quote a pattern: 'crack_*.frd'.",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write result.json there.")] = None,
    report: ReportFile = None,
    plots: PlotsFolder = None,
    plot_format: PlotFormatOption = "png",
    as_json: AsJson = False,
) -> None:
    """Assess results that you already have, from CalculiX or Abaqus."""
    from fe_bridge.cli.show_result import show_result
    from fe_bridge.post import post as assess_files
    from fe_bridge.wording import figure

    result = assess_files(
        files,
        case=case,
        units=units,
        step=step,
        cracked=cracked or (),
        out=out,
        report=report,
        plots=plots,
        plot_format=plot_format,
    )
    if not as_json:
        # A refused corner has no figures for the table, and a warning of its own.
        result.corners = [each for each in result.corners if not each.refusal]
    show_result(result, as_json)
    if result.layer and not as_json:
        forces = result.layer.section_forces
        rows = ([end.replace("_", " "), *map(figure, values)] for end, values in forces.items())
        print_table(["Section", "N (N/mm)", "V (N/mm)", "M (N·mm/mm)"], rows)
        print(printable(f"Section forces per mm of width; left is the end with {' and '.join(result.layer.left)}."))
