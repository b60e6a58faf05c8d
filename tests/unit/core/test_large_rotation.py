"""A joint that straightens under a pull, or buckles under a push."""

import numpy as np
import pytest

from fe_bridge import InputError
from tests.joints import COUPLED, EXPANDING, case_of, gripped_lap, intensities, result_of, solved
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


@pytest.mark.parametrize("name", ["bar", "scarf", "notch"])
def test_a_joint_that_it_cannot_follow_is_refused(name):
    with pytest.raises(InputError, match=r"analysis\.large_rotation: is not supported here"):
        case_of(name, analysis={"large_rotation": True})


def test_a_crack_s_energy_falls_as_in_a_model_that_is_meshed_with_the_crack():
    """The series keeps the intact joint's prestress; the cracked model has its own."""
    options = {"joint": gripped_lap(2, 40, 0.1, 200, 15), "load": {"force": 400}, "analysis": {"large_rotation": True}}
    turned = solved("lap", coupled=COUPLED, **options)
    corner, rates, squares = turned.corners[0], [], []
    for state in (turned, turned.response.linear):
        cracks = state.cracks(corner, corner.rays[0])
        cracks.extend(30)
        release = cracks.release(displacement_held=False)
        work = (release.opening + release.sliding) * release.lengths
        rates.append(np.diff(np.interp([1.5, 2.5], release.lengths, work))[0])
        squares.append(abs(state.crack_intensity(corner, 2)) ** 2)
    assert rates[0] / rates[1] == pytest.approx(squares[0] / squares[1], rel=0.05)


@pytest.mark.parametrize("seed", [1, 20])
def test_a_seeded_laminate_whose_search_meets_an_unstable_state_still_fails_at_its_failure_load(seed):
    assert factor_at_own_failure_load(seed) == pytest.approx(1, rel=2e-3)
