"""Writing files so that they are whole or absent, and the cache that several runs may share."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import tomli_w
from platformdirs import user_cache_path

from fe_bridge.version import __version__
from postproc.errors import InputError

CACHE_FORMAT = 1


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse, before any work, a file that cannot be written or that is one of the inputs."""
    inputs = list(inputs)
    for path in outputs:
        try:
            if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
                raise InputError(f"{path} is an input too; give the output another name")
            _refuse_protected(path)
            folder = next(each for each in path.absolute().parents if each.exists())
            is_writable = not path.is_dir() and folder.is_dir() and os.access(folder, os.W_OK)
        except OSError:
            is_writable = False
        if not is_writable:
            raise InputError(f"cannot write {path}; choose another name or folder")


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a kill or a full disk leaves what was there before."""
    partial = path.parent / f".{uuid4().hex}.partial"
    try:
        _refuse_protected(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another name or folder") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _refuse_protected(path: Path) -> None:
    """Replacing a file needs no leave to write to it, so a signed report would go unnoticed."""
    if path.is_file() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path} is write-protected; choose another name, or lift the protection")


def as_toml(tables: Mapping[str, Any]) -> str:
    """Write tables as TOML that survives a printed page: each list on one line, and invisible characters escaped."""
    text = re.sub(r",\n *\]", "]", re.sub(r"\[\n +", "[", tomli_w.dumps(tables)))
    return "".join(
        each if each.isprintable() or each == "\n" else f"\\U{ord(each):08X}" for each in re.sub(r",\n +", ", ", text)
    )


def cache_folder() -> Path:
    if named := os.environ.get("FE_BRIDGE_CACHE"):
        return Path(named)
    return user_cache_path("fe-bridge")


def fingerprint(inputs: Any) -> str:
    """A name for work on JSON-like `inputs` by this very code."""
    return hashlib.sha256(json.dumps([source_digest(), inputs], sort_keys=True).encode()).hexdigest()[:32]


@cache
def source_digest() -> str:
    """A hash of the product's code and templates, so that no upgrade is served what other code computed."""
    digest = hashlib.sha256(__version__.encode())
    root = Path(__file__).parents[1]
    for package in ("fe_bridge", "input_templates", "postproc"):
        for folder, folders, names in os.walk(root / package):
            folders[:] = sorted(set(folders) - {"__pycache__"})
            for name in sorted(name for name in names if name.endswith((".py", ".j2"))):
                with open(f"{folder}/{name}", "rb", buffering=0) as file:  # noqa: PTH123 - twice as fast as a Path
                    digest.update(name.encode() + file.read().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def recall(kind: str, key: str) -> Any:
    """What was stored under `key`, if it is whole; else None."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(_entry(kind, key).read_bytes())
        if stored["format"] == CACHE_FORMAT and stored["check"] == fingerprint([key, stored["value"]]):
            return stored["value"]
    return None


def remember(kind: str, key: str, value: Any) -> bool:
    """Store a JSON-like value in a file of its own, so that runs can share the cache. False if that fails."""
    with suppress(InputError):
        write_whole(
            _entry(kind, key), json.dumps({"format": CACHE_FORMAT, "value": value, "check": fingerprint([key, value])})
        )
        return True
    return False


def _entry(kind: str, key: str) -> Path:
    return cache_folder() / kind / key[:2] / f"{key}.json"
