"""Where a report and its figures go. Importing this loads no plotting library."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from fe_bridge.storage import check_outputs
from postproc.errors import InputError

PlotFormat = Literal["png", "svg"]


@dataclass(frozen=True)
class ReportFiles:
    """The report and plots that a command was asked for; it is false if there are none.

    A name that cannot serve is refused at once, before any work.
    """

    report: str | Path | None = None
    plots: str | Path | None = None
    plot_format: PlotFormat = "png"

    def __post_init__(self) -> None:
        if self.plot_format not in get_args(PlotFormat):
            raise InputError(f"plots are saved as png or svg, not {self.plot_format!r:.40}")
        if not self:
            return
        if self.report is not None:
            if Path(self.report).suffix.lower() not in (".html", ".htm"):
                raise InputError(f"{self.report}: a report is an HTML file; end its name in .html")
            check_outputs([Path(self.report)], [])
        if self.plots is not None:
            if Path(self.plots).suffix.lower().lstrip(".") in get_args(PlotFormat):
                raise InputError(f"{self.plots}: the plots go into a folder, one file each; name a folder")
            check_outputs([Path(self.plots) / f"joint.{self.plot_format}"], [])

    def __bool__(self) -> bool:
        return bool(self.names)

    @property
    def names(self) -> list[str]:
        return [str(each) for each in (self.report, self.plots) if each is not None]
