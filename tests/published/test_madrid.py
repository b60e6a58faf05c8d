import pytest

from tests.published import madrid
from tests.published.comparison import assert_met
from tests.published.measured import fitted


def test_worked_example():
    assert_met(madrid.worked_example())


@pytest.mark.parametrize("label", madrid.PRINTED)
def test_the_fit_to_tests_a_is_no_worse_than_the_printed_parameters(label):
    printed, own = map(madrid.log_error, madrid.fits_a(label))
    assert own <= printed


@pytest.mark.parametrize("label", madrid.PRINTED)
def test_one_geometry_does_not_determine_three_parameters(label):
    assert madrid.fits_a(label)[1].undetermined


def test_the_printed_parameters_meet_the_torsion_of_tests_b():
    """Torsion has no singularity, so it depends little on the assumed layer."""
    twisted = madrid.printed_b("d609").tests[2]
    assert twisted.corner == "A" and abs(twisted.error) < 0.05


def test_three_tests_b_cannot_check_three_parameters():
    result = fitted("madrid_d609", "coupled", corners="AC")
    assert result.leave_one_out_error is None and result.undetermined
