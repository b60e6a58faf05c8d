"""Finished assessments, one file each, so that runs can share them and a kill leaves none half-written."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from fe_bridge.storage import cache_folder, fingerprint, write_whole
from postproc.errors import InputError

STORE_FORMAT = 1


class Store:
    """`problem` says why something could not be saved; the work goes on regardless."""

    def __init__(self) -> None:
        self._folder = cache_folder() / "designs"
        self.problem: str | None = None

    def get(self, key: str) -> dict[str, Any] | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(self._path(key).read_bytes())
            if stored["format"] == STORE_FORMAT and stored["check"] == fingerprint([key, stored["value"]]):
                return dict(stored["value"])
        return None

    def put(self, key: str, value: dict[str, Any]) -> None:
        stored = {"format": STORE_FORMAT, "value": value, "check": fingerprint([key, value])}
        try:
            write_whole(self._path(key), json.dumps(stored))
        except InputError:
            self.problem = (
                f"finished designs could not be saved in {self._folder}, so they would be solved again; "
                "set FE_BRIDGE_CACHE to a folder with room that you may write to"
            )

    def _path(self, key: str) -> Path:
        return self._folder / key[:2] / f"{key}.json"
