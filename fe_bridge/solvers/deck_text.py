"""Numbers, names and comments in forms that both solvers read as they are meant."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from postproc.model.arrays import Floats, Ints

_NUMBER_WIDTH = 20  # ccx cuts a longer number without a word
_PER_LINE = 16  # the most entries that either solver reads on a line


def number(value: float) -> str:
    """Format a number with as many digits as a deck's field holds."""
    text = repr(float(value))
    digits = 16
    while len(text) > _NUMBER_WIDTH:
        text = f"{value:.{digits}g}"
        digits = digits - 1
    return text


def comment(text: str) -> str:
    """Users' text on one short ASCII line, so that it cannot become a keyword."""
    plain = unicodedata.normalize("NFKD", " ".join(text.split())).encode("ascii", "ignore").decode()
    return re.sub(r"[^ -~]", "", plain)[:150]


def label_lines(indices: Ints, per_line: int = _PER_LINE) -> str:
    """Zero-based indices as lines of one-based labels."""
    whole, rest = divmod(len(indices), per_line)
    # One format for the whole text is far quicker than one for each line.
    formats = [", ".join(["%d"] * per_line)] * whole
    if rest:
        formats.append(", ".join(["%d"] * rest))
    return "\n".join(formats) % tuple((indices + 1).tolist())


def node_lines(nodes: Floats) -> str:
    """Each node's label and coordinates. Most coordinates recur, and are spelt once."""
    values, index = np.unique(nodes, return_inverse=True)
    texts = list(map(number, values.tolist()))
    return "\n".join(
        f"{label}, {texts[x]}, {texts[y]}" for label, (x, y) in enumerate(index.reshape(-1, 2).tolist(), 1)
    )


class Names:
    """Gives out set and material names that are valid and distinct, whatever they are made from."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def new(self, text: str) -> str:
        stem = re.sub(r"[^A-Z0-9]+", "_", comment(text).upper()).strip("_")[:60]
        if not stem[:1].isalpha():
            stem = f"SET_{stem}"
        name = stem
        suffix = 1
        while name in self._taken:
            suffix += 1
            name = f"{stem}_{suffix}"
        self._taken.add(name)
        return name
