"""A table of tests: what differs from the case in each, and the load at which it failed."""

from dataclasses import dataclass
from typing import Any

from fe_bridge.case.edit import with_values
from fe_bridge.case.schema import Case
from fe_bridge.keys.load import SCALED
from fe_bridge.keys.units import convert
from fe_bridge.notices import Finding, note, texts, warning
from fe_bridge.studies.keys import LEAVE_OUT
from fe_bridge.studies.measured_columns import MEASURED_UNITS, Roles, column_roles, is_measured, load_key
from fe_bridge.studies.running_loads import whole_load
from fe_bridge.studies.table_source import ColumnMeanings, TableKind, TableSource, open_table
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
    batch: str | None = None


def read_tests(
    case: Case, tests: Tests, sheet: str | None = None, meanings: ColumnMeanings | None = None
) -> Finding[list[Measurement]]:
    """Read a file, a DataFrame, or one mapping for each test."""
    if "force" not in case.joint.load_keys():
        raise InputError("an overlap has section forces, and no one failure load; describe the specimen as a lap joint")
    kind = TableKind("tests", '{"overlap": 20, "failure_load": "12 kN"}', is_measured, "statistics")
    table, names = open_table(tests, kind, sheet, meanings)
    roles = column_roles(case, table, names)
    measurements = [_measurement(case, table, roles, row) for row in table.rows]
    notes = list(table.notes)
    if roles.unused:
        notes.append(f"{table.path.name}: no use is made of {', '.join(repr(each.name) for each in roles.unused)}.")
    warnings = [text for text in table.warnings if text not in notes]
    for key, column in roles.keys.items():
        if empty := [str(each.line) for each in measurements if key.name not in each.values]:
            warnings.append(f"{column.name} is empty in line {', '.join(empty)}, where the case's value is taken")
    if others := _unlisted_loads(case, roles):
        warnings.append(
            f"the table has no {others[0]} column, so each test has the case's {others[0]} in proportion to its "
            f"load; if there was none, add a failure_{others[0]} column of zeros"
        )
    notices = [warning("test_table", text) for text in warnings] + [note("test_table", text) for text in notes]
    return Finding(measurements, tuple(notices))


def read_measurements(case: Case, tests: Tests, warnings: list[str], sheet: str | None = None) -> list[Measurement]:
    """As `read_tests`, with the texts of its notices added to `warnings`."""
    found = read_tests(case, tests, sheet)
    warnings += texts(found.notices)
    return found.value


def _unlisted_loads(case: Case, roles: Roles) -> list[str]:
    """The parts of the case's load that go along with the one part that the table gives."""
    listed = [load_key(kind) for kind in roles.measured]
    if len(listed) > 1 or not getattr(case.load, listed[0]):
        return []
    return [key for key in SCALED if key not in listed and getattr(case.load, key)]


def _measurement(case: Case, table: Table, roles: Roles, row: Row) -> Measurement:
    typed = {
        key.name: key.read(table.value(row, column, "" if key.is_text else key.unit))
        for key, column in roles.keys.items()
    }
    values = {name: None if value == LEAVE_OUT else value for name, value in typed.items() if value is not None}
    try:
        specimen = with_values(case, values)
    except InputError as problem:
        raise InputError(f"{table.path}, line {row.line}: {problem}") from None
    measured = {}
    for kind, column in roles.measured.items():
        measured[kind] = _number(specimen, table, row, column, MEASURED_UNITS[kind])
    if not any(measured.values()):
        column = next(iter(roles.measured.values()))
        raise table.error(row, column, "the failure load is empty or zero. Enter it, or remove the row.")
    try:
        load = {load_key(kind): value * _area(specimen, kind) for kind, value in measured.items()}
        for other in _unlisted_loads(case, roles):
            listed = next(iter(load))
            load[other] = getattr(case.load, other) * load[listed] / getattr(case.load, listed)
        specimen = with_values(specimen, {f"load.{key}": load.get(key, 0) for key in SCALED})
    except InputError as problem:
        raise InputError(f"{table.path}, line {row.line}: {problem}") from None
    labels = {each.name: table.text(row, each) for each in roles.labels}
    return Measurement(specimen, row.line, labels, values, labels[roles.batch.name] if roles.batch else None)


def _number(specimen: Case, table: Table, row: Row, column: Column, unit: str) -> float:
    """A measured load in `unit`, on the specimen's whole width; zero for an empty cell."""
    text = table.text(row, column)
    if text in ("", "-", "–"):
        return 0
    if text.startswith("("):
        remedy = "Write a minus sign, or remove the row."
        raise table.error(row, column, f"brackets may mark a negative load, or a test that does not count. {remedy}")
    value = table.value(row, column, unit)
    try:
        return convert(value, unit) if unit == "MPa" else whole_load(value, unit, specimen)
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
