"""Failure loads of bonded joints: `fe_bridge.run(fe_bridge.load_case(path))`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fe_bridge.version import __version__

if TYPE_CHECKING:
    from fe_bridge.case.file import load_case
    from fe_bridge.case.schema import Case
    from fe_bridge.jobs.run_case import run
    from fe_bridge.result import Result, load_result
    from fe_bridge.studies.envelope import Envelope, envelope
    from fe_bridge.studies.fit import FitResult, fit
    from fe_bridge.studies.size import Sizing, size
    from fe_bridge.studies.sweep import sweep
    from fe_bridge.studies.sweep.chart import plot_sweep
    from postproc.errors import InputError, SolverError

__all__ = [
    "Case",
    "Envelope",
    "FitResult",
    "InputError",
    "Result",
    "Sizing",
    "SolverError",
    "__version__",
    "envelope",
    "fit",
    "load_case",
    "load_result",
    "plot_sweep",
    "run",
    "size",
    "sweep",
]

# Each name is imported when first used, so that the command line starts quickly.
_HOMES = {
    "Case": "fe_bridge.case.schema",
    "Envelope": "fe_bridge.studies.envelope",
    "FitResult": "fe_bridge.studies.fit",
    "InputError": "postproc.errors",
    "Result": "fe_bridge.result",
    "Sizing": "fe_bridge.studies.size",
    "SolverError": "postproc.errors",
    "envelope": "fe_bridge.studies.envelope",
    "fit": "fe_bridge.studies.fit",
    "load_case": "fe_bridge.case.file",
    "load_result": "fe_bridge.result",
    "plot_sweep": "fe_bridge.studies.sweep.chart",
    "run": "fe_bridge.jobs.run_case",
    "size": "fe_bridge.studies.size",
    "sweep": "fe_bridge.studies.sweep",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
