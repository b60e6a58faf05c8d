"""What the workers of one machine and those of a cluster have in common."""

from typing import Any, Protocol

from fe_bridge.studies.batch.tasks import Message


class WorkerLostError(Exception):
    """A worker died with a request in hand."""


class Pool(Protocol):
    def tools(self, solver: str) -> Message:
        """What `describe_tools` says where the work is done."""

    def capacity(self) -> int:
        """How many requests may be under way. Raises SolverError if the workers are out of reach for good."""

    def submit(self, request: Message) -> Any:
        """A future with `add_done_callback`."""

    def replies(self, future: Any) -> list[Message]:
        """What `solve_batch` returned; or raises WorkerLostError."""

    def close(self) -> None: ...
