"""A table of tests: what differs from the case in each, and the load at which it failed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fe_bridge.case.edit import with_values
from fe_bridge.case.schema import Case
from fe_bridge.joints.butt import Butt
from fe_bridge.joints.single_lap import SingleLap
from fe_bridge.keys.section import canonical, choose
from fe_bridge.keys.units import convert
from fe_bridge.studies.keys import LEAVE_OUT, Key, find_key
from postproc.errors import InputError
from postproc.readers.text.table import Column, Row, Table, read_table

Tests = str | Path | Iterable[Mapping[str, Any]]

_UNITS = {"force": "N", "torque": "N*mm", "moment": "N*mm", "stress": "MPa", "shear_stress": "MPa"}
_PREFIXES = ("", "failure_", "measured_", "measured_failure_", "fracture_", "ultimate_", "max_", "peak_", "load.")
_NOUNS = {noun: noun for noun in _UNITS} | {"load": "force", "axial_force": "force", "strength": "stress"}
_MEASURED = {prefix + noun: kind for prefix in _PREFIXES for noun, kind in _NOUNS.items()}
LABELS = (
    *("specimen", "specimen_id", "sample", "test", "id", "no", "no.", "number", "name", "label", "series", "batch"),
    *("group", "date", "operator", "source", "failure_mode", "note", "notes", "comment", "comments", "remarks"),
)


@dataclass(frozen=True)
class Measurement:
    """One test. Its `case` carries the measured failure load; `values` are the keys that its row sets."""

    case: Case
    line: int
    labels: dict[str, str]
    values: dict[str, Any]


@dataclass
class _Roles:
    measured: dict[str, Column]
    keys: dict[Key, Column]
    labels: list[Column]


def read_measurements(case: Case, tests: Tests, warnings: list[str]) -> list[Measurement]:
    """From a file, a DataFrame, or one mapping for each test."""
    table = read_table(Path(tests), expect=_is_measured) if isinstance(tests, str | Path) else _as_table(tests)
    roles = _roles(case, table)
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


def _is_measured(name: str) -> bool:
    return canonical(name) in _MEASURED


def _as_table(tests: Any) -> Table:
    records = list(tests.to_dict("records") if hasattr(tests, "to_dict") else tests)
    if not records or not all(isinstance(each, Mapping) for each in records):
        raise InputError('give the tests as a file, or as a list such as [{"overlap": 20, "failure_load": "12 kN"}]')

    def cell(value: Any) -> str | float:
        if value is None or value != value:
            return ""
        return float(value) if hasattr(value, "__float__") else str(value)

    names = list(dict.fromkeys(name for each in records for name in each))
    rows = [Row(line, [cell(each.get(name)) for name in names]) for line, each in enumerate(records, 1)]
    return Table(Path("tests"), [Column(str(name), "", index) for index, name in enumerate(names)], rows)


def _roles(case: Case, table: Table) -> _Roles:
    roles, taken = _Roles({}, {}, []), dict[str, Column]()
    for column in table.columns:
        name = canonical(column.name)
        if name in LABELS:
            roles.labels.append(column)
            continue
        if name in _MEASURED:
            roles.measured[_MEASURED[name]] = column
            meaning = f"the measured {_load_key(_MEASURED[name])}"
        else:
            key = _case_key(case, table, column)
            roles.keys[key], meaning = column, key.name
        if taken.setdefault(meaning, column) is not column:
            raise InputError(
                f"{table.path}: columns {taken[meaning].name!r} and {column.name!r} both give {meaning}; remove one"
            )
    if not roles.measured:
        raise InputError(f"{table.path} has no measured load; add a column such as `failure_load [kN]`")
    return roles


def _case_key(case: Case, table: Table, column: Column) -> Key:
    try:
        return find_key(case, column.name)
    except InputError as problem:
        cause = str(problem).split("choose from")[0]
        try:
            choose(column.name, ["failure_load", "failure_torque", "failure_stress"], "column")
        except ValueError as other:
            if "did you mean" in str(other) and "did you mean" not in cause:
                cause = str(other).split("choose from")[0]
        raise InputError(
            f"{table.path}, column {column.name!r}: {cause.rstrip('; ')} - a column is a key of the case (such as "
            "bondline), a measured load (failure_load, failure_torque, failure_stress) or a label (specimen, note)"
        ) from None


def _load_key(kind: str) -> str:
    return "force" if kind.endswith("stress") else kind


def _unlisted_loads(case: Case, roles: _Roles) -> list[str]:
    """The parts of the case's load that go along with the one part that the table gives."""
    listed = [_load_key(kind) for kind in roles.measured]
    if len(listed) > 1 or not getattr(case.load, listed[0]):
        return []
    return [key for key in ("force", "torque", "moment") if key not in listed and getattr(case.load, key)]


def _measurement(case: Case, table: Table, roles: _Roles, row: Row) -> Measurement:
    typed = {key.name: key.read(table.value(row, column)) for key, column in roles.keys.items()}
    values = {name: None if value == LEAVE_OUT else value for name, value in typed.items() if value is not None}
    measured = {kind: _number(table, row, column, _UNITS[kind]) for kind, column in roles.measured.items()}
    if not any(measured.values()):
        column = next(iter(roles.measured.values()))
        raise table.error(row, column, "the failure load is empty or zero. Enter it, or remove the row.")
    try:
        specimen = with_values(case, values)
        load = {_load_key(kind): value * _area(specimen, kind) for kind, value in measured.items()}
        for other in _unlisted_loads(case, roles):
            listed = next(iter(load))
            load[other] = getattr(case.load, other) * load[listed] / getattr(case.load, listed)
        specimen = with_values(specimen, {f"load.{key}": load.get(key, 0) for key in ("force", "torque", "moment")})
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
    joint = case.joint
    if not kind.endswith("stress"):
        return 1
    if kind == "stress" and isinstance(joint, Butt):
        if joint.diameter:
            return math.pi / 4 * (joint.diameter**2 - joint.bore**2)
        return (joint.thickness or 0) * (joint.width or 0)
    if kind == "shear_stress" and isinstance(joint, SingleLap):
        return joint.overlap * joint.width
    raise InputError(
        "a failure_stress is for butt joints, and a failure_shear_stress for single lap joints; "
        "give this joint's failure_load"
    )
