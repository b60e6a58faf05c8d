import os
import signal
import subprocess
import sys
import time

import pytest

from fe_bridge import SolverError, load_case, run
from fe_bridge.solvers import calculix
from fe_bridge.solvers.calculix import CalculixSolver, find_ccx
from fe_bridge.solvers.deck import write_deck
from tests.joints import COUPLED, EXAMPLES, JOINTS, case_of, result_of, solved


def assert_agree(ours, theirs):
    for mine, other in zip(ours.corners, theirs.corners, strict=True):
        assert pytest.approx(mine.K, rel=1e-3) == other.K
    for name, outcome in ours.criteria.items():
        assert theirs.criteria[name].load_factor == pytest.approx(outcome.load_factor, rel=2e-3)


@pytest.mark.ccx
def test_the_example_gives_the_independent_solvers_values(tmp_path):
    case = load_case(EXAMPLES / "single_lap.toml")
    builtin, ccx = run(case, solver="builtin"), run(case, out=tmp_path)
    assert (builtin.solver, ccx.solver) == ("builtin", "ccx")
    for result in (builtin, ccx):
        assert result.corner("A").K["contour"] / 200 == pytest.approx(0.1075, rel=0.003)
        assert result.criteria["coupled"].failure_load / 25 == pytest.approx(202, rel=0.02)
        assert result.criteria["coupled"].crack_length == pytest.approx(0.48, rel=0.1)
    assert_agree(builtin, ccx)
    for kind in ("inp", "log", "frd"):
        jobs = {path.stem.split("_")[0] for path in tmp_path.rglob(f"*.{kind}")}
        assert jobs == {"refined", "coarse", "crack"}


@pytest.mark.ccx
@pytest.mark.parametrize("name", JOINTS)
def test_the_solvers_agree_on_every_joint(name):
    changes = {"coupled": COUPLED} if name in ("bar", "tube", "arcan", "crack") else {}
    if name == "strip":
        changes = {
            "analysis": {"state": "plane_stress"},
            "fictitious_crack": {"length": 0.1, "critical": 9, "corners": "A"},
        }
    assert_agree(result_of(name, **changes), result_of(name, "ccx", **changes))


@pytest.mark.ccx
def test_the_solvers_agree_on_a_custom_joint():
    case = load_case(EXAMPLES / "custom.toml")
    assert_agree(run(case, solver="builtin"), run(case, solver="ccx"))


@pytest.mark.ccx
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("68900.0", "68x00", r"\*ERROR reading \*ELASTIC"),
        ("MATERIAL=RESIN", "MATERIAL=OTHER", r"\*ERROR reading \*SOLID SECTION"),
        ("\n1, 0.0, -24.75\n", "\n1, 9.0, 24.0\n", "nonpositive jacobian"),
        ("*STEP", "*INCLUDE, INPUT=absent.inp\n*STEP", r"\*ERROR.*absent.inp"),
        ("*CLOAD", "*CLAOD", r"\*WARNING.*Card image cannot be"),
        ("*END STEP", "", "wrote no results"),
        ("U, RF", "U", "no FORC"),
        ("LOWER_END, 2, 2", "AXIS, 1, 1", "miss the load"),
    ],
)
def test_each_failure_of_ccx_is_caught(old, new, message, tmp_path, monkeypatch):
    model = solved("bar" if "LOWER_END" in old else "strip", load={"force": 1000}).analysis.models.coarse
    deck = write_deck(model, "calculix")
    assert old in deck
    monkeypatch.setattr(calculix, "write_deck", lambda *_: deck.replace(old, new))
    with pytest.raises(SolverError, match=message):
        CalculixSolver(tmp_path, 60).solve(model, "job")


@pytest.mark.ccx
def test_a_second_run_has_a_fresh_folder_whatever_its_name(tmp_path):
    model, solver = solved("strip").analysis.models.coarse, CalculixSolver(tmp_path / "with space é", 60)
    first, second = solver.solve(model, "job"), solver.solve(model, "job")
    assert (first.displacement == second.displacement).all()
    assert sorted(path.parent.name for path in tmp_path.rglob("*.frd")) == ["job", "job-2"]


def program(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


def is_alive(pid):
    return subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout[:1] not in "Z"


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo half way; kill -9 $$", "signal 9, after printing: half way"),
        ("true", "before"),
        ("echo Job finished", "wrote no results"),
    ],
)
def test_a_solver_that_dies_is_caught(script, message, tmp_path, monkeypatch):
    monkeypatch.setenv("FE_BRIDGE_CCX", program(tmp_path / "solver", script))
    with pytest.raises(SolverError, match=message):
        run(case_of("strip"), out=tmp_path)
    assert not (tmp_path / "result.json").exists()


def test_the_time_limit_stops_the_solver_and_its_children(tmp_path, monkeypatch):
    monkeypatch.setenv("FE_BRIDGE_CCX", program(tmp_path / "solver", f"sleep 60 & echo $! > {tmp_path}/pid; wait"))
    with pytest.raises(SolverError, match=r"analysis\.time_limit"):
        run(case_of("strip", analysis={"time_limit": 1}), out=tmp_path)
    assert not is_alive((tmp_path / "pid").read_text().strip())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_stops_the_solver(stop, tmp_path):
    pid = tmp_path / "pid"
    env = os.environ | {"FE_BRIDGE_CCX": program(tmp_path / "solver", f"echo $$ > {pid}; exec sleep 60")}
    line = [sys.executable, "-m", "fe_bridge", "run", EXAMPLES / "butt.toml"]
    with subprocess.Popen(
        line,
        cwd=tmp_path,
        env=env,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as process:
        while process.poll() is None and not (pid.exists() and pid.read_text()):
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 130
    assert not is_alive(pid.read_text().strip())


def test_ccx_is_found_by_any_of_its_names(tmp_path, monkeypatch):
    monkeypatch.delenv("FE_BRIDGE_CCX", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert result_of("strip", "auto").solver == "builtin"
    with pytest.raises(SolverError, match="apt-get install calculix-ccx"):
        result_of("strip", "ccx")
    for name in ("ccx_2.9", "ccx_2.21", "ccx"):
        assert program(tmp_path / name, "") == find_ccx()
    monkeypatch.setenv("FE_BRIDGE_CCX", str(tmp_path / "absent"))
    with pytest.raises(SolverError, match="FE_BRIDGE_CCX"):
        find_ccx()
