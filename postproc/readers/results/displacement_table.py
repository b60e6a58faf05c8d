"""A CSV or workbook of nodal displacements: the shipped .odb script's, Abaqus/CAE's, or a user's own."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Floats
from postproc.readers.records.result import Block, ResultFile, precision_of
from postproc.readers.results.column_names import COMPONENTS, columns_by_role, role_of, time_of_frame
from postproc.readers.text.numerals import LARGEST_LABEL, is_label
from postproc.readers.text.table import Column, Row, Table, read_table

__all__ = ["read_displacement_table"]

ROW_LIMIT = 2_000_000
_MILLIMETRES = {"mm": 1.0, "m": 1e3, "cm": 10.0, "um": 1e-3, "µm": 1e-3, "μm": 1e-3, "in": 25.4}


def read_displacement_table(path: Path) -> ResultFile:
    """Columns node, u1 and u2; optionally u3, ur2, instance, step, frame, time, x and y."""
    table = read_table(path, expect=lambda key: role_of(key) is not None, max_rows=ROW_LIMIT)
    places = columns_by_role([column.name for column in table.columns])
    columns = {role: table.columns[place] for role, place in places.items()}
    for role in ("node", "U1", "U2"):
        columns[role] = columns.get(role) or table.require(role.lower())
    increments: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in table.rows:
        increments[
            tuple(table.text(row, columns[r]) if r in columns else "" for r in ("step", "frame", "time"))
        ].append(row)
    result = ResultFile(Path(path), "table", warnings=table.warnings)
    for (step, frame, time), rows in increments.items():
        block = _block(table, rows, columns)
        block.step, block.step_name = (int(step), "") if is_label(step) else (None, step)
        block.analysis = "modal" if frame.lower().startswith("mode") else "static"
        block.step_time = float(table.numbers(columns["time"], rows[:1])[0]) if time else time_of_frame(frame)
        result.blocks.append(block)
    return result


def _block(table: Table, rows: list[Row], columns: dict[str, Column]) -> Block:
    labels = table.numbers(columns["node"], rows)
    if (bad := (labels % 1 != 0) | (labels < 0) | (labels > LARGEST_LABEL)).any():
        raise table.error(rows[bad.argmax()], columns["node"], "this is not a node number. Correct it.")
    names = tuple(name for name in COMPONENTS if name in columns)
    values = np.column_stack([table.numbers(columns[name], rows) for name in names])
    block = Block("U", labels.astype(np.int64), values, names, precision=precision_of(values))
    if (sizes := _unit_sizes(table, [columns[name] for name in names if name != "UR2"])) is not None:
        block.values[:, : len(sizes)] *= sizes
        block.millimetres = 1.0
    if "UR2" in columns and columns["UR2"].unit not in ("", "rad"):
        raise InputError(f"{table.path}: give the twist {columns['UR2'].name!r} in radians.")
    if "instance" in columns:
        block.instances = [table.text(row, columns["instance"]) for row in rows]
    if "x" in columns and "y" in columns:
        axes = [columns["x"], columns["y"]]
        points = np.column_stack([table.numbers(axis, rows) for axis in axes])
        scale = _unit_sizes(table, axes)
        if (scale is None) == (sizes is None):
            block.coordinates = points if scale is None else points * scale
    return block


def _unit_sizes(table: Table, columns: list[Column]) -> Floats | None:
    """The length of each column's unit in mm; None if the header states none."""
    if not any(column.unit for column in columns):
        return None
    for column in columns:
        if column.unit not in _MILLIMETRES:
            raise InputError(
                f"{table.path}: column {column.name!r} has the unit {column.unit!r}. "
                f"Give all of its kind one of {', '.join(_MILLIMETRES)}, or none."
            )
    return np.array([_MILLIMETRES[column.unit] for column in columns])
