"""A table of load cases, one to a row."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

from fe_bridge.case.schema import Case
from fe_bridge.keys.load import Load
from fe_bridge.keys.sandwich import ENDS
from fe_bridge.keys.table import KeyedError
from fe_bridge.keys.temperature import temperature_change
from fe_bridge.keys.units import convert
from fe_bridge.studies.table_source import TableSource, open_table
from postproc.errors import InputError
from postproc.readers.text.table import Column, Row, Table

_NAME = re.compile(r"(?:load ?case|case|lc|subcase|combination)?(?: ?(?:name|id|no|number|label|#))?")
_REMARK = re.compile(r"description|title|notes?|comments?|remarks?|source|element|node|location|station")
_SPELLINGS = {
    "force": "force|load|axial(?: force| load)?|normal force|n|f",
    "transverse_force": "(?:transverse|shear)(?: force| load)?|v",
    "moment": "(?:bending )?moment|m",
    "torque": "torque|torsion",
    "angle": "angle",
    "temperature_change": "temperature change|(?:delta|d|δ) ?t",
} | {f"{end}.{part}": f"{end.replace('_', ' ')} {part.lower()}" for end in ENDS for part in "NVM"}
_CONDITIONS = ("angle", "temperature_change")  # as the case has them, unless a row says otherwise


@dataclass(frozen=True)
class NamedLoad:
    name: str
    load: Load


def read_load_cases(case: Case, source: TableSource, sheet: str | None, warnings: list[str]) -> list[NamedLoad]:
    """A row's forces and moments take the place of all the case's. No row is skipped as a summary."""
    table = open_table(source, "loads", '{"name": "gust", "force": "5 kN"}', _is_known, sheet, "none")
    if table.other_sheets:
        raise InputError(f"{table.path} has load cases on {table.other_sheets[0]!r} too; name the sheet with --sheet")
    columns = _load_columns(case, table)
    readers = {key: (column, _reader(key)) for key, column in columns.items()}
    label = next((each for each in table.columns if _NAME.fullmatch(_words(each.name))), None)
    checked = set[Hashable]()
    found = [
        NamedLoad((label and table.text(row, label)) or f"line {row.line}", _load(case, table, row, readers, checked))
        for row in table.rows
    ]
    warnings += table.warnings
    for column in columns.values():
        if empty := [row.line for row in table.rows if table.text(row, column) == ""]:
            more = f" and {len(empty) - 1:,} more" if len(empty) > 1 else ""
            warnings.append(
                f"{table.path.name}: {column.name} is empty in line {empty[0]}{more}; an empty force or moment is zero."
            )
    if dropped := [key for key, value in case.load.parts.items() if value and key not in columns]:
        warnings.append(
            f"{table.path.name} has no column for the case's {', '.join(dropped)}, so it is zero in every row."
        )
    return found


def _words(header: str) -> str:
    return " ".join(re.sub(r"[-_.]", " ", header.casefold().removeprefix("load.")).split())


def _key(header: str) -> str | None:
    return next((key for key, spellings in _SPELLINGS.items() if re.fullmatch(spellings, _words(header))), None)


def _is_known(header: str) -> bool:
    return _key(header) is not None


def _load_columns(case: Case, table: Table) -> dict[str, Column]:
    allowed = [key for key in _SPELLINGS if key.split(".")[0] in (*case.joint.load_keys(), "temperature_change")]
    columns: dict[str, Column] = {}
    for column in table.columns:
        words = _words(column.name)
        where = f"{table.path}, column {column.name!r}"
        if key := _key(column.name):
            if columns.setdefault(key, column) is not column:
                raise InputError(f"{where}: {columns[key].name!r} gives {key} too; remove one")
        elif words in ("temperature", "temp"):
            raise InputError(f"{where}: give the difference from the stress-free temperature, as temperature_change")
        elif not (_NAME.fullmatch(words) or _REMARK.fullmatch(words)):
            raise InputError(f"{where}: a column is a label (name, note) or a load of this joint: {', '.join(allowed)}")
    if not columns:
        raise InputError(f"{table.path} has no load; add a column for any of: {', '.join(allowed)}")
    return columns


def _reader(key: str) -> Callable[[Any], float]:
    if key == "temperature_change":
        return temperature_change
    unit = "N"
    if key == "angle":
        unit = "deg"
    elif key.endswith(("moment", "torque", ".M")):
        unit = "N*mm"
    return partial(convert, target=unit)


def _load(
    case: Case,
    table: Table,
    row: Row,
    readers: dict[str, tuple[Column, Callable[[Any], float]]],
    checked: set[Hashable],
) -> Load:
    values = {}
    for key, (column, read) in readers.items():
        if (typed := table.value(row, column)) not in (None, "-", "–"):
            try:
                values[key] = read(typed)
            except ValueError as problem:
                raise table.error(row, column, str(problem)) from None
    if not values:
        raise InputError(f"{table.path}, line {row.line}: the row has no load; enter one, or remove the row")
    keys: dict[str, Any] = {key: getattr(case.load, key) for key in _CONDITIONS}
    for key, value in values.items():
        end, _, part = key.partition(".")
        if not part:
            keys[key] = value
        elif value:
            keys.setdefault(end, {})[part] = value
    load = Load(**keys)
    try:
        case.joint.check_load(load)
        # The rest of the case has a say in which kinds of load it takes, not in their sizes.
        kind = tuple(bool(value) for _, value in load), load.force > 0
        if kind not in checked and (load.size or load.temperature_change):
            Case(**dict(case) | {"load": load})
            checked.add(kind)
    except (InputError, KeyedError) as problem:
        key = f"{problem.key}: " if isinstance(problem, KeyedError) else ""
        raise InputError(f"{table.path}, line {row.line}: {key}{problem}") from None
    return load
