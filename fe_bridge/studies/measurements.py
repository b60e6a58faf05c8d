"""A table of tests: what differs from the case in each, and the load at which it failed."""

from dataclasses import dataclass
from typing import Any

from fe_bridge.case.edit import with_values
from fe_bridge.case.schema import Case
from fe_bridge.keys.load import SCALED
from fe_bridge.keys.units import convert
from fe_bridge.studies.keys import LEAVE_OUT
from fe_bridge.studies.measured_columns import MEASURED_UNITS, Roles, column_roles, is_measured, load_key
from fe_bridge.studies.table_source import TableSource, open_table
from postproc.errors import InputError
from postproc.readers.text.table import Column, Row, Table

Tests = TableSource


@dataclass(frozen=True)
class Measurement:
    """One test. Its `case` carries the measured failure load; `values` are the keys that its row sets."""

    case: Case
    line: int
    labels: dict[str, str]
    values: dict[str, Any]


def read_measurements(case: Case, tests: Tests, warnings: list[str], sheet: str | None = None) -> list[Measurement]:
    """From a file, a DataFrame, or one mapping for each test."""
    if "force" not in case.joint.load_keys():
        raise InputError("an overlap has section forces, and no one failure load; describe the specimen as a lap joint")
    table = open_table(tests, "tests", '{"overlap": 20, "failure_load": "12 kN"}', is_measured, sheet, "statistics")
    roles = column_roles(case, table)
    measurements = [_measurement(case, table, roles, row) for row in table.rows]
    warnings += table.warnings
    for key, column in roles.keys.items():
        if empty := [str(each.line) for each in measurements if key.name not in each.values]:
            warnings.append(f"{column.name} is empty in line {', '.join(empty)}, where the case's value is taken")
    if others := _unlisted_loads(case, roles):
        warnings.append(
            f"the table has no {others[0]} column, so each test has the case's {others[0]} in proportion to its "
            f"load; if there was none, add a failure_{others[0]} column of zeros"
        )
    return measurements


def _unlisted_loads(case: Case, roles: Roles) -> list[str]:
    """The parts of the case's load that go along with the one part that the table gives."""
    listed = [load_key(kind) for kind in roles.measured]
    if len(listed) > 1 or not getattr(case.load, listed[0]):
        return []
    return [key for key in SCALED if key not in listed and getattr(case.load, key)]


def _measurement(case: Case, table: Table, roles: Roles, row: Row) -> Measurement:
    typed = {key.name: key.read(table.value(row, column)) for key, column in roles.keys.items()}
    values = {name: None if value == LEAVE_OUT else value for name, value in typed.items() if value is not None}
    measured = {kind: _number(table, row, column, MEASURED_UNITS[kind]) for kind, column in roles.measured.items()}
    if not any(measured.values()):
        column = next(iter(roles.measured.values()))
        raise table.error(row, column, "the failure load is empty or zero. Enter it, or remove the row.")
    try:
        specimen = with_values(case, values)
        load = {load_key(kind): value * _area(specimen, kind) for kind, value in measured.items()}
        for other in _unlisted_loads(case, roles):
            listed = next(iter(load))
            load[other] = getattr(case.load, other) * load[listed] / getattr(case.load, listed)
        specimen = with_values(specimen, {f"load.{key}": load.get(key, 0) for key in SCALED})
    except InputError as problem:
        raise InputError(f"{table.path}, line {row.line}: {problem}") from None
    return Measurement(specimen, row.line, {each.name: table.text(row, each) for each in roles.labels}, values)


def _number(table: Table, row: Row, column: Column, unit: str) -> float:
    if table.text(row, column) in ("", "-", "–"):
        return 0
    value = table.value(row, column)
    try:
        return convert(value, unit)
    except ValueError as problem:
        raise table.error(row, column, str(problem)) from None


def _area(case: Case, kind: str) -> float:
    """The area in mm² over which a nominal stress is taken; 1 for a load."""
    if not kind.endswith("stress"):
        return 1
    area = case.joint.nominal_area("shear_stress" if kind == "shear_stress" else "stress")
    if area is None:
        raise InputError(
            "a failure_stress is for butt joints, and a failure_shear_stress for single lap joints; "
            "give this joint's failure_load"
        )
    return area
