"""The statistics of a fit, against the closed forms of linear regression."""

import numpy as np
import pytest
from scipy import stats

from fe_bridge.studies.fit.estimate import Problem, estimate

X = np.linspace(-1, 2, 9)
Y = 0.4 + 0.7 * X + np.random.default_rng(1).normal(0, 0.05, len(X))


def solve(residuals, starts):
    size = len(starts[0])
    return estimate(Problem(residuals, np.full(size, -10.0), np.full(size, 10.0)), np.array(starts, dtype=float))


def test_a_straight_line_has_the_textbook_errors_and_press_residuals():
    found, line = solve(lambda p: p[0] + p[1] * X - Y, [[0, 0]]), stats.linregress(X, Y)
    assert found.x == pytest.approx([line.intercept, line.slope], abs=1e-4)
    assert found.errors == pytest.approx([line.intercept_stderr, line.stderr], rel=1e-3)
    leverage = 1 / len(X) + (X - X.mean()) ** 2 / ((X - X.mean()) ** 2).sum()
    assert found.left_out == pytest.approx((line.intercept + line.slope * X - Y) / (1 - leverage), abs=2e-4)
    assert (found.dof, found.undetermined) == (7, [])


def test_parameters_that_act_only_together_are_undetermined_and_the_other_is_not():
    found = solve(lambda p: p[0] + p[1] + p[2] * X - Y, [[0, 0, 0]])
    assert (found.dof, found.undetermined) == (7, [0, 1])


def test_a_parameter_bounded_on_one_side_only_is_undetermined():
    assert solve(lambda p: p[0] + max(p[1], 0) * X**2 + 0.7 * X - Y, [[0, 0.5]]).undetermined == [1]


def test_the_lower_of_two_minima_is_found():
    found = solve(lambda p: np.array([1, 1, 1]) * min(abs(p[0] - 5), 0.3 + abs(p[0] + 5)), [[-5], [3]])
    assert found.x == pytest.approx([5], abs=1e-3)


def test_as_many_tests_as_parameters_leave_nothing_to_check():
    found = solve(lambda p: p[0] + p[1] * X[::8] - Y[::8], [[0, 0]])
    assert found.scatter is None and found.errors is None and np.isnan(found.left_out).all()


def test_a_test_that_alone_sets_a_parameter_is_not_predicted():
    found = solve(lambda p: p[0] + p[1] * (X == 2) + 0.7 * X - Y, [[0, 0]])
    assert np.isnan(found.left_out).tolist() == (X == 2).tolist()


def test_a_fit_as_good_far_beyond_a_ridge_makes_a_parameter_undetermined():
    def residuals(p):
        return 0.4 + 0.7 * X - Y + min(abs(p[0]), 0.02 + abs(p[0] - 6))

    assert solve(residuals, [[0], [0.1], [-0.1], [0.2], [5]]).undetermined == [0]


@pytest.mark.parametrize("limited", [np.minimum, np.maximum])
def test_a_start_on_a_plateau_still_finds_the_exact_solution(limited):
    edge = 0.2 if limited is np.minimum else -0.2
    problem = Problem(lambda p: np.full(3, limited(p[0] / 2, edge)), np.array([-10.0]), np.array([10.0]), np.ones(1))
    found = estimate(problem, [np.array([30 * edge])])
    assert found.x == pytest.approx([0], abs=1e-3) and not found.undetermined


def test_a_plateau_below_the_tests_leaves_the_parameter_undetermined():
    problem = Problem(lambda p: np.full(3, min(p[0], -0.2)), np.array([-10.0]), np.array([10.0]), np.ones(1))
    assert estimate(problem, [np.array([3.0])]).undetermined == [0]
