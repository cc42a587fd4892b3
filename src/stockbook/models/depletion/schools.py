"""The length samples' likelihood, with each school's 11 effects integrated out.

A multinomial is a set of Poisson counts with a free scale. Given that one scale for a school, each
class's effect ζ meets one count, so its integral is a Poisson-lognormal probability. That is read
from a spline, which is far cheaper than sampling ζ. Equations are those of Hanyu's paper.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from scipy.special import softmax

from . import poisson_lognormal
from .season import CLASSES

LARGEST_SD = 8.0
"""Of ζ. The spline reaches no further."""
HAS_EFFECT = np.arange(CLASSES) > 0
"""Which length classes have a school effect: all but the first."""


class Schools(NamedTuple):
    """The length samples, each from one school, with the splines for their counts."""

    counts: np.ndarray
    """Fish, as samples by classes."""
    real: np.ndarray
    """Zero for samples that only pad the arrays."""
    row: np.ndarray
    """Where each count is in the table."""
    table: np.ndarray
    """Spline coefficients: SDs by distinct counts by standardised log means."""


def tabulate(counts: np.ndarray, room: int) -> Schools:
    """Pad the counts to `room` samples, and make their splines."""
    padded = np.pad(counts, ((0, room - len(counts)), (0, 0)))
    # Rows for 0 to 100 always, so that most seasons have the same shape.
    distinct = np.union1d(np.arange(101.0), padded)
    return Schools(
        counts=padded,
        real=(np.arange(room) < len(counts)).astype(float),
        row=np.searchsorted(distinct, padded).astype(np.int32),
        table=np.stack([poisson_lognormal.spline(count) for count in distinct], axis=1),
    )


def school_composition(log_shares: np.ndarray, effects: np.ndarray) -> np.ndarray:
    """Equation 54 and equation 59: each class's share of the fish caught from one school."""
    return softmax(log_shares + effects, axis=-1)


def first_class(log_mean: Array, schools: Schools) -> Array:
    """Equation 55: the first class has no school effect, so its count is plain Poisson."""
    counts = schools.counts[:, 0]
    return counts * log_mean[:, 0] - jnp.exp(log_mean[:, 0]) - lax.lgamma(counts + 1)


def other_classes(log_mean: Array, sd: Array, schools: Schools) -> Array:
    """Equation 56 and equation 57: each other class's log mean count has a normal effect ζ."""
    return poisson_lognormal.log_probability(
        log_mean[:, 1:], sd, schools.counts[:, 1:], schools.row[:, 1:], schools.table
    )


def log_likelihood(log_shares: Array, scale: Array, sd: Array, schools: Schools) -> Array:
    """Equation 60, for all samples. `log_shares` is the catch's composition on each one's day.

    Integrating each sample's exponential over its `scale` gives its multinomial probability.
    """
    fish = jnp.maximum(schools.counts.sum(axis=1), 1)
    log_mean = log_shares + (jnp.log(fish) + scale)[:, None]
    first = first_class(log_mean, schools)
    others = other_classes(log_mean, sd, schools)
    padding = -0.5 * (scale**2 + np.log(2 * np.pi))
    return jnp.where(schools.real, jnp.log(fish) + first + others.sum(axis=1), padding).sum()


def draw_effects(
    log_mean: np.ndarray, sd: float, counts: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """ζ given the counts, as samples by classes, for the posterior checks."""
    grid = poisson_lognormal.integrand(counts, log_mean, np.asarray(sd))
    # With Gumbel noise added, each point is the largest in proportion to its probability.
    chosen = (grid.logs + rng.gumbel(size=grid.logs.shape)).argmax(axis=-1)
    on_grid = np.take_along_axis(grid.effects, chosen[..., None], axis=-1)[..., 0]
    jitter = grid.spacing * rng.uniform(-0.5, 0.5, counts.shape)
    return sd * (on_grid + jitter) * HAS_EFFECT
