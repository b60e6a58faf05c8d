"""The failure load is the least over every way that a joint can fail.

The loads of cracks are an independent finite-element solver's. It tried three lengths, so each is an upper bound.
"""

import json
import math
import subprocess

import numpy as np
import pytest
from scipy.integrate import quad

from fe_bridge import Case, envelope, fit, run, size, sweep
from fe_bridge.case.edit import with_values
from fe_bridge.jobs.decks import case_decks
from fe_bridge.methods.crack_series import cracked_model
from fe_bridge.post import post
from fe_bridge.solvers.builtin import BuiltinSolver
from fe_bridge.solvers.calculix import find_ccx
from fe_bridge.storage import as_toml
from tests.joints import COUPLED, MATERIALS, case_of, command, result_of, solved

ONE_MATERIAL = {"lower": "resin", "upper": "resin"}
STRENGTHS = {"tensile_strength": 45, "shear_strength": 35}
DUCTILE = {"tensile_strength": 11.48, "shear_strength": 10.17, "toughness": [2.36, 5.41]}


def arcan(angle, joint=None, **criteria):
    blocks = {"type": "arcan", "lower": "al", "upper": "al", "adhesive": "glue"}
    return Case(
        materials={"al": {"E": 69000, "nu": 0.33}, "glue": {"E": 3500, "nu": 0.35}},
        joint=blocks | {"overlap": 50, "bondline": 0.4, "thickness": 15, "width": 10} | (joint or {}),
        load={"force": 1000, "angle": angle},
        analysis={"methods": []},
        criteria=criteria or {"coupled": COUPLED},
    )


def ductile_double_lap(**criteria):
    plates = {"type": "double_lap", "inner": "al", "outer": "al", "adhesive": "glue", "grip": 25}
    return Case(
        materials={"al": {"E": 70070, "nu": 0.3}, "glue": {"E": 490, "nu": 0.3}},
        joint=plates | {"overlap": 50, "bondline": 0.2, "thickness": 3, "length": 220, "width": 25},
        load={"force": 27000},
        analysis={"methods": []},
        criteria=criteria,
    )


def governing(case, solver="builtin"):
    result = run(case, solver=solver)
    return result.criteria[result.governing]


def is_near_bound(load, bound):
    return 0.93 * bound <= load <= 1.02 * bound


def ccx_results(case, folder):
    deck = folder / "joint.inp"
    deck.write_text(case_decks(case, dialect="calculix", mesh="refined", crack=None, corner=None)[""])
    subprocess.run([find_ccx(), "-i", "joint"], cwd=folder, capture_output=True, check=True)
    return [deck, deck.with_suffix(".frd")]


@pytest.mark.parametrize(
    ("angle", "toughness", "bound"),
    [(45, 0.1, 16857), (0, 0.1, 20988), (90, 0.055, 14460), (90, 0.06, 14460), (90, 0.01, 14460)],
)
def test_an_arcan_joint_cracks_inside_its_interface(angle, toughness, bound):
    result = run(arcan(angle, coupled=STRENGTHS | {"toughness": toughness}), solver="builtin")
    outcome = result.criteria["coupled"]
    assert is_near_bound(outcome.failure_load, bound)
    assert (outcome.failure_mode, outcome.corner, result.status) == ("interior", None, "complete")
    assert 5 < outcome.position[0] < 45 and outcome.position[1] in (0, 0.4)
    assert min(each.load_factor for each in outcome.by_corner.values()) > outcome.load_factor


@pytest.mark.ccx
def test_ccx_solves_the_interior_crack_that_governs():
    result = run(arcan(45), solver="ccx")
    assert result.criteria["coupled"].failure_load == pytest.approx(governing(arcan(45)).failure_load, rel=1e-4)
    assert any(job.startswith("crack_interior") for job in result.elements)


@pytest.mark.ccx
@pytest.mark.parametrize("toughness", [0.01, 1])
def test_post_finds_the_interior_crack_and_its_energy(tmp_path, toughness):
    case = arcan(90, coupled=STRENGTHS | {"toughness": toughness})
    found, expected = post(ccx_results(case, tmp_path), case=case, route="direct").criteria["coupled"], governing(case)
    assert found.failure_mode == "interior" and found.crack_length
    # Its model lacks the rigid clamp, and so releases more energy.
    assert 0.97 * expected.failure_load < found.failure_load < 1.0001 * expected.failure_load
    assert toughness > 0.01 or is_near_bound(found.failure_load, 14460)


@pytest.mark.ccx
def test_without_the_energy_post_gives_a_bound_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("fe_bridge.models.imported.supports.MOST_ELEMENTS", 10)
    case = arcan(90, coupled=STRENGTHS | {"toughness": 0.01})
    result = post(ccx_results(case, tmp_path), case=case, route="direct")
    assert is_near_bound(result.criteria["coupled"].failure_load, 14460)
    assert result.criteria["coupled"].crack_length is None
    assert any(each.code == "stress_bound" and "safe bound" in each.text for each in result.notices)


def test_an_interior_crack_releases_griffiths_energy_or_a_little_more():
    """G = π a σ² sec(π a / W) / E' in a strip; the allowance for unrefined tips must err on the safe side."""
    joint = solved("strip", joint=ONE_MATERIAL | {"thickness": 100, "length": 400, "bondline": 0.2})
    line = joint.bond_lines[0]
    middle = int(np.searchsorted(line.stress.ends, 50))
    release = joint.interior_cracks(line).release(range(middle - 5, middle + 6), displacement_held=False)
    for first, last in ((5, 7), (4, 8), (2, 10)):
        half = (release.ends[last] - release.starts[first]) / 2
        energy = quad(lambda a: np.pi * a / np.cos(np.pi * a / 100), 0, half)[0] * (1 - 0.35**2) / 3000
        assert 1 <= release.opening[first, last] / (energy / half) < 1.08


def test_a_penny_crack_on_the_axis_releases_sneddons_energy():
    """W = 8 σ² a³ / 3E'."""
    joint = solved(
        "bar",
        joint=ONE_MATERIAL | {"diameter": 40, "length": 200},
        load={"force": 400 * np.pi},
        analysis={"refinement": 3},
    )
    line = next(each for each in joint.bond_lines if each.corners[0] is None)
    release = joint.interior_cracks(line).release(range(6), displacement_held=False)
    radius = release.ends[4]
    assert release.starts[0] == 0 and radius < 5
    assert release.opening[0, 4] == pytest.approx(8 * radius * (1 - 0.35**2) / (3 * 3000 * np.pi), rel=0.06)


@pytest.mark.parametrize("name", ["arcan", "tube", "scarf"])
def test_the_table_holds_what_a_cracked_model_releases(name):
    joint = solved(name)
    model, line = joint.analysis.models.refined, joint.bond_lines[1]
    first = len(line.stress.ends) // 2 - 4
    release = joint.interior_cracks(line).release(range(first, first + 8), displacement_held=False)
    opened = line.interface.nodes[2 * (first + 1) + 1 : 2 * (first + 6)]
    cracked = BuiltinSolver().solve(cracked_model(model, line.interface.behind, opened), "")
    gained = (model.loads * (cracked.motion[: len(model.loads)] - joint.solution.motion)).sum() / 2
    area = line.stress.area_to(release.ends[6]) - line.stress.area_to(release.starts[1])
    assert (release.opening + release.sliding)[1, 6] * area == pytest.approx(gained, rel=1e-5)


def test_a_round_inclusion_parts_at_its_poles():
    """It has no corner. A rigid disc in a wide plate under σ has a peel stress of σ (κ + 1) (κ + 2) / 4κ there."""
    turn = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    regions = [
        {"material": "resin", "points": [[-30, -30], [30, -30], [30, 30], [-30, 30]], "size": 6},
        {"material": "rigid", "points": np.column_stack([np.cos(turn), np.sin(turn)]).tolist(), "size": 0.1},
    ]
    joint = {"type": "custom", "regions": regions, "width": 1}
    joint["supports"] = [{"start": [-30, -30], "end": [30, -30], "fix": "y"}, {"start": [-30, -30], "fix": "x"}]
    joint["loads"] = [{"start": [-30, 30], "end": [30, 30], "share": [0, 1]}]
    criteria = {"coupled": {"tensile_strength": 45, "shear_strength": 200, "toughness": 1e-4}}
    materials = MATERIALS | {"rigid": {"E": 1e6, "nu": 0.3}}
    outcome = governing(Case(materials=materials, joint=joint, load={"force": 60}, criteria=criteria))
    kolosov = 3 - 4 * 0.35
    assert outcome.load_factor == pytest.approx(45 * 4 * kolosov / (kolosov + 1) / (kolosov + 2), rel=0.03)
    assert np.abs(outcome.position) == pytest.approx([0, 1], abs=0.2)


def test_behind_beaks_no_criterion_exceeds_strength_times_area():
    criteria = {
        "average_stress": STRENGTHS | {"distance": 0.1},
        "strain_energy": {"radius": 0.02, "tensile_strength": 45},
    }
    found = run(arcan(0, {"beak": 3}, coupled=COUPLED, **criteria), solver="builtin").criteria
    assert found["strain_energy"].failure_load == pytest.approx(22500)
    assert found["strain_energy"].failure_mode == "layer_strength"
    # The stress peaks smoothly, so a short crack and a short mean both feel its very peak.
    assert found["average_stress"].failure_load == pytest.approx(found["coupled"].failure_load, rel=0.005)
    assert (found["average_stress"].failure_mode, found["coupled"].failure_load < 22000) == ("interior", True)


def test_the_density_is_followed_along_the_interface():
    """In shear W = τ² / 2μ, with the peak τ that the independent solver's load of 14,460 N at 35 MPa implies."""
    outcome = governing(arcan(90, {}, strain_energy={"radius": 0.2, "critical": 35**2 / (2 * 3500 / 2.7)}))
    assert outcome.failure_mode == "interior"
    assert outcome.failure_load == pytest.approx(14460, rel=0.01)


@pytest.mark.parametrize("model", ["fe", "sandwich"])
@pytest.mark.parametrize("control", ["force", "displacement"])
def test_a_ductile_double_lap_carries_shear_strength_times_area(model, control):
    outcome = governing(ductile_double_lap(coupled=DUCTILE | {"model": model, "control": control}))
    assert 0.999 * 25425 < outcome.failure_load < 25425.001
    assert (outcome.failure_mode, outcome.position[0]) == ("layer_strength", pytest.approx(25))


def test_a_held_displacement_does_not_lift_the_layers_strength():
    coupled = {"tensile_strength": 54.6, "shear_strength": 41.8, "toughness": 1.75, "control": "displacement"}
    case = arcan(60, {"overlap": 57.5, "bondline": 0.0604, "thickness": 9.33}, coupled=coupled)
    case = with_values(case, {"materials.al.E": 210000, "materials.al.nu": 0.3, "materials.glue.E": 4230})
    assert governing(case).failure_load == pytest.approx(575 / math.hypot(0.5 / 54.6, 0.75**0.5 / 41.8), rel=1e-5)


def test_a_tough_bar_carries_the_plastic_torque():
    """T = 2π τ R³ / 3."""
    outcome = governing(case_of("bar", load={"torque": 1000}, coupled=COUPLED | {"toughness": 25}))
    assert outcome.failure_torque == pytest.approx(2 * np.pi * 35 * 6**3 / 3, rel=2e-3)


def test_corners_alone_are_assessed_on_request_and_that_is_incomplete():
    result = run(arcan(45, coupled=COUPLED | {"interior": False}), solver="builtin")
    assert result.criteria["coupled"].failure_load == pytest.approx(31984, rel=0.007)
    assert (result.status, result.notices[0].code) == ("incomplete", "interior_left_out")
    assert result_of("lap", coupled=COUPLED | {"interior": False}).status == "complete"


@pytest.mark.parametrize(
    "edge", [{"intensity": {"critical": 10}}, {"fictitious_crack": {"length": 0.05, "critical": 9}}]
)
def test_criteria_of_the_edge_say_when_it_is_spared(edge):
    def spared(joint, **more):
        result = run(arcan(0, joint, **edge, **more), solver="builtin")
        return result.status, [each.severity for each in result.notices if each.code == "edge_spared"]

    assert spared({"beak": 3, "beak_angle": 60}) == ("incomplete", ["critical"])
    assert spared({"beak": 3, "beak_angle": 60}, coupled=COUPLED) == ("complete", ["warning"])
    assert spared({}) == ("complete", [])


@pytest.mark.parametrize("shape", [{"overhang": 3}, {"beak": 3}, {}])
def test_the_sandwich_model_does_not_vouch_for_an_arcan_joint(tmp_path, shape):
    case = arcan(45, shape | {"bondline": 0.05}, coupled=STRENGTHS | {"toughness": 0.03, "model": "sandwich"})
    (tmp_path / "case.toml").write_text(as_toml(case.model_dump(mode="json", exclude_none=True)))
    done = command("run", "case.toml", "--require", 2, cwd=tmp_path)
    assert (done.returncode, "INCOMPLETE" in done.stdout.splitlines()[0]) == (1, True)
    stored = json.loads((tmp_path / "case.out" / "result.json").read_text())
    assert (stored["status"], stored["notices"][0]["severity"]) == ("incomplete", "critical")
    assert stored["warnings"] == [each["text"] for each in stored["notices"]]


def test_an_incomplete_joint_is_never_the_size_found():
    case = arcan(45, {"overhang": 3}, coupled=COUPLED | {"model": "sandwich"})
    sized = size(case, {"joint.width": (5, 20)}, 2, workers=1)
    assert sized.value is None and sized.best.load_factor > 2
    assert "INCOMPLETE" in sized.verdict and sized.notices[0].severity == "critical"


def test_a_gap_between_methods_for_k_is_only_a_note():
    result = result_of("lap", joint={"thickness": 1}, methods=["contour", "reference_point"], coupled=COUPLED)
    assert {each.severity for each in result.notices if each.code == "reference_point_gap"} == {"note"}
    assert result.status == "complete"


def test_studies_take_the_least_load_too():
    frame = sweep(arcan(45), {"load.angle": [0, 45]}, solver="builtin", workers=1)
    assert all(map(is_near_bound, frame["coupled.failure_load"], (20988, 16857)))
    assert set(frame["coupled.failure_mode"]) == {"interior"} and set(frame["status"]) == {"complete"}
    assert 5 < json.loads(frame["coupled.position"][1])[0] < 45
    (point,) = envelope(arcan(45), [90], solver="builtin").points
    assert is_near_bound(point.force, 14460) and point.failure_mode == "interior"
    tests = [{"angle": angle, "failure_load": load} for angle, load in ((0, 20988), (45, 16857), (90, 14460))]
    fitted = fit(arcan(45), tests, "coupled", hold=["toughness"], solver="builtin").parameters
    assert (fitted["tensile_strength"], fitted["shear_strength"]) == pytest.approx((45, 35), rel=0.02)


@pytest.mark.ccx
@pytest.mark.parametrize(
    ("diameter", "bondline", "length"), [(14, 0.2, 150), (25, 1.1, 60), (7.3, 0.06, 130), (48, 0.3, 40)]
)
def test_ccx_twists_a_solid_bar_as_the_built_in_solver_does(diameter, bondline, length):
    joint = {"lower": "steel", "diameter": diameter, "bondline": bondline, "length": length}
    case = case_of(
        "bar", joint=joint, load={"torque": 1e4}, materials={"resin": {"E": 3000, "nu": 0.37}}, coupled=COUPLED
    )
    torque = governing(case, "ccx").failure_torque
    assert torque == pytest.approx(governing(case).failure_torque, rel=0.002)
    assert diameter != 14 or torque == pytest.approx(19700, rel=0.005)


def test_the_failure_load_does_not_depend_on_how_small_the_given_load_is():
    criteria = {"strain_energy": {"radius": 0.02, "tensile_strength": 45}, "intensity": {"critical": 10}}
    criteria |= {"average_stress": STRENGTHS | {"distance": 0.1}, "coupled": COUPLED}
    joint = {"lower": "steel", "bondline": 1, "diameter": 300, "length": 1000}
    materials = {"resin": {"E": 3000, "nu": 0.37}}
    usual, *small = (
        result_of("bar", joint=joint, materials=materials, load={"force": force}, **criteria)
        for force in (1000, 1, 1e-7)
    )
    assert usual.criteria["strain_energy"].failure_load == pytest.approx(1826e3, rel=1e-3)
    for result in small:
        for name, outcome in result.criteria.items():
            assert outcome.failure_load == pytest.approx(usual.criteria[name].failure_load, rel=1e-6)


@pytest.mark.parametrize(("angle", "depth", "sides"), [(90, 8, 1), (30, 5, 1), (135, 9, 2), (60, 14, 2)])
def test_a_compressed_notch_has_no_failure_load(angle, depth, sides):
    joint, criteria = (
        {"angle": angle, "depth": depth, "sides": sides},
        {"average_stress": STRENGTHS | {"distance": 0.1}},
    )
    result = result_of("notch", joint=joint, load={"force": -1000}, coupled=COUPLED, **criteria)
    assert [name for name, each in result.criteria.items() if each.load_factor] == ["buckling"]
    assert result.status == "complete"


def test_a_bar_that_is_bent_to_close_its_notch_breaks_from_the_other_face():
    """It does so as the elements' own stress at the crack's tip reaches the strength."""
    joint = solved("notch", joint={"sides": 1}, load={"moment": -1000}, coupled=COUPLED | {"toughness": 0.01})
    outcome = joint.analysis.evaluate(joint.analysis.case.criteria["coupled"]).value
    x, y = joint.solution.mesh.nodes.T
    assert outcome.position == pytest.approx((40, 0), abs=0.3)  # within an element of the face
    line = np.flatnonzero(y == 0)[np.argsort(x[y == 0])]
    tip = outcome.position[0] - outcome.crack_length / 2
    at_tip = np.interp(tip, x[line], joint.solution.nodal_stress(0)[line, 1])
    assert outcome.load_factor == pytest.approx(45 / at_tip, rel=0.01)


def test_real_shear_under_compression_is_kept():
    assert result_of("strip", load={"force": -1000}, coupled=COUPLED).criteria["coupled"].load_factor > 0
