"""A fit in words and table rows, alike on the terminal and in the report."""

from fe_bridge.studies.fit import FitResult
from fe_bridge.studies.fit.design_values import DesignValues
from fe_bridge.wording import NO_VALUE, Cells, figure


def percent(value: float | None, sign: str = "") -> str:
    return NO_VALUE if value is None else f"{round(100 * value, 1) + 0.0:{sign}.1f} %"


def parameter(result: FitResult, name: str) -> str:
    value = result.parameters[name]
    return "not determined" if value is None else figure(value, result.units[name])


def parameters_table(result: FitResult) -> Cells:
    rows = [
        [
            name,
            parameter(result, name),
            "held" if name in result.held else figure(result.uncertainties[name]),
            " to ".join(map(figure, result.intervals[name] or [None])),
        ]
        for name in result.parameters
    ]
    return ["Parameter", "Value", "Standard error", "95 % interval"], rows


def in_metres(result: FitResult) -> str:
    """A fitted K restated; empty if there is none."""
    if not result.intensity:
        return ""
    exponent, value = result.intensity["exponent"], result.intensity["in_m"]
    return f"In metres, critical = {figure(value)} MPa·m^{1 - exponent:.4g} (λ = {exponent:.4g})"


def design_sentence(result: FitResult) -> str:
    if not (values := result.design_values):
        cause = "a parameter is not determined" if result.undetermined else "no test is left over to show the scatter"
        return f"There are no design values, since {cause}."
    return (
        f"For design, multiply a predicted load by {values.b_basis:.3f} (B-basis) or {values.characteristic:.3f} "
        f"(5 % characteristic value); these allow for {values.tests} tests."
    )


def design_table(values: DesignValues) -> Cells:
    rows = [
        ["B-basis", "90 % of joints, with 95 % confidence", values.k_b_basis, values.b_basis],
        ["Characteristic", "95 % of further tests", values.k_characteristic, values.characteristic],
    ]
    header = ["Design value", "Exceeded by", "k", "Factor on a predicted load"]
    cells = []
    for row in rows:
        cells.append([each if isinstance(each, str) else f"{each:.3f}" for each in row])
    return header, cells


def table_of_tests(result: FitResult) -> Cells:
    tests = result.tests
    columns = {"Line": [str(test.line) for test in tests]}
    for label in tests[0].labels:
        columns[label] = [test.labels[label] for test in tests]
    for key in dict.fromkeys(key for test in tests for key in test.values):
        values = [test.values.get(key, "") for test in tests]
        columns[key] = [figure(each) if isinstance(each, float) else str(each) for each in values]
    for load, unit, size in (
        ("load", "N", 1),
        ("transverse_force", "N", 1),
        ("torque", "N·m", 1000),
        ("moment", "N·m", 1000),
    ):
        if any(getattr(test, f"measured_{load}") for test in tests):
            for side in ("measured", "predicted"):
                loads = [figure(getattr(test, f"{side}_{load}") / size) for test in tests]
                columns[f"{side.capitalize()} {load.replace('_', ' ')} ({unit})"] = loads
    columns["Error"] = [percent(test.error, "+") for test in tests]
    columns["Left out"] = [percent(test.leave_one_out_error, "+") for test in tests]
    columns["Corner"] = [test.corner or NO_VALUE for test in tests]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
