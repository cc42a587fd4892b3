"""The length samples' likelihood, with each school's 11 effects integrated out.

A multinomial is a set of Poisson counts with a free scale. Given that one scale for a school, each
class's effect ζ meets one count, so its integral is a Poisson-lognormal probability. That is read
from a spline, which is far cheaper than sampling ζ. Equations are those of Hanyu's paper.
"""

from functools import cache
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from scipy.ndimage import spline_filter
from scipy.special import gammaln, softmax, wrightomega

from .processes import Values
from .season import CLASSES

LARGEST_SD = 8.0
"""Of ζ. The spline reaches no further."""
HAS_EFFECT = np.arange(CLASSES) > 0
"""Which length classes have a school effect: all but the first."""


# The chance of a Poisson count whose log mean has a normal effect, read from a bicubic spline.
#
# For each count, the spline's two axes are the effect's SD and the standardised log mean.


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


class Splines(NamedTuple):
    """All about some counts that does not change while sampling."""

    distinct: np.ndarray
    """The counts that have a spline."""
    tally: np.ndarray
    """How often each occurs."""
    table: np.ndarray
    """Their coefficients: SDs by distinct counts by standardised log means."""
    row: np.ndarray
    """Where each count is in `distinct`. This and the rest have the shape of the counts."""
    real: np.ndarray
    """Zero for counts that only pad the arrays."""
    centre: np.ndarray
    """Roughly the log mean at which each count is likeliest."""
    noise: np.ndarray
    """Roughly the Poisson variance of its logarithm."""


class _Basis(NamedTuple):
    """The four cubic B-splines over one interval."""

    values: list[Array]
    slopes: list[Array]


class _Reading(NamedTuple):
    """The spline at a point, and its slopes in the standardised log mean and in the SD."""

    value: Array
    by_mean: Array
    by_sd: Array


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


def _at_the_means(count: float, sd: np.ndarray) -> np.ndarray:
    """A count's log probability times its width, at each standardised log mean, for one SD."""
    width = np.sqrt(sd**2 + 1 / (count + 1))  # roughly the SD of the log count
    terms = integrand(count, np.log(count + 1) + _MEANS * width, sd)
    highest = terms.logs.max(axis=-1)
    area = np.exp(terms.logs - highest[..., None]).sum(axis=-1) * terms.spacing
    return highest + np.log(area * width / np.sqrt(2 * np.pi)) - gammaln(count + 1)


@cache
def spline(count: float) -> np.ndarray:
    """One count's coefficients, as SDs by standardised log means."""
    # An SD at a time is the quicker way, since its arrays stay in the processor's cache.
    values = [_at_the_means(count, sd) for sd in _SDS[1:, None].clip(min=1e-6)]
    coefficients = spline_filter(np.array(values), mode="mirror")
    return np.vstack([coefficients[1], coefficients])


def tabulate_splines(counts: np.ndarray, real: np.ndarray) -> Splines:
    """Of counts in an array of any shape. `real` is a mask, which is broadcast to it."""
    # Rows for 0 to 100 always, so that most seasons have the same shape.
    distinct = np.union1d(np.arange(101.0), counts)
    row, real = np.searchsorted(distinct, counts), np.broadcast_to(real, counts.shape)
    return Splines(
        distinct=distinct,
        tally=np.bincount(row[real], minlength=len(distinct)).astype(float),
        table=np.stack([spline(count) for count in distinct], axis=1),
        row=row.astype(np.int32),
        real=real.astype(float),
        centre=np.log1p(counts),
        noise=1 / (counts + 1),
    )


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


def _at_this_sd(sd: Array, table: Values) -> tuple[Array, Array]:
    """Each count's coefficients over the means, end to end, and their slopes in the SD.

    All counts share one SD, so that axis is interpolated first, for the whole table at once.
    """
    sd_at = jnp.arcsinh(sd) / _SD_STEP
    plane = sd_at.astype(np.uint32)
    planes = lax.dynamic_slice_in_dim(table.reshape(len(table), -1), plane, 4)
    basis = _basis(sd_at - plane)
    steps_per_sd = 1 / _SD_STEP / jnp.sqrt(1 + sd**2)
    return jnp.array(basis.values) @ planes, (jnp.array(basis.slopes) * steps_per_sd) @ planes


def _four_from(first: Array, coefficients: Array) -> list[Array]:
    """The coefficients at each of the places `first`, and at the three that follow."""
    in_a_row = lax.GatherDimensionNumbers((first.ndim,), (), (0,))
    four = lax.gather(coefficients, first[..., None], in_a_row, (4,), mode="promise_in_bounds")
    return [four[..., i] for i in range(4)]


def _look_up(standardised: Array, sd: Array, splines: Splines) -> _Reading:
    """Beyond the grid of means, the spline is straight."""
    surface, surface_slope = _at_this_sd(sd, splines.table)
    mean_at = (standardised - _MEANS[0]) / _MEAN_STEP
    inside = jnp.clip(mean_at, _MARGIN, len(_MEANS) - 1 - _MARGIN)
    node = inside.astype(np.int32)
    basis = _basis(inside - node)
    first = (splines.row * len(_MEANS) + node - 1).astype(np.uint32)
    near, near_slope = _four_from(first, surface), _four_from(first, surface_slope)
    by_step = _blend(basis.slopes, near)
    value = _blend(basis.values, near) + by_step * (mean_at - inside)
    return _Reading(value, by_step / _MEAN_STEP, _blend(basis.values, near_slope))


def log_probability(log_mean: Values, sd: Array, splines: Splines) -> Array:
    """Of all the counts together. Only first derivatives are kept."""
    held_mean, held_sd = lax.stop_gradient((log_mean, sd))
    variance = held_sd**2 + splines.noise
    per_width = jnp.sqrt(variance) / variance  # which is quicker than rsqrt
    standardised = (held_mean - splines.centre) * per_width
    reading = _look_up(standardised, held_sd, splines)
    by_mean = splines.real * reading.by_mean * per_width
    by_sd = splines.real * reading.by_sd - by_mean * standardised * per_width * held_sd
    # These two are zero, but give JAX the slopes, so that it need not differentiate the look-up.
    along = (by_mean * (log_mean - held_mean)).sum() + by_sd.sum() * (sd - held_sd)
    # The table holds each probability times its count's width, which is smoother.
    log_widths = splines.tally @ jnp.log(sd**2 + 1 / (splines.distinct + 1)) / 2
    return (splines.real * reading.value).sum() + along - log_widths


class Schools(NamedTuple):
    """The length samples, each from one school, with the splines for their counts."""

    real: np.ndarray
    """Zero for samples that only pad the arrays."""
    log_fish: np.ndarray
    """Of the number in each sample."""
    first: np.ndarray
    """Fish in the first class of each sample."""
    first_log_factorial: np.ndarray
    others: Splines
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
        others=tabulate_splines(padded[:, 1:].T, real),
    )


def school_composition(log_shares: np.ndarray, effects: np.ndarray) -> np.ndarray:
    """Equation 54 and equation 59: each class's share of the fish caught from one school."""
    return softmax(log_shares + effects, axis=-1)


def first_class(log_mean: Array, schools: Schools) -> Array:
    """Equation 55: the first class has no school effect, so its count is plain Poisson."""
    return schools.first * log_mean - jnp.exp(log_mean) - schools.first_log_factorial


def other_classes(log_mean: Array, sd: Array, schools: Schools) -> Array:
    """Equation 56 and equation 57: each other class's log mean count has a normal effect ζ."""
    return log_probability(log_mean, sd, schools.others)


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
    grid = integrand(counts, log_mean, np.asarray(sd))
    below = np.exp(grid.logs - grid.logs.max(axis=-1, keepdims=True)).cumsum(axis=-1)
    chosen = (below < below[..., -1:] * rng.random((*counts.shape, 1))).sum(axis=-1)
    on_grid = np.take_along_axis(grid.effects, chosen[..., None], axis=-1)[..., 0]
    jitter = grid.spacing * rng.uniform(-0.5, 0.5, counts.shape)
    return sd * (on_grid + jitter) * HAS_EFFECT
