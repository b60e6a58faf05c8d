"""The tables that CalculiX prints to a .dat."""

import re
from pathlib import Path

import numpy as np

from postproc.errors import InputError
from postproc.readers.records.result import SEVEN_DIGITS, Block, ResultFile
from postproc.readers.text.files import RESULT_LIMIT, error_at, excerpt, read_text
from postproc.readers.text.numerals import fortran_float, is_label

__all__ = ["read_dat"]

_HEADING = re.compile(r"\s*([a-z][a-z ]*?) *(?:\((.*?)\)? *)?for ?set +(\S+) and time +(\S+)")
_ROW = re.compile(r"\s*[-+]?\.?\d")
_STEP = re.compile(r"\s*S T E P +(\d{1,9})\s*")
_NODAL = {
    "displacements": "DISP",
    "forces": "FORC",
    "temperatures": "NDTEMP",
    "velocities": "VELO",
    "heat generation": "RFL",
}
_AT_POINTS = {
    "stresses": "STRESS",
    "strains": "TOSTRAIN",
    "mechanical strains": "MESTRAIN",
    "equivalent plastic strain": "PE",
    "internal energy density": "ENER",
    "heat flux": "FLUX",
    "global coordinates": "COORD",
}

Rows = list[tuple[int, list[str]]]


def read_dat(path: Path) -> ResultFile:
    """Nodal and integration-point tables, named as in a .frd; other tables are passed over.

    A block at integration points has a row for each point, labelled by its element.
    """
    path = Path(path)
    text = read_text(path, RESULT_LIMIT)
    if re.search(r"^ +Abaqus\b.*\bDate\b", text[:2000], re.MULTILINE | re.IGNORECASE):
        raise InputError(
            f"{path} is an Abaqus .dat, from which no displacements are read. Ask for an ASCII .fil "
            "(*FILE FORMAT, ASCII and *NODE FILE with U), or write a CSV from the .odb."
        )
    result = ResultFile(path, "dat", "ccx")
    for block, rows in _tables(path, text):
        if rows:
            result.blocks.append(_filled(path, block, rows))
    if not result.blocks:
        result.warnings.append(f"{path.name} has no table of results. Ask for one with *NODE PRINT and U.")
    result.warn_of_nan()
    return result


def _tables(path: Path, text: str) -> list[tuple[Block, Rows]]:
    tables: list[tuple[Block, Rows]] = []
    rows: Rows | None = None
    step = None
    analysis = "static"
    eigenproblem = "modal"
    mode_time = None
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if _ROW.match(line):
            if rows is not None:
                rows.append((number, line.split()))
            continue
        if not line.strip():
            continue
        rows = None  # any heading closes a table
        if match := _STEP.fullmatch(line):
            step = int(match[1])
            analysis = "static"
        elif "B U C K L I N G" in line or "E I G E N V A L U E   O U T P U T" in line:
            eigenproblem = "buckling" if "B U C K" in line else "modal"
        elif "E I G E N V A L U E" in line and "N U M B E R" in line:
            analysis, mode_time = eigenproblem, None
        elif len(line) < 300 and (match := _HEADING.match(line)):
            time = _number(path, number, match[4])
            mode_time = time if mode_time is None else mode_time
            analysis = analysis if time == mode_time else "static"
            if name := _NODAL.get(match[1]) or _AT_POINTS.get(match[1]):
                names = [each.strip() for each in (match[2] or "").split(",") if each.strip()]
                block = Block(name, np.zeros(0, int), np.zeros(0), (), step, time, analysis, SEVEN_DIGITS)
                block.location = "node" if match[1] in _NODAL else "element"
                block.components = tuple(names if match[1] in _NODAL else names[2:])
                rows = []
                tables.append((block, rows))
    if rows and rows[-1][0] == len(lines) and not re.search(r"\d[-+]\d{3}$|E[-+]\d\d( +\S*)?$", lines[-1]):
        raise error_at(path, len(lines), "the file is cut short (truncated) within a number. Run the job again.")
    return tables


def _filled(path: Path, block: Block, rows: Rows) -> Block:
    first = 1 if block.location == "node" else 2
    for _, fields in rows:
        # L, or the name of an orientation, follows values that are not along the global axes.
        while fields[-1][0].isalpha() and fields[-1].lower() not in ("nan", "inf", "infinity"):
            block.local = True
            fields.pop()
    width = len(rows[0][1])
    if block.name == "DISP":
        width = max(width, 4)
    values = []
    for number, fields in rows:
        if len(fields) != width or width <= first or not is_label(fields[0]):
            raise error_at(
                path,
                number,
                f"expected a label and {width - first} value(s); found {excerpt(' '.join(fields))}. "
                "The file is cut short or damaged: run the job again.",
            )
        values.append([_number(path, number, text) for text in fields[first:]])
    block.labels = np.array([int(fields[0]) for _, fields in rows])
    block.values = np.array(values)
    return block


def _number(path: Path, line: int, text: str) -> float:
    try:
        return fortran_float(text.replace(",", "."))
    except ValueError:
        raise error_at(path, line, f"{excerpt(text)} is not a number. Run the job again.") from None
