"""General .frd files through ccx2paraview."""

import logging
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import numpy as np

from postproc.errors import InputError
from postproc.export.frd_writer import write_frd
from postproc.readers.records.labels import joined
from postproc.readers.records.result import Block, ResultFile

# Older releases of ccx end these names in R, for the real part.
_OLD_NAMES = {"DISPR": "DISP", "STRESSR": "STRESS", "FORCR": "FORC", "TOSTRAIR": "TOSTRAIN", "STRAINR": "TOSTRAIN"}


def convert(result: ResultFile, blocks: list[Block], path: Path) -> None:
    """Write one increment to `path`, in a folder that may hold scratch files.

    ccx2paraview reads only clean long-format ASCII, and carries one increment's arrays into the next, so it
    is handed a fresh file for each.
    """
    try:
        from ccx2paraview import Converter, common
    except ImportError:
        raise InputError(
            f"Exporting {result.path.name} as it stands needs ccx2paraview and vtk: "
            "pip install 'fe-bridge[paraview]'. A 2D model given with its deck needs neither."
        ) from None
    source = path.with_suffix(".frd")
    write_frd(source, result, [_plainly_named(block) for block in blocks])
    root = logging.getLogger()
    quiet = logging.NullHandler()
    root.addHandler(quiet)  # or its first message would set up the caller's logging
    try:
        with patch.object(common, "np", _WithRealEigenvalues()):
            Converter(str(source), ["vtu"]).run()
    except Exception as error:  # it raises whatever its parsing meets
        raise InputError(f"ccx2paraview cannot convert {result.path}: {error!r}.") from None
    finally:
        root.removeHandler(quiet)
        source.unlink()
    if not path.is_file():
        raise InputError(f"ccx2paraview wrote nothing for {result.path}. Check the space on the disk.")
    _add_labels(result, path)


def _add_labels(result: ResultFile, path: Path) -> None:
    """The user's node and element numbers, which ccx2paraview drops. It keeps the order of the file."""
    from vtk import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter
    from vtk.util.numpy_support import numpy_to_vtk

    reader = vtkXMLUnstructuredGridReader()
    writer = vtkXMLUnstructuredGridWriter()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    elements = joined(group.labels for group in result.elements)
    for name, labels, data in (
        ("node", result.node_labels, grid.GetPointData()),
        ("element", elements, grid.GetCellData()),
    ):
        array = numpy_to_vtk(labels.astype("int64"), deep=True)
        array.SetName(name)
        data.AddArray(array)
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.Write()


class _WithRealEigenvalues:
    """numpy for ccx2paraview, which sorts a symmetric tensor's `eigvals`. From numpy 2.5 those are complex."""

    linalg = SimpleNamespace(eigvals=np.linalg.eigvalsh)

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


def _plainly_named(block: Block) -> Block:
    def plain(name: str) -> str:
        return "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in name) or "_"

    return replace(
        block, name=plain(_OLD_NAMES.get(block.name, block.name)), components=tuple(map(plain, block.components))
    )
