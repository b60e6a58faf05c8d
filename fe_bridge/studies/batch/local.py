"""Workers on this machine.

They are fresh interpreters and not multiprocessing's children, which would run the caller's script again, share
its BLAS threads, and all fail together when one is killed.
"""

import json
import os
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from fe_bridge.studies.batch.pool import WorkerLostError
from fe_bridge.studies.batch.tasks import Message, describe_tools
from fe_bridge.studies.batch.worker import GRACE
from postproc.errors import InputError, SolverError

WORKER_LIMIT = 256  # more is a slip of the finger
# A worker is a program, as with -m, so that a user's postproc.py does not stop it.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; sys.argv[0] = '-m'; "
    "from fe_bridge.studies.batch.worker import serve; serve()"
)
_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class LocalPool:
    """A worker starts when there is work for it, so a finished sweep starts none."""

    def __init__(self, workers: int | None) -> None:
        if workers is None:
            cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
            workers = min(cores or 1, WORKER_LIMIT)
        if not isinstance(workers, int) or not 1 <= workers <= WORKER_LIMIT:
            raise InputError(f"the number of workers must be a whole number from 1 to {WORKER_LIMIT}, not {workers}")
        self._count = workers
        self._threads = ThreadPoolExecutor(workers)
        self._own = threading.local()
        self._lock = threading.Lock()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._is_closed = False

    def tools(self, solver: str) -> Message:
        return describe_tools(solver)

    def capacity(self) -> int:
        return 2 * self._count

    def submit(self, request: Message) -> Future[list[Message]]:
        return self._threads.submit(self._exchange, json.dumps(request).encode() + b"\n")

    def replies(self, future: Future[list[Message]]) -> list[Message]:
        return future.result()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            _hang_up(process)
        for process in self._processes:
            try:
                process.wait(2 * GRACE)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self._threads.shutdown()
        for process in self._processes:
            _release(process)

    def _exchange(self, request: bytes) -> list[Message]:
        """Send a request to this thread's own worker, started if need be, and wait for its replies."""
        process = getattr(self._own, "process", None)
        if process is None or process.poll() is not None:
            process = self._own.process = self._start()
        assert process.stdin and process.stdout
        with suppress(OSError, ValueError):
            process.stdin.write(request)
            process.stdin.flush()
            return list(json.loads(process.stdout.readline()))
        _release(process)
        status = process.wait()
        raise WorkerLostError(f"killed by signal {-status}" if status < 0 else f"exit status {status}")

    def _start(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._is_closed:
                raise WorkerLostError("the sweep has ended")
            try:
                # In a session of its own, a worker outlives a killed process group just long enough to stop its ccx.
                process = subprocess.Popen(
                    [sys.executable, "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | dict.fromkeys(_THREAD_COUNTS, "1"),
                    start_new_session=True,
                )
            except OSError as error:
                raise SolverError(f"cannot start a worker: {error.strerror}; use fewer with --workers") from None
            self._processes.append(process)
        assert process.stdout
        is_ready = any(line.strip() == b"ready" for line in process.stdout)
        if not is_ready and process.wait() > 0:
            raise SolverError(f"a worker could not start with {sys.executable}; check that fe-bridge is installed")
        return process


def _hang_up(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin
    with suppress(OSError):
        process.stdin.close()


def _release(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdout
    _hang_up(process)
    process.stdout.close()
