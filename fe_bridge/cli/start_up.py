"""Settings for a short process of our own, which a library must not make for its caller."""

import atexit
import gc
import os


def start_quickly() -> None:
    # The dense blocks are small, so BLAS threads cost more than they gain.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pydantic would search every installed package for plugins, and import those that it finds.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # Importing makes many lasting objects, which the collector would scan over and over, and again on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
