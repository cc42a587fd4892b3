"""The length samples' likelihood, with each school's 11 effects integrated out.

A multinomial is a set of Poisson counts with a free scale. Given that one scale for a school, each
class's effect ζ meets one count, so its integral is a Poisson-lognormal probability. That is read
from a spline, which is far cheaper than sampling ζ. Equations are those of Hanyu's paper.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy.special import gammaln, softmax

from . import poisson_lognormal
from .season import CLASSES

LARGEST_SD = 8.0
"""Of ζ. The spline reaches no further."""
HAS_EFFECT = np.arange(CLASSES) > 0
"""Which length classes have a school effect: all but the first."""


class Schools(NamedTuple):
    """The length samples, each from one school, with the splines for their counts."""

    real: np.ndarray
    """Zero for samples that only pad the arrays."""
    log_fish: np.ndarray
    """Of the number in each sample."""
    first: np.ndarray
    """Fish in the first class of each sample."""
    first_log_factorial: np.ndarray
    others: poisson_lognormal.Splines
    """For the fish in the other classes, as classes by samples: the quicker way round."""


def tabulate(counts: np.ndarray, room: int) -> Schools:
    """Pad the counts, which are samples by classes, to `room` samples, and make their splines."""
    padded = np.pad(counts, ((0, room - len(counts)), (0, 0)))
    real = np.arange(room) < len(counts)
    return Schools(
        real=real.astype(float),
        log_fish=np.log(padded.sum(axis=1).clip(min=1)),
        first=padded[:, 0],
        first_log_factorial=gammaln(padded[:, 0] + 1),
        others=poisson_lognormal.tabulate(padded[:, 1:].T, real),
    )


def school_composition(log_shares: np.ndarray, effects: np.ndarray) -> np.ndarray:
    """Equation 54 and equation 59: each class's share of the fish caught from one school."""
    return softmax(log_shares + effects, axis=-1)


def first_class(log_mean: Array, schools: Schools) -> Array:
    """Equation 55: the first class has no school effect, so its count is plain Poisson."""
    return schools.first * log_mean - jnp.exp(log_mean) - schools.first_log_factorial


def other_classes(log_mean: Array, sd: Array, schools: Schools) -> Array:
    """Equation 56 and equation 57: each other class's log mean count has a normal effect ζ."""
    return poisson_lognormal.log_probability(log_mean, sd, schools.others)


def log_likelihood(log_shares: Array, scale: Array, sd: Array, schools: Schools) -> Array:
    """Equation 60, for all samples. `log_shares` is the catch's composition on each one's day.

    Integrating each sample's exponential over its `scale` gives its multinomial probability.
    """
    log_mean = log_shares.T + (schools.log_fish + scale)
    first = first_class(log_mean[0], schools)
    others = other_classes(log_mean[1:], sd, schools)
    padding = -0.5 * (scale**2 + np.log(2 * np.pi))
    return jnp.where(schools.real, schools.log_fish + first, padding).sum() + others


def draw_effects(
    log_mean: np.ndarray, sd: float, counts: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """ζ given the counts, as samples by classes, for the posterior checks."""
    grid = poisson_lognormal.integrand(counts, log_mean, np.asarray(sd))
    below = np.exp(grid.logs - grid.logs.max(axis=-1, keepdims=True)).cumsum(axis=-1)
    chosen = (below < below[..., -1:] * rng.random((*counts.shape, 1))).sum(axis=-1)
    on_grid = np.take_along_axis(grid.effects, chosen[..., None], axis=-1)[..., 0]
    jitter = grid.spacing * rng.uniform(-0.5, 0.5, counts.shape)
    return sd * (on_grid + jitter) * HAS_EFFECT
