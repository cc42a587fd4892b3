"""One-step-ahead residuals, and the tests made of them."""

import numpy as np
from linear_model import kalman, problem_of, simulate

from stockbook.diagnostics.residuals import one_step_ahead, residual_tests


def test_one_step_ahead_residuals_are_the_kalman_innovations():
    y, theta = simulate(2), np.array([2, 0.8, -0.7, -1.2, -0.5])
    problem = problem_of(y)
    residuals = one_step_ahead(problem, theta, problem.effects, burn_in=0)
    np.testing.assert_allclose(residuals, kalman(theta, y)[1], atol=1e-8)


def test_residual_tests_find_each_fault_and_pass_white_noise():
    noise = np.random.default_rng(3).normal(size=(200, 3))
    assert residual_tests(noise)[["bias", "normality", "autocorrelation"]].min() > 0.05
    assert residual_tests(noise + 0.3)["bias"] < 0.001
    assert residual_tests(noise**3)["normality"] < 0.001
    assert residual_tests(noise[1:] + noise[:-1])["autocorrelation"] < 0.001
