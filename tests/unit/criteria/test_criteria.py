import numpy as np
import pytest

from fe_bridge import InputError, run
from fe_bridge.case.edit import with_values
from fe_bridge.jobs import run_case as job
from fe_bridge.jobs.assessment import assess
from fe_bridge.studies.batch.proportion import in_proportion
from postproc.failure.strain_energy import mean_density
from tests.joints import COUPLED, JOINTS, case_of, result_of, solved

ONE_MATERIAL = {"lower": "resin", "upper": "resin"}
EVERY_CRITERION = {
    "intensity": {"critical": 10},
    "fictitious_crack": {"length": 0.05, "critical": 20, "corners": ["A"]},
    "strain_energy": {"radius": 0.01, "tensile_strength": 60},
    "average_stress": {"distance": 0.1, "tensile_strength": 60, "shear_strength": 40},
    "coupled": COUPLED,
}


def test_one_critical_k_serves_the_most_singular_kind_only():
    result = result_of("strip", intensity={"critical": 10})
    outcome = result.criteria["intensity"]
    assert list(outcome.by_corner) == ["B", "D"]
    assert outcome.load_factor == pytest.approx(10 / result.corner("B").K["contour"])
    assert "not assessed at A, C: no critical K" in result.warnings[0]


def test_a_closed_corner_has_no_load_factor():
    assert result_of("strip", load={"force": -1000}, intensity={"critical": 10}).governing == "buckling"


def test_each_kind_of_corner_takes_its_own_critical_k():
    result = result_of("strip", intensity={"critical": {"A": 8, "b": "1 MPa*m^(1-lambda)"}})
    upper = 1000 ** (1 - result.corner("B").exponents[0][0])
    for name, critical in zip("ABCD", (8, upper, 8, upper), strict=True):
        factor = result.criteria["intensity"].by_corner[name].load_factor
        assert factor == pytest.approx(critical / result.corner(name).K["contour"])


@pytest.mark.parametrize(
    ("criterion", "message"),
    [
        ({"critical": 10, "corners": ["A", "B"]}, "different singularities"),
        ({"critical": "1 MPa*m^0.5", "corners": ["A"]}, "holds for one exponent only"),
        ({"corners": ["Q"]}, "criteria.intensity.corners: unknown corner 'Q'"),
    ],
)
def test_a_critical_k_that_does_not_fit_is_refused(criterion, message):
    with pytest.raises(InputError, match=message):
        result_of("lap", intensity=criterion)


def test_without_critical_values_there_are_values_and_no_load_factor():
    criteria = {"intensity": {}, "strain_energy": {"radius": 0.01}, "average_stress": {"distance": 0.1}}
    for outcome in result_of("strip", **criteria).to_dict()["criteria"].values():
        assert outcome["value"] > 0
        assert "load_factor" not in outcome


def test_a_plain_bar_has_its_nominal_stresses():
    tension, shear = 1000 / (np.pi * 36), 3000 / (np.pi / 2 * 6**3)
    criteria = {
        "strain_energy": {"radius": 1e-3},
        "average_stress": {"distance": 3, "tensile_strength": 10, "shear_strength": 5},
    }
    result = result_of("bar", joint=ONE_MATERIAL, **criteria)
    density = tension**2 / (2 * 3000) + shear**2 * 2.7 / (2 * 3000)
    assert result.criteria["strain_energy"].value == pytest.approx(density, rel=1e-3)
    mean_shear = shear / 6 * (2 / 3) * (6**3 - 3**3) / (6**2 - 3**2)
    assert result.criteria["average_stress"].value == pytest.approx(np.hypot(tension / 10, mean_shear / 5), rel=2e-3)


def test_a_plain_bar_fails_at_the_tensile_strength_by_its_energy_density():
    """The corners alone, so that the density's own critical value sets the load."""
    criterion = {"radius": 1e-3, "tensile_strength": 60, "interior": False}
    outcome = result_of("bar", joint=ONE_MATERIAL, load={"force": 1000}, strain_energy=criterion).criteria[
        "strain_energy"
    ]
    assert outcome.failure_load == pytest.approx(60 * np.pi * 36, rel=1e-3)


def test_the_average_stress_ignores_compression():
    criterion = {"distance": 3, "tensile_strength": 10, "shear_strength": 5}
    twisted, pressed = (
        result_of("bar", joint=ONE_MATERIAL, load={"force": force, "torque": 3000}, average_stress=criterion)
        for force in (0, -5000)
    )
    assert pressed.criteria["average_stress"].value == pytest.approx(twisted.criteria["average_stress"].value, rel=1e-6)


def test_the_density_at_a_crack_is_lazzarin_and_zambardis():
    """W = (1 + ν)(5 - 8ν) K_I² / 8πER."""
    result = result_of("crack", strain_energy={"radius": 0.01})
    intensity, outcome = result.corner("A").K["contour"] * np.sqrt(2 * np.pi), result.criteria["strain_energy"]
    expected = 1.35 * (5 - 8 * 0.35) * intensity**2 / (8 * np.pi * 3000 * 0.01)
    assert outcome.value_from_K == pytest.approx(expected, rel=1e-5)
    assert outcome.value == pytest.approx(expected, rel=0.02)


def test_the_sector_is_the_same_on_a_mesh_without_rings():
    joint = solved("strip")
    coarse = joint.analysis.models.corners_in(joint.coarse_solution.mesh)[0]
    expected = mean_density(joint.solution, joint.corners[0], 0.8)
    assert mean_density(joint.coarse_solution, coarse, 0.8) == pytest.approx(expected, rel=0.02)


def test_criteria_that_cannot_see_torsion_say_so():
    result = result_of("bar", **EVERY_CRITERION)
    blind = [warning.split()[0] for warning in result.warnings if "leaves out the torque" in warning]
    assert blind == ["intensity", "fictitious_crack"]
    outcome = result.criteria["coupled"]
    assert outcome.failure_torque == pytest.approx(3 * outcome.failure_load)


def test_a_crack_that_does_not_fit_is_reported():
    result = result_of("strip", fictitious_crack={"length": 20, "critical": 1})
    assert result.criteria["fictitious_crack"].load_factor is None
    assert "does not fit" in result.warnings[0]


def test_rescaling_a_result_equals_solving_again():
    case = case_of("strip", methods=["contour", "reference_point"], **EVERY_CRITERION)
    heavier = with_values(case, {"load.force": 2500})
    with job.open_analysis(case, "builtin") as joint:
        rescaled = job.at_case_load(in_proportion(assess(joint, case), case, 2.5), heavier)
    direct = run(heavier, solver="builtin")
    for name, outcome in direct.criteria.items():
        numbers = {key: value for key, value in outcome if isinstance(value, float)}
        assert {key: getattr(rescaled.criteria[name], key) for key in numbers} == pytest.approx(numbers, rel=1e-5)
    assert pytest.approx(direct.corner("A").K) == rescaled.corner("A").K


def test_a_thin_joint_is_warned_of_its_rotation():
    """Goland and Reissner's k is 0.7055 for this joint."""
    joint = {"upper": "aluminium", "thickness": 3, "overlap": 25, "length": 200}
    materials = {"aluminium": {"E": 70e3, "nu": 0.33}}
    warnings = result_of("lap", joint=joint, materials=materials, load={"force": 2000}).warnings
    assert any("k = 0.71" in warning and "linear theory misses" in warning for warning in warnings)
    assert result_of("lap", joint={"thickness": 15}).warnings == []


@pytest.mark.parametrize("name", JOINTS)
def test_every_criterion_runs_on_every_joint(name):
    result = result_of(name, **EVERY_CRITERION)
    for criterion in ("strain_energy", "average_stress", "coupled"):
        assert result.criteria[criterion].load_factor > 0
    assert result.criteria["fictitious_crack"].K_I is not None
