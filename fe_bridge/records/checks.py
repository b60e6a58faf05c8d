"""What a result says it has checked."""

from typing import Annotated, Literal

from fe_bridge.records.record import LoadPower, Record

CheckStatus = Literal["assessed", "not_checked", "not_applicable"]


class Check(Record):
    """One way to fail, or one idealisation that could raise the load.

    `load_factor` is that at which the joint fails in this way, where that was found. `condition` completes "the
    failure load holds if ...", for a check that was left out for want of an input.
    """

    name: str
    status: CheckStatus
    text: str
    load_factor: Annotated[float | None, LoadPower(-1)] = None
    condition: str | None = None
