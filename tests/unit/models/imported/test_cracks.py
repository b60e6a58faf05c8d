"""Cracks: from K alone, in the user's model, and in the user's series."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

import fe_bridge
from fe_bridge.methods.short_cracks import ShortCracks
from fe_bridge.post import post
from fe_bridge.solvers.calculix import find_ccx
from postproc.corners.find import lone_corner
from postproc.corners.wedge import Sector, Wedge
from postproc.errors import InputError
from postproc.model.material import Material
from tests.unit.models.imported.lap_models import STRENGTHS, TABLES, H, mapped

CONTOUR = {"analysis": {"methods": ["contour"]}}
LENGTHS = (0.06, 0.14, 0.3)


def lap_case(**criteria):
    return fe_bridge.Case(
        **TABLES | CONTOUR, criteria={name: keys | {"corners": "A"} for name, keys in criteria.items()}
    )


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_a_crack_that_grows_releases_irwins_energy():
    material = Material("", 3000, 0.35)
    tip = replace(lone_corner(Wedge((Sector(2 * np.pi, material),))), clearance=1.0)
    cracks = ShortCracks(tip, tip.rays[0], np.array([3.0, 2.0]) / np.sqrt(2 * np.pi))
    release, modulus = cracks.release(displacement_held=False), material.plane_modulus("plane_strain")
    assert release.opening == pytest.approx(9 / modulus, rel=0.003)
    assert release.sliding == pytest.approx(4 / modulus, rel=0.003)
    assert cracks.intensity(0.37) == pytest.approx(3 + 2j, rel=0.003)


@pytest.fixture(scope="module")
def intact(tmp_path_factory):
    return mapped(H / 100, growth=1.6).solved(tmp_path_factory.mktemp("intact"))


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    return [mapped(H / 10, 2, tip=a).cracked(a).solved(folder, f"crack_{n}") for n, a in enumerate(LENGTHS)]


@pytest.mark.ccx
def test_short_cracks_from_k_alone_agree_with_meshed_ones(intact):
    case = lap_case(coupled=STRENGTHS | {"toughness": [0.006, 0.012]}, fictitious_crack={"length": H / 50})
    result, expected = post(intact, case=case), fe_bridge.run(case, solver="builtin").criteria
    assert result.criteria["coupled"].failure_load == pytest.approx(expected["coupled"].failure_load, rel=0.02)
    assert result.criteria["coupled"].crack_length == pytest.approx(expected["coupled"].crack_length, rel=0.1)
    found, meshed = (
        complex(each["fictitious_crack"].K_I, each["fictitious_crack"].K_II) for each in (result.criteria, expected)
    )
    assert found == pytest.approx(meshed, rel=0.02)
    assert result.warnings == []


@pytest.mark.ccx
def test_a_long_crack_is_flagged_and_a_series_on_other_meshes_gives_its_load(intact, series):
    case = lap_case(coupled=STRENGTHS | {"toughness": 0.1})
    assert said(post(intact, case=case, route="direct"), "is not small beside the layer")
    result = post(intact, case=case, cracked=[series[0][1].with_name("crack_*.frd")])
    expected = fe_bridge.run(case, solver="builtin").criteria["coupled"]
    assert result.criteria["coupled"].failure_load == pytest.approx(expected.failure_load, rel=0.015)
    assert post(intact, case=case).criteria["coupled"].failure_load == pytest.approx(expected.failure_load, rel=0.015)
    assert result.criteria["coupled"].crack_length == pytest.approx(expected.crack_length, rel=0.1)
    assert result.warnings == []
    assert said(post(intact, case=lap_case(coupled=STRENGTHS | {"toughness": 0.005}), cracked=series), "add shorter")


@pytest.mark.ccx
def test_a_series_that_does_not_belong_is_refused(intact, series, tmp_path):
    with pytest.raises(InputError, match="has no crack"):
        post(intact, cracked=[intact, series[0]])
    with pytest.raises(InputError, match="two or more cracks"):
        post(intact, cracked=series[:1])
    heavier = replace(mapped(H / 2, 3, tip=2).cracked(2), force=130).solved(tmp_path)
    with pytest.raises(InputError, match="does not carry the intact model's load"):
        post(intact, cracked=[series[0], heavier])


@pytest.mark.ccx
def test_the_users_own_interface_crack_is_a_corner(series):
    case = lap_case(fictitious_crack={"length": LENGTHS[1]})
    result = post(series[1], case=case)
    tip = result.corner("A")
    assert (tip.x, tip.y) == pytest.approx((LENGTHS[1], 0))
    assert tip.exponents[0][0] == pytest.approx(0.5) and tip.exponents[0][1]
    assert "K_I = " in tip.notes[-1]
    expected = fe_bridge.run(case, solver="builtin").criteria
    found, meshed = (
        complex(each["fictitious_crack"].K_I, each["fictitious_crack"].K_II) for each in (result.criteria, expected)
    )
    assert found == pytest.approx(meshed, rel=0.02)


@pytest.mark.ccx
def test_collapsed_quarter_point_elements_give_the_k_of_williams_field(tmp_path):
    """A disc whose elements each have their own nodes at the tip, and whose rim moves as the closed form says."""
    radii = np.concatenate([[0], np.geomspace(0.02, 1, 12)])
    radii = np.insert(radii, np.arange(1, len(radii)), [radii[1] / 4, *(radii[1:-1] + radii[2:]) / 2])
    r, theta = np.meshgrid(radii, np.linspace(-np.pi, np.pi, 33), indexing="ij")
    label = 1 + np.arange(r.size).reshape(r.shape)
    steps = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    cells = [[label[i + a, j + b] for a, b in steps] for i in range(0, len(radii) - 1, 2) for j in range(0, 32, 2)]
    size = 7 / (2 * 1000) * np.sqrt(r / (2 * np.pi)) * (3 - 4 * 0.3 - np.cos(theta))  # K_I = 7, μ = 1000, ν = 0.3
    x, y, u, v = r * np.cos(theta), r * np.sin(theta), size * np.cos(theta / 2), size * np.sin(theta / 2)
    lines = ["*NODE", *map("{}, {:.12f}, {:.12f}".format, label.flat, x.flat, y.flat)]
    lines += ["*ELEMENT, TYPE=CPE8R, ELSET=ALL", *(", ".join(map(str, [n, *cell])) for n, cell in enumerate(cells, 1))]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", "2600, 0.3", "*SOLID SECTION, ELSET=ALL, MATERIAL=M", "*STEP", "*STATIC"]
    lines += ["*BOUNDARY", *map("{0}, 1, 1, {1:.9e}\n{0}, 2, 2, {2:.9e}".format, label[-1], u[-1], v[-1])]
    (tmp_path / "tip.inp").write_text("\n".join([*lines, "*NODE OUTPUT, DOUBLE", "U", "*END STEP", ""]))
    subprocess.run([find_ccx(), "-i", "tip"], cwd=tmp_path, capture_output=True, check=True)
    (tip,) = post([tmp_path / "tip.inp", tmp_path / "tip.frd"], case=CONTOUR).corners
    assert tip.K["contour"] * np.sqrt(2 * np.pi) == pytest.approx(7, rel=0.005)
    assert "a crack of 1 mm: K_I = " in tip.notes[-1]
