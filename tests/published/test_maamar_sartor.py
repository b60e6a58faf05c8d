import pytest

from examples.arcan_studies import gaps as example
from tests.published import maamar_sartor
from tests.published.comparison import assert_met
from tests.published.maamar_sartor import ANGLES, LAYERS, MATERIALS, arcan


@pytest.mark.parametrize("name", ["orders", "coefficients", "critical_corners"])
def test_study(name):
    assert_met(getattr(maamar_sartor, name)())


def test_shear_opens_one_corner_of_an_end_and_closes_the_other():
    assert arcan().corner("A").C_R_II * arcan().corner("B").C_R_II < 0


@pytest.mark.parametrize("name", "AD")
def test_the_gap_grows_with_the_layer(name):
    corners = [arcan(LAYERS, layer).corner(name) for layer in example.VARIANTS[LAYERS]]
    gaps = [abs(example.gap(corner, "reference_point")) for corner in corners]
    assert gaps == sorted(gaps)


def test_in_shear_the_gap_is_largest_where_k_is_least():
    corners = arcan(ANGLES, "90°").corners
    worst = max(corners, key=lambda corner: abs(example.gap(corner, "reference_point")))
    assert worst is min(corners, key=lambda corner: abs(corner.K["contour"])) and worst.name == "C"


def test_the_softer_adhesive_lowers_k_as_in_table_viii():
    assert arcan(MATERIALS, "SiC, soft adhesive").corner("A").K["contour"] < arcan().corner("A").K["contour"]


def test_the_example_prints_a_row_for_each_corner(monkeypatch, capsys):
    monkeypatch.setattr(example, "VARIANTS", {"Shear": {"90°": {}}})
    example.main()
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("90°")]
    assert [row[1] for row in rows] == list("ABCD")
    assert float(rows[0][2]) == pytest.approx(arcan().corner("A").K["contour"], abs=1e-4)
