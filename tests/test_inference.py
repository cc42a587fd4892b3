"""The Laplace core against a Kalman filter and other closed forms."""

from dataclasses import dataclass, replace

import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import minimize

from stockbook.diagnostics.residuals import one_step_ahead, residual_tests
from stockbook.inference import riccati
from stockbook.inference.laplace import TIGHT, evaluate
from stockbook.inference.optimise import Problem, optimise
from stockbook.inference.parameters import Parameter, Parameters, log_sd
from stockbook.inference.state_space import Data, StateSpace, normal_log_density
from stockbook.inference.uncertainty import derived_estimates, parameter_estimates

YEARS = 40


@dataclass(frozen=True)
class Linear(StateSpace):
    """x follows an AR(1) process, and two series see it with error. The effects are its shocks."""

    parameter_shapes = {"x0": (), "phi": (), "log_sd_x": (), "log_sd_y": (2,)}
    state_shapes = {"x": ()}
    effect_shapes = {"shock": ()}

    def initial(self, p):
        return {"x": p["x0"]}

    def coefficients(self, p, year):
        return {**p, "variance": jnp.exp(2 * p["log_sd_y"])[:, None], "mixture": jnp.ones(1)}

    def derive(self, c, state, effects):
        x = c["phi"] * state["x"] + effects["shock"]
        return {"x": x, "level": jnp.exp(x), "expected": x * jnp.ones(2)}

    def step(self, c, state, effects):
        x = self.derive(c, state, effects)["x"]
        seen = c["used"] @ normal_log_density(c["observed"] - x, c["log_sd_y"])
        return {"x": x}, seen + normal_log_density(effects["shock"], c["log_sd_x"])


def kalman(theta, y):
    """Log-likelihood, standardised innovations, and the last filtered mean and variance."""
    mean, phi, variance, total = theta[0], theta[1], 0.0, 0.0
    innovations = np.full(y.shape, np.nan)
    for t, row in enumerate(y):
        mean, variance = phi * mean, phi**2 * variance + np.exp(2 * theta[2])
        for i in np.flatnonzero(np.isfinite(row)):
            spread = variance + np.exp(2 * theta[3 + i])
            innovations[t, i] = (row[i] - mean) / np.sqrt(spread)
            total -= (innovations[t, i] ** 2 + np.log(2 * np.pi * spread)) / 2
            mean, variance = (
                mean + variance / spread * (row[i] - mean),
                variance * (1 - variance / spread),
            )
    return total, innovations, mean, variance


def simulate(seed, sd_x=0.5):
    rng, x = np.random.default_rng(seed), [2.0]
    for _ in range(YEARS):
        x.append(0.8 * x[-1] + sd_x * rng.normal())
    y = np.array(x[1:])[:, None] + rng.normal(0, [0.3, 0.6], (YEARS, 2))
    return np.where(rng.random(y.shape) < 0.15, np.nan, y)


def problem_of(y, errors=("log_sd_y[1]", "log_sd_y[2]")):
    yearly = {"observed": np.nan_to_num(y), "used": np.isfinite(y), "censored": np.isinf(y)}
    slots = (
        Parameter("x0", 1),
        Parameter("phi", 0.5),
        log_sd("log_sd_x", -1),
        *(log_sd(n, -1) for n in errors),
    )
    data = Data(yearly, {}, np.ones((YEARS, 1), bool), np.ones(YEARS, bool))
    return Problem(Linear(), data, Parameters(slots), np.zeros((YEARS, 1)))


def slope(function, x, step=1e-5):
    return np.array(
        [(function(x + step * e) - function(x - step * e)) / (2 * step) for e in np.eye(len(x))]
    )


@pytest.mark.parametrize("seed", range(5))
def test_laplace_and_its_gradient_are_exact_on_a_linear_gaussian_model(seed):
    y, theta = simulate(seed), np.random.default_rng(seed).normal([1, 0.5, -1, -1, -1], 0.3)
    problem = problem_of(y)
    result = evaluate(problem.model, theta, problem.effects, problem.data, TIGHT)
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

    derived = derived_estimates(problem, optimum, bias_correct=True)
    _, _, mean, variance = kalman(best, y)
    moves = slope(lambda x: kalman(x, y)[2], best)
    assert derived["x"].se[-1] == pytest.approx(
        np.sqrt(variance + moves @ covariance @ moves), rel=1e-3
    )
    # The lognormal mean, to the order of the approximation.
    assert derived["level"].bias_corrected[-1] == pytest.approx(
        np.exp(mean) * (1 + variance / 2), rel=1e-4
    )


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


@pytest.mark.parametrize(("states", "effects"), [(2, 3), (13, 4)])
def test_the_yearly_recursion_equals_a_dense_cholesky(states, effects):
    rng, years, width = np.random.default_rng(states), 6, states + effects
    roots, jacobian = (
        rng.normal(size=(years, width, width)),
        rng.normal(0, 0.3, (years, states, width)),
    )
    curvature, gradient = roots @ roots.mT, rng.normal(size=(years, width))
    maps, state = [], np.zeros((states, years * effects))
    for t in range(years):
        maps.append(np.vstack([state, np.eye(years * effects)[t * effects : (t + 1) * effects]]))
        state = jacobian[t] @ maps[-1]
    maps = np.array(maps)
    dense, ridge = (maps.mT @ curvature @ maps).sum(axis=0), np.zeros((years, effects))
    factor = riccati.factorise(curvature, jacobian, ridge)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])
    step = -np.linalg.solve(dense, np.einsum("tzu,tz->u", maps, gradient))
    np.testing.assert_allclose(
        riccati.solve(factor, gradient, np.zeros((years, states)))[0], maps @ step, atol=1e-9
    )
    np.testing.assert_allclose(
        riccati.covariances(factor), maps @ np.linalg.inv(dense) @ maps.mT, atol=1e-9
    )
    indefinite = ridge - 1.01 * np.linalg.eigvalsh(dense)[0]
    assert np.isnan(riccati.factorise(curvature, jacobian, indefinite).log_determinant)
