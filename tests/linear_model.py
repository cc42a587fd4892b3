"""A linear Gaussian state-space model, and the Kalman filter that gives its exact answers."""

from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np

from stockbook.inference.parameters import Parameter, Parameters, log_sd
from stockbook.inference.problem import Problem
from stockbook.inference.state_space import Data, StateSpace, normal_log_density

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
