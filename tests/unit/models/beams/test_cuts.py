from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import fe_bridge
from fe_bridge.criteria.coupled import Coupled
from fe_bridge.jobs import run_case as job
from fe_bridge.models.beams.build import beams_of_solution
from fe_bridge.models.beams.from_case import case_overlap
from postproc.corners.find import find_corners
from postproc.errors import InputError
from postproc.model.solution import Solution
from tests.unit.models.beams.sandwich_cases import CRITERION, example, outcome

UNEQUAL = {"thickness": [6, 3], "tab_gap": None}
PINNED = UNEQUAL | {"support": "pins", "grip": None, "eccentricity": 1.5}


def coarse(family="single_lap", **joint):
    with job.open_analysis(example(family, joint, {"model": "fe"}), "builtin") as solved:
        return solved.at_case_load.coarse_solution


@cache
def pinned():
    return coarse(**PINNED)


def assessed(solution, **keys):
    beams = beams_of_solution(solution, find_corners(solution.mesh), None)
    return beams.evaluate(Coupled(**CRITERION | keys)).value, beams


@pytest.mark.parametrize(
    ("family", "joint", "tolerance"),
    [
        ("single_lap", PINNED, 1e-6),  # statics alone fixes these
        ("single_lap", PINNED | {"tab_gap": 10}, 1e-6),
        ("single_lap", {}, 0.01),  # beam theory against elasticity
        ("single_lap", UNEQUAL, 0.01),
        ("single_lap", {"thickness": [2, 4], "tab_gap": 30}, 0.01),
        ("single_strap", {}, 0.01),
    ],
)
def test_statics_meets_the_cuts(family, joint, tolerance):
    statics, cuts = (outcome(example(family, joint, sandwich={"forces": each})) for each in ("statics", "cuts"))
    found, expected = (np.array(list(each.layer.section_forces.values())) * [1, 25, 1] for each in (statics, cuts))
    assert found == pytest.approx(expected, abs=tolerance * np.abs(expected).max())
    assert statics.corner == cuts.corner
    assert statics.failure_load == pytest.approx(cuts.failure_load, rel=0.02)


def test_cuts_solve_the_coarse_model_alone():
    result = fe_bridge.run(example(sandwich={"forces": "cuts"}), solver="builtin")
    assert list(result.elements) == ["coarse"]


@pytest.mark.ccx
def test_cuts_through_results_of_ccx():
    case = example(joint=PINNED, sandwich={"forces": "cuts"})
    found = fe_bridge.run(case, solver="ccx").criteria["coupled"]
    assert found.failure_load == pytest.approx(outcome(example(joint=PINNED)).failure_load, rel=0.005)


@pytest.mark.parametrize("degrees", [0, 37, 90, 180, 251])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_layer_is_found_at_any_place_and_angle(degrees, mirrored):
    solution, angle = pinned(), np.radians(degrees)
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]) * [1, -1 if mirrored else 1]
    elements = solution.mesh.elements.copy()
    for size, order in ((8, [0, 3, 2, 1, 7, 6, 5, 4]), (6, [0, 2, 1, 5, 4, 3, 6, 7])) if mirrored else ():
        elements[solution.mesh.sizes == size] = elements[solution.mesh.sizes == size][:, order]
    mesh = replace(solution.mesh, nodes=solution.mesh.nodes @ turn + [300, -40], elements=elements)
    found, beams = assessed(Solution(mesh, solution.displacement @ turn))
    expected = outcome(example(joint=PINNED))
    assert found.load_factor == pytest.approx(expected.load_factor, rel=1e-5)
    governing = next(corner for corner in beams.at_case_load.corners if corner.name == found.corner)
    assert expected.corner == "D"
    assert governing.position == pytest.approx([25, 0.15] @ turn + [300, -40])
    # Whichever way the layer lies, the elements' own shear must carry the same force, with the same sign.
    carried = [np.trapezoid(each, found.layer.x) for each in (found.layer.fe_shear, found.layer.shear)]
    assert carried[0] == pytest.approx(carried[1], rel=0.02)


def test_displacements_of_six_digits_are_enough():
    solution = pinned()
    rounded = np.vectorize(lambda value: float(f"{value:.5e}"))(solution.displacement)
    found = assessed(replace(solution, displacement=rounded))[0]
    assert found.load_factor == pytest.approx(assessed(solution)[0].load_factor, rel=0.01)


def test_a_model_that_only_moves_is_refused():
    solution = pinned()
    moved = np.round(solution.mesh.nodes @ [[0, 1e-3 / 3], [-1e-3 / 3, 0]], 7)
    with pytest.raises(InputError, match="carries no load"):
        assessed(replace(solution, displacement=moved))


def test_held_displacement_takes_the_energy_of_the_whole_model():
    held = {"control": "displacement", "toughness": 3}
    found = assessed(pinned(), **held)[0].load_factor
    assert found == pytest.approx(outcome(example(joint=PINNED, coupled=held)).load_factor, rel=0.002)
    assert found > 1.01 * assessed(pinned(), toughness=3)[0].load_factor


def test_gripped_tabs_are_passed_by_with_a_warning():
    found, beams = assessed(coarse())
    assert len(found.by_corner) == 2
    assert found.load_factor == pytest.approx(outcome(example()).load_factor, rel=0.01)
    assert any("on its back" in notice.text for notice in beams.notices)


@pytest.mark.parametrize(
    ("family", "joint", "reason"),
    [
        ("arcan", {}, "on its back"),
        ("double_lap", {"tab_gap": None}, "on its back"),
        ("single_lap", {"fillet": 1, "tab_gap": None}, "two square ends"),
    ],
)
def test_models_that_are_no_sandwich_are_refused(family, joint, reason):
    with pytest.raises(InputError, match=f'{reason}.*model = "fe"'):
        assessed(coarse(family, **joint))


def test_a_double_laps_statics_meet_its_finite_elements():
    case = example("double_lap", analysis={"methods": ["contour"]})
    layer = fe_bridge.run(case, solver="builtin").layer
    inner = np.abs(np.array(layer.x) / layer.x[-1] - 0.5) < 0.45  # the free edges, where the true shear is zero, aside
    assert np.array(layer.shear)[inner] == pytest.approx(np.array(layer.fe_shear)[inner], abs=0.1 * max(layer.shear))
    assert np.trapezoid(layer.fe_shear, layer.x) == pytest.approx(case_overlap(case).forces[0, 0, 0], rel=0.01)
