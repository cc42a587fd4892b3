"""Draws from a fit, against its own standard errors, which are tested against a Kalman filter."""

import numpy as np
import pytest
from linear_model import problem_of, simulate

from stockbook.inference.optimise import optimise
from stockbook.inference.uncertainty import derived_estimates, draw, expand


def test_draws_have_the_mean_and_the_errors_of_the_fit():
    optimum = optimise(problem := problem_of(simulate(1)))
    x = derived_estimates(problem, optimum, expand(problem, optimum.x, optimum.mode.z))["x"]
    draws = draw(problem, optimum, ["level"], 40_000, np.random.default_rng(1))
    logs = np.log(draws.derived["level"])
    assert logs.mean(axis=0) == pytest.approx(x.value, abs=0.01)
    assert logs.std(axis=0) == pytest.approx(x.se, rel=0.02)
    assert draws.parameters["phi"].std() == pytest.approx(
        np.sqrt(optimum.covariance[1, 1]), rel=0.02
    )
