"""Tables as TOML that is short enough to print, and that survives being copied from a page."""

import re
from collections.abc import Iterator, Mapping
from typing import Any


def as_toml(tables: Mapping[str, Any]) -> str:
    return "\n".join(_lines(tables, "")).strip() + "\n"


def _lines(table: Mapping[str, Any], path: str, header: str = "") -> Iterator[str]:
    nested = {key: value for key, value in table.items() if isinstance(value, Mapping) or _is_table_list(value)}
    own = [f"{_key(key)} = {_value(value)}" for key, value in table.items() if key not in nested]
    if header and (own or not nested or header.startswith("[[")):
        yield from ("", header)
    yield from own
    for key, value in nested.items():
        name = f"{path}{_key(key)}"
        if isinstance(value, Mapping):
            yield from _lines(value, f"{name}.", f"[{name}]")
        else:
            for each in value:
                yield from _lines(each, f"{name}.", f"[[{name}]]")


def _is_table_list(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, Mapping) for each in value)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value).removesuffix(".0")
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(each)}" for key, each in value.items()) + " }"
    escaped = str(value).replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(each if each.isprintable() else f"\\U{ord(each):08X}" for each in escaped) + '"'
