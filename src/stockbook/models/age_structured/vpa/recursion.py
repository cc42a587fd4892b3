"""The cohort recursion, backwards from the last year.

Many trials are worked at once, so F in the last year is trials by ages, and the results are trials
by years by ages.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stockbook.advice.equations import CatchEquation, share_caught
from stockbook.inputs.equations import USUAL, Equations


class Cohorts(NamedTuple):
    """Trials by years by ages."""

    number: np.ndarray
    """At the start of each year."""
    f: np.ndarray


def _geometric_mean(numbers: np.ndarray) -> np.ndarray:
    """Over the years, of trials by years."""
    return np.exp(np.log(numbers).mean(axis=1))


@dataclass(frozen=True)
class Recursion:
    """The catches that a VPA works from. Arrays are years by ages, to the last year of catch."""

    catch: np.ndarray
    m: np.ndarray
    equation: CatchEquation
    terminal_years: int
    own: Equations = USUAL

    @property
    def recent(self) -> "Recursion":
        """The last year and the terminal years alone, which is all that the rules need."""
        rows = slice(-self.terminal_years - 1, None)
        return replace(self, catch=self.catch[rows], m=self.m[rows])

    def _survivors(self, year: int, next_year: np.ndarray) -> np.ndarray:
        """The two oldest ages share next year's plus group in proportion to their catches."""
        oldest = self.catch[year, -2:]
        return np.concatenate(
            [next_year[:, 1:-1], next_year[:, -1:] * oldest / oldest.sum()], axis=1
        )

    def f_that_leaves(self, survivors: np.ndarray, catch: np.ndarray, m: np.ndarray) -> np.ndarray:
        """The F that takes this catch and leaves these survivors at the end of the year."""
        ratio = catch / survivors
        f = np.log1p(ratio * np.exp(-m / 2))
        if self.equation == "pope" and not self.own:
            return f

        def excess(f: np.ndarray) -> np.ndarray:
            return share_caught(f, m, self.equation, own=self.own) * np.exp(f + m) - ratio

        # Only Pope's equation has a closed form. Newton's method goes on from there.
        for _step in range(50):
            at_f = excess(f)
            change = np.minimum(at_f * 1e-7 / (excess(f + 1e-7) - at_f), f)
            f = f - change
            if not (unsettled := np.abs(change) > 1e-8 * f).any():
                break
        return np.where(unsettled, np.nan, f)

    def back_from(self, last_number: np.ndarray, last_f: np.ndarray) -> Cohorts:
        """Each year's numbers are the next year's, with the catch and natural deaths put back."""
        shape = (len(last_f), *self.catch.shape)
        number, f = np.empty(shape), np.empty(shape)
        number[:, -1], f[:, -1] = last_number, last_f
        for year in reversed(range(len(self.catch) - 1)):
            survivors = self._survivors(year, number[:, year + 1])
            f[:, year] = self.f_that_leaves(survivors, self.catch[year], self.m[year])
            number[:, year] = survivors * np.exp(f[:, year] + self.m[year])
        f[:, :, -1] = f[:, :, -2]
        return Cohorts(number, f)

    def run(self, last_f: np.ndarray) -> Cohorts:
        """Every year's numbers and F. The oldest age takes the F of the age before it.

        An age with no catch in the last year has no F, so nothing gives its number. It is taken to
        be the geometric mean of that age in the terminal years.
        """
        uncaught = self.catch[-1] == 0
        last_f = np.where(uncaught, 0, last_f)
        last_f[:, -1] = last_f[:, -2]
        caught = share_caught(last_f, self.m[-1], self.equation, own=self.own)
        last_number = np.divide(self.catch[-1], caught, np.ones_like(caught), where=~uncaught)
        # Oldest first, since the terminal years of an age hold the cohorts that are older now.
        for age in np.flatnonzero(uncaught)[::-1]:
            recent = self.recent.back_from(last_number, last_f)
            last_number[:, age] = _geometric_mean(recent.number[:, :-1, age])
        return self.back_from(last_number, last_f)

    def a_year_on(self, cohorts: Cohorts) -> Cohorts:
        """With one more year, which has an index and no catch yet.

        It holds the survivors, the last year's F, and the geometric mean of the latest recruits.
        """
        number, f = cohorts
        survivors = number[:, -1] * np.exp(-f[:, -1] - self.m[-1])
        following = np.roll(survivors, 1, axis=1)
        following[:, -1] += survivors[:, -1]
        following[:, 0] = _geometric_mean(number[:, -self.terminal_years :, 0])
        return Cohorts(
            np.concatenate([number, following[:, None]], axis=1),
            np.concatenate([f, f[:, -1:]], axis=1),
        )
