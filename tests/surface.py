"""What a program can be written against: `python -m tests.surface FILE` freezes that of the installed release."""

import contextlib
import dataclasses
import inspect
import io
import json
import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import typer.main
from pydantic import BaseModel

import fe_bridge
from fe_bridge.cli import app
from fe_bridge.criteria import CRITERIA
from fe_bridge.joints import FAMILIES

# The examples import these too.
ALSO = {"fe_bridge.case.edit": ["with_values"], "fe_bridge.storage": ["write_whole"]}
EXAMPLES = Path(__file__).parents[1] / "examples"


def public_modules():
    packages = [import_module(name) for name in ("fe_bridge", "postproc", "input_templates")]
    below = [each.name for top in packages for each in pkgutil.walk_packages(top.__path__, f"{top.__name__}.")]
    modules = [*packages, *(import_module(name) for name in below if not name.endswith("__main__"))]
    return {each.__name__: list(each.__all__) for each in modules if hasattr(each, "__all__")} | ALSO


def parts_of(thing):
    """A function's parameters with their kind and place, or a class's fields and methods."""
    if inspect.isclass(thing):
        if issubclass(thing, BaseModel):
            return list(thing.model_fields) + [
                name for name in vars(thing) if name in ("governing", "layer", "corner", "to_dict", "to_json")
            ]
        fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        return fields + [name for name in dir(thing) if name[0] != "_" and name not in dir(Exception)]
    if not inspect.isfunction(thing):
        return []
    parameters = enumerate(inspect.signature(thing).parameters.values())
    return [each.name if each.kind == each.KEYWORD_ONLY else f"{place}:{each.name}" for place, each in parameters]


def names(modules):
    for module, own in modules.items():
        for name in own:
            yield f"{module}.{name}"
            yield from (f"{module}.{name} {part}" for part in parts_of(getattr(import_module(module), name)))


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield from (f"{name} {option}" for option in parameter.opts)


def case_keys():
    def keys(model, prefix):
        for name, field in model.model_fields.items():
            yield prefix + name
            pending = [field.annotation]
            while pending:
                pending += getattr(each := pending.pop(), "__args__", ())
                if isinstance(each, str):
                    yield f"{prefix}{name} = {each}"
                elif inspect.isclass(each) and hasattr(each, "model_fields") and name not in ("joint", "criteria"):
                    yield from keys(each, f"{prefix}{name}.")

    yield from keys(fe_bridge.Case, "")
    for table, kinds in (("joint", FAMILIES), ("criteria", CRITERIA)):
        for name, model in kinds.items():
            yield from keys(model, f"{table}[{name}].")


def json_keys():
    """Those that each command prints for small jobs."""

    def keys(value, prefix):
        if isinstance(value, list):
            for each in value:
                yield from keys(each, prefix)
        elif isinstance(value, dict):
            for name, each in value.items():
                if not prefix.endswith(".elements"):
                    yield f"{prefix}.{name}"
                    yield from keys(each, f"{prefix}.{name}")

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        butt = (EXAMPLES / "butt.toml").read_text(encoding="utf-8").partition("[criteria")[0]
        Path("all.toml").write_text(butt + _CRITERIA, encoding="utf-8")
        Path("one.toml").write_text(butt + "[criteria.strain_energy]\nradius = 0.01\ncritical = 1\n", encoding="utf-8")
        Path("tests.csv").write_text("failure_load\n5000\n5200\n5600\n", encoding="utf-8")
        for line in _JOBS:
            words = [str(EXAMPLES / word[1:]) if word[0] == "@" else word for word in line.split()]
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                app([*words, "--json"], standalone_mode=False)
            yield from keys(json.loads(printed.getvalue()), " ".join(line.split()[:2]))


_CRITERIA = """
[criteria]
intensity = { critical = 10 }
fictitious_crack = { length = 0.05, critical = 20, corners = ["A"] }
strain_energy = { radius = 0.01, tensile_strength = 60 }
average_stress = { distance = 0.01, tensile_strength = 60, shear_strength = 40 }
coupled = { tensile_strength = 45, shear_strength = 35, toughness = 0.002 }
"""
_JOBS = (
    "run all.toml --solver builtin",
    "run @sandwich/laminate_lap.toml",
    "corner 180:68900,0.3 90:4200,0.45",
    "calibrate one.toml",
    "fit one.toml tests.csv --criterion intensity --solver builtin",
    "envelope @variants/butt_bar.toml --angles 90 --solver builtin",
    "sweep one.toml --vary force=1,2 --solver builtin --workers 1",
    "size one.toml --vary force=1:2 --load-factor 1 --solver builtin --workers 1",
)


def surface(modules):
    found = {"names": names(modules), "flags": flags(), "case_keys": case_keys(), "json_keys": json_keys()}
    return {kind: sorted(set(entries)) for kind, entries in found.items()}


if __name__ == "__main__":
    modules = public_modules()
    Path(sys.argv[1]).write_text(json.dumps({"modules": modules} | surface(modules), indent=0) + "\n", encoding="utf-8")
