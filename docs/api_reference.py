"""Rewrite the reference at the end of python.md from the docstrings: `python docs/api_reference.py`."""

import inspect
import re
from importlib import import_module
from pathlib import Path

PAGE = Path(__file__).with_name("python.md")
HEADING = "## Reference\n"
MODULES = ("fe_bridge", "fe_bridge.post", "fe_bridge.report")


def entries():
    """Each public name in full, and what it names."""
    for name in MODULES:
        module = import_module(name)
        yield from ((f"{name}.{each}", getattr(module, each)) for each in module.__all__ if each != "__version__")
    yield "postproc.readers.load.load_model", import_module("postproc.readers.load").load_model


def markdown(docstring):
    """Args and Raises become lists, and Returns a sentence."""
    text = re.sub(r"\n {8}", " ", inspect.cleandoc(docstring))
    text = re.sub(r"Returns:\n((?: {4}.*\n?)+)", lambda found: f"**Returns:** {' '.join(found[1].split())}\n", text)
    return re.sub(r"\n {4}(\w+): ", r"\n- `\1`: ", re.sub(r"(Args|Raises):\n", r"**\1:**\n\n", text)).strip()


def call(name, function):
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return f"`{name.rpartition('.')[2]}{signature.replace(parameters=bare, return_annotation=signature.empty)}`\n\n"


def page():
    sections = [
        f"### {name}\n\n{'' if inspect.isclass(each) else call(name, each)}{markdown(each.__doc__)}\n"
        for name, each in entries()
    ]
    written = PAGE.read_text(encoding="utf-8").partition(HEADING)[0]
    return "\n".join([f"{written}{HEADING}\nFrom the docstrings, by `python docs/api_reference.py`.\n", *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
