"""Field output and probe reports (.rpt) written by Abaqus/CAE."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from postproc.errors import InputError
from postproc.readers.records.result import Block, ResultFile, precision_of
from postproc.readers.results.column_names import COMPONENTS, columns_by_role, time_of_frame
from postproc.readers.results.displacement_table import read_displacement_table
from postproc.readers.text.files import RESULT_LIMIT, error_at, excerpt, read_text
from postproc.readers.text.numerals import fortran_float, is_label

__all__ = ["read_rpt"]

_RULE = re.compile(r"\s*-{20,}\s*")
_HEADER = re.compile(r"(?:Node|Element) (?:Label|ID)|Part Instance|Attached elements|[^\s,]+(?:, \S+)?")
_OWNER = re.compile(r"reported at .* for (?:part|region): *([^.]+)")
_QUANTITY = re.compile(r"(\w+)(?:\.|, )(.+)")


@dataclass
class _Table:
    headers: list[str]
    step: str
    frame: str
    instance: str
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def read_rpt(path: Path) -> ResultFile:
    """A block for each variable of each table. Repeated column names, one a location, are all kept."""
    path = Path(path)
    text = read_text(path, RESULT_LIMIT)
    tables = _tables(text.split("\n"))
    if not tables and re.search(r"Node Label *[,;]", text[:2000]):
        return read_displacement_table(path)
    result = ResultFile(path, "rpt", "abaqus")
    result.blocks = [block for table in tables if table.rows for block in _blocks(path, table)]
    if not result.blocks:
        raise InputError(
            f"{path} has no table of values at nodes or elements. "
            "In Abaqus/CAE use Report > Field Output, with U at Unique Nodal."
        )
    result.warn_of_nan()
    return result


def _tables(lines: list[str]) -> list[_Table]:
    tables: list[_Table] = []
    step = frame = instance = ""
    table = None
    for index, line in enumerate(lines):
        text = line.strip()
        if table is not None and text and not text.startswith(("Minimum", "Maximum", "Total", "***")):
            table.rows.append((index + 1, text.split()))
        elif text or (table is not None and table.rows):
            table = None
        if table is not None:
            continue
        if text.startswith("Step:"):
            step = text[5:].strip()
        elif text.startswith("Frame:"):
            frame = text[6:].strip()
        elif owner := _OWNER.search(text[:300]):
            instance = owner[1]
        elif _RULE.fullmatch(line):
            above = [each for each in lines[max(index - 3, 0) : index] if re.search(r"(Node|Element) (Label|ID)", each)]
            if above and "Orig. Coords" not in above[-1]:
                table = _Table(_HEADER.findall(above[-1][:20_000]), step, frame, instance)
                tables.append(table)
    return tables


def _blocks(path: Path, table: _Table) -> list[Block]:
    roles = columns_by_role(table.headers)
    by_element = next((n for n, header in enumerate(table.headers) if header.startswith("Element ")), None)
    key = by_element if by_element is not None else roles.get("node")
    quantities: dict[str, list[int]] = {}
    for index, header in enumerate(table.headers):
        if match := _QUANTITY.fullmatch(header):
            quantities.setdefault(match[1], []).append(index)
    if key is None or not quantities:
        return []
    labels, values = _numbers(path, table, key, [index for each in quantities.values() for index in each])
    if "U1" in roles and "U2" in roles and all(roles[r] in values for r in COMPONENTS if r in roles):
        quantities["U"] = [roles[name] for name in COMPONENTS if name in roles]
    elif "U" in quantities:
        quantities["U (incomplete)"] = quantities.pop("U")
    blocks = []
    for name, columns in quantities.items():
        names = [each for each in COMPONENTS if each in roles] if name == "U" else [table.headers[n] for n in columns]
        block = Block(name, labels, np.column_stack([values[n] for n in columns]), tuple(names))
        block.precision = precision_of(block.values)
        block.step_name = table.step
        block.location = "node" if by_element is None else "element"
        block.analysis = "modal" if table.frame.startswith("Mode") else "static"
        block.time = block.step_time = time_of_frame(table.frame)
        if "instance" in roles:
            block.instances = [fields[roles["instance"]] for _, fields in table.rows]
        elif table.instance:
            block.instances = [table.instance] * len(labels)
        blocks.append(block)
    return blocks


def _numbers(path: Path, table: _Table, key: int, columns: list[int]) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    rows = []
    for line, fields in table.rows:
        try:
            if len(fields) != len(table.headers) or not is_label(fields[key]):
                raise ValueError
            rows.append([np.nan if fields[n] == "NoValue" else fortran_float(fields[n]) for n in columns])
        except ValueError:
            raise error_at(
                path,
                line,
                f"expected {len(table.headers)} columns with numbers; found {excerpt(' '.join(fields))}. "
                "Write the report again.",
            ) from None
    labels = np.array([int(fields[key]) for _, fields in table.rows])
    return labels, dict(zip(columns, np.array(rows).T, strict=True))
