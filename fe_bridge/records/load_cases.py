"""What a result says of a table of load cases."""

from pydantic import Field

from fe_bridge.notices import Status
from fe_bridge.records.record import FailureMode, Record


class LoadCase(Record):
    """One row of a table of loads, and how the joint fails under it. `margin` is load factor / required - 1."""

    name: str
    load: dict[str, float]
    load_factor: float | None = None
    margin: float | None = None
    criterion: str | None = None
    corner: str | None = None
    failure_mode: FailureMode | None = None
    position: tuple[float, float] | None = None
    status: Status


class LoadCaseFields(Record):
    """The keys that a table of load cases adds to a result."""

    load_case: str | None = None
    load_cases: list[LoadCase] | None = Field(default=None, repr=False)
