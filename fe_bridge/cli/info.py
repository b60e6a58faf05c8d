"""`fe-bridge info`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from fe_bridge.cli.options import AsJson
from fe_bridge.cli.terminal import print_json, print_notes
from postproc.text import printable

_LISTED = 20


def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A deck or result file, 2D or 3D.")],
    as_json: AsJson = False,
) -> None:
    """Say what a deck or result file holds, in its own units."""
    from postproc.readers.assemble.summary import summarise

    summary = summarise(file)
    if as_json:
        print_json(summary)
        return
    for label, items in _lines(summary):
        if items:
            more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
            print(f"{label + ':':18}{printable(', '.join(items[:_LISTED]))}{more}")
    print_notes("warning", summary["warnings"])


def _lines(summary: dict[str, Any]) -> Iterator[tuple[str, list[str]]]:
    yield "File", [f"{summary['file']} ({summary['file_type']})"]
    yield "Nodes", [str(summary["nodes"])]
    yield "Elements", [str(summary["elements"])]
    yield "Element types", [f"{kind} ({count})" for kind, count in summary["element_types"].items()]
    spans = zip("xyz", *summary["bbox"], strict=False) if summary["bbox"] else ()
    yield "Extent", [f"{axis} {low:.6g} to {high:.6g}" for axis, low, high in spans]
    yield "Instances", summary.get("instances", [])
    yield "Materials", [_described(each["name"], _constants(each)) for each in summary["materials"]]
    yield "Element sets", summary["element_sets"]
    steps = summary["steps"]
    yield (
        "Steps",
        [_described(f"{each['step'] or ''} {each['name'] or ''}".strip(), each["analysis"]) for each in steps],
    )
    yield "Blocks", [f"{name} ×{count}" if count > 1 else name for name, count in Counter(summary["blocks"]).items()]
    largest = summary["max_displacement"]
    yield "Max displacement", [] if largest is None else [f"{largest:.6g} (last block)"]


def _constants(material: dict[str, Any]) -> str:
    if "number" in material:
        return f"number {material['number']}"
    return material["objection"] or f"E = {material['E']:g}, ν = {material['nu'] or 0:g}"


def _described(name: str, detail: str) -> str:
    return f"{name} ({detail})" if name else detail
