"""Readers of decks, result files and tables; `load.load_model` joins them."""

import sys
from importlib import import_module
from types import ModuleType

# Release 0.1.0 had these modules directly in this package, and programs may import them from here.
_MOVED = {
    "assemble": "formats summary",
    "deck": "inp",
    "records": "imported result",
    "results": "ccx_axisymmetry dat displacement_table fil frd rpt vtu",
    "text": "table",
}


def _forward(old: str, new: str) -> None:
    """Make `old` a module that hands out the public names of `new`, which is imported only then."""

    def attribute(name: str) -> object:
        if name.startswith("__") and name != "__all__":
            raise AttributeError(name)
        return getattr(import_module(f"{__name__}.{new}"), name)

    globals()[old] = sys.modules[f"{__name__}.{old}"] = module = ModuleType(f"{__name__}.{old}")
    vars(module)["__getattr__"] = attribute


for _folder, _names in _MOVED.items():
    for _name in _names.split():
        _forward(_name, f"{_folder}.{_name}")
