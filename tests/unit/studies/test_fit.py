"""Fits recover the parameters that made their data, and own up to what the data cannot give."""

import json
import tomllib

import numpy as np
import pytest

from fe_bridge import Case, run
from fe_bridge.case.edit import with_values
from fe_bridge.studies.fit import fit
from postproc.errors import InputError
from tests.joints import EXAMPLES, case_of, command

ROUND = [(0.1, 1000, 0), (0.5, 1000, 0), (2, 1000, 0), (0.1, 0, 1000), (2, 0, 1000), (0.5, 300, 1000)]
LAYERS = [{"bondline": 0.2, "load": 4000}, {"bondline": 0.2, "load": 4400}, {"bondline": 1, "load": 2600}]
STRONG = {"tensile_strength": 70, "shear_strength": "0.07 GPa"}
AT_A = {"corners": ["A"]}


def bar(**criteria):
    return case_of("bar", load={"force": 1000}, **criteria)


def failures(case, rows):
    """Exact tests: the failure loads that `run` gives for rows of case keys."""
    for row in rows:
        (outcome,) = run(with_values(case, row), solver="builtin").criteria.values()
        torque = {"load.torque": outcome.failure_torque or 0} if "load.torque" in row else {}
        yield row | {"load.force": outcome.failure_load or 0} | torque


@pytest.mark.parametrize(
    ("name", "true", "keys"),
    [
        ("coupled", {"tensile_strength": 40, "shear_strength": 25, "toughness": 0.02}, {}),
        ("coupled", {"a": 30, "shear_strength": 25, "toughness": 0.02}, {"law": "parabolic", "rule": "average"}),
        ("average_stress", {"distance": 0.15, "tensile_strength": 40, "shear_strength": 25}, {}),
        ("strain_energy", {"radius": 0.02, "critical": 0.4}, {}),
    ],
)
def test_known_parameters_are_recovered(name, true, keys):
    rows = [dict(zip(("joint.bondline", "load.force", "load.torque"), row, strict=True)) for row in ROUND]
    tests = list(failures(bar(**{name: true | keys | AT_A}), rows))
    result = fit(bar(), tests, name, keys=keys | AT_A, solver="builtin")
    assert result.best_fit == pytest.approx(true, rel=0.05)  # the fit's meshes are not those of `run`
    assert result.rms_error < 0.003


def test_a_fictitious_cracks_length_is_kept_or_found():
    case = bar(fictitious_crack={"length": 0.3, "critical": 15} | AT_A)
    tests = list(failures(case, [{"joint.bondline": h} for h in (0.05, 0.3, 2)]))
    kept = fit(case, tests, "fictitious_crack", solver="builtin")
    assert kept.held == ["length"] and kept.parameters == pytest.approx({"length": 0.3, "critical": 15})
    freed = fit(case, tests, "fictitious_crack", free=["length"], solver="builtin")
    shortest, longest = freed.intervals["length"]
    assert not freed.held and freed.rms_error < 0.001 and shortest < 0.3 < longest


def test_the_sandwich_model_is_fitted_without_a_mesh():
    true = {"tensile_strength": 30, "shear_strength": 20, "toughness": 0.5}
    case = case_of("lap", methods=None, coupled=true | {"model": "sandwich"})
    tests = list(failures(case, [{"joint.overlap": overlap} for overlap in (8, 15, 30)]))
    result = fit(case, tests, "coupled", hold=["tensile_strength", "shear_strength"])
    assert result.solver == "sandwich" and result.parameters == pytest.approx(true, rel=1e-3)


def test_intensity_is_the_geometric_mean_and_its_block_reproduces_the_prediction():
    steps = []
    result = fit(bar(), LAYERS, "intensity", solver="builtin", progress=steps.append)
    assert sum("Solving" in step for step in steps) == 2
    cases = [case_of("bar", joint={"bondline": row["bondline"]}, load={"force": row["load"]}) for row in LAYERS]
    corners = [run(case, solver="builtin").corner("B") for case in cases]  # on steel, the more singular
    logs = np.log([corner.K["contour"] for corner in corners])
    assert result.parameters["critical"] == pytest.approx(np.exp(logs.mean()), rel=1e-4)
    assert result.scatter == pytest.approx(logs.std(ddof=1), rel=1e-3)
    assert result.uncertainties["critical"] == pytest.approx(np.exp(logs.mean()) * result.scatter / 3**0.5, rel=1e-3)
    assert result.tests[0].leave_one_out_error == pytest.approx(np.expm1(logs[1:].mean() - logs[0]), abs=1e-4)
    pasted = Case(**dict(cases[2]) | tomllib.loads(result.toml))
    assert run(pasted, solver="builtin").criteria["intensity"].failure_load == pytest.approx(
        result.tests[2].predicted_load, rel=1e-4
    )


def test_one_geometry_cannot_tell_strength_from_toughness():
    tests = [{"load": load} for load in (3000, 3100, 2950, 3050)]
    result = fit(bar(), tests, "coupled", keys=AT_A, solver="builtin")
    assert set(result.parameters.values()) == set(result.uncertainties.values()) == {None}
    assert tomllib.loads(result.toml) == {"criteria": {"coupled": AT_A}}
    assert "do not determine" in result.warnings[0]
    held = fit(bar(), tests, "coupled", keys=AT_A, hold=STRONG, solver="builtin")
    assert not held.undetermined and held.tests[0].predicted_load == pytest.approx(3024.5, rel=0.005)


@pytest.mark.parametrize(
    ("tests", "name", "options", "message"),
    [
        ([{"load": 1}, {"load": 1, "resin.nu": 0.45}], "intensity", {}, "different singularities"),
        ([{"load": 1}, {"load": -1}], "intensity", {}, "line 2: intensity predicts no failure"),
        ([{"load": 1, "torque": 5}], "intensity", {}, "does not see"),
        (LAYERS, "coupeld", {}, "did you mean 'coupled'"),
        (LAYERS, "coupled", {"hold": ["toughness"]}, "no value for it"),
        (LAYERS, "coupled", {"hold": {"toughness": -1}}, "greater than zero"),
        (LAYERS, "coupled", {"free": ["radius"]}, "unknown parameter"),
        (LAYERS, "coupled", {"keys": {"rule": "mean"}}, "criteria.coupled.rule"),
        (LAYERS, "average_stress", {"hold": {"distance": 50}}, "longer than the straight interface"),
    ],
)
def test_refusals(tests, name, options, message):
    with pytest.raises(InputError, match=message):
        fit(bar(), tests, name, solver="builtin", **options)


@pytest.mark.ccx
def test_ccx_gives_the_builtin_solvers_fit():
    options = {"keys": AT_A, "hold": STRONG}
    ccx, builtin = (fit(bar(), LAYERS, "coupled", solver=solver, **options) for solver in ("ccx", "builtin"))
    assert ccx.solver == "ccx" and ccx.best_fit == pytest.approx(builtin.best_fit, rel=0.02)
    assert [test.error for test in ccx.tests] == pytest.approx([test.error for test in builtin.tests], abs=0.005)


def test_the_command_takes_a_criterion_without_its_values(tmp_path):
    case = (EXAMPLES / "measurements/suzuki_round.toml").read_text(encoding="utf-8").split("[criteria")[0]
    (tmp_path / "case.toml").write_text(case + '[criteria.coupled]\nrule = "average"\ncorners = "A"', encoding="utf-8")
    line = ["fit", "case.toml", EXAMPLES / "measurements/suzuki_round.csv", "--solver", "builtin", "--criterion"]
    done = command(*line, "coupled", "--hold", "shear_strength=60", "--json", "--plot", "fit.svg", cwd=tmp_path)
    document = json.loads(done.stdout)
    assert (document["format"], document["held"], len(document["tests"])) == (1, ["shear_strength"], 4)
    assert 'rule = "average"' in document["toml"]
    assert "Measured failure load" in (tmp_path / "fit.svg").read_text(encoding="utf-8")
    assert "MPa·m^0.315" in command(*line, "intensity", cwd=tmp_path).stdout


def test_a_toughness_is_found_although_the_held_strengths_cap_the_load_just_above_the_tests():
    """An ASTM D1002 coupon, whose whole layer reaches the shear strength at 1.2 times the measured load."""
    strengths = {"tensile_strength": 46, "shear_strength": 34.5}
    sizes = {"overlap": 12.7, "bondline": 0.127, "thickness": 1.6, "length": 190.5, "width": 25.4, "grip": 25.4}
    tables = {
        "materials": {"al": {"E": "10.5 Msi", "nu": 0.33}, "paste": {"E": "615 ksi", "nu": 0.37}},
        "joint": {"type": "single_lap", "lower": "al", "upper": "al", "adhesive": "paste"} | sizes,
        "load": {"force": 9000},
        "analysis": {"large_rotation": True, "methods": []},
    }
    tests = [{"failure_load": load} for load in (9200, 9340, 9480, 9300, 9400)]
    result = fit(Case(**tables), tests, "coupled", hold=strengths, solver="builtin")
    assert result.status == "complete" and result.rms_error < 0.015
    rerun = run(Case(**tables, **tomllib.loads(result.toml)), solver="builtin")
    assert rerun.criteria["coupled"].failure_load == pytest.approx(9344, rel=0.02)  # the mean of the tests
