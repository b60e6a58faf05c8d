"""Real processes: stopping, killing, resuming, and a dask cluster on the loopback address."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pandas as pd
import pytest

from fe_bridge import InputError, load_case
from fe_bridge.case.edit import with_values
from fe_bridge.solvers.calculix import find_ccx
from fe_bridge.studies.batch import cluster
from fe_bridge.studies.sweep import sweep
from fe_bridge.studies.tables import as_csv
from tests.joints import EXAMPLES

psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and shell scripts")

CASE_FILE = EXAMPLES / "v_notch.toml"
NOTCH = load_case(CASE_FILE)
GRID = ["depth=4:13:1,90", "force=100,2500"]
COMMAND = [sys.executable, "-m", "fe_bridge", "sweep", str(CASE_FILE), "-o", "out.csv"]
GRID_COMMAND = [*COMMAND, "--solver", "builtin", *(f"--vary={each}" for each in GRID)]
HELD = """
import pathlib, threading, time
from fe_bridge.studies.batch import tasks

def held(request, solve=tasks.solve_batch, holding=pathlib.Path({signal!r})):
    if {is_first}:
        holding.touch()
        threading.Event().wait()
    while not holding.exists():
        time.sleep(0.01)
    return solve(request)

tasks.solve_batch = held
"""


@pytest.fixture(autouse=True)
def own_folders(monkeypatch, tmp_path):
    monkeypatch.setenv("FE_BRIDGE_CACHE", str(tmp_path / "cache"))
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Starts a program, which ends with the test at the latest."""
    with ExitStack() as stack:

        def started(command, **options):
            process = stack.enter_context(subprocess.Popen(command, **options))
            stack.callback(process.kill)
            return process

        yield started


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FE_BRIDGE_CACHE", str(tmp_path_factory.mktemp("undisturbed")))
        frame = sweep(NOTCH, GRID, solver="builtin", workers=1)
    assert frame["K.A.contour"].nunique() == 20
    return as_csv(frame)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def finished():
    return len(list(Path("cache", "designs").rglob("*.json")))


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def stand_in_for_ccx(monkeypatch, script):
    program = Path("ccx").absolute()
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("FE_BRIDGE_CCX", str(program))


def test_a_killed_sweep_resumes_to_the_identical_table(start, undisturbed):
    process = start([*GRID_COMMAND, "--workers", "2"])
    wait_until(lambda: finished() >= 2)
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.wait()
    kept = finished()
    assert len(workers) == 2
    assert kept < 10
    assert not Path("out.csv").exists()
    wait_until(lambda: not any(map(is_alive, workers)))
    resumed = subprocess.run([*GRID_COMMAND, "--workers", "2"], capture_output=True, text=True, check=True)
    assert f"{10 - kept} models solved" in resumed.stdout
    assert Path("out.csv").read_bytes() == undisturbed


def test_a_plain_script_shares_the_cache_with_another_run(start, undisturbed):
    grid = ["depth=4,5", GRID[1]]
    Path("script.py").write_text(
        "from fe_bridge import load_case\n"
        "from fe_bridge.studies.sweep import sweep\n"
        "print('started')\n"
        f"print(len(sweep(load_case({str(CASE_FILE)!r}), {grid!r}, solver='builtin', workers=1)))\n"
    )
    script = start([sys.executable, "script.py"], stdout=subprocess.PIPE, text=True)
    subprocess.run([*COMMAND, "--solver=builtin", "--workers=1", *(f"--vary={each}" for each in grid)], check=True)
    assert script.communicate()[0].split() == ["started", "4"]
    assert Path("out.csv").read_bytes().splitlines() == undisturbed.splitlines()[:5]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_worker_or_solver_outlives_the_sweep(start, monkeypatch, tmp_path, name):
    stand_in_for_ccx(monkeypatch, f'echo "$OPENBLAS_NUM_THREADS" > {tmp_path}/solving; exec sleep 100')
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    process = start(
        [*COMMAND, "--vary", "depth=4,5", "--workers", "1"],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    )
    wait_until(lambda: Path("solving").exists() and Path("solving").read_text())
    wait_until(lambda: len(psutil.Process(process.pid).children(recursive=True)) == 3)  # worker, solver and its guard
    family = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, getattr(signal, name))
    assert process.wait(30) == (-9 if name == "SIGKILL" else 130)
    wait_until(lambda: not any(map(is_alive, family)), 10)
    assert Path("solving").read_text() == "1\n"
    assert not list(Path("temporary").iterdir())


@pytest.mark.ccx
def test_a_dying_worker_or_solver_costs_one_design_and_only_for_this_run(monkeypatch, tmp_path):
    trouble = 'grep -q "^3333" "$2.inp" && kill -9 $PPID $$; grep -q "^4444" "$2.inp" && kill -9 $$'
    stand_in_for_ccx(monkeypatch, f'if [ -e {tmp_path}/trouble ]; then {trouble}; fi\nexec {find_ccx()} "$@"')
    case, moduli = with_values(NOTCH, {"criteria": {}}), {"E": [3333, 4444, 3000]}
    Path("trouble").touch()
    first = sweep(case, moduli, solver="ccx", workers=1)
    assert "worker died" in first["error"][0]
    assert "killed by signal 9" in first["error"][1]
    assert pd.isna(first["error"][2])
    Path("trouble").unlink()
    second = sweep(case, moduli, solver="ccx", workers=1)
    assert second.attrs["solved"] == 2
    # Under given tractions, the stresses in one material do not depend on its modulus.
    assert second["K.A.contour"].tolist() == pytest.approx([first["K.A.contour"][2]] * 3, rel=1e-3)
    assert sweep(case, {"E": 3000}, solver="builtin").attrs["solved"] == 1


def test_a_cluster_that_loses_a_worker_gives_the_identical_table(start, tmp_path, undisturbed):
    distributed = pytest.importorskip("distributed")
    dask = [sys.executable, "-m", "dask"]
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    start([*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", "scheduler.json"])
    wait_until(lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}"))
    address, workers = json.loads(Path("scheduler.json").read_text())["address"], []
    for name in ("one", "two"):
        (tmp_path / name).mkdir()
        own = {"FE_BRIDGE_CACHE": str(tmp_path / name), "TMPDIR": str(tmp_path / name), "OPENBLAS_NUM_THREADS": "1"}
        command = [*dask, "worker", address, *loopback, "--nthreads", "1", "--no-nanny", "--name", name]
        # The first never ends its work, and the second starts only once the first has some.
        (tmp_path / name / "held.py").write_text(HELD.format(signal=str(tmp_path / "holding"), is_first=name == "one"))
        command += ["--preload", "held.py"]
        workers.append(start(command, cwd=tmp_path / name, env=os.environ | own))
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=600)
        process = start([*GRID_COMMAND, "--scheduler", address])
        wait_until(lambda: finished() >= 1, 600)
        workers[0].kill()
        assert finished() < 10
    assert process.wait(600) == 0
    assert Path("out.csv").read_bytes() == undisturbed


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent, pytest.raises(InputError, match="no dask scheduler answers"):
        silent.bind(("127.0.0.1", 0))
        sweep(NOTCH, GRID, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_a_missing_cluster_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"fe-bridge\[cluster\]"):
        sweep(NOTCH, GRID, scheduler="never reached")
