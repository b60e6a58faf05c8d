"""K from meshes that the product did not make, solved by the real ccx."""

from dataclasses import replace

import numpy as np
import pytest

from fe_bridge.post import post
from postproc.errors import InputError
from tests.unit.models.imported.lap_models import (
    FORCE,
    MATERIALS,
    STRENGTHS,
    TABLES,
    H,
    by_gmsh,
    mapped,
    patterned,
    reference_intensities,
)

pytestmark = pytest.mark.ccx

CONTOUR = {"analysis": {"methods": ["contour"]}}
LINEAR = ("CPE3", "CPE4")


def estimates(lap, result):
    return np.array([corner.K_error for corner in lap.corners_of(result)]) / np.abs(reference_intensities())


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_gmsh_triangles_shuffled_rotated_in_si_units_and_six_digits(tmp_path):
    lap = replace(by_gmsh(H / 100), turn=33, shift=(14, -6), si=True, ascii=True)
    deck, frd = lap.solved(tmp_path)
    result = post([deck, frd], units="si")
    assert len(result.corners) == 4
    assert np.abs(lap.errors(result)).max() < 0.01
    assert result.warnings == []
    assert "triangles where squares should be" in result.corners[0].notes[0]
    # The .frd alone has six-digit coordinates too, which put kinks in the faces at the smallest elements.
    alone = post(frd, units="si", case={"materials": MATERIALS} | CONTOUR)
    assert len(alone.corners) == 4
    assert np.abs(lap.errors(alone)).max() < 0.01


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: mapped(H / 2), "too coarse for an accurate contour"),
        (lambda: mapped(H / 100, growth=3, largest=6), "refine the whole model"),
        (lambda: replace(by_gmsh(H / 100), kinds=LINEAR), "use quadratic elements"),
        (lambda: replace(mapped(H / 20), kinds=("CPE3", "CPE4R")), "too coarse"),
        (lambda: replace(mapped(H / 20, 2), ascii=True, step="*BOUNDARY\nEND, 1, 1, 30"), "too few digits"),
    ],
    ids=["corner", "far_field", "linear_triangles", "hourglass", "rigid_motion"],
)
def test_the_error_estimate_covers_the_true_error_and_names_its_cause(make, words, tmp_path):
    lap = make()
    files, case = lap.solved(tmp_path), CONTOUR | {"criteria": {"intensity": {"critical": 20}}}
    rebuilt = post(files, case=case, route="rebuilt")
    assert (np.abs(lap.errors(rebuilt)) < estimates(lap, rebuilt)).all()
    result = post(files, case=case, route="direct")
    true = np.abs(lap.errors(result))
    assert true.max() > 0.01
    assert (true < estimates(lap, result)).all()
    assert said(result, words)
    assert said(result, "the criteria rest on a K") or said(result, "from reference_point_extended")


@pytest.mark.parametrize(
    "lap",
    [
        replace(patterned(2 * H), kinds=("CPE6", "CPE8R"), turn=117, mirrored=True, si=True),
        patterned(triangles=lambda x, y: H / 2 < x < 2),
        replace(patterned(), kinds=LINEAR),
    ],
    ids=["long_neighbours", "triangles", "linear"],
)
def test_both_reference_point_methods_with_the_users_own_neighbours(lap, tmp_path):
    case = {"analysis": {"methods": ["reference_point", "reference_point_extended"]}}
    result = post(lap.solved(tmp_path), units="si" if lap.si else "mm", case=case)
    is_linear, re_entrant = lap.kinds == LINEAR, [0, 3]
    # Two stresses miss the adherends' bending, so on lap joints they are 1.5 to 20 % low.
    assert all(-0.2 < error < -0.015 for error in lap.errors(result, "reference_point")[re_entrant])
    assert np.abs(lap.errors(result, "reference_point_extended")).max() < (0.02 if is_linear else 0.005)
    assert said(result, "excess stiffness") == is_linear


@pytest.mark.parametrize("kinds", [("CPE3", "CPE4R"), ("CPS6", "CPS8")])
def test_elements_that_cannot_be_calibrated_get_no_coefficient(kinds, tmp_path):
    corner = post(replace(patterned(), kinds=kinds).solved(tmp_path)).corners[0]
    assert set(corner.K) == {"contour"}
    assert corner.C_R_I is None
    assert "cannot be calibrated" in corner.notes[0]


def test_a_missed_pattern_says_what_is_off(tmp_path):
    result = post(replace(mapped(H / 3), kinds=LINEAR).solved(tmp_path))
    assert "where a square of 0.15 mm should be" in result.corners[0].notes[0]


@pytest.fixture(scope="module")
def nameless(tmp_path_factory):
    """A .frd without its deck, whose materials are called GLUE and METAL."""
    lap = mapped(H / 10, growth=2)
    return lap, lap.solved(tmp_path_factory.mktemp("nameless"))[1]


def renamed(**places):
    return {"materials": {"epoxy": MATERIALS["glue"] | places, "aluminium": MATERIALS["metal"]}} | CONTOUR


@pytest.mark.parametrize(
    ("case", "is_guessed"),
    [
        (renamed(box=[0, 0, "1.2 cm", H]), False),
        (renamed(), True),
        (
            TABLES
            | renamed()
            | {"joint": TABLES["joint"] | {"lower": "aluminium", "upper": "aluminium", "adhesive": "epoxy"}},
            False,
        ),
    ],
    ids=["box", "equilibrium", "joint"],
)
def test_materials_are_placed_without_a_deck(nameless, case, is_guessed):
    lap, frd = nameless
    result = post(frd, case=case)
    assert np.abs(lap.errors(result)[[0, 3]]).max() < 0.01
    assert said(result, "balance only if") == is_guessed


def test_materials_that_balance_in_no_way_are_not_guessed(nameless):
    case = {"materials": {"a": {"E": 70000, "nu": 0.33}, "b": {"E": 30000, "nu": 0.3}}}
    with pytest.raises(InputError, match="Cannot tell the material"):
        post(nameless[1], case=case)


def test_elements_that_six_digits_flatten_refuse_their_corner_alone(tmp_path):
    lap = replace(mapped(H / 10_000, growth=4, largest=4), kinds=LINEAR, ascii=True)
    result = post(lap.solved(tmp_path)[1], case={"materials": MATERIALS} | CONTOUR)
    assert result.corners[0].K
    assert "give the deck as well" in result.corners[-1].notes[0]


def test_section_forces_of_a_rotated_lap_balance_its_load(tmp_path):
    lap = replace(patterned(), turn=40, si=True)
    coupled = {"model": "sandwich", "toughness": 0.1} | STRENGTHS
    case = {"criteria": {"coupled": coupled}, "load": {"force": "1 kN"}, "analysis": {"methods": []}}
    result = post(lap.solved(tmp_path), units="si", case=case, out=tmp_path)
    axial = {end: forces[0] for end, forces in result.layer.section_forces.items()}
    expected = {"lower_left": FORCE, "upper_left": 0, "lower_right": 0, "upper_right": FORCE}
    assert axial == pytest.approx(expected, abs=1e-3 * FORCE)
    assert result.criteria["coupled"].failure_load == pytest.approx(1000 * result.criteria["coupled"].load_factor)
    assert (tmp_path / "layer_stresses.csv").is_file()
