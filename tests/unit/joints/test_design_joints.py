"""The tubular and stepped laps, the overlap, tapers, and bending loads, against statics and closed forms."""

import numpy as np
import pytest

from fe_bridge import Case, InputError, run, size
from tests.design_joints import JOINTS, THROUGH, case_of
from tests.joints import COUPLED, MATERIALS, solved


def intensities(*arguments, **keys):
    return {each.name: each.K["contour"] for each in run(case_of(*arguments, **keys), solver="builtin").corners}


@pytest.mark.parametrize("key", ["force", "torque"])
def test_a_tubular_lap_meets_shear_lag_where_the_layer_is_soft(key):
    """q = Pλ [c_i cosh λ(L - y) + c_o cosh λy] / [(c_i + c_o) sinh λL], with λ² = k (c_i + c_o).

    The tubes' compliances c are 1 / EA or 1 / GJ, and k is the stiffness of the annular layer for each mm.
    """
    materials = {"epoxy": {"E": 52, "nu": 0.3}, "steel": {"E": 210e3, "nu": 0}, "aluminium": {"E": 70e3, "nu": 0}}
    joint = {"overlap": 80, "bondline": 0.2, "thickness": [1, 1], "length": 160}
    joint = solved(case_of("tubes", joint, {key: 1000}, materials))
    stress = next(line.stress for line in joint.bond_lines if set(line.corners) == {"A", "C"})
    line = next(line for line in joint.bond_lines if line.stress is stress)
    y, radii, moduli = (
        (line.points[1:, 1] + line.points[:-1, 1]) / 2,
        np.array([[9, 10], [10.2, 11.2]]),
        np.array([210e3, 70e3]),
    )
    if key == "force":
        c, k, per_stress = 1 / (moduli * np.pi * np.diff(radii**2)[:, 0]), 2 * np.pi * 20 / np.log(1.02), 2 * np.pi * 10
    else:
        c = 1 / (moduli / 2 * np.pi / 2 * np.diff(radii**4)[:, 0])
        k, per_stress = 4 * np.pi * 20 / (10**-2 - 10.2**-2), 2 * np.pi * 100
    rate = np.sqrt(k * c.sum())
    flow = 1000 * rate * (c[0] * np.cosh(rate * (80 - y)) + c[1] * np.cosh(rate * y)) / (c.sum() * np.sinh(rate * 80))
    inside = (y > 8) & (y < 72)  # within √(r t) of an end the walls bend, which shear lag leaves out
    assert flow[inside].max() > 2.5 * flow.min()
    assert stress.shear[inside] == pytest.approx(flow[inside] / per_stress, rel=0.01)


@pytest.mark.ccx
@pytest.mark.parametrize("name", ["taper", "strap", "steps", "doubler", "tubes", "rod"])
def test_both_solvers_agree(name):
    case = case_of(name, average_stress={"distance": 0.3, "tensile_strength": 45, "shear_strength": 35})
    own, ccx = (run(case, solver=solver) for solver in ("builtin", "ccx"))
    assert own.status == ccx.status == "complete"
    assert ccx.criteria["average_stress"].load_factor == pytest.approx(
        own.criteria["average_stress"].load_factor, rel=2e-3
    )


@pytest.mark.parametrize("name", ["lap", "double", "strap", "steps", "doubler"])
def test_the_loads_balance(name):
    loads = case_of(name).build_joint().loads
    x, y = np.mean([[each.start, each.end] for each in loads], axis=1).T
    along, across = np.array([each.force for each in loads]).T
    moment = x @ across - y @ along + sum(each.moment for each in loads)
    assert [along.sum(), across.sum(), moment] == pytest.approx([0, 0, 0], abs=1e-9)


def test_an_overlap_with_a_laps_section_forces_is_that_lap():
    """The pins lie 3.9 mm apart across 100 mm, and each adherend's mid-plane passes through its pin."""
    along, across = 1000 * np.array([100, 3.9]) / np.hypot(100, 3.9)
    ends = {
        "lower_left": {"N": along, "V": across - 60, "M": 40 * across + 1500 + 60 * 10},
        "upper_right": {"N": along, "V": across - 60, "M": -40 * across + 1500 - 60 * 10},
    }
    assert intensities("doubler", {"ends": list(ends)}, ends) == pytest.approx(intensities("lap"), rel=2e-3, abs=2e-3)
    cases = case_of("doubler", {"ends": list(ends)}, ends), case_of("lap")
    beams = [
        Case(**dict(each) | {"analysis": {}, "criteria": {"coupled": COUPLED | {"model": "sandwich"}}})
        for each in cases
    ]
    given, lap = (run(each).criteria["coupled"] for each in beams)
    assert (given.load_factor, given.corner) == (pytest.approx(lap.load_factor), lap.corner)


def test_a_doubler_under_a_temperature_change_is_alike_by_both_models():
    expansions = {"aluminium": 23e-6, "steel": 12e-6, "epoxy": 6e-5}
    materials = {name: MATERIALS[name] | {"expansion": each} for name, each in expansions.items()}
    materials["epoxy"] |= {"E": 500, "nu": 0.3}
    load, coupled = THROUGH | {"temperature_change": -80}, COUPLED | {"model": "sandwich"}
    layer = run(case_of("doubler", load=load, materials=materials, coupled=coupled), solver="builtin").layer
    inside = (np.array(layer.x) > 1) & (np.array(layer.x) < 19)
    assert np.abs(np.subtract(layer.shear, layer.fe_shear))[inside].max() < 0.1 * np.abs(layer.fe_shear).max()


def test_the_sandwich_model_of_a_doubler_has_the_finite_elements_stresses():
    soft = {"epoxy": {"E": 500, "nu": 0.3}}
    layer = run(case_of("doubler", materials=soft, coupled=COUPLED | {"model": "sandwich"}), solver="builtin").layer
    inside = (np.array(layer.x) > 1) & (np.array(layer.x) < 19)
    for own, meshed in ((layer.shear, layer.fe_shear), (layer.peel, layer.fe_peel)):
        assert np.abs(np.subtract(own, meshed))[inside].max() < 0.1 * np.abs(layer.fe_shear).max()


def test_the_whole_double_lap_is_its_half_under_a_force_and_antisymmetric_under_a_moment():
    whole, half = (
        intensities("double", load={"force": 1000}),
        intensities("double", {"support": "grips", "grip": 10}, {"force": 1000}),
    )
    assert [whole["A"], whole["E"]] == pytest.approx([half["A"]] * 2, rel=5e-3)
    bent = intensities("double", load={"moment": 1000})
    assert bent["A"] == pytest.approx(-bent["E"], rel=2e-3)
    assert bent["A"] > 0


def test_a_strap_is_symmetric_under_a_moment_and_antisymmetric_under_a_transverse_force():
    bent, sheared = (intensities("strap", load={key: 100}) for key in ("moment", "transverse_force"))
    assert (bent["A"], sheared["A"]) == pytest.approx((bent["E"], -sheared["E"]), rel=2e-3)
    assert bent["A"] > 0


def test_a_taper_relieves_the_corner_under_it():
    square, blunt, sharp = (
        intensities("lap", keys, {"force": 1000})["A"]
        for keys in ({}, {"taper": 12, "tip_thickness": 2.99}, {"taper": 12})
    )
    assert blunt == pytest.approx(square, rel=3e-3)
    assert sharp < blunt


def test_the_steps_of_a_layer_as_stiff_as_its_plates_carry_the_plain_stress():
    like = {"epoxy": {"E": 68899, "nu": 0.3}}
    joint = solved(case_of("steps", {"upper": "aluminium"}, {"force": 600}, like))
    peel = {line.corners: line.mean[0] for line in joint.bond_lines}
    assert sorted(peel.values()) == pytest.approx([0] * 4 + [10] * 6, abs=0.02)  # four treads and six risers


@pytest.mark.parametrize("name", ["taper", "strap", "double", "steps", "doubler", "rod"])
def test_like_expansions_leave_a_joint_free_of_stress(name):
    materials = {key: each | {"expansion": 2e-5} for key, each in MATERIALS.items()}
    joint = solved(case_of(name, load={"temperature_change": -100}, materials=materials))
    assert max(np.hypot(line.stress.peel, line.stress.shear).max() for line in joint.bond_lines) < 1e-4


@pytest.mark.parametrize("name", ["taper", "double", "doubler"])
def test_a_laminate_of_isotropic_plies_is_its_material(name):
    ply = {"E1": 68900, "E2": 68900, "G12": 26500, "nu12": 0.3, "nu23": 0.3}
    laminate = {"ply": ply, "aluminium": {"ply": "ply", "layup": [0, 90, 0]}}
    assert intensities(name, materials=laminate)["A"] == pytest.approx(intensities(name)["A"], rel=5e-3)


def test_a_cohesive_layer_feels_the_bending_alike_by_both_models():
    cohesive = {"tensile_strength": 21.6, "shear_strength": 17.9, "toughness": [0.43, 4.7]}
    cases = (
        case_of("lap", load={"transverse_force": 100}, cohesive=cohesive | {"model": each})
        for each in ("fe", "sandwich")
    )
    meshed, beams = (run(case, solver="builtin").criteria["cohesive"].load_factor for case in cases)
    assert beams == pytest.approx(meshed, rel=0.05)


def test_size_finds_a_tubes_overlap():
    case = case_of(
        "tubes", load={"torque": 2e5}, average_stress={"distance": 1, "tensile_strength": 45, "shear_strength": 35}
    )
    required = run(Case(**dict(case) | {"joint": JOINTS["tubes"][0] | {"overlap": 8}}), solver="builtin")
    factor = required.criteria["average_stress"].load_factor
    assert size(case, {"overlap": (5, 12)}, factor, solver="builtin", workers=1).value == pytest.approx(8, rel=0.02)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("lap", {"joint": {"support": "grips", "grip": 10}}, 'load.moment: would go into the grips.*"pins"'),
        ("lap", {"analysis": {"large_rotation": True}}, "large_rotation.*holds the rotation"),
        ("doubler", {"analysis": {"large_rotation": True}}, "large_rotation"),
        ("steps", {"analysis": {"large_rotation": True}}, "large_rotation"),
        ("tubes", {"analysis": {"large_rotation": True}}, "large_rotation"),
        ("doubler", {"load": {"lower_left": {"N": 100}, "lower_right": {"N": 90}}}, "do not balance.*N = -10 N"),
        ("doubler", {"load": THROUGH | {"upper_left": {"N": 1}}}, "load.upper_left: does not apply"),
        ("doubler", {"joint": {"ends": ["lower_left"]}}, "two or more"),
        ("taper", {"joint": {"taper": 21}}, "joint.taper: must lie on the layer"),
        ("taper", {"joint": {"tip_thickness": 3}}, "joint.tip_thickness"),
        ("taper", {"coupled": COUPLED | {"model": "sandwich"}}, "no taper"),
        ("strap", {"coupled": COUPLED | {"model": "sandwich"}}, "on pins"),
        ("double", {"joint": {"tab_gap": None}}, "spacer"),
        ("steps", {"joint": {"steps": 12, "bondline": 0.5}}, "fewer steps"),
        ("tubes", {"joint": {"thickness": [11, 1]}}, "solid rod"),
    ],
)
def test_refusals(name, changes, message):
    with pytest.raises(InputError, match=message):
        case_of(name, **changes)
