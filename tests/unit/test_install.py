"""The product as users get it, away from the checkout."""

import json
import os
import subprocess
import sys

import pytest

from tests.joints import ROOT, command


def pip(*arguments):
    subprocess.run(
        [sys.executable, "-m", "pip", *map(str, arguments), "--no-deps", "--no-build-isolation", "-q"], check=True
    )


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_main_job(source, tmp_path):
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
    elif not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    pip("install", next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}"), "--target", tmp_path / "site")
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    where = [
        sys.executable,
        "-c",
        "import fe_bridge, input_templates, postproc as p; print(fe_bridge, input_templates, p)",
    ]
    assert subprocess.check_output(where, cwd=tmp_path, env=env, text=True).count(str(tmp_path / "site")) == 3
    starter = command("new", "single_lap", cwd=tmp_path, env=env).stdout
    (tmp_path / "joint.toml").write_text(starter.replace("large_rotation = true", ""))  # the known load is linear
    result = json.loads(command("run", "joint.toml", "--json", "--solver", "builtin", cwd=tmp_path, env=env).stdout)
    assert result["criteria"]["coupled"]["failure_load"] / 25 == pytest.approx(202, rel=0.02)
    assert command("deck", "joint.toml", "-o", "joint.inp", cwd=tmp_path, env=env).returncode == 0
