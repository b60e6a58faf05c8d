"""The manual's new joint, criterion and reader work when they are added to a copy of the source as it says."""

import json
import os
import re
import shutil
import subprocess
import sys
from textwrap import dedent

import numpy as np
import pytest

from fe_bridge.solvers.deck import write_deck
from tests.joints import ROOT, solved

TABLES = {
    "fe_bridge/joints/__init__.py": ("FAMILIES", "bonded_block", "fe_bridge.joints.bonded_block", "BondedBlock"),
    "fe_bridge/criteria/__init__.py": ("CRITERIA", "mean_peel", "fe_bridge.criteria.mean_peel", "MeanPeel"),
    "postproc/readers/assemble/formats.py": ("READERS", ".npz", "postproc.readers.results.npz", "read_npz"),
}
# With one modulus and no Poisson's effect the peel stress is F / A = 5 MPa everywhere.
MATERIALS = "materials = { metal = { E = 3000.1, nu = 0 }, resin = { E = 3000, nu = 0 } }\n"
CRITERION = "criteria.mean_peel = { distance = 0.2, tensile_strength = 40 }\n"
JOINT = """load.force = 1000
[joint]
type = "bonded_block"
lower = "metal"
upper = "metal"
adhesive = "resin"
overlap = 20
bondline = 0.5
thickness = 10
width = 10
"""


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    root = tmp_path_factory.mktemp("extended")
    for package in ("fe_bridge", "postproc", "input_templates"):
        shutil.copytree(ROOT / package, root / package)
    page = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
    for name, source in re.findall(r"Write `([\w/]+\.py)`.*?```python\n(.*?) *```", page, re.DOTALL):
        (root / name).write_text(dedent(source), encoding="utf-8")
    for name, (table, key, module, entry) in TABLES.items():
        with (root / name).open("a", encoding="utf-8") as file:
            file.write(f"\nfrom {module} import {entry}\n{table}[{key!r}] = {entry}\n")
    (root / "case.toml").write_text(MATERIALS + CRITERION + JOINT, encoding="utf-8")
    return root


def command(root, *arguments):
    line = [sys.executable, "-m", "fe_bridge", *arguments]
    ended = subprocess.run(line, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}, capture_output=True, check=False)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def test_the_new_joint_fails_by_the_new_criterion(extended):
    result = json.loads(command(extended, "run", "case.toml", "--solver", "builtin", "--json"))
    assert result["criteria"]["mean_peel"]["failure_load"] == pytest.approx(40 * 20 * 10, rel=1e-3)


def test_the_new_reader_gives_post_its_displacements(extended):
    joint = solved("strip", materials={"steel": {"E": 68900, "nu": 0.3}})
    model = joint.analysis.models.refined
    (extended / "strip.inp").write_text(write_deck(model, "calculix"), encoding="utf-8")
    np.savez(extended / "strip.npz", nodes=np.arange(len(model.mesh.nodes)) + 1, U=joint.solution.displacement)
    result = json.loads(command(extended, "post", "strip.inp", "strip.npz", "--json"))
    assert result["corners"][0]["K"]["contour"] == pytest.approx(joint.intensity(joint.corners[0]).value, rel=1e-3)
