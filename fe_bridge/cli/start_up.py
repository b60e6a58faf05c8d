"""Settings for a short process of our own, which a library must not make for its caller."""

import atexit
import gc
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from typing import Any

_UNUSED = ("numpy.f2py", "numpy.testing")  # scipy imports every part of numpy, and these are the largest


class _Postponing:
    """A finder by which the `_UNUSED` modules run only once something in them is asked for."""

    @staticmethod
    def find_spec(name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _UNUSED else None
        if spec and spec.loader:
            spec.loader = LazyLoader(spec.loader)
        return spec


def start_quickly() -> None:
    # The dense blocks are small, so BLAS threads cost more than they gain.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would search every installed package for plugins, and import those that it finds.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Importing makes many lasting objects, which the collector would scan over and over, and again on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    sys.meta_path.insert(0, _Postponing())
