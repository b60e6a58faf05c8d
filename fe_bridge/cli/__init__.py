"""The `fe-bridge` command. Each subcommand imports its work when called, so that `--help` is quick."""

import atexit
import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from fe_bridge.version import __version__
from postproc.errors import InputError, SolverError

__all__ = ["main"]

# Each is a function of that name, in a module of that name.
COMMANDS = ("run", "new", "deck", "corner", "calibrate", "post", "info", "export", "sweep", "fit", "envelope", "size")

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for _name in COMMANDS:
    app.command()(getattr(import_module(f"{__name__}.{_name}"), _name))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"fe-bridge {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """At what load does a bonded joint break? Start with `fe-bridge new single_lap > joint.toml`.

    Exit status: 0 done, 1 a requirement is not met, 2 bad input, 3 solver failure.
    """


def main() -> None:
    # The dense blocks are small, so BLAS threads cost more than they gain.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many lasting objects, which the collector would scan over and over, and again on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Being told to stop then unwinds as Ctrl-C does, which stops the solver too.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        app(prog_name="fe-bridge")
    except InputError as error:
        _fail(error, 2)
    except SolverError as error:
        _fail(error, 3)
    except MemoryError:
        _fail("out of memory; lower analysis.refinement, or use a smaller model", 3)


def _fail(message: object, status: int) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)
