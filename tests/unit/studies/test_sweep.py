"""A sweep's table: its numbers, its store, and the files that it is saved as."""

import csv
import io
import json
from concurrent.futures import Future

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from fe_bridge import Case, InputError, SolverError, load_case, run, storage
from fe_bridge.case.edit import with_values
from fe_bridge.cli import app
from fe_bridge.solvers.builtin import BuiltinSolver
from fe_bridge.studies.batch import tasks
from fe_bridge.studies.batch.pool import WorkerLostError
from fe_bridge.studies.sweep import study, sweep
from fe_bridge.studies.sweep.chart import plot_sweep
from tests.joints import EXAMPLES

NOTCH = load_case(EXAMPLES / "v_notch.toml")
BUTT = with_values(load_case(EXAMPLES / "butt.toml"), {"analysis.methods": ["contour"]})
SANDWICH = with_values(load_case(EXAMPLES / "single_lap.toml"), {"criteria.coupled.model": "sandwich"})
SANDWICH = with_values(SANDWICH, {"analysis.methods": []})


class InProcess:
    """Spares these tests the workers' start; test_sweep_workers.py has the real ones."""

    tools = staticmethod(tasks.describe_tools)
    replies = staticmethod(Future.result)

    def __init__(self, workers):
        pass

    def capacity(self):
        return 2

    def submit(self, request):
        future = Future()
        try:
            future.set_result(json.loads(json.dumps(tasks.solve_batch(request))))
        except WorkerLostError as death:
            future.set_exception(death)
        return future

    def close(self):
        pass


@pytest.fixture(autouse=True)
def in_process(monkeypatch, tmp_path):
    monkeypatch.setattr(study, "LocalPool", InProcess)
    monkeypatch.setenv("FE_BRIDGE_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


def command(*arguments):
    return CliRunner().invoke(app, ["sweep", *map(str, arguments), "--solver", "builtin"], catch_exceptions=False)


def test_each_row_is_what_run_gives_and_load_levels_share_a_solve():
    loads = [(4000, 0), (123.4, 0), (1000, 2000), (300, 600), (-1000, 0)]
    frame = sweep(BUTT, table=[{"force": force, "moment": moment} for force, moment in loads], solver="builtin")
    assert frame.attrs["solved"] == 3
    for (force, moment), (_, row) in zip(loads, frame.iterrows(), strict=True):
        alone = run(with_values(BUTT, {"load.force": force, "load.moment": moment}), solver="builtin")
        assert row["K.A.contour"] == pytest.approx(alone.corner("A").K["contour"], rel=1e-8)
        for name in ("load_factor", "failure_load"):
            expected = getattr(alone.criteria["coupled"], name) or float("nan")
            assert row[f"coupled.{name}"] == pytest.approx(expected, rel=1e-7, nan_ok=True)


def test_criteria_share_solutions_and_their_order_changes_nothing(monkeypatch, tmp_path):
    solves, solve = [], BuiltinSolver.solve
    monkeypatch.setattr(BuiltinSolver, "solve", lambda *given: solves.append(1) or solve(*given))
    case, toughness = with_values(BUTT, {"joint.bondline": 0.31, "analysis.large_rotation": False}), [0.5, 0.6, 0.02]
    forward = sweep(case, {"toughness": toughness, "force": [10, 7000]}, solver="builtin")
    assert len(solves) == 2  # the brittle adhesive's short cracks need a finer mesh
    monkeypatch.setenv("FE_BRIDGE_CACHE", str(tmp_path / "other"))
    backward = sweep(case, {"toughness": toughness[::-1], "force": [7000, 10]}, solver="builtin")
    pd.testing.assert_frame_equal(forward, backward[::-1].reset_index(drop=True), check_exact=True)


def test_a_bad_design_is_a_row_with_its_reason():
    frame = sweep(NOTCH, "depth=0.8 cm,90 mm,deep", solver="builtin")
    assert frame["joint.depth"].tolist() == [8, 90, "deep"]
    assert frame["error"].isna().tolist() == frame["K.A.contour"].notna().tolist() == [True, False, False]
    assert frame["error"][1].startswith("joint.depth")
    assert (frame.columns[0], frame.columns[1], frame.columns[-1]) == ("joint.depth", "K.A.contour", "error")


def test_warnings_are_those_of_each_designs_own_load():
    case = load_case(EXAMPLES / "sweeps" / "li_lap_joints.toml")
    frame = sweep(case, {"thickness": 1.5, "force": [1, 2000]}, solver="builtin")
    assert pd.isna(frame["warnings"][0])
    assert "rotates at 2000 N" in frame["warnings"][1]


def test_the_store_trusts_only_whole_entries_of_this_version_and_case(monkeypatch, tmp_path):
    def solved(case=NOTCH):
        frame = sweep(case, "depth=8", solver="builtin")
        return frame.attrs["solved"], frame["K.A.contour"][0]

    _, first = solved()
    assert solved(with_values(NOTCH, {"title": "Other", "analysis.time_limit": 5})) == (0, first)
    (entry,) = (tmp_path / "cache" / "designs").rglob("*.json")
    whole = entry.read_text()
    for damaged in (whole[:100], "", "[]", whole.replace(repr(float(first)), "1.0")):
        entry.write_text(damaged)
        assert solved() == (1, first)
    assert solved(with_values(NOTCH, {"materials.acrylic.nu": 0.3}))[0] == 1
    monkeypatch.setattr(storage, "source_digest", lambda: "other code")
    assert solved()[0] == 1


def test_a_cache_that_cannot_be_written_is_reported(tmp_path):
    (tmp_path / "cache").write_text("a file")
    frame = sweep(NOTCH, "depth=8", solver="builtin")
    assert frame["error"].isna().all()
    assert "FE_BRIDGE_CACHE" in frame.attrs["warnings"][0]


def test_a_design_that_kills_its_worker_spares_the_rest_of_its_batch(monkeypatch):
    sizes, solve_batch = [], tasks.solve_batch

    def deadly(request):
        sizes.append(len(request["cases"]))
        if any(case["joint"]["overlap"] == 22 for case in request["cases"]):
            raise WorkerLostError("killed")
        return solve_batch(request)

    monkeypatch.setattr(tasks, "solve_batch", deadly)
    frame = sweep(SANDWICH, "overlap=20:24:1", solver="builtin")
    assert sizes[0] == 5
    assert frame["error"].notna().tolist() == [False, False, True, False, False]
    assert frame["coupled.load_factor"].notna().sum() == 4


@pytest.mark.parametrize("moment_factor", [False, True])
def test_sandwich_rows_are_what_run_gives_at_any_load(moment_factor):
    case = Case(**SANDWICH.model_dump() | {"sandwich": {"moment_factor": moment_factor}})
    frame = sweep(case, {"force": [500, 9000]}, solver="builtin")
    for force, found in zip(frame["load.force"], frame["coupled.load_factor"], strict=True):
        alone = run(with_values(case, {"load.force": force}), solver="builtin")
        assert found == pytest.approx(alone.criteria["coupled"].load_factor, rel=1e-8)


def test_users_text_is_no_formula_and_the_formats_agree(tmp_path):
    names = ["=1+1", "@SUM(A1)", "a;-2+3", "+$x$"]
    (tmp_path / "in.csv").write_text("name,force\n" + "".join(f'"{name}",-5\n' for name in names))
    for ending in ("csv", "xlsx", "json"):
        printed = command(EXAMPLES / "v_notch.toml", "--table", "in.csv", "-o", f"out.{ending}", "--json").stdout
    assert json.loads(printed) == json.loads((tmp_path / "out.json").read_text())
    rows = json.loads(printed)["rows"]
    saved = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text(encoding="utf-8"))))
    cells = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.iter_rows(min_row=2))
    assert [row["name"] for row in saved] == ["'=1+1", "'@SUM(A1)", "a;'-2+3", "'+$x$"]
    assert [(row[0].value, row[0].data_type) for row in cells] == [(name, "s") for name in names]
    assert [row["name"] for row in rows] == names
    assert (saved[0]["load.force"], saved[0]["error"], rows[0]["error"]) == ("-5.0", "", None)
    assert float(saved[0]["K.A.contour"]) == rows[0]["K.A.contour"] == pytest.approx(cells[0][2].value, rel=1e-14)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "./in.csv"], "is an input"),
        (["-o", "link.csv"], "is an input"),
        (["-o", "out.txt"], ".csv, .xlsx or .json"),
        (["-o", "in.csv/out.csv"], "cannot write"),
        (["--plot", "out.gif"], ".png or .svg"),
        (["--plot", "out.png", "--plot-x", "width"], "is not varied"),
        (["--vary", "dept=3"], "unknown case key"),
    ],
)
def test_mistakes_are_refused_before_any_work(tmp_path, arguments, message):
    (tmp_path / "in.csv").write_text("depth\n8\n")
    (tmp_path / "link.csv").hardlink_to(tmp_path / "in.csv")
    with pytest.raises(InputError, match=message):
        command(EXAMPLES / "v_notch.toml", "--table", "in.csv", *arguments)
    assert not (tmp_path / "cache").exists()


def test_a_sweep_in_which_all_fail_says_so_and_keeps_its_table(monkeypatch, tmp_path):
    with pytest.raises(InputError, match="every design failed"):
        command(EXAMPLES / "v_notch.toml", "--vary", "depth=90", "-o", "out.csv")
    assert "joint.depth:" in (tmp_path / "out.csv").read_text()
    monkeypatch.setattr(BuiltinSolver, "solve", lambda *_: 1 / 0)
    with pytest.raises(SolverError, match="ZeroDivisionError"):
        command(EXAMPLES / "v_notch.toml", "--vary", "depth=7.7")


def test_the_plot_has_a_line_for_each_setting_of_the_other_keys():
    frame = sweep(NOTCH, {"depth": [8, 90], "force": [400, 100, 200]}, solver="builtin")
    (axes,) = plot_sweep(frame).axes
    assert [line.get_label() for line in axes.lines] == ["8", "90"]
    assert list(axes.lines[0].get_xdata()) == [100, 200, 400]
    assert list(axes.lines[0].get_ydata()) == frame["fictitious_crack.load_factor"][[1, 2, 0]].tolist()
    assert axes.get_xlabel().startswith("load.force (N)\n3 of 6 designs have no result")


def test_the_example_shows_what_li_found():
    table = pd.read_csv(EXAMPLES / "sweeps" / "li_lap_joints.csv", comment="#")
    wanted = table["joint.thickness[2]"].isin([1.5, 7, 25]) & table["joint.grip"].isna()
    case = load_case(EXAMPLES / "sweeps" / "li_lap_joints.toml")
    frame = sweep(case, table=table[wanted], solver="builtin").set_index(["series", "joint.thickness[2]"])
    K = frame["K.A.contour"] / 1000 ** (1 - frame["exponent.A"])
    # Printed in section 6.2, in MPa·m^(1-λ); an independent solver lies up to 1.3 % below such values.
    assert K["single lap gripped over 50 mm"][[1.5, 7]].tolist() == pytest.approx([0.2270, 0.1010], rel=0.02)
    # Section 6.4 prints no numbers; it calls these pairs nearly equal, where K spans a factor of five.
    single, double = K["single lap without tabs"], K["double lap without tabs"]
    assert [double[1.5], double[25]] == pytest.approx([single[7], single[25]], rel=0.1)
