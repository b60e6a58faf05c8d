from dataclasses import replace

import numpy as np
import pytest

from fe_bridge import load_case, run
from fe_bridge.methods.stress_ratio import ratio_intensity
from fe_bridge.solvers.builtin import BuiltinSolver
from postproc.corners.contour import contour_intensities
from postproc.corners.crack_tip import crack_intensity
from postproc.corners.find import corner_at, find_corners
from postproc.model.material import dundurs
from postproc.model.solution import Solution
from tests.handbook import edge_crack
from tests.joints import EXAMPLES, intensities, result_of, solved

ALL_REFINED = ["contour", "stress_ratio", "fit"]


@pytest.mark.parametrize("state", ["plane_strain", "plane_stress"])
def test_an_edge_crack_has_the_handbooks_k(state):
    corner = result_of("crack", methods=ALL_REFINED, analysis={"state": state}).corner("A")
    expected = edge_crack(0.3) * np.sqrt(np.pi * 12) / np.sqrt(2 * np.pi)
    assert pytest.approx(dict.fromkeys(ALL_REFINED, expected), rel=0.01) == corner.K
    assert "repeated" in corner.notes[0]


def test_an_exact_field_gives_its_own_amplitudes_under_any_rigid_motion():
    joint = solved("lap")
    mesh, corner = joint.analysis.models.refined.mesh, joint.corners[0]
    r, theta = corner.polar_coordinates(mesh.nodes)
    first, second = (corner.field(mode, np.maximum(r, 1e-30), theta)[0].real for mode in corner.modes)
    rigid = 5 + 0.1 * mesh.nodes[:, ::-1] * [-1, 1]
    found = contour_intensities(Solution(mesh, 3 * first - 2 * second + rigid), corner)
    assert found.amplitudes.real == pytest.approx([3, -2], rel=2e-3)


@pytest.mark.parametrize("name", ["lap", "fillet", "strip", "tube", "scarf", "notch"])
def test_the_refined_methods_agree(name):
    result = result_of(name, methods=ALL_REFINED)
    singular = [corner.K for corner in result.corners if corner.K]
    for each in singular:
        assert each["stress_ratio"] == pytest.approx(each["contour"], rel=0.005)
        assert each.get("fit", each["contour"]) == pytest.approx(each["contour"], rel=0.01)
    assert "fit" in max(singular, key=lambda each: each["contour"])


def test_the_error_falls_at_the_rate_of_the_singularity_and_is_estimated():
    """The corner's elements spoil K in proportion to their size to the power 2λ."""
    exact = result_of("strip", analysis={"refinement": 3}).corner("A").K["contour"]
    errors = []
    for core in (0.25, 0.25 / 4):
        joint = solved("strip")
        joint.analysis.models.mesher.resolution = replace(joint.analysis.models.mesher.resolution, fine=10, core=core)
        found = joint.contour(joint.corners[0])
        errors.append(abs(found.first - exact))
        assert errors[-1] < found.error < 0.02 * exact
    assert np.log(errors[0] / errors[1]) / np.log(4) == pytest.approx(2 * joint.corners[0].real_exponent(), abs=0.3)


def test_a_bore_near_the_axis_does_not_spoil_the_contour_integral():
    """The plane dual field alone would be some percent off on a ring of 0.6 times the bore's radius."""
    joint = solved("tube", joint={"bore": 1, "bondline": 2}, load={"force": 1000}, methods=["stress_ratio"])
    corner = joint.corners[2]
    assert joint.contour(corner).first == pytest.approx(ratio_intensity(joint.solution, corner), rel=2e-3)


def test_plane_stress_is_plane_strain_with_the_equivalent_constants():
    def equivalent(E, nu):
        return {"E": E * (1 + 2 * nu) / (1 + nu) ** 2, "nu": nu / (1 + nu)}

    materials = {"aluminium": equivalent(68900, 0.3), "steel": equivalent(210e3, 0.3), "epoxy": equivalent(4200, 0.45)}
    methods = ["contour", "reference_point"]
    thin = result_of("lap", analysis={"state": "plane_stress"}, methods=methods)
    thick = result_of("lap", materials=materials, methods=methods)
    for method in methods:
        assert intensities(thin, method) == pytest.approx(intensities(thick, method), rel=1e-6)


def test_corners_are_found_and_give_the_same_k_in_any_position():
    joint = solved("lap")
    mesh, turn = joint.solution.mesh, np.array([[np.cos(2), np.sin(2)], [-np.sin(2), np.cos(2)]])
    moved = Solution(replace(mesh, nodes=mesh.nodes @ turn + 300), joint.solution.displacement @ turn)
    found = {corner.node: contour_intensities(moved, corner).first for corner in find_corners(moved.mesh)}
    assert found == pytest.approx({corner.node: joint.intensity(corner).value for corner in joint.corners}, rel=1e-5)


def test_an_interface_cracks_k_matches_its_energy_release_rate():
    """G = (1 - β²) (1/E1' + 1/E2') |K|² / 2, against the change of strain energy between two cracks."""
    joint, length, step = solved("strip"), 1.0, 0.05
    energies = []
    for each in (length - step, length + step):
        model, _ = joint.analysis.models.cracked("A", each)
        energies.append((model.loads[:, :2] * BuiltinSolver().solve(model, "").displacement).sum() / 2)
    metal, adhesive = (sector.material for sector in joint.corners[0].wedge.sectors)
    compliance = sum(1 / each.plane_modulus("plane_strain") for each in (metal, adhesive)) / 2
    intensity = joint.crack_intensity(joint.corners[0], length).value
    rate = (1 - dundurs(metal, adhesive, "plane_strain")[1] ** 2) * compliance * abs(intensity) ** 2
    assert rate == pytest.approx(np.diff(energies)[0] / (2 * step), rel=0.01)

    model, node = joint.analysis.models.cracked("A", length)
    tip = corner_at(model.mesh, node, "tip")
    by_contour = crack_intensity(tip, contour_intensities(BuiltinSolver().solve(model, ""), tip).amplitudes, length)
    assert by_contour == pytest.approx(intensity, rel=2e-3)


def test_a_complex_corner_has_modes_but_no_real_k():
    corner = run(load_case(EXAMPLES / "custom.toml"), solver="builtin").corner("B")
    assert corner.K == {}
    assert corner.exponents[0][1] == -corner.exponents[1][1] != 0
    assert corner.modes[0].K_sigma_imag is not None
    assert "complex" in corner.notes[0]


def test_the_two_stress_formula_is_flagged_on_a_thin_adherend():
    result = result_of("double_lap", joint={"thickness": [1, 3], "bondline": 0.5}, methods=["reference_point"])
    assert any("reference_point_extended" in warning and "apart" in warning for warning in result.warnings)


def test_calibration_is_cached_and_a_damaged_cache_is_passed_by(tmp_path, monkeypatch):
    monkeypatch.setenv("FE_BRIDGE_CACHE", str(tmp_path))
    first = solved("strip").analysis.models.coefficients()
    files = sorted((tmp_path / "calibrations").rglob("*.json"))
    written = [each.stat().st_mtime_ns for each in files]
    thicker = solved("strip", joint={"bondline": 1}).analysis.models.coefficients()
    assert [each.stat().st_mtime_ns for each in sorted((tmp_path / "calibrations").rglob("*.json"))] == written
    files[0].write_text(files[0].read_text().replace("0.", "1.", 1))
    files[1].write_text("{")
    again = solved("strip").analysis.models.coefficients()
    assert [each for _, each in first] == [each for _, each in thicker] == [each for _, each in again]
