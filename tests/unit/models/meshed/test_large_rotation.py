"""A joint that straightens under a pull, or buckles under a push."""

import numpy as np
import pytest

from fe_bridge import Case, InputError, run
from tests.joints import COUPLED, EXPANDING, MATERIALS, PLY, case_of, gripped_lap, intensities, result_of, solved
from tests.seeded_real_joints import factor_at_own_failure_load

THIN = gripped_lap(1.6, 12.7, 0.2, 190, 25)


def turning(force, name="lap", solver="builtin", joint=THIN, change=0, **criteria):
    load, analysis = {"force": force, "temperature_change": change}, {"large_rotation": True}
    return result_of(name, solver, joint=joint, load=load, analysis=analysis, materials=EXPANDING, **criteria)


@pytest.mark.parametrize("solver", ["builtin", pytest.param("ccx", marks=pytest.mark.ccx)])
def test_a_thin_lap_meets_an_independent_solver(solver):
    assert intensities(result_of("lap", solver, joint=THIN, load={"force": 250}))[0] == pytest.approx(62.41, rel=0.005)
    result = turning(250, solver=solver)
    assert intensities(result)[0] == pytest.approx(47.97, rel=0.03)
    assert result.status == "complete"
    if solver == "ccx":
        assert intensities(result, "nlgeom")[0] == pytest.approx(47.97, rel=0.03)


def test_a_small_load_gives_the_linear_answer():
    linear = result_of("lap", joint=THIN, load={"force": 0.01})
    assert intensities(turning(0.01)) == pytest.approx(intensities(linear), rel=1e-3)


def test_the_failure_load_is_the_same_whatever_the_case_s_load():
    loads = [turning(force, coupled=COUPLED).criteria["coupled"].failure_load for force in (1, 2000)]
    assert loads[0] == pytest.approx(loads[1], rel=2e-3)
    linear = result_of("lap", joint=THIN, load={"force": 1}, coupled=COUPLED)
    assert loads[0] > 1.05 * linear.criteria["coupled"].failure_load
    assert "large_rotation = true" in " ".join(linear.warnings)


@pytest.mark.parametrize("change", [0, -60])
def test_at_the_failure_load_k_is_critical(change):
    failure = turning(10, change=change, intensity={"critical": 40, "corners": "A"}).criteria["intensity"].failure_load
    assert intensities(turning(failure, change=change))[0] == pytest.approx(40, rel=3e-3)


@pytest.mark.ccx
def test_nlgeom_agrees_on_a_joint_that_has_warped_in_cure():
    result = turning(100, solver="ccx", joint=THIN | {"upper": "steel"}, change=-100)
    ours, theirs = intensities(result), intensities(result, "nlgeom")
    assert theirs == pytest.approx(ours, abs=0.03 * abs(ours).max())


def test_a_pushed_strip_buckles_at_euler_s_load():
    """Gripped at both ends, P = 4 π² D / L². Next to no overlap or offset leaves a plain strip."""
    joint = gripped_lap(1, 1, 0.02, 420, 10)
    result = turning(-1, joint=joint, coupled={"tensile_strength": 4000, "shear_strength": 4000, "toughness": 1e3})
    euler = 4 * np.pi**2 * 68900 / (12 * 0.91) / 400**2
    assert result.criteria["buckling"].failure_load == pytest.approx(-euler, rel=0.01)
    assert result.criteria[result.governing].load_factor <= result.criteria["buckling"].load_factor


def test_a_load_beyond_buckling_has_no_k():
    result = turning(-500, coupled=COUPLED)
    assert not any(corner.K for corner in result.corners)
    assert result.criteria[result.governing].load_factor <= result.criteria["buckling"].load_factor < 1


@pytest.mark.parametrize("name", ["bar", "notch"])
def test_a_joint_that_it_cannot_follow_is_refused(name):
    with pytest.raises(InputError, match=r"analysis\.large_rotation: is not supported here"):
        case_of(name, analysis={"large_rotation": True})


def test_a_crack_s_energy_falls_as_in_a_model_that_is_meshed_with_the_crack():
    """The series keeps the intact joint's prestress; the cracked model has its own."""
    options = {"joint": gripped_lap(2, 40, 0.1, 200, 15), "load": {"force": 400}, "analysis": {"large_rotation": True}}
    turned = solved("lap", coupled=COUPLED, **options)
    corner, rates, squares = turned.corners[0], [], []
    for state in (turned, turned.analysis.response().linear):
        cracks = state.cracks(corner, corner.rays[0]).value
        cracks.extend(30)
        release = cracks.release(displacement_held=False)
        work = (release.opening + release.sliding) * release.lengths
        rates.append(np.diff(np.interp([1.5, 2.5], release.lengths, work))[0])
        squares.append(abs(state.crack_intensity(corner, 2).value) ** 2)
    assert rates[0] / rates[1] == pytest.approx(squares[0] / squares[1], rel=0.05)


@pytest.mark.parametrize("seed", [1, 20])
def test_a_seeded_laminate_whose_search_meets_an_unstable_state_still_fails_at_its_failure_load(seed):
    assert factor_at_own_failure_load(seed) == pytest.approx(1, rel=2e-3)


SLENDER = {"lower": "aluminium", "upper": "steel", "adhesive": "resin", "bondline": 0.2, "width": 1, "length": 200}
DOUBLE_LAP = {
    "type": "double_lap",
    "inner": "aluminium",
    "outer": "aluminium",
    "adhesive": "resin",
    "overlap": 12.7,
    "bondline": 0.2,
    "thickness": [3.2, 1.6],
    "length": 187.7,
    "width": 1,
    "grip": 30,
}


def plane_joint(joint, force, solver="builtin", layup="[0/0/90/90]", *, turns=True, materials=None, **criteria):
    materials = MATERIALS | {"cfrp": PLY, "skin": {"ply": "cfrp", "layup": layup}} | (materials or {})
    analysis = {"methods": ["contour"], "large_rotation": turns}
    case = Case(materials=materials, joint=joint, load={"force": force}, analysis=analysis, criteria=criteria)
    return run(case, solver=solver)


def error_against_nlgeom(result, checked):
    """The greatest difference in K, over the greatest K that ccx finds."""
    by_ccx = {each.name: each.K["nlgeom"] for each in checked.corners if "nlgeom" in each.K}
    errors = [abs(each.K["contour"] - by_ccx[each.name]) for each in result.corners if each.name in by_ccx]
    return max(errors) / max(map(abs, by_ccx.values()))


@pytest.mark.ccx
@pytest.mark.parametrize(
    ("joint", "force"),
    [
        (SLENDER | {"type": "stepped_lap", "steps": 1, "overlap": 15, "thickness": 2}, -8),
        (SLENDER | {"type": "scarf", "angle": 10, "thickness": 2}, -8),
        (DOUBLE_LAP | {"inner": "skin", "thickness": [2, 1.6]}, 200),
    ],
    ids=["stepped_lap", "scarf", "unsymmetric_inner_plate"],
)
def test_second_order_theory_finds_what_nlgeom_does_and_linear_theory_misses(joint, force):
    checked = plane_joint(joint, force, "ccx")
    error = error_against_nlgeom(checked, checked)
    assert error < 0.03
    assert error < error_against_nlgeom(plane_joint(joint, force, turns=False), checked) / 2


@pytest.mark.ccx
@pytest.mark.parametrize(
    ("joint", "force"),
    [(SLENDER | {"type": "dcb", "crack": 40, "thickness": 3}, 5), (DOUBLE_LAP, -150)],
    ids=["dcb", "compressed_double_lap"],
)
def test_a_joint_that_hardly_turns_meets_nlgeom(joint, force):
    checked = plane_joint(joint, force, "ccx")
    assert error_against_nlgeom(checked, checked) < 0.03


@pytest.mark.parametrize(
    "joint", [{"type": "scarf", "angle": 30}, {"type": "stepped_lap", "steps": 1, "overlap": 4}], ids=["scarf", "steps"]
)
def test_a_pushed_strip_on_pins_buckles_at_euler_s_load(joint):
    """P = π² D / L², with a layer nearly as stiff as the plates."""
    keys = SLENDER | {"upper": "aluminium", "thickness": 2} | joint
    result = plane_joint(keys, -1, materials={"resin": {"E": 60000, "nu": 0.3}})
    euler = np.pi**2 * 68900 * 2**3 / (12 * 0.91) / 200**2
    assert result.criteria["buckling"].failure_load == pytest.approx(-euler, rel=0.005)


def test_a_gripped_double_lap_buckles_sideways_as_an_independent_solver_finds():
    materials = {"aluminium": {"E": 70000, "nu": 0.33}, "resin": {"E": 2400, "nu": 0.38}}
    result = plane_joint(DOUBLE_LAP | {"width": 25}, -1000, materials=materials)
    assert result.criteria["buckling"].failure_load == pytest.approx(-6968, rel=0.01)
    with pytest.raises(InputError, match="cannot buckle sideways"):
        plane_joint(DOUBLE_LAP, -100, coupled=COUPLED | {"model": "sandwich"})


def test_turning_an_unsymmetric_inner_plate_over_swaps_its_two_layers():
    joint = DOUBLE_LAP | {"inner": "skin", "thickness": [2, 1.6]}
    upright, turned_over = (
        {each.name: each.K.get("contour") for each in plane_joint(joint, 100, layup=layup, turns=False).corners}
        for layup in ("[0/0/90/90]", "[90/90/0/0]")
    )
    assert [upright[name] for name in "ADEH"] == pytest.approx([turned_over[name] for name in "EHAD"], rel=0.005)
    assert upright["A"] != pytest.approx(upright["E"], rel=0.1)
    with pytest.raises(InputError, match="needs a symmetric lay-up"):
        plane_joint(joint, 100, turns=False, coupled=COUPLED | {"model": "sandwich"})


@pytest.mark.parametrize("name", ["double_lap", "strap"])
def test_a_whole_joint_has_the_k_of_its_half(name):
    """A slight push brings in the whole joint, and is still linear."""
    half = result_of(name, load={"force": -0.01})
    whole = result_of(name, load={"force": -0.01}, analysis={"large_rotation": True})
    assert len(whole.corners) == 2 * len(half.corners)
    assert intensities(whole) == pytest.approx(np.tile(intensities(half), 2), abs=0.005 * abs(intensities(half)).max())
