"""`post`, `info` and `export` as users type them."""

import json
import subprocess
import sys

import pytest

import fe_bridge
from fe_bridge.cli import main
from fe_bridge.solvers.calculix import find_ccx

CASE = """
[materials.steel]
E = "210 GPa"
nu = 0.3
[materials.epoxy]
E = 3140
nu = 0.37
[joint]
type = "butt"
lower = "steel"
upper = "steel"
adhesive = "epoxy"
bondline = 0.5
length = 40
thickness = 10
width = 10
[load]
force = {force}
[analysis]
methods = ["contour"]
[criteria.average_stress]
distance = 0.1
tensile_strength = 60
shear_strength = 40
"""


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["fe-bridge", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    monkeypatch.setattr("signal.signal", lambda *_: None)
    return run


@pytest.mark.ccx
def test_our_own_deck_comes_back_as_run_has_it(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.toml").write_text(CASE.format(force=4000))
    (tmp_path / "other.toml").write_text(CASE.format(force=1000))
    assert command("deck", "case.toml", "-o", "job.inp")[0] == 0
    subprocess.run([find_ccx(), "-i", "job"], capture_output=True, check=True)
    expected = fe_bridge.run(fe_bridge.load_case("case.toml"), solver="builtin")

    # The case's force is not the one that was solved; the failure load must not depend on that.
    status, printed, _ = command("post", "job.frd", "job.inp", "--case", "other.toml", "--json", "--out", "here")
    result = fe_bridge.load_result("here/result.json")
    assert (status, json.loads(printed)) == (0, result.to_dict())
    assert [(each.name, each.x, each.y) for each in result.corners] == [(c.name, c.x, c.y) for c in expected.corners]
    assert [each.K for each in result.corners] == [pytest.approx(each.K, rel=1e-5) for each in expected.corners]
    loads = [each.criteria["average_stress"].failure_load for each in (result, expected)]
    assert loads[0] == pytest.approx(loads[1], rel=1e-5)
    assert "the model carries 4 times the case's load" in result.warnings[0]

    assert "K contour" in command("post", "job.inp", "job.frd")[1]
    assert "STEEL (E = 210000, ν = 0.3)" in command("info", "job.inp")[1]
    assert json.loads(command("info", "job.frd", "--json")[1])["elements"] == expected.elements["refined"]
    assert "2 epoxy" in command("export", "job.frd", "--case", "case.toml", "-o", "job.vtu")[1]
    again = json.loads(command("post", "job.vtu", "--case", "case.toml", "--json")[1])
    assert again["corners"][0]["K"] == pytest.approx(expected.corners[0].K, rel=1e-4)


def test_the_odb_script_is_handed_out(command, tmp_path):
    assert command("export", "--odb-script", "-o", tmp_path / "odb_to_csv.py")[0] == 0
    assert "openOdb" in (tmp_path / "odb_to_csv.py").read_text()
    status, _, message = command("post", tmp_path / "job.odb")
    assert status == 2
    assert "--odb-script" in message


def test_every_sample_ends_in_a_result_or_a_clear_error(command, samples, tmp_path):
    case = tmp_path / "case.toml"
    case.write_text("[materials.only]\nE = 30000\nnu = 0.2\n[criteria.intensity]\n")
    paths = [path for path in sorted(samples.glob("*/*.*")) if path.parent.name != "LICENSES"]
    assert len(paths) > 30
    for path in paths:
        for words in (("info",), ("post", "--case", case), ("export", "-o", tmp_path / "out.vtu")):
            status, printed, message = command(*words, path, "--json")
            assert json.loads(printed) if status == 0 else (status, message[:7]) == (2, "error: "), (words, path)
