"""Joints whose idealised model is too strong. Unless a test says otherwise, the right load is from another solver."""

import numpy as np
import pytest
from typer.testing import CliRunner

from fe_bridge import Case, InputError, load_case, run, run_load_cases, sweep, wording
from fe_bridge.case.edit import with_values
from fe_bridge.cli import app
from fe_bridge.report import run_report
from fe_bridge.solvers.deck import write_deck
from postproc.failure.column import cantilever_buckling_load
from postproc.plots.canvas import View
from postproc.plots.field import material_fields
from tests.joints import COUPLED, EXAMPLES, EXPANDING, case_of, result_of, solved
from tests.seeded_verdicts import ratio

MATERIALS = {
    "al": {"E": 70000, "nu": 0.33, "expansion": 23e-6},
    "steel": {"E": 205000, "nu": 0.3, "expansion": 12e-6},
    "epoxy": {"E": 4890, "nu": 0.35, "expansion": 67e-6},
    "film": {"E": 2400, "nu": 0.38, "expansion": 60e-6},
}
BRITTLE = {"tensile_strength": 39.45, "shear_strength": 30.2, "toughness": [0.2, 0.38]}
TOUGH = {"tensile_strength": 50, "shear_strength": 40, "toughness": [2, 5]}
LAYER = {"adhesive": "epoxy", "overlap": 25, "bondline": 0.2, "length": 200, "width": 25}
LAP = LAYER | {"type": "single_lap", "lower": "al", "upper": "al", "thickness": 2, "grip": 30}
PINNED = LAP | {"grip": None, "support": "pins", "overlap": 12.7, "thickness": 3, "length": 400}
DOUBLE = LAYER | {"type": "double_lap", "inner": "al", "outer": "al", "thickness": [3.2, 1.6], "grip": 30}


def case(joint, force=1000, materials=None, load=None, turns=None, **criteria):
    load = {"force": force} | (load or {})
    analysis = {"methods": ["contour"], "large_rotation": turns}
    return Case(materials=MATERIALS | (materials or {}), joint=joint, load=load, analysis=analysis, criteria=criteria)


def result(*arguments, **keys):
    return run(case(*arguments, **keys), solver="builtin")


def check(found, name):
    return next(each for each in found.checks if each.name == name)


def yielding(name, strength):
    return {name: MATERIALS[name] | {"yield_strength": strength}}


def test_an_unequal_lap_gets_the_lower_load_of_large_rotation():
    unequal = LAP | {"thickness": [1, 8]}
    default, linear = (result(unequal, turns=turns, coupled=BRITTLE) for turns in (None, False))
    assert default.failure_load == pytest.approx(5581, rel=0.005)
    assert check(default, "large_rotation").load_factor == default.load_factor
    assert linear.failure_load > 1.4 * default.failure_load
    assert check(linear, "large_rotation").status == "not_checked"
    assert "the joint keeps its shape" in wording.verdict(linear)
    assert "conservative" not in " ".join(linear.warnings)


def test_a_lap_that_straightens_keeps_its_linear_load():
    default, linear, turning = (result(LAP, turns=turns, coupled=BRITTLE) for turns in (None, False, True))
    assert default.failure_load == linear.failure_load < turning.failure_load
    assert check(default, "large_rotation").status == "assessed"


@pytest.mark.parametrize("turns", [None, False, True])
@pytest.mark.parametrize(
    "criteria",
    [{"coupled": BRITTLE}, {"coupled": BRITTLE | {"model": "sandwich"}}, {"intensity": {"critical": 100}}],
    ids=["coupled", "sandwich", "intensity"],
)
def test_a_compressed_lap_buckles_by_every_route(criteria, turns):
    """Euler's load of the plain strip is 273 N."""
    found = result(PINNED, -1000, turns=turns, **criteria)
    assert found.criteria["buckling"].failure_load == pytest.approx(-283, rel=0.005)
    assert found.failure_load >= found.criteria["buckling"].failure_load


def test_a_compressed_double_lap_buckles_as_a_whole():
    joint = DOUBLE | {"adhesive": "film", "overlap": 12.7, "length": 187.7}
    found = result(joint, -1000, coupled=TOUGH)
    assert (found.governing, found.status) == ("buckling", "complete")
    assert found.failure_load == pytest.approx(-6968, rel=0.005)


def test_buckling_is_checked_under_a_given_moment_and_in_a_table():
    loads = [{"name": "pull", "force": 300, "moment": 100}, {"name": "push", "force": -200, "moment": 100}]
    table = run_load_cases(case(PINNED, coupled=BRITTLE), loads, solver="builtin")
    assert [each.failure_mode for each in table.load_cases] == ["corner", "buckling"]
    assert table.load_cases[1].load_factor == pytest.approx(283 / 200, rel=0.005)
    assert (table.load_case, table.status) == ("push", "complete")


def test_a_check_that_a_lesser_load_case_leaves_out_is_left_out_of_the_table():
    loads = [{"name": "pull", "force": 3000, "moment": 100}, {"name": "push", "force": -2, "moment": 1}]
    table = run_load_cases(case(PINNED, coupled=BRITTLE), loads, solver="builtin")
    assert (table.load_case, check(table, "buckling").status) == ("pull", "assessed")
    assert "large_rotation is not checked: load case push" in table.shortfall(0.01, strict=True)


def test_strict_fails_where_a_check_is_left_out(tmp_path):
    def status(*flags):
        line = ["run", str(EXAMPLES / "single_lap.toml"), "--solver", "builtin", "--out", str(tmp_path), *flags]
        return CliRunner().invoke(app, line).exit_code

    assert [status("--require", "0.5"), status("--require", "0.5", "--strict")] == [0, 1]
    with pytest.raises(InputError, match="add the load factor"):
        sweep(case(LAP, coupled=BRITTLE), "overlap=20", strict=True)
    frame = sweep(case(LAP, coupled=BRITTLE), "overlap=20", require=0.5, strict=True, solver="builtin")
    assert frame["meets"].tolist() == [False]


def test_a_column_s_load_meets_euler_s_and_timoshenko_s():
    """Timoshenko and Gere, Theory of Elastic Stability: for two steps, tan k1 l1 · tan k2 l2 = k1 / k2."""
    lengths = np.full(200, 0.5)
    assert cantilever_buckling_load(lengths, np.full(200, 7.0)) == pytest.approx(np.pi**2 * 7 / 200**2, rel=1e-4)
    stepped = cantilever_buckling_load(lengths, np.repeat([4.0, 1.0], 100))
    upper, lower = np.sqrt(stepped / np.array([1, 4]))
    assert np.tan(50 * upper) * np.tan(50 * lower) == pytest.approx(upper / lower, rel=1e-3)


def test_a_slender_round_bar_buckles_as_a_column():
    bar = {"type": "butt", "lower": "al", "upper": "al", "adhesive": "stiff", "bondline": 0.2, "diameter": 6}
    found = result(bar | {"length": 300}, -100, {"stiff": {"E": 60000, "nu": 0.33}}, coupled=BRITTLE)
    euler = np.pi**2 * 70000 * (np.pi * 6**4 / 64) / 600**2
    assert found.criteria["buckling"].failure_load == pytest.approx(-euler, rel=1e-3)


def drawn_strip(supports, loads=(), **keys):
    """A butt joint of 2 mm by 200 mm along y, with a layer nearly as stiff as its plates."""
    spans = (("al", -100, 0), ("stiff", 0, 0.2), ("al", 0.2, 100))
    regions = [{"material": name, "points": [[0, low], [2, low], [2, high], [0, high]]} for name, low, high in spans]
    return {"type": "custom", "regions": regions, "supports": supports, "loads": loads} | keys


STIFF = {"stiff": MATERIALS["al"] | {"E": 60000}}
FOOT, HEAD = ({"start": [0, y], "end": [2, y]} for y in (-100, 100))


def test_a_strip_that_is_kept_from_expanding_buckles_as_it_warms():
    """Clamped at both ends, E α ΔT = 4 π² D / (t L²)."""
    strip = drawn_strip([FOOT | {"fix": "xy"}, HEAD | {"fix": "xy"}], width=25)
    found = result(strip, 0, STIFF, {"temperature_change": 50}, coupled=BRITTLE)
    euler = 4 * np.pi**2 * 2**2 / (12 * 200**2) / 23e-6
    assert (found.governing, found.load_factor) == ("buckling", 0)
    assert found.criteria["buckling"].failure_temperature_change == pytest.approx(euler, rel=0.02)


def test_a_round_bar_that_is_drawn_buckles_only_if_it_is_pushed():
    bar = drawn_strip([FOOT | {"fix": "y"}], [HEAD | {"share": [0, 1]}])
    pulled, pushed = (result(bar, force, STIFF, coupled=BRITTLE).criteria["buckling"] for force in (10, -10))
    assert pulled.load_factor is None
    assert pushed.failure_load == pytest.approx(-(np.pi**3) * 70000 * 2**4 / 4 / 400**2, rel=1e-3)


@pytest.mark.parametrize("load", [{"torque": 1e5}, {"force": -1000}], ids=["torsion", "compression"])
def test_a_tube_whose_wall_may_buckle_first_is_incomplete(load):
    """Classical theory gives 0.605 E t / r = 141 MPa for the thin wall, and the layer bears over 1,000 MPa in it."""
    tubes = {"type": "tubular_lap", "inner": "al", "outer": "al", "adhesive": "film", "bondline": 0.2, "overlap": 15}
    tubes |= {"diameter": 60, "length": 100}
    strengths = {"distance": 1, "tensile_strength": 200, "shear_strength": 200}
    thin, thick = (result(tubes | {"thickness": wall}, 0, load=load, average_stress=strengths) for wall in (0.1, 5))
    assert (check(thin, "buckling").status, thin.status) == ("not_checked", "incomplete")
    assert (check(thick, "buckling").status, thick.status) == ("assessed", "complete")


def test_a_side_load_on_a_stiffener_may_buckle_the_skin():
    stiffener = load_case(EXAMPLES / "stiffener.toml")
    pushed, pulled = (Case(**dict(stiffener) | {"load": {"transverse_force": each}}) for each in (-100, 100))
    assert "buckling" not in pulled.all_criteria
    assert run(pushed, solver="builtin").criteria["buckling"].load_factor > 0


def test_one_crack_in_a_double_lap_is_no_stronger_than_on_the_whole_joint():
    """On pins the whole joint is meshed, and far from the overlap the supports make no difference."""
    joint = DOUBLE | {"adhesive": "film", "thickness": [2, 3], "overlap": 40}
    half = result(joint, 1000, turns=False, coupled=TOUGH | {"toughness": 0.5})
    pinned = result(
        joint | {"support": "pins", "grip": None, "tab_gap": 50}, turns=False, coupled=TOUGH | {"toughness": 0.5}
    )
    assert half.failure_load == pytest.approx(pinned.failure_load, rel=0.02)
    assert check(half, "symmetry").status == "assessed"
    on_beams = result(joint, coupled=TOUGH | {"model": "sandwich"})
    assert check(on_beams, "symmetry").status == "not_checked"


def test_a_crack_through_the_fillet_starts_before_any_along_the_interface():
    found = result(LAP | {"fillet": 1}, turns=True, coupled=COUPLED)
    assert found.criteria["coupled"].corner in ("B", "C")
    assert 6000 < found.failure_load <= 6200  # the lower bound is a regression value


@pytest.mark.parametrize("extra", [(), ((-0.4, 0.6),)], ids=["plain", "with_a_point_on_its_face"])
def test_a_fillet_that_the_user_draws_has_the_same_cracks(extra):
    joint = case(LAP | {"fillet": 1}).build_joint()
    points = [each.polygon + extra * (each.role == "adhesive") for each in joint.regions]
    drawn = {
        "type": "custom",
        "width": 25,
        "regions": [
            {"material": each.material.name, "points": own} for each, own in zip(joint.regions, points, strict=True)
        ],
        "supports": [{"start": each.start, "end": each.end, "fix": each.axes} for each in joint.supports],
        "loads": [{"start": each.start, "end": each.end, "share": [1, 0]} for each in joint.loads],
    }
    loads = [result(each, turns=False, coupled=COUPLED).failure_load for each in (LAP | {"fillet": 1}, drawn)]
    assert loads[1] == pytest.approx(loads[0], rel=0.01)


def test_a_sheet_without_a_yield_strength_qualifies_the_headline():
    sheet = LAP | {"lower": "steel", "upper": "steel", "adhesive": "film", "thickness": 1}
    found = result(sheet, turns=True, cohesive=TOUGH)
    assert found.adherend_stress > found.failure_load / 25  # the membrane stress alone
    assert f"if the adherends stay elastic at {round(found.adherend_stress, -1):.0f} MPa" in wording.verdict(found)
    assert found.status == "complete"
    assert found.shortfall(1) is None
    assert "adherend_yield is not checked" in found.shortfall(1, strict=True)


def test_the_adherends_stress_is_the_yield_strength_at_which_yield_begins_to_govern():
    elastic = result(LAP, coupled=BRITTLE)
    at_limit = result(LAP, materials=yielding("al", elastic.adherend_stress), coupled=BRITTLE)
    assert at_limit.criteria["adherend_yield"].failure_load == pytest.approx(elastic.failure_load, rel=1e-6)
    assert at_limit.shortfall(1, strict=True) is None
    weaker = result(LAP, materials=yielding("al", elastic.adherend_stress / 2), coupled=BRITTLE)
    assert wording.verdict(weaker).startswith("First yield at")


MILD_STEEL = {"steel": MATERIALS["steel"] | {"yield_strength": 180, "ultimate_strength": 300, "elongation": 0.35}}
SHEET = LAP | {"lower": "steel", "upper": "steel", "adhesive": "film", "thickness": 1}


def test_a_sheet_that_hardens_is_followed_to_its_strength_alone_and_in_a_table():
    """The layer is stronger than the sheet, which breaks at 300 MPa on 25 mm²."""
    sheet = case(SHEET, materials=MILD_STEEL, cohesive=TOUGH)
    table = run_load_cases(sheet, [{"force": 1000}, {"force": 3000}], solver="builtin")
    assert (table.governing, table.failure_load) == ("cohesive", pytest.approx(7500, rel=0.01))
    assert [each.load_factor for each in table.load_cases] == pytest.approx([7.5, 2.5], rel=0.01)
    assert table.shortfall(2, strict=True) is None


def test_an_elastic_criterion_gives_no_more_than_first_yield_of_a_metal_that_hardens():
    found = result(SHEET, materials=MILD_STEEL, coupled=TOUGH)
    plain = result(SHEET, materials=yielding("steel", 180), coupled=TOUGH)
    assert found.criteria["coupled"].failure_load == found.failure_load == plain.failure_load
    assert plain.criteria["coupled"].failure_load > 2 * plain.failure_load
    assert found.governing == "adherend_yield"
    assert "yields_first" in [each.code for each in found.notices]


def test_the_half_of_an_inner_plate_yields_as_the_whole_does():
    joint = DOUBLE | {"outer": "steel", "adhesive": "film", "thickness": [3, 2], "overlap": 40}
    found = result(joint, materials=yielding("al", 275))
    assert found.failure_load == pytest.approx(275 * 3 * 25, rel=0.01)


@pytest.mark.parametrize("refinement", [1, 2])
def test_a_scarf_does_not_yield_from_its_feather_edge(refinement):
    """The layer's slip bends the strip a little, so the load is some percent below strength times section."""
    scarf = {"type": "scarf", "lower": "al", "upper": "al", "adhesive": "film", "bondline": 0.2, "width": 25}
    keys = dict(case(scarf | {"angle": 5, "thickness": 3, "length": 200}, materials=yielding("al", 345)))
    found = run(Case(**keys | {"analysis": {"refinement": refinement, "methods": []}}), solver="builtin")
    assert 0.95 < found.failure_load / (345 * 3 * 25) <= 1


def test_the_cohesive_layer_s_missing_shrinkage_is_no_gap_where_coupled_governs():
    joint = LAP | {"upper": "steel"}
    found = result(joint, load={"temperature_change": -60}, turns=True, coupled=BRITTLE, cohesive=BRITTLE)
    assert (found.governing, found.status) == ("coupled", "complete")


def test_a_joint_of_one_expansion_shows_no_thermal_stress():
    materials = {"epoxy": MATERIALS["epoxy"] | {"expansion": 23e-6}}
    cooled, plain = (case(LAP, 500, materials, {"temperature_change": change}, coupled=BRITTLE) for change in (-100, 0))
    assert run(cooled, solver="builtin").criteria["coupled"].failure_temperature_change is None
    view = View.of([(-1, -1), (1, 1)])
    fields = [material_fields(solved(each).solution, view) for each in (cooled, plain)]
    for (_, _, stress), (_, _, by_force) in zip(*fields, strict=True):
        assert stress == pytest.approx(by_force, abs=1e-4)


def test_a_doubt_about_a_corner_that_cannot_govern_is_a_note():
    found = run(
        with_values(load_case(EXAMPLES / "single_lap.toml"), {"analysis.large_rotation": True}), solver="builtin"
    )
    doubts = {each.corner: each.severity for each in found.notices if each.code == "k_uncertain"}
    assert doubts == {"B": "note", "C": "note"}


def test_a_thin_cantilever_beam_says_that_it_deflects_too_far():
    beam = {"type": "dcb", "lower": "al", "upper": "al", "adhesive": "epoxy", "bondline": 0.2, "width": 25}
    thin, thick = (beam | {"crack": 80, "length": 150, "thickness": each} for each in (0.5, 6))
    codes = [{notice.code for notice in result(each, 5, coupled=BRITTLE).notices} for each in (thin, thick)]
    assert ["large_deflection" in each for each in codes] == [True, False]


def test_the_report_lists_the_checks_on_its_first_page():
    page = run_report(case(LAP, coupled=BRITTLE), solver="builtin").html()
    checks = page.split('<section id="checks">')[1].split("</section>")[0]
    assert page.index('id="checks"') < page.index('id="data"')
    assert all(name in checks for name in ("adherend yield", "large rotation", "buckling", "<b>not checked</b>"))


def test_an_abaqus_deck_states_its_file_format_once():
    for change in (0, -50):
        joint = solved("lap", materials=EXPANDING, load={"force": 100, "temperature_change": change})
        assert write_deck(joint.analysis.models.refined, "abaqus").count("*FILE FORMAT") == 1


def test_the_headline_is_at_the_top_of_the_json():
    found = result_of("lap", coupled=COUPLED).to_dict()
    assert {key: found[key] for key in ("load_factor", "failure_load")}.items() <= found["criteria"]["coupled"].items()
    assert Case(**found["case"]) == case_of("lap", coupled=COUPLED)


@pytest.mark.parametrize("number", [0, 1, 2, 3, 4, 5])
def test_a_seeded_joint_is_no_stronger_than_it_is_whole_and_with_large_rotation(number):
    assert ratio(number) <= 1.02
