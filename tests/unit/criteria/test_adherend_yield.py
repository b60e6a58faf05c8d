import subprocess

import numpy as np
import pytest

from fe_bridge import run, wording
from fe_bridge.jobs.decks import case_decks
from fe_bridge.post import post
from fe_bridge.solvers.calculix import find_ccx
from tests.joints import COUPLED, MATERIALS, case_of, result_of

SOFT = {"aluminium": MATERIALS["aluminium"] | {"yield_strength": 100}}
PINNED = {"upper": "aluminium", "thickness": 2, "eccentricity": 0, "length": 400}
SANDWICH = COUPLED | {"model": "sandwich"}


def first_yield(name, **changes):
    return result_of(name, materials=SOFT, methods=[], **changes).criteria["adherend_yield"]


@pytest.mark.parametrize("criteria", [{}, {"coupled": SANDWICH}])
def test_a_pinned_lap_yields_at_the_end_of_its_overlap(criteria):
    """σ = P / t + 6M / t², where M is P times the distance from the line of the pins."""
    outcome = first_yield("pinned", joint=PINNED, **criteria)
    lever = (2 + 0.4) * 190 / 400
    assert outcome.failure_load == pytest.approx(100 * 10 / (1 / 2 + 6 * lever / 2**2), rel=0.01)
    assert min(np.hypot(*np.subtract(outcome.position, corner)) for corner in ((0, 0), (20, 0.4))) < 1
    assert outcome.failure_mode == "adherend"


def test_it_does_not_grow_with_the_mesh_as_the_peak_does():
    loads = [first_yield("lap", analysis={"refinement": each}).failure_load for each in (1, 2)]
    assert loads[0] == pytest.approx(loads[1], rel=0.005)


@pytest.mark.parametrize("criteria", [{}, {"coupled": SANDWICH}])
def test_the_inner_plate_of_a_double_lap_yields_in_tension(criteria):
    outcome = first_yield("double_lap", joint={"inner": "aluminium", "outer": "steel", "thickness": [2, 3]}, **criteria)
    # The half that is modelled bends a little next to the corner, as the plate's two faces do.
    assert 0.85 < outcome.failure_load / (100 * 2 * 10) < 1.0001


def test_a_tube_yields_by_von_mises_under_tension_and_torque():
    tension, shear = 1000 / (np.pi * (8**2 - 4**2)), 3000 * 8 / (np.pi / 2 * (8**4 - 4**4))
    outcome = first_yield("tube", joint={"adhesive": "aluminium", "upper": "aluminium"})
    assert outcome.load_factor == pytest.approx(100 / np.hypot(tension, 3**0.5 * shear), rel=0.003)


def test_a_notched_strip_yields_on_its_net_section():
    materials = {"resin": MATERIALS["resin"] | {"yield_strength": 50}}
    result = result_of("notch", joint={"sides": 1}, load={"force": 100}, materials=materials, methods=[])
    assert result.criteria["adherend_yield"].value == pytest.approx(100 / 28 + 6 * 100 * 6 / 28**2, rel=0.04)


def test_it_can_govern_and_the_headline_says_where():
    result = result_of("pinned", joint=PINNED, materials=SOFT, coupled=COUPLED | {"toughness": 1})
    assert result.governing == "adherend_yield"
    assert "in an adherend at (" in wording.verdict(result)
    assert "adherend_yield" not in result.case["criteria"]


def test_a_joint_that_straightens_yields_later():
    """With Goland and Reissner's k at the load found; their layer has no thickness."""
    case = case_of("pinned", joint=PINNED | {"bondline": 0.01}, materials=SOFT, methods=[], coupled=SANDWICH)
    force = (
        run(type(case)(**dict(case) | {"sandwich": {"moment_factor": True}})).criteria["adherend_yield"].failure_load
        / 10
    )
    k = 1 / (1 + 2 * 2**0.5 * np.tanh(10 * (force / (8 * 68900 / 0.91 * 2**3 / 12)) ** 0.5))
    assert force / 2 * (1 + 3 * k) == pytest.approx(100, rel=0.02)


def test_an_adhesives_yield_strength_is_not_used_in_silence():
    result = result_of("lap", materials={"epoxy": MATERIALS["epoxy"] | {"yield_strength": 30}}, coupled=COUPLED)
    assert list(result.criteria) == ["coupled"]
    assert any(each.code == "unused_input" for each in result.notices)


@pytest.mark.ccx
def test_post_finds_the_material_by_name_and_says_if_it_cannot(tmp_path):
    case, deck = case_of("lap", materials=SOFT), tmp_path / "joint.inp"
    deck.write_text(case_decks(case, dialect="calculix", mesh="refined", crack=None, corner=None)[""])
    subprocess.run([find_ccx(), "-i", "joint"], cwd=tmp_path, capture_output=True, check=True)
    files, expected = [deck, deck.with_suffix(".frd")], run(case, solver="builtin").criteria["adherend_yield"]
    assert post(files, case={"materials": SOFT}).criteria["adherend_yield"].load_factor == pytest.approx(
        expected.load_factor, rel=1e-3
    )
    unknown = post(files, case={"materials": {"brass": {"E": 1e5, "nu": 0.3, "yield_strength": 100}}})
    assert (unknown.status, unknown.notices[0].code) == ("incomplete", "adherend_not_assessed")
