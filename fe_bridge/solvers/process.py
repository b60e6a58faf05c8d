"""Running an outside solver: in a fresh folder, for a limited time, and never beyond our own life."""

import os
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from postproc.errors import InputError, SolverError

BALANCE = 3e-3  # of the load: reactions that miss it by more are not trusted


def named_program(variable: str) -> str | None:
    """The program that an environment variable names; None if it is not set."""
    named = os.environ.get(variable)
    if not named:
        return None
    if found := shutil.which(named):
        return str(Path(found).absolute())
    raise SolverError(f"{variable} is {named!r}, which is not a program; correct it, or unset it")


def ending(status: int) -> str:
    """An exit status in words."""
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"


def fresh_folder(parent: Path, name: str) -> Path:
    """A new, empty folder `name` in `parent`; `name-2` and so on if that is taken."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for attempt in count(1):
            folder = parent / (name if attempt == 1 else f"{name}-{attempt}")
            with suppress(FileExistsError):
                folder.mkdir()
                break
    except OSError as error:
        raise InputError(f"cannot write to {parent}: {error.strerror}; choose another folder with --out") from None
    return folder


def run_program(command: Sequence[str], log: Path, time_limit: float) -> tuple[int, str]:
    """Run `command` in the log's folder. Returns its exit status and all that it printed."""
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                command,
                cwd=log.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                # On Windows, Ctrl-C would else end a launcher before we can find its children.
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise SolverError(
                f"cannot start {command[0]}: {error.strerror}; check it, or use --solver builtin"
            ) from None
        try:
            with _ended_with_us(process):
                status = _wait(process, time_limit)
        except subprocess.TimeoutExpired:
            raise SolverError(
                f"{Path(command[0]).name} hit the time limit of {time_limit:g} s; raise analysis.time_limit, "
                f"or lower analysis.refinement. Its log is {log}"
            ) from None
        finally:
            _stop(process)
    return status, log.read_text(errors="replace")


def _wait(process: "subprocess.Popen[bytes]", time_limit: float) -> int:
    """Wait for the process's exit status in short sleeps, since on Windows `process.wait` does not hear Ctrl-C."""
    start = time.monotonic()
    while (status := process.poll()) is None:
        if (spent := time.monotonic() - start) > time_limit:
            raise subprocess.TimeoutExpired(process.args, time_limit)
        time.sleep(min(0.002 + spent / 200, 0.1))  # oversleeps the end by about 0.5 % of the run at most
    return status


@contextmanager
def _ended_with_us(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """A shell waits on a pipe from us. If we are killed outright the pipe closes, and it ends the solver's group."""
    if not hasattr(os, "killpg"):
        yield
        return
    line = ["/bin/sh", "-c", 'read -r line; kill -s KILL -- "-$0"', str(process.pid)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True) as guard:
        try:
            yield
        finally:
            guard.kill()


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """End the whole tree, since the command may be a launcher such as abaqus.bat."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        elif process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
    process.kill()
    process.wait()
