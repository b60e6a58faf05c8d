"""What a file holds, for `info`."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from postproc.readers.assemble.formats import read_file
from postproc.readers.deck.inp import Deck
from postproc.readers.deck.steps import procedure_of, step_name
from postproc.readers.records.labels import joined
from postproc.readers.records.result import ResultFile

__all__ = ["summarise"]


def summarise(path: Path | str) -> dict[str, Any]:
    """A description that is valid JSON, in the file's own units.

    `max_displacement` is the largest finite norm in the last displacement block, or None. A file without a
    mesh counts the nodes and elements that its blocks name.
    """
    file = read_file(path)
    result = file.as_mesh() if isinstance(file, Deck) else file
    types: Counter[str] = Counter()
    for group in result.elements:
        types[group.kind] += len(group.labels)
    points = result.coordinates[np.isfinite(result.coordinates).all(axis=1)]
    summary = {
        "file": str(path),
        "file_type": result.format,
        "nodes": len(result.node_labels) or _named_by_blocks(result, "node"),
        "elements": types.total() or _named_by_blocks(result, "element"),
        "element_types": dict(types),
        "bbox": [points.min(axis=0).tolist(), points.max(axis=0).tolist()] if len(points) else None,
        "materials": [{"name": name, "number": number} for number, name in result.material_names.items()],
        "element_sets": list(result.element_sets),
        "steps": _steps(result),
        "blocks": [block.name for block in result.blocks],
        "max_displacement": _largest_displacement(result),
        "warnings": file.warnings,
    }
    return summary | _of_deck(file) if isinstance(file, Deck) else summary


def _of_deck(deck: Deck) -> dict[str, Any]:
    return {
        "instances": list(deck.scopes[0].instances),
        "materials": [
            {"name": each.name, "E": each.E, "nu": each.nu, "objection": each.why_unsupported}
            for each in deck.materials.values()
        ],
        "element_sets": list(dict.fromkeys(name for scope in deck.scopes for name in scope.sets["ELSET"])),
        "steps": [
            {"step": number, "name": step_name(deck, number), "analysis": procedure_of(cards)[0]}
            for number, cards in enumerate(deck.steps, 1)
        ],
        "warnings": deck.gaps + deck.warnings,
    }


def _steps(result: ResultFile) -> list[dict[str, Any]]:
    steps = dict.fromkeys((block.step, block.step_name, block.analysis) for block in result.blocks)
    return [{"step": number, "name": name, "analysis": analysis} for number, name, analysis in steps]


def _named_by_blocks(result: ResultFile, location: str) -> int:
    blocks = [block for block in result.blocks if block.location == location]
    if any(block.instances for block in blocks):
        named = (zip(each.instances or [], each.labels.tolist(), strict=False) for each in blocks)
        return len({pair for pairs in named for pair in pairs})
    return len(np.unique(joined(block.labels for block in blocks)))


def _largest_displacement(result: ResultFile) -> float | None:
    blocks = [block for block in result.blocks if block.is_displacement]
    if not blocks:
        return None
    last = blocks[-1]
    if last.instances:  # a report has a table for each instance
        blocks = [each for each in blocks if (each.step_name, each.time) == (last.step_name, last.time)]
    if not last.instances or last.time is None:
        blocks = [last]
    with np.errstate(all="ignore"):
        sizes = np.concatenate([np.hypot.reduce(block.translations, axis=1) for block in blocks])
    sizes = sizes[np.isfinite(sizes)]
    return float(sizes.max()) if len(sizes) else None
