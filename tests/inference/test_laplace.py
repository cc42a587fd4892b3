"""The Laplace approximation and its standard errors, against a Kalman filter."""

import numpy as np
import pytest
from linear_model import kalman, problem_of, simulate, slope
from scipy.optimize import minimize

from stockbook.inference.laplace import evaluate
from stockbook.inference.mode import TIGHT
from stockbook.inference.optimise import optimise
from stockbook.inference.uncertainty import derived_estimates, expand, parameter_estimates


@pytest.mark.parametrize("seed", range(5))
def test_laplace_and_its_gradient_are_exact_on_a_linear_gaussian_model(seed):
    y, theta = simulate(seed), np.random.default_rng(seed).normal([1, 0.5, -1, -1, -1], 0.3)
    problem = problem_of(y)
    result = evaluate(
        problem.model, theta, problem.starting_at(problem.effects), problem.data, TIGHT
    )
    assert -result.cost == pytest.approx(kalman(theta, y)[0], abs=1e-9)
    assert -result.gradient == pytest.approx(slope(lambda x: kalman(x, y)[0], theta), abs=1e-5)


def test_estimates_and_standard_errors_match_the_kalman_filters():
    y = simulate(1)
    optimum = optimise(problem := problem_of(y))
    best = minimize(lambda x: -kalman(x, y)[0], [1, 0.5, -1, -1, -1], tol=1e-9).x
    covariance = np.linalg.inv(slope(lambda x: slope(lambda x: -kalman(x, y)[0], x), best, 1e-3))
    assert optimum.status == "converged"
    values, errors = np.array(list(parameter_estimates(problem, optimum).values())).T
    assert values == pytest.approx(best, abs=1e-4)
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=2e-3)

    parts = expand(problem, optimum.x, optimum.mode.z, second=True)
    derived = derived_estimates(problem, optimum, parts)
    _, _, mean, variance = kalman(best, y)
    moves = slope(lambda x: kalman(x, y)[2], best)
    assert derived["x"].se[-1] == pytest.approx(
        np.sqrt(variance + moves @ covariance @ moves), rel=1e-3
    )
    # The lognormal mean, to the order of the approximation.
    assert derived["level"].bias_corrected[-1] == pytest.approx(
        np.exp(mean) * (1 + variance / 2), rel=1e-4
    )
