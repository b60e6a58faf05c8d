"""Which of a criterion's keys are numbers to find, and which of those are held."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fe_bridge.criteria import CRITERIA
from fe_bridge.criteria.criterion import Criterion
from fe_bridge.keys.intensity_units import check_intensity
from fe_bridge.keys.table import canonical, choose
from fe_bridge.keys.units import convert
from fe_bridge.storage import as_toml
from postproc.errors import InputError

KEPT_KEYS = ("corners", "interior", "law", "rule", "control", "model")  # choices, not numbers to find
LENGTHS = ("length", "radius", "distance")
MODES = ("toughness[1]", "toughness[2]")


@dataclass(frozen=True)
class Parameter:
    """Multiplying every parameter by s^`power` multiplies the failure load by s."""

    unit: str
    power: int


_STRENGTH = Parameter("MPa", 1)
_LENGTH = Parameter("mm", 0)
_TOUGHNESS = Parameter("N/mm", 2)


@dataclass(frozen=True)
class Unknowns:
    """A criterion with its `parameters` open, but for those `held`; its other keys are `kept`."""

    name: str
    parameters: dict[str, Parameter]
    held: dict[str, Any]
    kept: dict[str, Any]

    @property
    def free(self) -> list[str]:
        return [name for name in self.parameters if name not in self.held]

    @property
    def length(self) -> str | None:
        """The name of the criterion's own length, if it has one."""
        return next((name for name in self.parameters if name in LENGTHS), None)

    def values_at(self, logarithms: Iterable[float]) -> dict[str, Any]:
        """Every parameter's value, from the logarithms of the free ones."""
        return self.held | dict(zip(self.free, map(math.exp, logarithms), strict=True))

    def table(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The criterion's table of a case."""
        table = self.kept | {name: values[name] for name in self.parameters}
        if MODES[0] in table:
            table["toughness"] = [table.pop(name) for name in MODES]
        return table

    def criterion(self, values: Mapping[str, Any]) -> Criterion:
        return CRITERIA[self.name](**self.table(values))

    @property
    def trial(self) -> Criterion:
        """The criterion with 1 for every free parameter."""
        try:
            return self.criterion(dict.fromkeys(self.free, 1.0) | self.held)
        except InputError as problem:
            raise InputError(f"criteria.{self.name}.{problem}") from None

    def toml(self, values: Mapping[str, float], units: Mapping[str, str], undetermined: Iterable[str]) -> str:
        """A block to paste into a case, in which undetermined values are commented out."""
        left_open = {name.split("[")[0] for name in undetermined}
        lines = [f"[criteria.{self.name}]"]
        for key, value in self.table({name: float(f"{values[name]:.5g}") for name in self.parameters}).items():
            unit = units.get(key, units.get(f"{key}[1]", ""))
            if "^" in unit:  # with its exponent, a K cannot be used at another singularity by mistake
                value = f"{value} {unit.replace('·', '*')}"
                unit = ""
            line = as_toml({key: value}).strip()
            if key in left_open:
                lines.append(f"# {line}  # NOT DETERMINED by the tests: one of many values that fit")
            else:
                lines.append(f"{line}  # {unit}" if unit else line)
        return "\n".join(lines) + "\n"


def find_unknowns(
    name: str, table: Mapping[str, Any], hold: Mapping[str, Any] | Iterable[str], free: Iterable[str]
) -> Unknowns:
    """A length in `table` is held unless it is named in `free`; all else is free unless it is named in `hold`.

    A held parameter without a value of its own takes that of `table`.
    """
    hold = dict(hold) if isinstance(hold, Mapping) else dict.fromkeys(_names(hold))
    given = {_known(key, CRITERIA[name].model_fields, f"criteria.{name} key"): each for key, each in table.items()}
    given = {key: each for key, each in given.items() if each is not None}
    named = [canonical(each) for each in (*hold, *_names(free))]
    parameters = _parameters(name, given, named)
    kept = {key: each for key, each in given.items() if key in KEPT_KEYS}
    if "toughness" in given:
        pair = given["toughness"] if isinstance(given["toughness"], list | tuple) else [given["toughness"]]
        given |= {"toughness": pair[0], MODES[0]: pair[0], MODES[1]: pair[-1]} if pair else {}
    held = {key: given[key] for key in LENGTHS if key in given}
    for typed, value in hold.items():
        is_pair = canonical(typed) == "toughness" and MODES[0] in parameters
        for key in MODES if is_pair else [_known(typed, parameters, "parameter")]:
            if value is None and key not in given:
                raise InputError(f"{key} is to be held, but the case has no value for it; give one, as in {key}=...")
            held[key] = given[key] if value is None else value
    for typed in _names(free):
        if [canonical(each) for each in hold].count(canonical(typed)):
            raise InputError(f"{typed} cannot be both held and free; name it once")
        held.pop(_known(typed, parameters, "parameter"), None)
    return Unknowns(name, parameters, {key: _held(key, each, parameters[key]) for key, each in held.items()}, kept)


def _names(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _known(typed: Any, known: Iterable[str], kind: str) -> str:
    try:
        return choose(typed, known, kind)
    except ValueError as problem:
        raise InputError(str(problem)) from None


def _held(name: str, value: Any, parameter: Parameter) -> float | str:
    """A K stays as typed, since its unit is known only with the corner."""
    try:
        if "^" in parameter.unit:
            return check_intensity(value)
        if not 0 < (number := convert(value, parameter.unit)) < math.inf:
            raise ValueError(f"must be greater than zero, not {value}")
    except ValueError as problem:
        raise InputError(f"the held {name}: {problem}") from None
    return number


def _parameters(name: str, given: Mapping[str, Any], named: list[str]) -> dict[str, Parameter]:
    if name == "intensity":
        return {"critical": Parameter("MPa·mm^(1-λ)", 1)}
    if name == "fictitious_crack":
        return {"length": _LENGTH, "critical": Parameter("MPa·mm^0.5", 1)}
    if name == "strain_energy":
        if "tensile_strength" in (*given, *named) and "critical" not in named:
            return {"radius": _LENGTH, "tensile_strength": _STRENGTH}
        return {"radius": _LENGTH, "critical": Parameter("MPa", 2)}
    if name == "average_stress":
        return {"distance": _LENGTH, "tensile_strength": _STRENGTH, "shear_strength": _STRENGTH}
    laws = {
        "elliptic": {"tensile_strength": _STRENGTH},
        "quadratic": {"a": Parameter("", 0)},
        "parabolic": {"a": _STRENGTH},
    }
    toughness = given.get("toughness")
    is_mixed = isinstance(toughness, list | tuple) and len(set(map(str, toughness))) > 1
    modes = MODES if is_mixed or set(MODES) & set(named) else ["toughness"]
    # The cohesive criterion's `law` is the shape of its softening, and it starts by the elliptic one.
    law = laws[_known(given.get("law", "elliptic") if name == "coupled" else "elliptic", laws, "law")]
    return law | {"shear_strength": _STRENGTH} | dict.fromkeys(modes, _TOUGHNESS)
