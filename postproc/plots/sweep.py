"""A table of designs as lines: some results against one key."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from postproc.plots.figure import COLOURS, new_figure, plain

_MARKERS = "os^Dv<>"
_MOST_LINES = 2 * len(COLOURS)
_MOST_MARKED = 40


def sweep_figure(
    designs: pd.DataFrame, x: str, ys: Sequence[str], by: Sequence[str], labels: Mapping[str, str], title: str = ""
) -> Figure:
    """A panel for each column of `ys`, with a line for each setting of the columns `by`.

    A design without a result leaves a gap. Too many lines to tell apart are drawn as points.
    """
    figure, panels = new_figure(rows=len(ys), size=(8.0, 1.2 + 3.2 * len(ys)))
    places = pd.to_numeric(designs[x], errors="coerce")
    has_result = designs[ys[0]].notna()
    is_numeric = bool(places[has_result].notna().any())
    designs = designs.assign(place=places if is_numeric else designs[x].map(lambda name: plain(str(name))))
    settings = designs.groupby(list(by), dropna=False, sort=False) if by else [((), designs)]
    lines = {
        setting: line.sort_values("place", kind="stable") if is_numeric else line
        for setting, line in islice(settings, _MOST_LINES + 1)
    }
    for axes, y in zip(panels, ys, strict=True):
        if len(lines) > _MOST_LINES:
            axes.plot(designs["place"], designs[y], ".", markersize=3, rasterized=True)
        else:
            for number, (setting, line) in enumerate(lines.items()):
                _draw(axes, line["place"], line[y], number, _name(setting), is_numeric)
        axes.set_ylabel(plain(labels[y]))
        if designs[y].min() > 0:
            axes.set_ylim(0, 1.06 * designs[y].max())
        if not is_numeric:
            axes.margins(x=0.2)
        elif 0 < 100 * places.min() <= places.max():  # two decades or more
            axes.set_xscale("log")
    missing = int(designs[list(ys)].isna().all(axis=1).sum())
    note = f"\n{missing:,} of {len(designs):,} designs have no result, and are left out" if missing else ""
    panels[-1].set_xlabel(plain(labels[x]) + note)
    panels[0].set_title(plain(title), loc="left")
    if by and len(lines) <= _MOST_LINES:
        heading = None if list(by) == ["series"] else ",\n".join(map(plain, by))
        figure.legend(handles=panels[0].get_lines(), title=heading, loc="outside right upper", frameon=False)
    return figure


def _draw(axes: Axes, x: pd.Series, y: pd.Series, number: int, name: str, is_numeric: bool) -> None:
    # Designs that share a place are not steps along one line.
    is_joined = is_numeric and not x.duplicated().any()
    axes.plot(
        x,
        y,
        linestyle=("-", "--")[number // len(COLOURS)] if is_joined else "",
        marker=_MARKERS[number % len(_MARKERS)] if len(x) <= _MOST_MARKED or not is_joined else "",
        markersize=4,
        label=name,
    )


def _word(value: Any) -> str:
    if pd.isna(value):
        return "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _name(setting: tuple[Any, ...]) -> str:
    words = map(_word, setting)
    return plain(", ".join(words)[:60])
