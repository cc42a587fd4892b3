"""What a published VPA implies along its cohorts: M, the catch equation, and the F that it does not
print in full. Arrays are years by ages.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, get_args

import numpy as np

from stockbook.advice.equations import CatchEquation, share_caught
from stockbook.models.age_structured.vpa.recursion import Recursion

MOST_DIGITS = 6
AS_NEAR = 2e-4
"""A simpler M is kept if its mean gap is within this of the least."""


class Printed(NamedTuple):
    """Published values, each of which may be off by half of the last digit that any has."""

    values: np.ndarray
    error: float

    @classmethod
    def of(cls, values: np.ndarray, unit: float = 1.0) -> "Printed":
        """Return values as they were printed, multiplied by `unit`."""
        known, every = values[np.isfinite(values)], range(MOST_DIGITS)
        digits = next(
            (d for d in every if np.allclose(known, known.round(d), 0, 1e-9)), MOST_DIGITS
        )
        return cls(values * unit, 0.5 * 10.0**-digits * unit)

    @property
    def lowest(self) -> np.ndarray:
        """The least that each could have been before it was rounded."""
        return (self.values - self.error).clip(min=0)

    @property
    def highest(self) -> np.ndarray:
        """The most that each could have been."""
        return self.values + self.error

    def gaps_from(self, lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
        """Return how far each value is outside a range, as a share, beyond what its rounding
        explains. It is zero where either is not known."""
        apart = np.maximum(lowest - self.highest, self.lowest - highest).clip(min=0)
        return np.nan_to_num(apart / np.maximum(self.values, self.error), posinf=0)


class Deaths(NamedTuple):
    """How the cohorts of a VPA decline."""

    equation: CatchEquation
    m: np.ndarray
    """By age."""
    oldest_f_ratio: float

    def _recursion(self, catch: np.ndarray) -> Recursion:
        """Return a VPA of one year, whose trials are the rows of `catch`."""
        return Recursion(
            catch[:, None], self.m[None], self.equation, 1, oldest_f_ratio=self.oldest_f_ratio
        )

    def numbers_before(self, catch: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        """Return the numbers of all years but the last, each from the next year's and its catch."""
        with np.errstate(all="ignore"):
            return self._recursion(catch[:-1]).year_before(0, numbers[1:])[0]

    def gaps(self, catch: Printed, numbers: Printed) -> np.ndarray:
        """Return how far the published numbers are from those that the next year's imply."""
        implied = self.numbers_before(catch.values, numbers.values)
        others = [(catch.values, one) for one in (numbers.lowest, numbers.highest)]
        # The two oldest ages share the plus group by their catches, so each is moved alone.
        for is_moved in np.arange(len(self.m)) % 2 == np.array([[0], [1]]):
            ends = catch.lowest, catch.highest
            others += [(np.where(is_moved, one, catch.values), numbers.values) for one in ends]
        moves = np.array([abs(self.numbers_before(*one) - implied) for one in others])
        slack = np.maximum(moves[::2], moves[1::2]).sum(axis=0)
        earlier = Printed(numbers.values[:-1], numbers.error)
        return earlier.gaps_from(implied - slack, implied + slack)

    def catch_at(self, f: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        """Return the catch that an F takes from these numbers."""
        return numbers * share_caught(f, self.m, self.equation)

    def f_for(self, catch: np.ndarray, numbers: np.ndarray) -> np.ndarray:
        """Return the F that takes this catch from these numbers, or NaN where none does."""
        with np.errstate(all="ignore"):
            return self._recursion(catch).f_that_takes(0, numbers)


def _best_m(deaths: Deaths, catch: Printed, numbers: Printed, axis: int | None) -> np.ndarray:
    """Return the M for each age (`axis` 0), or one for all (None), that leaves a median error of
    zero. A median is not moved by a misprint, and large numbers have more digits, so weigh more."""
    earlier = numbers.values[:-1]
    for _step in range(25):
        with np.errstate(all="ignore"):
            errors = np.log(earlier / deaths.numbers_before(catch.values, numbers.values))
        is_known = np.isfinite(errors)
        weights = np.where(is_known, earlier, 0) + 1e-12 * numbers.error
        errors = np.where(is_known, errors, 0)
        step = np.quantile(errors, 0.5, axis, weights=weights, method="inverted_cdf")
        deaths = deaths._replace(m=(deaths.m + step).clip(0.01, 5))
    return deaths.m


def _roundest(
    m: np.ndarray, gaps: Callable[[np.ndarray], np.ndarray], axis: int | None
) -> np.ndarray:
    """Return M with as few digits as leave its gaps as they are, by age or for all the ages."""
    rounded = np.array([m.round(digits).clip(min=0.01) for digits in range(1, MOST_DIGITS + 1)])
    means = np.array([gaps(one).mean(axis) + np.zeros_like(m) for one in rounded])
    return rounded[(means <= means.min(axis=0) + AS_NEAR).argmax(axis=0), np.arange(len(m))]


def _candidates(
    deaths: Deaths, catch: Printed, numbers: Printed, stated: np.ndarray | None
) -> Iterator[Deaths]:
    """Yield the M that the workbook states, then one for all ages, and then one for each."""

    def gaps(m: np.ndarray) -> np.ndarray:
        return deaths._replace(m=m).gaps(catch, numbers)

    if stated is not None:
        yield deaths._replace(m=stated)
    for axis in (None, 0):
        yield deaths._replace(m=_roundest(_best_m(deaths, catch, numbers, axis), gaps, axis))


def deaths_of(
    catch: Printed, numbers: Printed, oldest_f_ratio: float, stated: np.ndarray | None
) -> list[Deaths]:
    """Return each M and catch equation that gives the numbers back best, with the simplest first.

    `stated` is any M by age that the workbook gives for its forecast.
    """
    starts = (
        Deaths(equation, np.full(catch.values.shape[1], 0.4), oldest_f_ratio)
        for equation in get_args(CatchEquation)
    )
    by_equation = [_candidates(start, catch, numbers, stated) for start in starts]
    tried = [one for alike in zip(*by_equation, strict=True) for one in alike]
    means = [one.gaps(catch, numbers).mean() for one in tried]
    return [one for one, mean in zip(tried, means, strict=True) if mean <= min(means) + AS_NEAR]
