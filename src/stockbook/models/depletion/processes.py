"""The processes of the integrated model, a function each. Equations are those of Hanyu's paper.

Abundance is in oku (10^8 fish), lengths are in mm and weights in grams. The paper writes each
equation of a fleet twice, for Mie and for Aichi. Here a landing is one fleet's catch on one day.
"""

from typing import TypeVar

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import sigmoid

from stockbook.inference.state_space import normal_log_density
from stockbook.inputs.equations import USUAL, Equations

from .season import CLASSES, LENGTHS, OKU_PER_KG_AT_1G

Values = Array | np.ndarray
"""Data are NumPy's arrays, and become JAX's inside a compiled function."""
SameValues = TypeVar("SameValues", Array, np.ndarray)
LN9 = 2 * np.log(3)


def initial_numbers(initial: Array, composition: Array) -> Array:
    """Equation 21: oku by length class on the first day, from λ and the shares φ (equation 22)."""
    return initial * composition


def selectivity(length_50: Array, length_range: Array, own: Equations = USUAL) -> Array:
    """Equation 37: D, the share of each length class that the nets keep.

    Half are kept at `length_50` (mm), and `length_range` (mm) runs from a quarter to three
    quarters. It rises with length, where the paper prints the other sign.
    """
    usual = sigmoid(LN9 * (LENGTHS - length_50) / length_range)
    return own.use("selectivity", usual, LENGTHS, length_50, length_range)


def gear_efficiency(eta0: np.ndarray, eta: np.ndarray) -> np.ndarray:
    """Equation 31 and equation 32: q, a landing's fishing mortality for one vessel."""
    return np.exp(eta0 + eta)


def log_usual_fishing_mortality(eta0: Array, vessels: Array, own: Equations = USUAL) -> Array:
    """Equation 29 and equation 30, F = q x a day, as a log and at η = 0. Add η for a landing's."""
    if own.get("mortality"):
        return jnp.log(own.use("mortality", jnp.exp(eta0) * vessels, jnp.exp(eta0), vessels))
    return eta0 + jnp.log(vessels)


def exploitation_rate(fishing_mortality: Array) -> Array:
    """Equation 28: A, the share of the fish open to the nets that all fleets take in a day."""
    return -jnp.expm1(-fishing_mortality)


def survivors(numbers: Array, fishing_mortality: Array, selected: Array) -> Array:
    """Oku by length class after a day's fishing, which takes the share E = A D (equation 27)."""
    return numbers * (1 - exploitation_rate(fishing_mortality) * selected)


def growth(omega: Array, tau: Array) -> Array:
    """Equation 46 and equation 47: 1 - G, the daily chance of moving up, as days by classes.

    `omega` includes ω0. Larvae drift in from outside, which τ allows for in the first class.
    No fish leaves the last class.
    """
    others = jnp.append(sigmoid(-omega), 0)
    first = sigmoid(-omega[0] - tau)
    return jnp.where(np.arange(CLASSES) == 0, first[:, None], others)


def own_growth(moving: SameValues, own: Equations) -> SameValues:
    """`growth`, as a stock's own equation for recruitment into the nets changes it."""
    return own.use("recruitment", moving, moving, LENGTHS) * (np.arange(CLASSES) < CLASSES - 1)


def grow(numbers: Array, moving: Array) -> Array:
    """Equation 45: oku by length class, after the share `moving` of each has gone up one."""
    leaving = numbers * moving
    return numbers - leaving + jnp.pad(leaving[:-1], (1, 0))


def next_day(numbers: Array, fishing_mortality: Array, selected: Array, moving: Array) -> Array:
    """Equation 26: oku by length class on the next day. Fishing comes first, and then growth."""
    return grow(survivors(numbers, fishing_mortality, selected), moving)


def landing_catch(rate: Array, available: Array, day: Values, fleet_share: Array) -> Array:
    """Equation 43 and equation 44: the oku in each landing, summed over length classes.

    A day's catch is its exploitation rate times the oku open to the nets. Fleets divide it by
    their shares of the fishing mortality (equation 41 and equation 42).
    """
    return (rate * available)[day] * fleet_share


def log_catch_composition(target: Array, available: Array) -> Array:
    """Equation 53 and equation 59, before school effects: each class's log share of a day's catch.

    `target` is the oku open to the nets, as days by classes, and `available` is its sum by day.
    """
    return jnp.log(target + 1e-200) - jnp.log(available)[:, None]


def mean_weight_caught(target: Array, available: Array, class_weight: Values) -> Array:
    """Equation 63: the mean weight of the fish caught on each day, in grams."""
    return target @ class_weight / available


def expected_buckets(caught: Array, mean_weight: Array, bucket_kg: Values) -> Array:
    """Equation 62 and equation 73: O, the buckets filled by `caught` oku of `mean_weight` g."""
    return mean_weight * caught / OKU_PER_KG_AT_1G / bucket_kg


def bucket_sd(
    expected: SameValues, mean_weight: SameValues, bucket_kg: Values, weight_sd: Values | float
) -> SameValues:
    """Equation 71 and equation 74: the SD of a landing, in buckets.

    By the delta method (equation 68), it joins the error in the mean weight (equation 70) and the
    Poisson error in the number caught (equation 69).
    """
    from_weight = (expected * weight_sd) ** 2
    from_number = expected * mean_weight * 1e-3 / bucket_kg
    return (from_weight + from_number) ** 0.5


def bucket_log_likelihood(observed: Values, expected: Array, sd: Array) -> Array:
    """Equation 72 and equation 75: the buckets in each landing are normal."""
    return normal_log_density(observed - expected, jnp.log(sd))
