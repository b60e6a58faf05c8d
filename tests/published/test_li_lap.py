import pytest

from tests.published import li_lap
from tests.published.comparison import assert_met
from tests.published.li_lap import largest_intensity, pinned
from tests.published.wedges import parameters


@pytest.mark.parametrize("study", li_lap.STUDIES, ids=lambda study: study.title)
def test_study(study):
    assert_met(study())


def test_k_falls_with_the_thickness_and_levels_off():
    jis, park, thick, thickest = (largest_intensity(thickness=thickness) for thickness in (1.5, 7, 25, 53))
    assert jis > park > thick > thickest
    assert thick - thickest < (park - thick) / 5


def test_with_held_faces_k_is_least_between_thin_and_thick_plates():
    thin, middle, thick = (largest_intensity(thickness=t, support="faces", grip=None) for t in (1.5, 13, 53))
    assert middle < min(thin, thick)


def test_eccentric_pins_relieve_thin_plates_more_than_thick_ones():
    assert pinned(7, 0) > pinned(7, 2.5) > pinned(7, 5)
    assert abs(pinned(25, 0) - pinned(25, 5)) < (pinned(7, 0) - pinned(7, 5)) / 5


def test_dundurs_parameters_of_table_4_1():
    aluminium, epoxy = li_lap.MATERIALS.values()
    assert parameters(epoxy, aluminium) == pytest.approx((-0.8699, -0.06642), abs=1e-4)
