"""VTK unstructured grids (.vtu), through meshio."""

import contextlib
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from postproc.errors import InputError
from postproc.model.arrays import Ints
from postproc.readers.records.labels import LabelIndex
from postproc.readers.records.result import Block, ElementGroup, ResultFile, precision_of
from postproc.readers.text.files import read_bytes

__all__ = ["read_vtu"]

_DISPLACEMENT = ("u", "disp", "displacement", "displacements")
_LABELS = ("node", "nodelabel", "nodeid", "nodeids", "originalnodeids")
_MATERIAL = ("material", "materialid", "materialids", "matid", "gmshphysical")


def read_vtu(path: Path) -> ResultFile:
    """The mesh and its point arrays. Points are numbered from 1 unless an array `node` labels them."""
    import meshio

    path = Path(path)
    if b"<VTKFile" not in read_bytes(path)[:2000]:
        raise InputError(f"{path}, line 1: this is not a .vtu file, which starts with <VTKFile.")
    try:
        with contextlib.redirect_stderr(io.StringIO()) as remarks, np.errstate(all="ignore"):
            result = _converted(path, meshio.vtu.read(str(path)))
    except Exception as error:  # meshio passes on whatever its XML, base64 and zlib layers raise
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"{path} is cut short or damaged ({cause}). Write it again.") from None
    if remark := " ".join(remarks.getvalue().split()):
        result.warnings.append(f"{path.name}: {remark}")
    result.warn_of_nan()
    return result


def _named(arrays: dict[str, Any], names: tuple[str, ...]) -> str | None:
    plain = {re.sub(r"[\W_]", "", name.lower()): name for name in arrays}
    return next((plain[name] for name in names if name in plain), None)


def _converted(path: Path, grid: Any) -> ResultFile:
    count = len(grid.points)
    points = np.pad(grid.points.astype(float), ((0, 0), (0, 3 - grid.points.shape[1])))
    arrays = {name: values.reshape(count, -1).astype(float) for name, values in grid.point_data.items()}
    displacement = _named(arrays, _DISPLACEMENT)
    numbering = _named(arrays, _LABELS)
    labels: Ints = np.arange(1, count + 1)
    if numbering:
        given = arrays.pop(numbering)[:, 0].astype(np.int64)
        labels = _usable(given, np.hstack([points, arrays[displacement]]) if displacement else points)
    kept = np.sort(np.unique(labels, return_index=True)[1])
    result = ResultFile(path, "vtu", None, labels[kept], points[kept], precision_of(points))
    material = _named(grid.cell_data, _MATERIAL)
    first = 1
    for index, cells in enumerate(grid.cells):
        if cells.data.min() < 0:
            raise ValueError("a cell has a negative point number")
        numbers = grid.cell_data[material][index].reshape(len(cells)).astype(np.int64) if material else None
        nodes = labels[cells.data.astype(np.int64)]
        result.elements.append(ElementGroup(cells.type, first + np.arange(len(cells)), nodes, numbers))
        first += len(cells)
    twist = arrays.pop("UR2", None) if displacement else None
    for name, values in arrays.items():
        block = Block(name, labels[kept], values[kept], precision=precision_of(values))
        if name == displacement and values.shape[1] in (2, 3):
            block.name = "U"
            block.components = ("U1", "U2", "U3")[: values.shape[1]]
            if twist is not None:
                block.values = np.hstack([block.values, twist[kept, :1]])
                block.components += ("UR2",)
        result.blocks.append(block)
    return result


def _usable(labels: Ints, values: np.ndarray) -> Ints:
    """A label may repeat where a node was split to show each material's stress; otherwise count from 1."""
    return labels if (values[LabelIndex(labels).find(labels)] == values).all() else np.arange(1, len(labels) + 1)
