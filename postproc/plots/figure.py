"""What all plots share: their look, and their output as PNG or SVG."""

import io
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from postproc.errors import InputError
from postproc.text import printable

# Okabe and Ito's colours, which stay distinct in print and to colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def new_figure(columns: int = 1, rows: int = 1, size: tuple[float, float] = (6.4, 4.0)) -> tuple[Figure, list[Axes]]:
    """A figure of `size` inches, and its axes row by row."""
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for each in axes:
        each.set_prop_cycle(color=COLOURS)
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="0.9", linewidth=0.6)
        each.set_axisbelow(True)
    return figure, axes


def plain(text: str) -> str:
    """Users' text as a label: dollar signs would start a formula, and a leading underscore hide a legend entry."""
    text = printable(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def image_format(path: Path) -> str:
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in ("png", "svg"):
        raise InputError(f"{path}: a plot is saved as .png or .svg; change the file's ending")
    return suffix


def as_image(figure: Figure, kind: str) -> bytes:
    """The content of a `png` or `svg` file; the same figure always gives the same bytes."""
    content = io.BytesIO()
    with rc_context({"svg.hashsalt": "fe-bridge"}):
        figure.savefig(content, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return content.getvalue()
