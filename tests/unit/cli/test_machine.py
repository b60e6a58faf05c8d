"""What a user's machine does to a run: names that clash, full disks, closed pipes, code pages and kills."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from fe_bridge import InputError
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.solvers import process
from fe_bridge.solvers.calculix import find_ccx
from postproc.errors import SolverError
from tests.joints import EXAMPLES, case_of, command

PROGRAM = [sys.executable, "-m", "fe_bridge"]
SANDWICH = next((EXAMPLES / "sandwich").glob("*lap*.toml"))
WEDGE = ["corner", "180:68900,0.3", "90:4200,0.45"]


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("name", ["postproc", "input_templates"])
def test_a_user_s_module_of_the_same_name_is_never_run(name, tmp_path):
    (tmp_path / f"{name}.py").write_text("open('ran', 'w')")
    sweep = ["sweep", SANDWICH, "--vary", "overlap=20,30", "-o", "out.csv", "--workers", "2"]
    assert command(*sweep, cwd=tmp_path).returncode == command("new", "butt", cwd=tmp_path).returncode == 0
    done = subprocess.run([sys.executable, "-c", "import fe_bridge"], cwd=tmp_path, capture_output=True, text=True)
    assert f"{name}.py hides the package" in done.stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device that is always full")
@pytest.mark.parametrize("arguments", [["new", "butt"], WEDGE, ["--help"]])
def test_a_full_disk_is_not_a_requirement_that_failed(arguments):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*PROGRAM, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: No space left on device; check the disk\n")


@pytest.mark.parametrize("arguments", [["new", "butt"], [*WEDGE, "--json"], ["--help"]])
def test_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PROGRAM, *arguments], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_fault_of_ours_has_a_status_of_its_own():
    fault = "import fe_bridge.cli as cli; cli._application = lambda commands: 1 / 0; cli.main()"
    done = subprocess.run([sys.executable, "-c", fault], capture_output=True, text=True)
    assert done.returncode == 4
    assert "ZeroDivisionError" in done.stderr


def test_a_write_protected_report_is_kept(tmp_path):
    (report := tmp_path / "signed.html").write_text("signed")
    report.chmod(0o444)
    done = command("run", SANDWICH, "--report", report, cwd=tmp_path)
    assert (done.returncode, report.read_text()) == (2, "signed")
    assert "write-protected" in done.stderr


def test_greek_letters_are_spelt_out_in_a_code_page(tmp_path):
    line = [*PROGRAM, "run", EXAMPLES / "butt.toml", "--solver", "builtin"]
    done = subprocess.run(line, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    text = done.stdout.decode("cp1252")
    assert all(word in text for word in ("lambda", "sigma_R", "tau_R"))
    assert "?" not in text


@pytest.mark.parametrize("name", ["ccx_static", "ccx_dynamic"])
def test_the_windows_builds_of_ccx_are_found(name, tmp_path, monkeypatch):
    monkeypatch.delenv("FE_BRIDGE_CCX", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    program = script(tmp_path / name, "")
    assert find_ccx() == str(program)


def test_the_solver_ends_when_we_are_killed_outright(tmp_path):
    solver = script(tmp_path / "ccx", f"sleep 600 & echo $! > {tmp_path}/next; mv {tmp_path}/next {tmp_path}/pid; wait")
    line = [*PROGRAM, "run", EXAMPLES / "butt.toml", "--solver", "ccx"]
    with subprocess.Popen(line, cwd=tmp_path, env=os.environ | {"FE_BRIDGE_CCX": str(solver)}) as run:
        wait_until(lambda: (tmp_path / "pid").exists() and len(psutil.Process(run.pid).children()) == 2)
        run.kill()
    wait_until(lambda: has_ended(int((tmp_path / "pid").read_text())))


def test_without_process_groups_the_whole_tree_is_named_to_taskkill(tmp_path, monkeypatch):
    """As on Windows, with a stand-in for its taskkill."""
    monkeypatch.delattr(os, "killpg")
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    script(tmp_path / "taskkill", f'echo "$@" > {tmp_path}/asked')
    launcher = script(tmp_path / "abaqus", "echo $$; exec sleep 600")
    with pytest.raises(SolverError, match="time limit"):
        process.run_program([str(launcher)], tmp_path / "log", 1)
    assert (tmp_path / "asked").read_text() == f"/F /T /PID {(tmp_path / 'log').read_text()}"


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="open files cannot be listed")
def test_a_worker_does_not_wait_on_its_standard_input():
    line = [sys.executable, "-c", "from fe_bridge.studies.batch.worker import serve; serve()"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        assert worker.stdout.readline() == b"ready\n"
        assert Path(f"/proc/{worker.pid}/fd/0").readlink() == Path(os.devnull)


def test_a_long_mesh_is_announced_and_one_too_large_is_refused_unbuilt(monkeypatch):
    said = []
    mesh = JointModels(case_of("lap", analysis={"refinement": 6.5}), progress=said.append).refined.mesh
    assert 1 <= len(mesh.elements) / int(said[0].split()[3].replace(",", "")) <= 3
    models = JointModels(case_of("lap", analysis={"refinement": 6.5}))
    monkeypatch.setattr("fe_bridge.meshing.sizing.MAX_ELEMENTS", 20_000)
    monkeypatch.setattr("fe_bridge.meshing.mesher.filled", None)
    with pytest.raises(InputError, match="more than 20,000 elements"):
        _ = models.refined


def test_a_run_imports_no_package_that_it_does_not_use(tmp_path):
    line = [sys.executable, "-X", "importtime", "-m", "fe_bridge", "run", EXAMPLES / "single_lap.toml"]
    ended = subprocess.run([*line, "--solver", "builtin"], cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {each.rpartition("|")[2].strip() for each in ended.stderr.splitlines()}
    assert "scipy.sparse._csr" in imported  # a package that scipy imports by name is listed only through its modules
    unused = {"matplotlib", "rich.console", "pint", "jinja2"}
    assert not imported & unused
