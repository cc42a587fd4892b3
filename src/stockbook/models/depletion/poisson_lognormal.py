"""The chance of a Poisson count whose log mean has a normal effect, read from a bicubic spline.

For each count, the spline's two axes are the effect's SD and the standardised log mean.
"""

from functools import cache
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from scipy.ndimage import spline_filter
from scipy.special import gammaln, logsumexp, wrightomega

from .processes import SameValues, Values

_MEAN_STEP, _SD_STEP = 0.25, 0.08
_MEANS = np.arange(-16, 9, _MEAN_STEP)
_SDS = np.sinh((np.arange(44) - 1) * _SD_STEP)  # the function is even in the SD, so -1 is real
_MARGIN = 6  # nodes at each end of the means, which the spline's mirrored edge disturbs


class Integrand(NamedTuple):
    """What is integrated over the effect, at even steps around its mode along the last axis."""

    effects: np.ndarray
    """In SDs."""
    logs: np.ndarray
    """The log of the integrand there, but for a constant."""
    spacing: np.ndarray
    """The step, in SDs."""


class _Basis(NamedTuple):
    """The four cubic B-splines over one interval."""

    values: list[Array]
    slopes: list[Array]


class _Reading(NamedTuple):
    """The spline at a point, and its slopes for one step of each grid."""

    value: Array
    by_mean: Array
    by_sd: Array


def _width(count: Values | float, sd: SameValues) -> SameValues:
    """Roughly the SD of a log count, by which the log mean is standardised."""
    return (sd**2 + 1 / (count + 1)) ** 0.5


def integrand(count: np.ndarray | float, log_mean: np.ndarray, sd: np.ndarray) -> Integrand:
    """The Poisson probability of the count, times the normal density of the effect."""
    variance = sd**2
    pull = wrightomega(np.log(variance) + log_mean + count * variance)
    mode = count * sd - pull / sd
    spacing = 0.35 / np.sqrt(1 + pull + variance / 4)
    # The left tail is the longer: it is normal, where the right is doubly exponential.
    effects = mode[..., None] + spacing[..., None] * np.arange(-64, 36)
    log_rate = log_mean[..., None] + sd[..., None] * effects
    poisson = np.asarray(count)[..., None] * log_rate - np.exp(log_rate.clip(max=500))
    return Integrand(effects, poisson - effects**2 / 2, spacing)


@cache
def spline(count: float) -> np.ndarray:
    """One count's coefficients, as SDs by standardised log means."""
    sd = np.abs(_SDS[1:, None]).clip(min=1e-6)
    width = _width(count, sd)
    terms = integrand(count, np.log(count + 1) + _MEANS * width, sd)
    values = logsumexp(terms.logs, axis=-1) + np.log(terms.spacing * width / np.sqrt(2 * np.pi))
    coefficients = spline_filter(values - gammaln(count + 1), mode="mirror")
    return np.vstack([coefficients[1], coefficients])


def _basis(along: Array) -> _Basis:
    """`along` runs from 0 to 1 over the interval."""
    rest = 1 - along
    values = [
        rest**3 / 6,
        2 / 3 - along**2 + along**3 / 2,
        2 / 3 - rest**2 + rest**3 / 2,
        along**3 / 6,
    ]
    slopes = [-(rest**2) / 2, 1.5 * along**2 - 2 * along, 2 * rest - 1.5 * rest**2, along**2 / 2]
    return _Basis(values, slopes)


def _blend(weights: list[Array], values: list[Array]) -> Array:
    return jnp.asarray(sum(weight * value for weight, value in zip(weights, values, strict=True)))


def _look_up(mean_at: Array, sd_at: Array, row: Values, table: Values) -> _Reading:
    """The spline at these places on its grids. Beyond the grid of means it is straight."""
    # All counts share one SD, so that axis is interpolated first, for the whole table at once.
    plane = jnp.floor(sd_at).astype(np.int32)
    planes = lax.dynamic_slice_in_dim(table.reshape(len(table), -1), plane, 4)
    sd_basis = _basis(sd_at - plane)
    surface = jnp.array(sd_basis.values) @ planes
    surface_slope = jnp.array(sd_basis.slopes) @ planes

    inside = jnp.clip(mean_at, _MARGIN, len(_MEANS) - 1 - _MARGIN)
    node = jnp.floor(inside).astype(np.int32)
    mean_basis = _basis(inside - node)

    def near(values: Array) -> list[Array]:
        first = (row * len(_MEANS) + node - 1).astype(np.uint32)
        return [values.at[first + step].get(mode="promise_in_bounds") for step in range(4)]

    by_mean = _blend(mean_basis.slopes, near(surface))
    value = _blend(mean_basis.values, near(surface)) + by_mean * (mean_at - inside)
    return _Reading(value, by_mean, by_sd=_blend(mean_basis.values, near(surface_slope)))


def log_probability(
    log_mean: Array, sd: Array, counts: Values, row: Values, table: Values
) -> Array:
    """Of each count, whose spline is at `row` of `table`. Only first derivatives are kept."""
    width = _width(counts, sd)
    mean_at = ((log_mean - jnp.log(counts + 1)) / width - _MEANS[0]) / _MEAN_STEP
    sd_at = jnp.arcsinh(sd) / _SD_STEP
    reading = _look_up(lax.stop_gradient(mean_at), lax.stop_gradient(sd_at), row, table)
    # These two are zero, but give JAX the slopes, so that it need not differentiate the look-up.
    along_mean = reading.by_mean * (mean_at - lax.stop_gradient(mean_at))
    along_sd = reading.by_sd * (sd_at - lax.stop_gradient(sd_at))
    return reading.value + (along_mean + along_sd) - jnp.log(width)
