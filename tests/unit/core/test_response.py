"""The search for the failure load, on states that are one number: the stress per unit of load factor."""

import math
from types import SimpleNamespace

import pytest

from fe_bridge.criteria.response import HeldPlusScaled, Nonlinear, Proportional


def strength_of_ten(stress):
    return SimpleNamespace(load_factor=10 / stress if stress > 0 else None)


def test_a_proportional_response_needs_one_look():
    assert Proportional(4).at_failure(strength_of_ten).load_factor == 2.5


@pytest.mark.parametrize("held", [-500, -3, 0, 6, 9.999])
def test_a_held_stress_is_not_multiplied(held):
    response = HeldPlusScaled(2, lambda factor: 2 + held / factor)
    assert response.at_failure(strength_of_ten).load_factor == pytest.approx((10 - held) / 2, rel=1e-6)


@pytest.mark.parametrize("power", [0.3, 3])
def test_a_nonlinear_response_is_followed_to_failure(power):
    response = Nonlinear(2, lambda factor: 2 * factor ** (power - 1), tolerance=1e-7)
    assert response.at_failure(strength_of_ten).load_factor == pytest.approx(5 ** (1 / power), rel=1e-6)


def test_a_load_that_never_fails_the_joint_is_not_searched():
    assert Nonlinear(-1, lambda factor: math.nan).at_failure(strength_of_ten).load_factor is None
