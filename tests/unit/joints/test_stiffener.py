"""The stiffener, against beam theory and against a CalculiX model that shares none of its code."""

import math

import numpy as np
import pytest

from fe_bridge import Case, InputError, fit, run, run_load_cases
from postproc.model.arrays import signed_area
from tests.joints import COUPLED, MATERIALS, PLY, solved
from tests.unit.joints import bracket_deck

JOINT = {"type": "stiffener", "skin": "aluminium", "stiffener": "aluminium", "adhesive": "resin", "section": "T"}
JOINT |= bracket_deck.SIZES | {"overlap": 40}
ALL_LOADS = {"force": 6, "transverse_force": -1.5, "moment": 20, "skin_tension": 60}
LAMINATES = {"cfrp": PLY, "cross_ply": {"ply": "cfrp", "layup": "[0/90]s"}}
AVERAGE = {"distance": 0.5, "tensile_strength": 45, "shear_strength": 35}
CARBON = {"stiffener": "cross_ply", "heel": "bent"}


def stiffener(joint=None, load=None, materials=None, large_rotation=False, **criteria):
    return Case(
        materials=MATERIALS | LAMINATES | (materials or {}),
        joint=JOINT | (joint or {}),
        load=load or {"force": 10},
        analysis={"methods": ["contour"], "large_rotation": large_rotation},
        criteria=criteria,
    )


@pytest.mark.ccx
@pytest.mark.parametrize(
    ("material", "plies", "large_rotation"),
    [
        ("aluminium", ["METAL"] * 4, False),
        ("cross_ply", ["PLY0", "PLY90", "PLY90", "PLY0"], False),
        ("aluminium", ["METAL"] * 4, True),
    ],
)
def test_a_bent_bracket_deforms_as_an_independent_model_does(material, plies, large_rotation, tmp_path):
    expected = bracket_deck.displacements(tmp_path, plies, ALL_LOADS, nonlinear=large_rotation)
    joint = {"section": "L", "heel": "bent", "overlap": 20, "stiffener": material}
    solution = solved(stiffener(joint, ALL_LOADS, large_rotation=large_rotation)).solution
    found = {name: solution.displacement[solution.mesh.nearest_node(at)] for name, at in bracket_deck.POINTS.items()}
    assert found["top"][1] == pytest.approx(expected["top"][1], rel=0.02)
    for below, above in ("AB", "CD"):  # the layer's sliding and opening at each end
        separation = expected[above] - expected[below]
        error = np.linalg.norm(found[above] - found[below] - separation)
        assert error < 0.03 * np.linalg.norm(separation)


@pytest.mark.parametrize(("grip", "load"), [(None, ALL_LOADS), (None, {"force": 10}), (10, {"skin_tension": 100})])
def test_the_skin_yields_where_statics_says(grip, load):
    """Beside the flange σ = N / t + 6 M / t², with M from the reactions of a simply supported beam."""
    skin = {"skin": MATERIALS["aluminium"] | {"yield_strength": 200}}
    joint = {"skin": "skin", "support": "grips" if grip else "pins", "grip": grip}
    if grip:  # so soft a stiffener leaves the skin straight
        skin["resin"] = skin["aluminium"] = {"E": 10, "nu": 0.3}
    pull, side, moment, tension = (load.get(key, 0) for key in ALL_LOADS)
    turning = moment - side * (25 + 0.2 + 2.5 / 2)
    left = (tension + side) / 2.5 + 6 * abs(pull / 2 - turning / 100) * 30 / 2.5**2
    right = tension / 2.5 + 6 * abs(pull / 2 + turning / 100) * 30 / 2.5**2
    found = run(stiffener(joint, load, skin), solver="builtin").criteria["adherend_yield"]
    assert found.load_factor == pytest.approx(200 / max(left, right), rel=0.03)


def test_a_pushed_web_buckles_as_eulers_cantilever():
    joint = {"skin": "steel", "thickness": [20, 6], "web_thickness": 1, "height": 106, "radius": 0.5}
    result = run(stiffener(joint, {"force": -1}, large_rotation=True, average_stress=AVERAGE), solver="builtin")
    rigidity = 68900 / (1 - 0.3**2) / 12
    assert result.criteria["buckling"].load_factor == pytest.approx(math.pi**2 * rigidity / 200**2, rel=0.02)


@pytest.mark.parametrize("section", ["L", "T"])
def test_every_ply_runs_round_the_bend_to_the_top_of_the_web(section):
    regions = stiffener(CARBON | {"section": section}).build_joint().regions
    plies = [each for each in regions if each.material.name == "cross_ply"]
    flat = 40 if section == "L" else 15
    expected = 2 * (flat + math.pi / 2 * 4 + 20) * (1 if section == "L" else 2)
    areas = np.abs([signed_area(np.array(each.polygon)) for each in plies])
    assert areas.sum() == pytest.approx(expected, rel=0.002)
    assert areas[[each.material.ply_angle == 90 for each in plies]].sum() == pytest.approx(areas.sum() / 2, rel=1e-9)


@pytest.mark.parametrize("joint", [{"taper": 16}, CARBON], ids=["tapered", "carbon"])
@pytest.mark.parametrize(
    "criteria",
    [
        {"intensity": {"critical": 20, "corners": ["A", "C"]}},
        {"fictitious_crack": {"length": 0.1, "critical": 20, "corners": ["A", "C"]}},
        {"strain_energy": {"radius": 0.05, "tensile_strength": 45}},
        {"average_stress": AVERAGE},
        {"coupled": COUPLED},
        {"cohesive": COUPLED | {"toughness": 0.5}},
    ],
    ids=lambda criteria: next(iter(criteria)),
)
def test_a_tee_fails_alike_under_mirrored_moments(joint, criteria):
    cases = [stiffener(joint, {"force": 10, "moment": moment}, **criteria) for moment in (100, -100)]
    (first,), (second,) = (run(case, solver="builtin").criteria.values() for case in cases)
    assert {first.corner, second.corner} in ({"A", "C"}, {"B", "D"})
    assert first.load_factor == pytest.approx(second.load_factor, rel=0.01)


def test_rows_of_a_table_equal_their_own_runs():
    rows = [ALL_LOADS, {"skin_tension": 200}, {"transverse_force": 3}, {"force": 6}]
    listed = run_load_cases(stiffener(average_stress=AVERAGE), rows, solver="builtin").load_cases
    own = [run(stiffener(load=row, average_stress=AVERAGE), solver="builtin") for row in rows]
    assert [each.load_factor for each in listed] == pytest.approx(
        [each.criteria["average_stress"].load_factor for each in own]
    )


def test_a_measured_skin_tension_is_part_of_the_failure_load():
    tests = [{"Pull-off load": 10, "Skin tension": 50}]
    (test,) = fit(stiffener(), tests, "intensity", keys={"corners": ["A", "C"]}, solver="builtin").tests
    assert (test.measured_load, test.measured_skin_tension) == (10, 50)


@pytest.mark.parametrize(
    ("joint", "load", "message"),
    [
        ({"stiffener": "cross_ply"}, None, 'heel: must be "bent"'),
        ({"heel": "bent", "web_thickness": 3}, None, "web_thickness: does not apply"),
        ({"height": 5}, None, "height: .* over 5 mm"),
        ({"overlap": 8}, None, "overlap: leaves no flange"),
        ({"taper": 17}, None, "taper: .* 16 mm or less"),
        ({"support": "grips", "grip": 30}, None, "length: .* over 100 mm"),
        ({}, {"skin_tension": -1}, "skin_tension: must not be negative"),
    ],
)
def test_what_does_not_fit_is_refused(joint, load, message):
    with pytest.raises(InputError, match=message):
        stiffener(joint, load)


@pytest.mark.parametrize("layup", ["[0]8", "[0/90]4s"])
def test_a_moment_that_opens_the_bend_splits_it(layup):
    """σ = 3 M / (2 t √(r R)) for the radii r and R, which takes the laminate as homogeneous and the arc as endless."""
    ply = PLY | {"through_thickness_strength": 70, "interlaminar_shear_strength": 100}
    materials = {"cfrp": ply, "cross_ply": {"ply": "cfrp", "layup": layup}}
    joint = CARBON | {"section": "L", "thickness": [10, 2], "radius": 3}
    result = run(stiffener(joint, {"moment": 100}, materials), solver="builtin")
    found = result.criteria["delamination"]
    assert found.load_factor == pytest.approx(70 / (3 * 100 / (2 * 2 * math.sqrt(3 * 5))), rel=0.05)
    assert found.position[0] < 0 and found.distance is None
