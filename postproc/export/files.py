"""Choosing how a user's files become files for ParaView."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from postproc.errors import InputError
from postproc.export import grids, paraview
from postproc.model.material import State
from postproc.readers.assemble.formats import Paths, read_files
from postproc.readers.assemble.selection import Step, step_number, step_numbers
from postproc.readers.deck.inp import Deck
from postproc.readers.load import Supplied, build_model
from postproc.readers.records.imported import Units
from postproc.readers.records.result import Block, ResultFile


@dataclass
class Exported:
    """The files written, the one asked for first; and the names behind a 2D model's `material` numbers."""

    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    materials: dict[int, str] = field(default_factory=dict)


def export(
    paths: Paths,
    out: Path | str,
    *,
    step: Step = None,
    units: Units = "mm",
    materials: Supplied = (),
    state: State | None = None,
) -> Exported:
    """Write one increment to a .vtu, or a time series to a .pvd with a .vtu beside it for each increment.

    A 2D model that `load_model` accepts goes to a .vtu in mm and MPa, with stresses per material. Anything
    else is written as its file has it.
    """
    out = Path(out)
    materials = list(materials)
    if out.suffix.lower() not in (".vtu", ".pvd") or out.is_dir():
        raise InputError(f"{out} cannot be written. Name a .vtu file, or a .pvd for a time series.")
    deck, results = read_files(paths)
    if out.resolve() in [result.path.resolve() for result in results]:
        raise InputError(f"{out} is also the input. Choose another name for the output.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        # Nothing that is there is replaced until all has been written.
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".export") as scratch:
            draft = Path(scratch, out.name)
            exported = Exported()
            if out.suffix.lower() == ".vtu" and results and (deck or materials):
                try:
                    model = build_model(deck, results, step=step, units=units, materials=materials, state=state)
                except InputError as error:
                    if not any(result.elements for result in results):
                        raise
                    exported.warnings.append(f"Stresses per material were not recovered. {error}")
                else:
                    grids.write_model(model, draft)
                    names = [material.name for material in model.solution.mesh.materials]
                    exported = Exported([draft], model.warnings, dict(enumerate(names, 1)))
            if not exported.files:
                _as_it_stands(deck, results, step, draft, exported)
            exported.files = [file.replace(out.with_name(file.name)) for file in exported.files]
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror or error}. Choose another place.") from None
    return exported


def _as_it_stands(deck: Deck | None, results: list[ResultFile], step: Step, out: Path, exported: Exported) -> None:
    result = next((each for each in results if each.elements), None)
    if result is None:
        if results or not deck:
            raise InputError(f"{results[0].path} holds no mesh. Give the deck (.inp) with it, and write a .vtu.")
        result = deck.as_mesh()
        exported.warnings += deck.gaps + deck.warnings
    exported.warnings += result.warnings
    increments = _increments(result, step, deck)
    if out.suffix.lower() == ".vtu":
        if len(increments) > 1:
            exported.warnings.append(f"Only the last of {len(increments)} increments was written; a .pvd takes all.")
        targets = [out]
        increments = increments[-1:]
    else:
        width = len(str(len(increments)))
        targets = [out.with_name(f"{out.stem}.{n + 1:0{width}d}.vtu") for n in range(len(increments))]
        _write_collection(out, targets, [blocks[0].time if blocks else None for blocks in increments])
        exported.files.append(out)
    for target, blocks in zip(targets, increments, strict=True):
        if result.format.startswith("frd"):
            plain = target.with_name("increment.vtu")
            paraview.convert(result, blocks, plain)
            plain.replace(target)
        else:
            exported.warnings += grids.write_mesh(
                result, blocks, target, deck.node_labels if deck and result.format == "inp" else None
            )
        exported.files.append(target)
    exported.warnings = list(dict.fromkeys(exported.warnings))


def _increments(result: ResultFile, step: Step, deck: Deck | None) -> list[list[Block]]:
    """Nodal blocks by increment. Two modes may share a frequency, so a repeated name starts a new one."""
    wanted = None if step is None else step_number(step, result, deck)
    increments: list[list[Block]] = []
    previous = None
    for number, block in zip(step_numbers(result, deck), result.blocks, strict=True):
        if block.location == "node" and wanted in (None, number):
            if (number, block.time) != previous or any(each.name == block.name for each in increments[-1]):
                increments.append([])
            increments[-1].append(block)
            previous = number, block.time
    if wanted is not None and not increments:
        raise InputError(f"{result.path} has no results for step {step}. `fe-bridge info` lists its steps.")
    return increments or [[]]


def _write_collection(path: Path, files: list[Path], times: list[float | None]) -> None:
    """ParaView merges increments of equal time, so they are counted unless their times rise."""
    known = [time for time in times if time is not None]
    rising = len(known) == len(times) and known == sorted(set(known))
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for number, file in enumerate(files):
        time = known[number] if rising else number + 1
        ElementTree.SubElement(collection, "DataSet", timestep=repr(time), file=file.name)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
