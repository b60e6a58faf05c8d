from tests.published import measured_loads
from tests.published.comparison import assert_met


def test_a_strip_that_yields():
    """The validation page has all six."""
    assert_met(measured_loads.alloy_strips("NS-A-T0.5-1"))
