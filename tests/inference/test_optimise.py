"""Ties, held parameters, and the verdict on an optimum."""

from dataclasses import replace

import numpy as np
import pytest
from linear_model import YEARS, kalman, problem_of, simulate
from scipy.optimize import minimize

from stockbook.inference.optimise import optimise
from stockbook.inference.parameters import Parameter, Parameters
from stockbook.inference.uncertainty import parameter_estimates


def test_tied_and_held_parameters():
    y = simulate(3)
    problem = problem_of(y, errors=("log_sd_y", "log_sd_y"))
    problem = replace(problem, parameters=problem.parameters.hold({"phi": 0.8, "sd_x": 0.5}))
    optimum = optimise(problem)
    best = minimize(
        lambda x: -kalman([x[0], 0.8, np.log(0.5), x[1], x[1]], y)[0], [1, -1], tol=1e-9
    )
    assert list(optimum.values) == ["x0", "log_sd_y"]
    assert optimum.log_likelihood == pytest.approx(-best.fun, abs=1e-7)
    assert np.isnan(parameter_estimates(problem, optimum)["phi"][1])
    with pytest.raises(ValueError, match="not a parameter"):
        problem.parameters.hold({"rho": 1})


def test_an_sd_of_zero_is_a_named_boundary():
    # Errors that alternate in sign leave nothing for a positively correlated process to explain.
    y = 2 * 0.8 ** np.arange(1, YEARS + 1)[:, None] + (-1) ** np.arange(YEARS)[:, None] * [
        0.3,
        -0.5,
    ]
    optimum = optimise(problem_of(y))
    assert (optimum.status, optimum.at_limit) == ("boundary", ("log_sd_x",))
    assert "log_sd_x" in optimum.reason


def test_a_parameter_without_data_is_never_converged():
    problem = problem_of(simulate(4) * [1, np.nan])
    slots = (*problem.parameters.slots[:-1], Parameter("unseen", 0.0))
    optimum = optimise(replace(problem, parameters=Parameters(slots)))
    assert optimum.status == "failed"
    assert "unseen" in optimum.reason
    assert np.isnan(optimum.covariance).all()
