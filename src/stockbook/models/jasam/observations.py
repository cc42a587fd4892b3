"""What the survey and the fishery see: equations 32 to 40 of Shibata et al. (2021).

Numbers are thousands of crabs, widths are mm, weights are grams, and catches are tonnes. Arrays
run over the 17 classes, or over the 8 that are fished.
"""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.special import log_ndtr
from scipy.special import expit

from stockbook.inference.state_space import elementwise

from .classes import CLASSES, FEMALE, FISHED, INSTAR

MONTHS_TO_THE_SEASON = 2

# Equation 36 and equation 37: each year's γ is drawn from this normal distribution (Hattori et al.
# 2014). Its order is the intercept, the slope per mm of width, and the logit of the asymptote.
EFFICIENCY_MEAN = np.array([-4.276, 0.0792, 0.683])
EFFICIENCY_COVARIANCE = np.array(
    [[0.214, -0.003, 0.002], [-0.003, 8.758e-5, -0.001], [0.002, -0.001, 0.074]]
)
EFFICIENCY_WHITENING = np.linalg.inv(np.linalg.cholesky(EFFICIENCY_COVARIANCE))

# Gauss-Hermite quadrature, by which the survey's extra error ω is integrated out.
NODES, _weights = np.polynomial.hermite_e.hermegauss(9)
NODE_WEIGHTS = _weights / _weights.sum()


# The trawl survey


def expected_log_survey(number: Array, log_efficiency: Array, power: Array) -> Array:
    """Equation 32, its mean: ln(q N^power), of thousands of crabs."""
    return log_efficiency + power * jnp.log(number)


def survey_power(theta: Array) -> Array:
    """The power of N in equation 32: θ0, plus θ1 for females, plus θ2 times the instar."""
    return np.array([np.ones(len(CLASSES)), FEMALE, INSTAR]).T @ theta


def survey_variance(cv: Array, mean_log_omega: Array, log_sd_omega: Array) -> Array:
    """Equation 32, its variance: ln(1 + ω²) + ln(1 + CV²), as classes by nodes.

    ω is lognormal (equation 33), and takes one value at each quadrature node.
    """
    omega = jnp.exp(mean_log_omega + jnp.exp(log_sd_omega) * NODES)
    return jnp.log1p(omega**2) + jnp.log1p(cv**2)[:, None]


def log_catch_efficiency(gamma: Array | np.ndarray, width: Array | np.ndarray) -> Array:
    """Equation 34 and equation 35: ln q, the share of crabs in its path that the trawl takes."""
    intercept, slope, asymptote = jnp.split(gamma, 3)
    return -jnp.log1p(jnp.exp(-asymptote)) - jnp.log1p(jnp.exp(-intercept - slope * width))


def at_full_efficiency(surveyed: np.ndarray, width: np.ndarray) -> np.ndarray:
    """The crabs that survey numbers imply, at the trawl's mean efficiency and without a model."""
    intercept, slope, asymptote = EFFICIENCY_MEAN
    return surveyed / expit(asymptote) / expit(intercept + slope * width)


# The catch


def catch_variance(log_sd_catch: Array) -> Array:
    """Equation 38: τ² of each fished class's log catch. It is the same at every node."""
    return jnp.exp(2 * log_sd_catch)[:, None] * np.ones_like(NODES)


def expected_catch(at_season: Array, unfished: Array, grams: Array) -> Array:
    """Equation 39 and equation 40: tonnes of each fished class, N exp(-M′/6) (1 - exp(-F)) w.

    `at_season` is N exp(-M′/6), the thousands alive when the season opens, from `surviving_share`.
    `unfished` is exp(-F), from `unfished_share`. The paper prints 1 - F for 1 - exp(-F).
    """
    tonnes = at_season * (1 - unfished) * grams / 1000
    return jnp.matmul(np.eye(len(CLASSES))[FISHED], tonnes)


# Both


@elementwise
def observation_log_density(residual: Array, variance: Array) -> Array:
    """The normal densities of equations 32 and 38, averaged over the nodes of ω."""
    exponent = -0.5 * residual[:, None] ** 2 / variance
    # The last node has the largest variance. Taking its exponent out prevents underflow.
    largest = lax.stop_gradient(exponent[:, -1])
    heights = NODE_WEIGHTS * lax.rsqrt(2 * np.pi * variance)
    return largest + jnp.log((heights * jnp.exp(exponent - largest[:, None])).sum(axis=1))


@elementwise
def below_limit_log_probability(residual: Array, variance: Array) -> Array:
    """Of a catch under `catch_limit`, which is how a zero catch counts. Not in the paper."""
    return log_ndtr(residual * lax.rsqrt(variance[:, 0]))
