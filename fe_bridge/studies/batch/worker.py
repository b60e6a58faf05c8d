"""A local worker process: one request and one reply to a line, for as long as its input stays open."""

import _thread
import json
import os
import signal
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from types import FrameType
from typing import BinaryIO

from fe_bridge.studies.batch.tasks import solve_batch

GRACE = 2  # seconds in which to stop the solver and remove its files
_STOPS = (signal.SIGINT, signal.SIGTERM)


def serve() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # nothing that a library prints may pass for a reply
    # On Windows, loading a library while a thread waits on standard input can hang for ever.
    lines = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    requests: SimpleQueue[bytes] = SimpleQueue()
    with suppress(KeyboardInterrupt, BrokenPipeError):
        for number in _STOPS:
            signal.signal(number, _unwind)
        threading.Thread(target=_listen, args=(lines, requests), daemon=True).start()
        print("ready", file=replies, flush=True)
        while request := requests.get():
            print(json.dumps(solve_batch(json.loads(request))), file=replies, flush=True)
    os._exit(0)


def _listen(lines: BinaryIO, requests: SimpleQueue[bytes]) -> None:
    """The input closes when the sweep ends, however it ends: even a killed sweep leaves no worker behind."""
    for line in lines:
        if line.endswith(b"\n"):
            requests.put(line)
    _thread.interrupt_main()
    requests.put(b"")
    time.sleep(GRACE)
    os._exit(1)


def _unwind(number: int, frame: FrameType | None) -> None:
    for each in _STOPS:  # a second signal must not cut the tidying short
        signal.signal(each, lambda *_: None)
    raise KeyboardInterrupt
