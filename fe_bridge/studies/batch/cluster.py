"""Workers of a dask.distributed scheduler. Cases and results travel as messages, so no disk is shared."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from fe_bridge.studies.batch.pool import WorkerLostError
from fe_bridge.studies.batch.tasks import Message, describe_tools, solve_batch
from fe_bridge.version import __version__
from postproc.errors import InputError, SolverError

CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_INSTALL = f"install fe-bridge {__version__} on the scheduler's machine and on every worker's"


class ClusterPool:
    def __init__(self, address: str, progress: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs dask.distributed; install it with: pip install 'fe-bridge[cluster]'"
            ) from None
        if not isinstance(address, str) or not address.strip():
            raise InputError("give the scheduler's address as text, such as tcp://HOST:8786")
        try:
            self._client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"no dask scheduler answers at {address!r} ({error}); check that it runs, and give the address "
                "that it prints, such as tcp://HOST:8786"
            ) from None
        self._address = address
        self._progress = progress
        self._threads = 0
        self._counted = -float("inf")

    def tools(self, solver: str) -> Message:
        future = self._client.submit(describe_tools, solver, pure=False)
        while not future.done():
            self.capacity()
            time.sleep(0.05)
        try:
            tools: Message = self._result(future)
        except WorkerLostError:
            raise SolverError(f"the workers of {self._address} die at their first task; {_INSTALL}") from None
        if tools["version"] != __version__:
            raise SolverError(f"the workers have fe-bridge {tools['version']}; {_INSTALL}")
        return tools

    def capacity(self) -> int:
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            if self._client.status != "running":
                raise self._lost()
            try:
                threads = sum(self._client.nthreads().values())
            except (OSError, CancelledError, RuntimeError):
                raise self._lost() from None
            is_first_count = self._counted < 0
            if not threads and (self._threads or is_first_count):
                self._progress(f"Waiting for workers to join {self._address}")
            self._threads = threads
            self._counted = time.monotonic()
        # More than the workers can take, so that an adaptive cluster sees reason to grow.
        return 2 * self._threads + 2

    def submit(self, request: Message) -> Any:
        if self._client.status != "running":
            raise self._lost()
        return self._client.submit(solve_batch, request, pure=False)

    def replies(self, future: Any) -> list[Message]:
        return list(self._result(future))

    def close(self) -> None:
        # Closing a client that has lost its scheduler logs a page of tracebacks, which our error sums up.
        log = logging.getLogger("distributed.client")
        was_disabled = log.disabled
        log.disabled = True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            raise WorkerLostError("on several machines in turn") from None
        except (CancelledError, OSError):
            raise self._lost() from None
        except (InputError, SolverError):
            raise
        except Exception as error:  # a task answers for its own failures, so this one never started
            raise SolverError(f"the cluster cannot run fe-bridge ({error}); {_INSTALL}") from None

    def _lost(self) -> SolverError:
        return SolverError(
            f"lost the scheduler at {self._address}; finished designs are kept, so run the same command again"
        )
