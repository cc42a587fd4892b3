"""The length samples' likelihood, with each school's 11 effects integrated out.

A multinomial is a set of Poisson counts with a free scale. Given that one scale for a school, each
class's effect ζ (equations 54-60) meets one count, so its integral is a Poisson-lognormal
probability. That is read from a bicubic spline, which is far cheaper than sampling ζ.
"""

from functools import cache
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from scipy.ndimage import spline_filter
from scipy.special import gammaln, logsumexp, wrightomega

LARGEST_SD = 8.0
_X_STEP, _SD_STEP, _MARGIN = 0.25, 0.08, 6
_X = np.arange(-16, 9, _X_STEP)
_SD = np.sinh((np.arange(44) - 1) * _SD_STEP)  # the function is even in the SD, so -1 is real


class Schools(NamedTuple):
    counts: Any
    """Samples by classes."""
    real: Any
    """Zero for samples that only pad the arrays."""
    row: Any
    """Where each count is in the table."""
    table: Any
    """Spline coefficients: SDs by distinct counts by standardised log means."""


def _width(count: Any, sd: Any) -> Any:
    return (sd**2 + 1 / (count + 1)) ** 0.5


def _integrand(count: Any, log_mean: Any, sd: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Values of ζ / sd around the mode, the log integrand there, and their spacing."""
    variance = sd**2
    pull = wrightomega(np.log(variance) + log_mean + count * variance)
    spacing = 0.35 / np.sqrt(1 + pull + variance / 4)
    # The left tail is the longer: it is normal, where the right is doubly exponential.
    z = (count * sd - pull / sd)[..., None] + spacing[..., None] * np.arange(-64, 36)
    rate = (log_mean + 0 * sd)[..., None] + (sd + 0 * log_mean)[..., None] * z
    return z, np.asarray(count)[..., None] * rate - np.exp(rate.clip(max=500)) - z**2 / 2, spacing


@cache
def _spline(count: float) -> np.ndarray:
    sd = np.abs(_SD[1:, None]).clip(min=1e-6)
    _, logs, spacing = _integrand(count, np.log(count + 1) + _X * _width(count, sd), sd)
    values = logsumexp(logs, axis=-1) + np.log(spacing * _width(count, sd) / np.sqrt(2 * np.pi))
    coefficients = spline_filter(values - gammaln(count + 1), mode="mirror")
    return np.vstack([coefficients[1], coefficients])


def tabulate(counts: np.ndarray, room: int) -> Schools:
    padded = np.pad(counts, ((0, room - len(counts)), (0, 0)))
    # Rows for 0 to 100 always, so that most seasons have the same shape.
    distinct = np.union1d(np.arange(101.0), padded)
    table = np.stack([_spline(count) for count in distinct], axis=1)
    row = np.searchsorted(distinct, padded).astype(np.int32)
    return Schools(padded, 1.0 * (np.arange(room) < len(counts)), row, table)


def _basis(t: Array) -> tuple[list[Array], list[Array]]:
    """The four cubic B-splines over one interval, and their slopes."""
    s = 1 - t
    values = [s**3 / 6, 2 / 3 - t**2 + t**3 / 2, 2 / 3 - s**2 + s**3 / 2, t**3 / 6]
    return values, [-(s**2) / 2, 1.5 * t**2 - 2 * t, 2 * s - 1.5 * s**2, t**2 / 2]


def _blend(weights: list[Array], values: list[Array]) -> Any:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))


def _look_up(x: Array, u: Array, row: Array, table: Array) -> tuple[Array, Array, Array]:
    """The spline at grid positions `x` and `u`, and its two slopes. Beyond `x` it is straight."""
    plane = jnp.floor(u).astype(np.int32)
    planes = lax.dynamic_slice_in_dim(table.reshape(len(table), -1), plane, 4)
    surface, u_slope = (jnp.array(weights) @ planes for weights in _basis(u - plane))
    inside = jnp.clip(x, _MARGIN, len(_X) - 1 - _MARGIN)
    node = jnp.floor(inside).astype(np.int32)
    weights, slopes = _basis(inside - node)

    def near(values: Array) -> list[Array]:
        first = (row * len(_X) + node - 1).astype(np.uint32)
        return [values.at[first + k].get(mode="promise_in_bounds") for k in range(4)]

    by_x = _blend(slopes, near(surface))
    return (
        _blend(weights, near(surface)) + by_x * (x - inside),
        by_x,
        _blend(weights, near(u_slope)),
    )


def poisson_lognormal(log_mean: Array, sd: Array, counts: Array, row: Array, table: Array) -> Array:
    """Log probability of the counts. Its first derivatives are exact; later ones are not kept."""
    width = _width(counts, sd)
    x = ((log_mean - jnp.log(counts + 1)) / width - _X[0]) / _X_STEP
    u = jnp.arcsinh(sd) / _SD_STEP
    value, by_x, by_u = _look_up(lax.stop_gradient(x), lax.stop_gradient(u), row, table)
    moved = by_x * (x - lax.stop_gradient(x)) + by_u * (u - lax.stop_gradient(u))
    return value + moved - jnp.log(width)


def log_likelihood(log_shares: Array, scale: Array, sd: Array, schools: Schools) -> Array:
    """Integrating each sample's exponential over its `scale` gives its multinomial probability."""
    counts, total = schools.counts, jnp.maximum(schools.counts.sum(axis=1), 1)
    log_mean = log_shares + (jnp.log(total) + scale)[:, None]
    # The first class has no school effect (equation 55).
    first = (
        counts[:, 0] * log_mean[:, 0] - jnp.exp(log_mean[:, 0]) - jax.lax.lgamma(counts[:, 0] + 1)
    )
    rest = poisson_lognormal(log_mean[:, 1:], sd, counts[:, 1:], schools.row[:, 1:], schools.table)
    padding = -0.5 * (scale**2 + np.log(2 * np.pi))
    return jnp.where(schools.real, jnp.log(total) + first + rest.sum(axis=1), padding).sum()


def draw_effects(
    log_mean: np.ndarray, sd: float, counts: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """ζ given the counts, for the posterior checks."""
    z, logs, spacing = _integrand(counts, log_mean, np.asarray(sd))
    chosen = (logs + rng.gumbel(size=logs.shape)).argmax(axis=-1)[..., None]
    jitter = spacing * rng.uniform(-0.5, 0.5, counts.shape)
    return sd * (np.take_along_axis(z, chosen, axis=-1)[..., 0] + jitter) * (np.arange(12) > 0)
