"""Each load case of a table equals its own run, whichever way it was solved."""

import json

import numpy as np
import pandas as pd
import pytest

from fe_bridge import Case, InputError, load_result, run, run_load_cases
from fe_bridge.solvers import builtin
from tests.design_joints import case_of as new_case_of
from tests.joints import COUPLED, EXAMPLES, MATERIALS, case_of
from tests.unit.report.pages import command, read

EXPANDING = {name: each | {"expansion": 6e-5 if each["E"] < 1e4 else 2e-5} for name, each in MATERIALS.items()}
YIELDING = EXPANDING | {"aluminium": EXPANDING["aluminium"] | {"yield_strength": 190}}
BEAM = {"force": 1000, "moment": 3000, "transverse_force": 100}
AVERAGE = {"distance": 0.3, "tensile_strength": 45, "shear_strength": 35}
SANDWICH = case_of("pinned", methods=None, coupled=COUPLED | {"toughness": 0.4, "model": "sandwich"})


def drawn(sizes, count, seed=3):
    generator = np.random.default_rng(seed)
    return [{key: size * generator.uniform(-1, 1) for key, size in sizes.items()} for _ in range(count)]


def assert_equal_to_own_runs(case, loads):
    result = run_load_cases(case, loads, solver="builtin")
    for load, found in zip(loads, result.load_cases, strict=True):
        own = run(Case(**dict(case) | {"load": load}), solver="builtin")
        outcome = own.criteria[own.governing]
        assert found.load_factor == pytest.approx(outcome.load_factor, rel=1e-3)
        assert (found.criterion, found.failure_mode, found.status) == (own.governing, outcome.failure_mode, own.status)
        assert found.corner == outcome.corner
    assert result.criteria[result.governing].load_factor == min(each.load_factor for each in result.load_cases)
    return result


@pytest.mark.parametrize(
    ("case", "sizes"),
    [
        (case_of("pinned", coupled=COUPLED | {"toughness": [0.1, 0.3]}), BEAM),
        (
            case_of("pinned", materials=YIELDING, coupled=COUPLED | {"rule": "average"}),
            BEAM | {"temperature_change": 40},
        ),
        (new_case_of("tubes", coupled=COUPLED), {"force": 5e3, "torque": 5e4}),
        (case_of("arcan", coupled=COUPLED), {"force": 5e3, "angle": 90}),
        (case_of("pinned", materials=EXPANDING, average_stress=AVERAGE), BEAM | {"temperature_change": 40}),
        (new_case_of("tubes", average_stress=AVERAGE), {"force": 5e3, "torque": 5e4}),
        (SANDWICH, BEAM),
    ],
    ids=["lap", "held_and_yield", "tubes", "arcan", "average_stress", "one_by_one", "sandwich"],
)
def test_each_equals_its_own_run(case, sizes):
    assert_equal_to_own_runs(case, drawn(sizes, 5))


def test_intensities_add_with_the_temperature_held():
    case = case_of("pinned", materials=EXPANDING, intensity={"critical": 50})
    loads = [{"force": 900, "temperature_change": -40}, {"force": 500, "moment": 800, "temperature_change": 30}]
    assert_equal_to_own_runs(case, [*loads, {"force": 4000, "transverse_force": 30}])


def test_a_thousand_take_the_factorisations_of_one(monkeypatch):
    made, factorise = [], builtin.Cholesky
    monkeypatch.setattr(builtin, "Cholesky", lambda *arguments: made.append(1) or factorise(*arguments))
    result = run_load_cases(case_of("pinned", coupled=COUPLED), drawn(BEAM, 1000), solver="builtin")
    assert len({each.load_factor for each in result.load_cases}) == 1000
    assert len(made) == 2  # the unit loads, and the worst case in full


def test_large_rotation_gets_a_run_for_each_size():
    case = case_of("lap", analysis={"large_rotation": True}, average_stress=AVERAGE)
    assert_equal_to_own_runs(case, [{"force": 500}, {"force": 1500}])


def test_a_temperature_that_breaks_the_joint_leaves_no_margin():
    case = case_of("pinned", materials=EXPANDING, coupled=COUPLED)
    loads = [
        {"force": 500, "temperature_change": -20},
        {"force": 1, "temperature_change": -900},
        {"temperature_change": -20},
    ]
    result = run_load_cases(case, loads, solver="builtin")
    assert (result.load_case, result.load_cases[1].margin) == ("line 2", -1)
    assert result.load_cases[2].load_factor > result.load_cases[0].load_factor > 1


def test_a_load_case_that_is_not_the_worst_can_make_all_incomplete():
    """Springs miss the layer's own shrinkage."""
    case = case_of("pinned", methods=None, materials=EXPANDING, coupled=SANDWICH.criteria["coupled"])
    cold = {"name": "cold", "force": 1, "temperature_change": -90}
    result = run_load_cases(case, [{"name": "pull", "force": 300}, cold, {"name": "rest", "force": 0}])
    assert [each.status for each in result.load_cases] == ["complete", "incomplete", "complete"]
    assert (result.load_case, result.status) == ("pull", "incomplete")
    assert "load case cold" in result.shortfall(0.1)


def test_headers_units_and_rows_that_look_like_summaries(tmp_path):
    (tmp_path / "loads.csv").write_text("LC;N;M\n;kN;in-lb\nmin;0,5;\nmax;1,5;-10\nTotal;2;0\n")
    found = run_load_cases(SANDWICH, tmp_path / "loads.csv", require=2).load_cases
    assert [each.name for each in found] == ["min", "max", "Total"]
    assert found[1].load == pytest.approx({"force": 1500, "moment": -1129.848})
    assert found[2].margin == pytest.approx(found[0].load_factor / 8 - 1)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"force": 1, "temperature": 80}, "stress-free"),
        ({"force": 1, "Fz": 80}, "column 'Fz'"),
        ({"force": 1, "N": 80}, "gives force too"),
        ({"force": "5 mm"}, "line 1, column 'force'"),
        ({"force": "10.000 N"}, "ambiguous"),
        ({"force": 1, "torque": 5}, "line 1: load.torque: does not apply"),
        ({"force": 1, "temperature_change": 5}, "line 1: .*expansion"),
        ({"force": None}, "the row has no load"),
        ({"force": 0}, "every load case is zero"),
    ],
)
def test_refusals(row, message):
    with pytest.raises(InputError, match=message):
        run_load_cases(SANDWICH, [row])


@pytest.mark.ccx
def test_the_command_gives_json_a_table_and_a_report(tmp_path):
    loads = EXAMPLES / "load_cases" / "doubler.csv"
    files = ["--margins", "m.xlsx", "--report", "m.html", "--solver", "ccx", "--json"]
    done = command("run", EXAMPLES / "overlap.toml", "--loads", loads, "--require", 2.5, *files, cwd=tmp_path)
    printed = json.loads(done.stdout)
    assert (done.exit_code, printed["solver"], printed["load_case"], printed["status"]) == (
        1,
        "ccx",
        "gust",
        "complete",
    )
    assert load_result(tmp_path / "overlap.out" / "result.json").to_dict() == printed
    frame = pd.read_excel(tmp_path / "m.xlsx")
    assert frame["margin"].tolist() == pytest.approx([each["load_factor"] / 2.5 - 1 for each in printed["load_cases"]])
    page = read(tmp_path / "m.html")
    assert "Worst of 4 load cases: gust" in page.text["verdict"]
    assert "NOT met" in page.text["verdict"]
    assert all(text in page.text["data"] for text in ("40 mm", "45 MPa", "0.1 N/mm", "finite elements"))
