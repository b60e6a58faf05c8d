"""The compiled parts of scipy that a run needs, without the rest of their packages.

Importing scipy.linalg and scipy.spatial takes longer than meshing and solving a joint. Each function here returns
the very objects that the public package offers, and falls back on that package if scipy is laid out otherwise.
"""

import sys
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from threading import Lock
from typing import Any

_LOCK = Lock()


@cache
def blas() -> Any:
    return _alone("scipy.linalg._fblas", offering="dtrsm") or import_module("scipy.linalg.blas")


@cache
def lapack() -> Any:
    return _alone("scipy.linalg._flapack", offering="dpotrf") or import_module("scipy.linalg.lapack")


@cache
def delaunay() -> Any:
    qhull = _alone("scipy.linalg.cython_lapack", "scipy.spatial._qhull", offering="Delaunay")
    return (qhull or import_module("scipy.spatial")).Delaunay


def _alone(*names: str, offering: str) -> Any:
    """The last of these modules, loaded after those that it needs; None if that fails, or its package is there."""
    with _LOCK:
        if _package_of(names[-1]) in sys.modules:
            return None
        missing = [name for name in names if name not in sys.modules]
        try:
            for name in missing:
                package: Any = find_spec(_package_of(name))
                spec: Any = PathFinder.find_spec(name, package.submodule_search_locations)
                sys.modules[name] = module_from_spec(spec)
                spec.loader.exec_module(sys.modules[name])
            return sys.modules[names[-1]] if hasattr(sys.modules[names[-1]], offering) else None
        except (ImportError, AttributeError):
            return None
        finally:
            for name in missing:  # so that a package, when it comes, takes its modules up as usual
                if _package_of(name) not in sys.modules:
                    sys.modules.pop(name, None)


def _package_of(name: str) -> str:
    return name.rpartition(".")[0]
