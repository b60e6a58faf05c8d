"""The cohesive criterion as a user meets it: results, notices, refusals, studies and the report."""

import pytest
from scipy.integrate import trapezoid

from fe_bridge import Case, InputError, load_case, load_result, run
from fe_bridge.case.edit import with_values
from fe_bridge.report import run_report
from fe_bridge.studies.fit import fit
from fe_bridge.studies.size import size
from fe_bridge.studies.sweep import sweep
from tests.cohesive_cases import LAP, PAIR, bonded, outcome
from tests.joints import EXAMPLES, JOINTS

STEEL = {"steel": {"E": 210000, "nu": 0.3, "expansion": 12e-6}}
BUTT = PAIR | {"type": "butt", "thickness": 10, "width": 1, "length": 40}


def codes(result):
    return {each.code for each in result.notices}


def test_the_result_is_stored_and_balances_the_load(tmp_path):
    result = run(bonded(LAP | {"overlap": 50, "width": 25}), solver="ccx", out=tmp_path)
    assert (result.solver, result.status, result.corners) == ("builtin", "complete", [])
    assert load_result(tmp_path / "result.json") == result
    found = result.criteria["cohesive"]
    assert 25 * abs(trapezoid(found.at_peak.shear, found.at_peak.x)) == pytest.approx(found.failure_load, rel=0.01)
    assert 0 < found.first_damage_load < found.failure_load
    assert found.corner in ("A", "D")
    assert 0.2 < found.process_zone_length < 25


def test_the_size_of_the_given_load_does_not_matter():
    small, large = (outcome(LAP, load={"force": force}, analysis={"large_rotation": True}) for force in (1e-3, 1e6))
    assert small.failure_load == pytest.approx(large.failure_load, rel=1e-4)


def test_each_criterion_points_to_the_other():
    def both(adhesive, **keys):
        case = bonded(LAP | {"overlap": 25}, adhesive, **keys)
        values = case.criteria["cohesive"].model_dump(exclude={"law"})
        return codes(run(Case(**case.model_dump() | {"criteria": {"coupled": values, "cohesive": values}})))

    advice = {"cohesive_suits_better", "coupled_suits_better"}
    assert both("2015", model="sandwich") & advice == {"cohesive_suits_better"}
    assert both("AV138", model="sandwich", toughness=0.02) & advice == {"coupled_suits_better"}


def test_a_layer_that_stores_its_toughness_breaks_at_that_energy():
    result = run(bonded(BUTT, toughness=0.01))
    assert result.criteria["cohesive"].failure_load == pytest.approx(10 * (2 * 1850 / 0.2 * 0.01) ** 0.5, rel=0.015)
    assert "coupled_suits_better" in codes(result)


def test_compression_alone_gives_no_load():
    result = run(bonded(BUTT, load={"force": -100}))
    assert result.criteria["cohesive"].load_factor is None
    assert "no_peak" in codes(result)


def test_a_doubler_whose_skin_carries_on_alone_is_incomplete_and_says_when_it_cracks():
    joint = PAIR | {"type": "overlap", "overlap": 40, "thickness": [3, 2], "width": 25}
    ends = {"lower_left": {"N": 5000}, "lower_right": {"N": 5000}}
    result = run(bonded(joint | {"ends": list(ends)}, load=ends))
    assert (result.governing, result.status) == (None, "incomplete")
    assert "a crack opens at a load factor of" in result.warnings[0]


def test_temperature_alone():
    joint = LAP | {"overlap": 40, "upper": "steel"}
    mild, harsh = (outcome(joint, "AV138", {"force": 100, "temperature_change": each}, STEEL) for each in (-100, -400))
    only = outcome(joint, "AV138", {"temperature_change": -50}, STEEL)
    assert (harsh.load_factor, only.load_factor) == (0, None)
    for each in (harsh, only):
        assert each.failure_temperature_change == pytest.approx(mild.failure_temperature_change, rel=0.005)
    alike = outcome(LAP, load={"force": 100, "temperature_change": -100})
    assert alike.temperature_factor is None
    assert alike.failure_load == pytest.approx(outcome(LAP).failure_load, rel=1e-4)


def test_a_shrinkage_that_could_matter_makes_the_result_incomplete():
    load = {"force": 100, "temperature_change": -100}
    tough, brittle = (run(bonded(LAP, "AV138", load, toughness=each)) for each in (2, 0.1))
    assert (tough.status, brittle.status) == ("complete", "incomplete")
    assert "shrinkage_left_out" in codes(tough) & codes(brittle)


def test_a_fillet_is_left_out_and_said_to_be():
    result = run(bonded(LAP | {"fillet": 1.5}))
    assert "fillet_left_out" in codes(result)
    assert result.criteria["cohesive"].failure_load == outcome(LAP).failure_load


def drawn(layers, plates, pulled, held):
    def box(material, left, bottom, right, top):
        return {"material": material, "points": [[left, bottom], [right, bottom], [right, top], [left, top]]}

    regions = [box("metal", *each) for each in plates] + [box("glue", *each) for each in layers]
    loads = [{"start": pulled[0], "end": pulled[1], "share": [1, 0]}]
    supports = [{"start": start, "end": end, "fix": "xy"} for start, end in held]
    return {"type": "custom", "regions": regions, "supports": supports, "loads": loads, "width": 1}


def test_a_drawn_joint_may_have_several_layers():
    plates = [(-20, -3.2, 6, -1.2), (-20, 1.2, 6, 3.2), (0, -1, 26, 1)]
    held = [([-20, -3.2], [-20, -1.2]), ([-20, 1.2], [-20, 3.2])]
    joint = drawn([(0, -1.2, 6, -1), (0, 1, 6, 1.2)], plates, ([26, -1], [26, 1]), held)
    found = outcome(joint, "7752", tensile_strength=450, toughness=[1000, 5])
    assert found.failure_load == pytest.approx(2 * 6 * 10.17, rel=0.01)


def test_what_is_refused():
    notch = JOINTS["notch"][0] | {"material": "glue"}
    with pytest.raises(InputError, match="cohesive: needs an adhesive layer"):
        bonded(notch)
    with pytest.raises(InputError, match=r"criteria\.cohesive\.model.*not butt"):
        bonded(BUTT, model="sandwich")
    with pytest.raises(InputError, match=r"sandwich\.forces"):
        Case(**bonded(LAP, model="sandwich").model_dump() | {"sandwich": {"forces": "cuts"}})
    plates = [(-20, -2, 6, 0), (0, 0.2, 26, 2)]
    spilt = drawn([(-1, 0, 6, 0.2)], plates, ([26, 0.2], [26, 2]), [([-20, -2], [-20, 0])])
    with pytest.raises(InputError, match="bonded on both faces"):
        run(bonded(spilt))


def test_a_sweep_and_a_sizing_give_what_run_gives():
    case = bonded(LAP, model="sandwich")
    table = sweep(case, {"overlap": [12.5, 25], "force": [100, 400]}, workers=1)
    expected = outcome(LAP | {"overlap": 25}, model="sandwich")
    rows = table[table["joint.overlap"] == 25]
    for name in ("failure_load", "first_damage_load", "process_zone_length"):
        assert rows[f"cohesive.{name}"].tolist() == pytest.approx(2 * [getattr(expected, name)], rel=1e-6)
    found = size(case, {"overlap": (10, 40)}, expected.load_factor, workers=1)
    assert found.value == pytest.approx(25, rel=0.02)


def test_a_fit_finds_the_toughness_from_dcb_tests():
    case = load_case(EXAMPLES / "dcb.toml")
    made = [with_values(case, {"joint.crack": each, "criteria.cohesive.toughness": 0.9}) for each in (40, 55, 70)]
    tests = [{"crack": each.joint.crack, "failure_load": run(each).criteria["cohesive"].failure_load} for each in made]
    found = fit(case, tests, "cohesive", hold=["tensile_strength", "shear_strength"])
    assert found.parameters["toughness"] == pytest.approx(0.9, rel=0.01)


def test_the_report_plots_the_path_and_the_layer():
    report = run_report(bonded(LAP, "AV138"))
    curve = report.figures["cohesive_path"].axes[0].lines[0]
    assert max(curve.get_ydata()) == pytest.approx(report.result.criteria["cohesive"].failure_load)
    assert "cohesive_layer" in report.figures
    assert "process zone" in report.html()
