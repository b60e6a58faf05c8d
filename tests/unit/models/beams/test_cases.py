import csv
import json
import subprocess
import sys

import pytest

import fe_bridge
from fe_bridge.case.edit import with_values
from fe_bridge.case.plausibility import input_notices
from fe_bridge.jobs import run_case as job
from postproc.errors import InputError
from tests.unit.models.beams.sandwich_cases import EXAMPLES, example, outcome

THIN = {"thickness": 1.6, "tab_gap": None}
# 5 kN along the line through the centre of the layer, which lies 3.575 mm from each mid-plane.
TYPED = {
    "forces": "typed",
    "lower_left": {"N": "5 kN", "M": 17875},
    "upper_right": {"N": 5000, "M": "-17.875 N*m"},
}


def test_nothing_is_meshed_and_no_solver_is_looked_for(monkeypatch):
    monkeypatch.setenv("FE_BRIDGE_CCX", "/nowhere/ccx")
    case = with_values(example(), {"joint.overlap": 30})
    result = fe_bridge.run(case, solver="ccx")
    assert not job.needs_mesh(case)
    assert (result.solver, result.elements, result.corners, result.warnings) == ("sandwich", {}, [], [])
    assert job.needs_mesh(with_values(case, {"analysis.methods": "Reference point"}))
    assert job.needs_mesh(with_values(case, {"criteria.coupled.model": "fe"}))


@pytest.mark.parametrize(
    ("family", "coupled"),
    [
        ("single_lap", {}),
        ("single_lap", {"rule": "average", "toughness": [0.1, 0.12]}),
        ("single_lap", {"law": "quadratic", "a": 0.6, "tensile_strength": None, "control": "displacement"}),
        ("single_strap", {"law": "parabolic", "a": 27, "tensile_strength": None, "toughness": 0.3}),
        ("double_lap", {"toughness": 0.3}),
    ],
)
def test_a_thin_layer_fails_near_the_finite_elements_load(family, coupled):
    sandwich, fe = (
        outcome(example(family, coupled=coupled | {"model": model}, analysis={"methods": []}))
        for model in ("sandwich", "fe")
    )
    assert sandwich.failure_load == pytest.approx(fe.failure_load, rel=0.1)


def test_either_end_governs_and_corners_choose_ends():
    one, other = (outcome(example(joint={"thickness": pair})) for pair in ([3, 7], [7, 3]))
    assert (one.corner, other.corner) == ("A", "D")
    assert one.failure_load == pytest.approx(other.failure_load, rel=1e-6)
    chosen = outcome(example(joint={"thickness": [3, 7]}, coupled={"corners": "c"}))
    assert list(chosen.by_corner) == ["C"]
    assert chosen.load_factor == one.by_corner["D"].load_factor > one.load_factor
    with pytest.raises(InputError, match="corners: unknown corner 'E'"):
        outcome(example(coupled={"corners": "E"}))


def test_a_laminate_with_a_plates_stiffnesses_is_that_plate():
    modulus = 68900 / (1 - 0.3**2)
    plate = {"A": modulus * 7, "D": f"{modulus * 7**3 / 12000} N*m", "shear": 5 / 6 * 68900 / 2.6 * 7}
    expected = outcome(example()).failure_load
    assert outcome(example(sandwich={"lower": plate})).failure_load == pytest.approx(expected)
    assert outcome(example(sandwich={"lower": plate | {"B": 3e5}})).failure_load != pytest.approx(expected, rel=0.01)


def test_typed_forces_meet_statics_and_scale_with_a_changed_load():
    typed = example(sandwich=TYPED)
    long_pinned = example(joint={"support": "pins", "grip": None, "tab_gap": None, "length": 1e7})
    expected = outcome(long_pinned).failure_load
    assert outcome(typed).failure_load == pytest.approx(expected, rel=1e-4)
    assert outcome(with_values(typed, {"load.force": 100})).failure_load == pytest.approx(expected, rel=1e-4)


def test_typed_forces_that_do_not_balance_are_refused():
    with pytest.raises(InputError, match=r"do not balance.*M = 3.575e\+04 N·mm"):
        outcome(example(sandwich=TYPED | {"upper_right": {"N": 5000, "M": 17875}}))


def test_with_the_moment_factor_the_failure_load_is_that_of_any_load_level():
    linear = fe_bridge.run(example(joint=THIN))
    low, high = (example(joint=THIN, sandwich={"moment_factor": True}, load={"force": each}) for each in (10, 9e4))
    result = fe_bridge.run(high)
    load = result.criteria["coupled"].failure_load
    assert load == pytest.approx(outcome(low).failure_load, rel=1e-6)
    assert load > 1.1 * linear.criteria["coupled"].failure_load
    assert "the joint rotates" in linear.warnings[0]
    assert not result.warnings
    rescaled = fe_bridge.size(low, {"load.force": (high.load.force, 2 * high.load.force)}, 1e-3, workers=1).result
    assert rescaled.criteria["coupled"].failure_load == pytest.approx(load, rel=1e-6)
    assert rescaled.layer.peel == pytest.approx(result.layer.peel)


def test_where_stress_governs_the_edge_reaches_its_strength_at_the_failure_load():
    case = example(joint=THIN, coupled={"toughness": 0.01}, sandwich={"moment_factor": True})
    found = fe_bridge.run(case)
    layer = outcome(with_values(case, {"load.force": found.criteria["coupled"].failure_load})).layer
    assert (layer.peel[0] / 45) ** 2 + (layer.shear[0] / 35) ** 2 == pytest.approx(1, rel=0.005)
    assert found.criteria["coupled"].crack_length == 0
    assert "too high" in found.warnings[0]


@pytest.mark.parametrize("joint", [{}, THIN, {"support": "pins", "grip": None, "eccentricity": 2}, {"tab_gap": 50}])
def test_the_moment_factor_vanishes_with_the_load(joint):
    linear, turning = (
        outcome(example(joint=joint, sandwich={"moment_factor": each}, load={"force": 0.01})).layer.peel
        for each in (False, True)
    )
    assert turning == pytest.approx(linear, abs=1e-4 * max(linear))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"family": "butt"}, 'not butt; use model = "fe"'),
        ({"family": "custom"}, 'set forces = "cuts"'),
        ({"joint": {"support": "faces", "grip": None}}, 'use model = "fe"'),
        ({"family": "arcan", "sandwich": {"forces": "cuts"}}, 'use "statics"'),
        ({"family": "double_lap", "sandwich": {"moment_factor": True}}, "single lap only"),
        ({"sandwich": {"moment_factor": True}, "load": {"force": -5}}, "tension only"),
        ({"sandwich": TYPED, "coupled": {"control": "displacement"}}, 'use "force"'),
        ({"sandwich": {"forces": "typed"}}, "none is given"),
        ({"sandwich": {"lower_left": {"N": 5}}}, 'needs forces = "typed"'),
        ({"sandwich": {"upper": {"A": 10, "B": 10, "D": 1, "shear": 1}}}, "sandwich.upper.B"),
    ],
)
def test_refusals_name_the_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        example(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"joint": {"bondline": 1}}, "too high"),
        ({"family": "arcan", "coupled": {"toughness": 0.02}}, "too high"),
        ({"coupled": {"toughness": [0.1, 0.3]}}, "mode II"),
        ({"joint": {"fillet": 1}}, "fillet"),
        ({"joint": {"overlap": 8}}, "beam theory"),
    ],
)
def test_warnings_beyond_the_models_reach(keys, message):
    assert any(message in warning for warning in fe_bridge.run(example(**keys)).warnings)


def test_pure_compression_does_not_break_the_layer():
    assert outcome(example("arcan", load={"force": 1000, "angle": 180})).load_factor is None


def test_an_unused_table_is_pointed_out():
    case = example(coupled={"model": "fe"}, sandwich={"moment_factor": True})
    assert any("[sandwich] is not used" in notice.text for notice in input_notices(case))


def test_the_command_writes_table_and_plot(tmp_path):
    case = EXAMPLES / "sandwich" / "laminate_lap.toml"
    command = [sys.executable, "-m", "fe_bridge", "run", case, "--json", "--out", "out", "--plots", "plots"]
    command += ["--plot-format", "svg"]
    printed = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout)
    with (tmp_path / "out" / "layer_stresses.csv").open() as table:
        peel = [float(row["peel_MPa"]) for row in csv.DictReader(table)]
    assert peel == pytest.approx(printed["criteria"]["coupled"]["layer"]["peel"])
    assert peel == pytest.approx(fe_bridge.load_result(tmp_path / "out" / "result.json").layer.peel)
    assert "Peel stress" in (tmp_path / "plots" / "layer_stresses.svg").read_text()
