"""A program written against an earlier release keeps working."""

import json
import subprocess
import sys
from pathlib import Path

from tests.surface import surface

FROZEN = json.loads((Path(__file__).parent / "stored" / "surface_0.1.0.json").read_text(encoding="utf-8"))


def test_every_name_parameter_flag_and_key_of_the_first_release_is_still_there():
    for kind, present in surface(FROZEN["modules"]).items():
        assert FROZEN[kind]
        assert sorted(set(FROZEN[kind]) - set(present)) == []


def test_every_released_import_works_in_a_fresh_interpreter():
    lines = [f"from {module} import {name}" for module, names in FROZEN["modules"].items() for name in names]
    subprocess.run([sys.executable, "-c", "\n".join(reversed(lines))], check=True)
