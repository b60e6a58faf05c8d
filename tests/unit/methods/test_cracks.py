import numpy as np
import pytest
from scipy.integrate import quad

from fe_bridge.methods.crack_series import cracked_model
from fe_bridge.solvers.builtin import BuiltinSolver
from fe_bridge.solvers.condensation import Condensation
from postproc.corners.path import crack_path
from postproc.corners.release import crack_work, energy_release
from postproc.failure import stress_laws
from postproc.failure.coupled import OnsetCurves, stress_curve
from postproc.model.interface import EnergyRelease, InterfaceStress
from tests.handbook import edge_crack
from tests.joints import COUPLED, case_of, result_of, solved

ONE_MATERIAL = {"lower": "resin", "upper": "resin"}


def whole_series(joint, corner=0):
    cracks = joint.cracks(joint.corners[corner], joint.corners[corner].rays[0]).value
    while cracks.extend():
        pass
    return cracks


@pytest.mark.parametrize(("name", "corner"), [("lap", 0), ("fillet", 1), ("tube", 2), ("arcan", 3)])
def test_condensation_releases_what_a_cracked_model_does(name, corner):
    joint = solved(name)
    model, corner = joint.analysis.models.refined, joint.corners[corner]
    path = crack_path(model.mesh, corner, corner.rays[0])
    forces = joint.solution.nodal_forces(path.behind)
    condensation = Condensation(model, path)
    condensation.openings(range(1, 12), forces, path.vertices)
    separations = condensation.openings(range(30, 31), forces, path.vertices).separations
    opened = path.opened_nodes(30)
    separations[..., 2] *= model.mesh.nodes[opened, 0]
    cracked = BuiltinSolver().solve(cracked_model(model, path.behind, opened), "")
    gained = (model.loads * (cracked.motion[: len(model.loads)] - joint.solution.motion)).sum() / 2
    assert crack_work(path.components(forces[opened]), path.components(separations))[0, :4].sum() == pytest.approx(
        gained, rel=1e-5
    )


def test_the_incremental_rate_of_an_edge_crack_is_the_handbooks():
    """The handbook is good to 1 % in G, and so should we be; uncorrected tips would add 3 %."""
    joint = solved("strip", joint=ONE_MATERIAL | {"bondline": 4})
    release = whole_series(joint).release(displacement_held=False)
    for length, rate in zip(release.lengths, release.opening, strict=True):
        if length < 6:
            energy = quad(lambda a: 10**2 * np.pi * a * edge_crack(a / 10) ** 2, 0, length)[0] * (1 - 0.35**2) / 3000
            assert rate == pytest.approx(energy / length, rel=0.02)


def test_a_shallow_ring_crack_in_torsion_is_an_antiplane_edge_crack():
    """G = π a τ² / 2μ, so G_inc is half of that."""
    joint = solved("bar", joint=ONE_MATERIAL, load={"torque": 1000})
    release = whole_series(joint).release(displacement_held=False)
    shear = 1000 / (np.pi / 2 * 6**3)
    rate = np.interp(0.02, release.lengths, release.sliding)
    assert rate == pytest.approx(np.pi * 0.02 * shear**2 / (4 * 3000 / 2.7), rel=0.015)
    assert not release.opening.any()


def test_parting_a_held_joint_releases_all_its_energy():
    joint = solved("strip", joint=ONE_MATERIAL)
    cracks = whole_series(joint)
    held, loaded = cracks.release(displacement_held=True), cracks.release(displacement_held=False)
    assert held.opening[-1] + held.sliding[-1] == pytest.approx(10**2 * 50 * (1 - 0.35**2) / (2 * 3000), rel=1e-6)
    assert np.all(held.opening < loaded.opening)
    assert held.opening[0] == pytest.approx(loaded.opening[0], rel=1e-4)


def test_parting_a_bar_whose_twist_is_held_releases_all_its_energy():
    """U = T² L / 2μJ."""
    held = whole_series(solved("bar", joint=ONE_MATERIAL, load={"torque": 1000}, analysis={"refinement": 2})).release(
        displacement_held=True
    )
    stored = 1000**2 * 50 / (2 * 3000 / 2.7 * np.pi / 2 * 6**4)
    assert held.sliding[-1] == pytest.approx(stored / (np.pi * 36), rel=1e-3)


def test_closing_work_is_not_released():
    joint = solved("strip", joint=ONE_MATERIAL, load={"force": -1000})
    release = whole_series(joint).release(displacement_held=False)
    assert release.overlapping.all()
    assert not release.opening.any()
    result = result_of("lap", load={"force": -1000}, coupled=COUPLED | {"corners": ["A"]})
    assert result.criteria["coupled"].faces_overlap
    assert any("faces would overlap" in warning for warning in result.warnings)


def test_a_part_that_does_negative_work_lowers_the_sum():
    release = energy_release(np.ones(1), np.ones(1), np.array([[-1.0, 5.0, 3.0, 0.5, 0.0]]))
    assert (release.opening[0], release.sliding[0]) == (0, 2.5)


def test_a_crack_can_start_in_the_bore():
    """In a thin tube of large radius, the bore and the outside are the two edges of a strip."""
    outcomes = result_of(
        "tube", joint={"diameter": 2008, "bore": 2000, "upper": "aluminium"}, load={"force": 1e5}, coupled=COUPLED
    )
    outcomes = outcomes.criteria["coupled"].by_corner
    assert outcomes["C"].load_factor == pytest.approx(outcomes["A"].load_factor, rel=0.01)


def test_a_crack_below_the_meshs_reach_is_flagged():
    joint = solved("strip")
    found = joint.analysis.evaluate(case_of("strip", coupled=COUPLED | {"toughness": 1e-6}).criteria["coupled"])
    assert (found.notices[0].code, found.notices[0].severity) == ("length_unresolved", "critical")
    assert result_of("strip", coupled=COUPLED | {"toughness": 1e-6}).warnings == []


def find_onset(stress, release, law, rule, toughness):
    return OnsetCurves(stress_curve(stress, law, rule, release.lengths), release, toughness).onset()


def power_laws(opening=1.0, sliding=0.0):
    """σ = 1 / √r, and G_inc = a."""
    ends = np.geomspace(1e-4, 1e3, 4000)
    lengths = np.diff(ends, prepend=0)
    stress = InterfaceStress(ends, lengths, 2 * np.diff(np.sqrt(ends), prepend=0) / lengths, 0 * ends, 0 * ends)
    return stress, EnergyRelease(ends, opening * ends, sliding * ends, ends < 0)


@pytest.mark.parametrize(("rule", "gain"), [("point", 1), ("average", 2)])
def test_onset_on_power_laws_has_a_closed_form(rule, gain):
    onset = find_onset(*power_laws(), stress_laws.elliptic(3, 1), rule, (4, 4))
    assert onset.crack_length == pytest.approx(gain * 2 / 3, rel=1e-4)
    assert onset.load_factor == pytest.approx(np.sqrt(4 / (gain * 2 / 3)), rel=1e-4)


def test_toughness_follows_the_mode_mixity():
    law = stress_laws.elliptic(3, 1)
    mixed = find_onset(*power_laws(0.25, 0.75), law, "point", (1, 6))
    plain = find_onset(*power_laws(), law, "point", (8 / 3, 8 / 3))
    assert (mixed.load_factor, mixed.mode_mixity) == pytest.approx((plain.load_factor, 0.75))


def test_a_dip_in_the_stress_must_be_passed():
    ends = np.arange(1.0, 6)
    stress = InterfaceStress(ends, np.ones(5), np.array([4, 1, 3, 3, 3.0]), np.zeros(5), np.zeros(5))
    release = EnergyRelease(ends, np.array([1e-6, 1e-6, 1e-6, 1e6, 1e6]), np.zeros(5), ends < 0)
    assert find_onset(stress, release, stress_laws.elliptic(6, 1), "point", (1, 1)).load_factor == pytest.approx(6)


def test_curves_that_never_cross_give_the_least_energy_load():
    ends = np.arange(1.0, 6)
    stress = InterfaceStress(ends, np.ones(5), np.full(5, 100.0), np.zeros(5), np.zeros(5))
    release = EnergyRelease(ends, np.array([1, 2, 4, 3, 2.0]), np.zeros(5), ends < 0)
    onset = find_onset(stress, release, stress_laws.elliptic(1, 1), "point", (16, 16))
    assert (onset.load_factor, onset.crack_length) == pytest.approx((2, 3))


@pytest.mark.parametrize("peel", [-3.0, 0.0, 5.0])
def test_each_law_is_met_at_its_factor(peel):
    peel, shear = np.array([peel]), np.array([2.0])
    q = stress_laws.elliptic(10, 7)(peel, shear)
    assert (q * max(peel, 0) / 10) ** 2 + (q * shear / 7) ** 2 == pytest.approx(1)
    q = stress_laws.quadratic(3, 7)(peel, shear)
    assert (q * shear) ** 2 + 3 * (q * peel) ** 2 == pytest.approx(49)
    q = stress_laws.parabolic(30, 7)(peel, shear)
    assert (q * shear) ** 2 + 30 * q * peel == pytest.approx(49)
