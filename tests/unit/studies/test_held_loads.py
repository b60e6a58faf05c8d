"""Studies of joints whose stresses are not proportional to the load: none may rescale what is held."""

import pytest

from fe_bridge import envelope, fit, run, size, sweep
from fe_bridge.case.edit import with_values
from tests.joints import COUPLED, EXPANDING, case_of, gripped_lap

COLD = {"force": 100, "temperature_change": -60}
TRUE = {
    "coupled": (COUPLED, "toughness"),
    "intensity": ({"critical": 40, "corners": "A"}, "critical"),
    "average_stress": ({"distance": 0.2, "tensile_strength": 60, "shear_strength": 50}, "shear_strength"),
}


def cold_lap(turns=False, load=COLD, **criteria):
    joint = gripped_lap(2, 15, 0.3, 100, 15, upper="steel")
    return case_of("lap", joint=joint, load=load, materials=EXPANDING, analysis={"large_rotation": turns}, **criteria)


def failure_load(case):
    result = run(case, solver="builtin")
    return result.criteria[result.governing].failure_load


@pytest.mark.parametrize(("name", "turns"), [("coupled", True), ("intensity", True), ("average_stress", False)])
def test_a_fit_recovers_the_value_that_made_its_tests(name, turns, tmp_path):
    values, unknown = TRUE[name]
    case = cold_lap(turns, **{name: values})
    loads = {overlap: failure_load(with_values(case, {"joint.overlap": overlap})) for overlap in (10, 20)}
    rows = [f"{overlap},{load * scatter}" for overlap, load in loads.items() for scatter in (1.15, 1 / 1.15)]
    (tmp_path / "tests.csv").write_text("\n".join(["overlap,force", *rows]))
    held = {key: value for key, value in values.items() if key not in (unknown, "corners")}
    found = fit(case, tmp_path / "tests.csv", criterion=name, hold=held, solver="builtin")
    assert found.parameters[unknown] == pytest.approx(values[unknown], rel=0.01)


def test_a_sweep_of_the_load_holds_the_temperature():
    frame = sweep(cold_lap(coupled=COUPLED), ["force=10,300"], solver="builtin", workers=1)
    assert frame["coupled.failure_load"].tolist() == pytest.approx([failure_load(cold_lap(coupled=COUPLED))] * 2)
    assert frame["K_temperature.A"][0] == pytest.approx(frame["K_temperature.A"][1])
    assert frame["coupled.failure_temperature_change"][0] < -60


def test_an_envelope_holds_the_temperature():
    case = case_of("arcan", load=COLD | {"angle": 90}, materials=EXPANDING, coupled=COUPLED)
    found = envelope(case, [90], solver="builtin")
    assert found.points[0].force == pytest.approx(failure_load(case), rel=1e-5)


def test_a_joint_with_no_other_load_is_sized_for_its_temperature():
    case = cold_lap(load={"temperature_change": -100}, coupled=COUPLED)
    sized = size(case, "bondline=0.1:0.3", 0.5, solver="builtin", workers=1)
    assert sized.best.load_factor == sized.result.criteria["coupled"].temperature_factor
