"""`fe-bridge fit`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fe_bridge.cli.options import AsJson, CaseFile, SolverOption
from fe_bridge.cli.terminal import print_json, print_notes, print_table, printable, progress
from postproc.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fe_bridge.studies.fit import FitResult

PlotFile = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Draw it, as .png or .svg.")]


def fit(
    case_file: CaseFile,
    tests: Annotated[Path, typer.Argument(metavar="TESTS", help="One test a row: dimensions and a failure_load.")],
    criterion: Annotated[
        str, typer.Option(metavar="NAME", help="intensity, fictitious_crack, strain_energy, average_stress or coupled.")
    ],
    hold: Annotated[
        list[str] | None, typer.Option(metavar="NAME[=VALUE]", help="Keep a parameter at this or the case's value.")
    ] = None,
    free: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Fit a length that the case gives.")] = None,
    keys: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A criterion's key, as law=parabolic.")
    ] = None,
    plot: PlotFile = None,
    solver: SolverOption = "auto",
    as_json: AsJson = False,
) -> None:
    """Find a criterion's parameters from measured failure loads."""
    from fe_bridge.studies.fit import fit as fit_criterion

    save_plot, table = plot_writer(plot), _pairs(keys)
    if None in table.values():
        raise InputError("--set takes a key and its value, as in --set law=parabolic")
    with progress() as step:
        result = fit_criterion(
            case_file,
            tests,
            criterion,
            keys={key: value.split(",") if key == "corners" else value for key, value in table.items()},
            hold=_pairs(hold),
            free=free or (),
            solver=solver,
            progress=step,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result)
    save_plot(result.plot)


def plot_writer(path: Path | None) -> Callable[[Callable[[], "Figure"]], None]:
    """What saves the plot, if one is asked for. A name that cannot serve is refused at once."""
    if path is None:
        return lambda draw: None
    from fe_bridge.storage import write_whole
    from fe_bridge.studies.sweep.output import check_outputs
    from postproc.plots.figure import as_image, image_format

    kind = image_format(path)
    check_outputs([path], [])
    return lambda draw: write_whole(path, as_image(draw(), kind))


def _pairs(options: list[str] | None) -> dict[str, Any]:
    split = (option.partition("=") for option in options or ())
    return {key.strip(): value.strip() or None for key, _, value in split}


def _percent(value: float | None, sign: str = "") -> str:
    return "–" if value is None else f"{round(100 * value, 1) + 0.0:{sign}.1f} %"


def _show(result: "FitResult") -> None:
    from fe_bridge.wording import figure

    if result.title:
        print(printable(result.title))
    print(
        f"{result.criterion} on {len(result.tests)} tests: scatter {_percent(result.scatter)}, root mean square "
        f"error {_percent(result.rms_error)}, leave-one-out error {_percent(result.leave_one_out_error)}"
    )
    rows = []
    for name, value in result.parameters.items():
        interval = " to ".join(map(figure, result.intervals[name] or [None]))
        rows.append(
            [
                name,
                "not determined" if value is None else figure(value, result.units[name]),
                "held" if name in result.held else figure(result.uncertainties[name]),
                interval,
            ]
        )
    print_table(["Parameter", "Value", "Standard error", "95 % interval"], rows)
    if result.intensity:
        exponent, in_metres = result.intensity["exponent"], result.intensity["in_m"]
        print(f"\nIn metres, critical = {figure(in_metres)} MPa·m^{1 - exponent:.4g} (λ = {exponent:.4g})")
    _show_tests(result)
    print("", *map(printable, result.toml.splitlines()), sep="\n")
    print_notes("warning", result.warnings)


def _show_tests(result: "FitResult") -> None:
    from fe_bridge.wording import NO_VALUE, figure

    tests = result.tests
    columns = {"Line": [str(test.line) for test in tests]}
    for label in tests[0].labels:
        columns[printable(label)] = [test.labels[label] for test in tests]
    for key in dict.fromkeys(key for test in tests for key in test.values):
        values = [test.values.get(key, "") for test in tests]
        columns[printable(key)] = [figure(each) if isinstance(each, float) else str(each) for each in values]
    for load, unit, size in (("load", "N", 1), ("torque", "N·m", 1000), ("moment", "N·m", 1000)):
        if any(getattr(test, f"measured_{load}") for test in tests):
            for side in ("measured", "predicted"):
                loads = [figure(getattr(test, f"{side}_{load}") / size) for test in tests]
                columns[f"{side.capitalize()} {load} ({unit})"] = loads
    columns["Error"] = [_percent(test.error, "+") for test in tests]
    columns["Left out"] = [_percent(test.leave_one_out_error, "+") for test in tests]
    columns["Corner"] = [test.corner or NO_VALUE for test in tests]
    print_table(list(columns), zip(*columns.values(), strict=True))
