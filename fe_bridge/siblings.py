"""Keeping a user's own postproc.py from being run in place of the package of that name."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path


def claim_siblings() -> None:
    """As a program we take our own packages. A script may need its own module, so there the clash is an error."""
    root = Path(__file__).parents[1]
    for name in ("postproc", "input_templates"):
        ours = PathFinder.find_spec(name, [str(root)])
        found = find_spec(name)
        if not (ours and ours.origin and ours.loader and found) or (
            found.origin and Path(found.origin).samefile(ours.origin)
        ):
            continue
        if sys.argv[:1] != ["-m"] or name in sys.modules:
            raise ImportError(
                f"{found.origin or name} hides the package {name}, which is part of fe-bridge; rename it, "
                "or use the fe-bridge command, which is not affected"
            )
        sys.modules[name] = module_from_spec(ours)
        ours.loader.exec_module(sys.modules[name])
