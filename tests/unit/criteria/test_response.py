"""The search for the failure load, on states that are one number: the stress per unit of load factor."""

import math

import numpy as np
import pytest

from fe_bridge.criteria.response import HeldPlusScaled, Nonlinear, Proportional
from fe_bridge.criteria.search import search_failure
from fe_bridge.notices import Finding, warning
from fe_bridge.result import Outcome


def strength_of_ten(stress):
    return Finding(Outcome(load_factor=10 / stress if stress > 0 else None))


def failure_factor(kind, linear, stress_at, **keys):
    response = kind(at_case_load=None, linear=linear, at_factor=lambda factor: Finding(stress_at(factor)), **keys)
    return response.at_failure(strength_of_ten).value.load_factor


def test_a_proportional_response_needs_one_look():
    assert Proportional(at_case_load=4).at_failure(strength_of_ten).value.load_factor == 2.5


@pytest.mark.parametrize("held", [-500, -3, 0, 6, 9.999])
def test_a_held_stress_is_not_multiplied(held):
    found = failure_factor(HeldPlusScaled, 2, lambda factor: 2 + held / factor)
    assert found == pytest.approx((10 - held) / 2, rel=1e-6)


@pytest.mark.parametrize("power", [0.3, 3])
def test_a_nonlinear_response_is_followed_to_failure(power):
    found = failure_factor(Nonlinear, 2, lambda factor: 2 * factor ** (power - 1), tolerance=1e-7)
    assert found == pytest.approx(5 ** (1 / power), rel=1e-6)


def test_where_the_stress_jumps_past_the_strength_the_joint_fails_at_the_jump():
    found = failure_factor(Nonlinear, 1, lambda factor: 1 if factor < 4 else 50)
    assert 4 * (1 - 4e-3) <= found <= 4


def test_a_load_that_never_fails_the_joint_is_not_searched():
    assert failure_factor(Nonlinear, -1, lambda factor: math.nan) is None


def test_the_notices_of_the_states_tried_come_back_with_the_result():
    said = warning("strains_too_large", "in this state")
    response = Nonlinear(at_case_load=2, linear=2, at_factor=lambda factor: Finding(2, (said,)))
    assert said in response.at_failure(strength_of_ten).notices


def test_many_load_cases_are_searched_at_once_each_to_its_own_end():
    """A line, a cubic, a jump past 1 at a factor of 3, and one that still holds at the limit."""
    laws = [lambda q: q / 7, lambda q: (q / 2) ** 3, lambda q: 0.5 + (q >= 3), lambda q: q / 1000]

    def utilisation_at(factors, rows):
        return np.array([laws[row](factor) for factor, row in zip(factors, rows, strict=True)])

    found = search_failure(utilisation_at, np.ones(4), limit=50)
    assert found == pytest.approx([7, 2, 3, 50], rel=1e-6)
    assert found[2] >= 3
