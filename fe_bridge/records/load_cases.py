"""What a result says of a table of load cases."""

from collections.abc import Mapping

from pydantic import Field

from fe_bridge.notices import Status
from fe_bridge.records.record import FailureMode, Record


class LoadCase(Record):
    """One row of a table of loads, and how the joint fails under it. `margin` is load factor / required - 1.

    `labels` holds the row's other texts, such as an element's number, by their headers.
    """

    name: str
    labels: dict[str, str] = Field(default={})
    load: dict[str, float]
    load_factor: float | None = None
    margin: float | None = None
    criterion: str | None = None
    corner: str | None = None
    failure_mode: FailureMode | None = None
    position: tuple[float, float] | None = None
    status: Status


def full_name(name: str, labels: Mapping[str, str]) -> str:
    """A row's name with its labels, as in "101 (Element 5002)", since several rows may share the name."""
    filled = ", ".join(f"{header} {text}" for header, text in labels.items() if text)
    return f"{name} ({filled})" if filled else name


class LoadCaseFields(Record):
    """The keys that a table of load cases adds to a result."""

    load_case: str | None = None
    required_load_factor: float | None = None
    load_cases: list[LoadCase] | None = Field(default=None, repr=False)
