"""A plain long-format ASCII .frd, for tools that read no other."""

from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import numpy as np

from postproc.model.arrays import Floats, Ints
from postproc.readers.records.result import Block, ResultFile
from postproc.readers.results.frd_elements import TYPES

_NUMBERS = {kind: (number, np.argsort(order)) for number, (kind, order) in TYPES.items()}


def write_frd(path: Path, mesh: ResultFile, blocks: Iterable[Block]) -> None:
    """Writes `blocks` as one increment, to six digits."""
    with path.open("w", encoding="ascii", errors="replace", newline="\n") as out:
        out.write(f"    1C\n    2C{len(mesh.node_labels):30d}{1:38d}\n")
        _write_values(out, mesh.node_labels, mesh.coordinates)
        out.write(f"    3C{sum(len(group.labels) for group in mesh.elements):30d}{1:38d}\n")
        for group in mesh.elements:
            number, order = _NUMBERS[group.kind]
            record = f" -1%10d{number:5d}    0    1\n" + _lines(" -2", " -2", "%10d", len(order), 10)
            rows = np.column_stack([group.labels, group.nodes[:, order]]).tolist()
            out.writelines(record % tuple(row) for row in rows)
        out.write(" -3\n")
        for block in blocks:
            out.write(f"  100CL  101 1.000000000{len(block.labels):12d}{0:22d}{1:5d}{1:12d}\n")
            out.write(f" -4  {block.name:8.8}{len(block.components):5d}    1\n")
            out.writelines(f" -5  {name:8.8}    1    1    0    0\n" for name in block.components)
            _write_values(out, block.labels, block.values)
        out.write(" 9999\n")


def _lines(first: str, further: str, field: str, count: int, per_line: int) -> str:
    return "".join(
        (further if at else first) + field * min(per_line, count - at) + "\n" for at in range(0, count, per_line)
    )


def _write_values(out: TextIO, labels: Ints, values: Floats) -> None:
    record = _lines(" -1%10d", " -2" + " " * 10, "%12.5E", values.shape[1], 6)
    # A third digit of exponent would overrun the field.
    values = np.where(np.abs(values) < 1e-99, 0.0, np.clip(values, -9e99, 9e99))
    out.writelines(record % (label, *row) for label, row in zip(labels.tolist(), values.tolist(), strict=True))
    out.write(" -3\n")
