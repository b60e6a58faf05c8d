"""A program written against an earlier release keeps working."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.surface import surface

STORED = Path(__file__).parent / "stored"


@pytest.fixture(params=["0.1.0", "0.2.0"])
def frozen(request):
    return json.loads((STORED / f"surface_{request.param}.json").read_text(encoding="utf-8"))


def test_every_name_parameter_flag_and_key_of_a_release_is_still_there(frozen):
    for kind, present in surface(frozen["modules"]).items():
        assert frozen[kind]
        assert sorted(set(frozen[kind]) - set(present)) == []


def test_every_released_import_works_in_a_fresh_interpreter(frozen):
    lines = [f"from {module} import {name}" for module, names in frozen["modules"].items() for name in names]
    subprocess.run([sys.executable, "-c", "\n".join(reversed(lines))], check=True)
