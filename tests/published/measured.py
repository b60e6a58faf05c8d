"""Fits to the published measurements, which several papers' checks share."""

from fe_bridge import load_case
from fe_bridge.studies.fit import fit
from tests.joints import EXAMPLES

FOLDER = EXAMPLES / "measurements"


def case_named(name):
    return load_case(FOLDER / f"{name}.toml")


def fitted(name, criterion, corners=("A",), keys=None, **options):
    """The joints are symmetric, so corner A stands for its twins."""
    keys = {"corners": list(corners)} | (keys or {})
    return fit(FOLDER / f"{name}.toml", FOLDER / f"{name}.csv", criterion, keys=keys, solver="builtin", **options)
