"""The cohort recursion, backwards from the last year, and the rules for that year's F.

Many trials are worked at once, so F in the last year is trials by ages, and the results are trials
by years by ages. The trials may share one catch, or each have its own. Arrays are stored with the
trials side by side (`order="F"`), so that NumPy's loops are long, and quick.
"""

from collections.abc import Callable, Mapping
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


def rows_of(array: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """Those of some trials, by position. An array with one row holds for them all."""
    return array if len(array) == 1 else array.T.take(trials, axis=-1).T


def _geometric_mean(numbers: np.ndarray) -> np.ndarray:
    """Over the years, of trials by years."""
    return np.exp(np.log(numbers).mean(axis=1))


def _newton(excess: Callable[[np.ndarray], np.ndarray], f: np.ndarray) -> np.ndarray:
    """The F near this one that leaves no excess, or NaN if it does not settle."""
    for _step in range(50):
        at_f = excess(f)
        change = np.minimum(at_f * 1e-7 / (excess(f + 1e-7) - at_f), f)
        f = f - change
        if not (unsettled := np.abs(change) > 1e-8 * f).any():
            break
    return np.where(unsettled, np.nan, f)


@dataclass(frozen=True)
class Recursion:
    """The catches that a VPA works from, to the last year of catch."""

    catch: np.ndarray
    """Trials by years by ages. One trial stands for all."""
    m: np.ndarray
    """Years by ages."""
    equation: CatchEquation
    terminal_years: int
    own: Equations = USUAL
    oldest_f_ratio: float = 1.0

    @property
    def recent(self) -> "Recursion":
        """The last year and the terminal years alone, which is all that the rules need."""
        rows = slice(-self.terminal_years - 1, None)
        return replace(self, catch=self.catch[:, rows], m=self.m[rows])

    def of_trials(self, trials: np.ndarray) -> "Recursion":
        """With the catches of some trials, by position."""
        return replace(self, catch=rows_of(self.catch, trials))

    @property
    def uncaught(self) -> np.ndarray:
        """A mask of the ages that have no catch in the last year, in any trial."""
        return self.catch[:, -1].sum(axis=0) == 0

    @property
    def _has_closed_form(self) -> bool:
        """Only Pope's equation has. For any other, Newton's method goes on from Pope's answer."""
        return self.equation == "pope" and not self.own

    def _two_oldest(self, year: int, plus_group: np.ndarray) -> np.ndarray:
        """Trials by the two oldest ages: what each leaves for next year's plus group.

        They share it as their catches, with the oldest's divided by `oldest_f_ratio`.
        """
        catch, m = self.catch[:, year, -2:], self.m[year, -2:]
        ratios = np.array([1, self.oldest_f_ratio])
        shares = catch / ratios
        left = plus_group * shares / shares.sum(axis=1, keepdims=True)
        if self.oldest_f_ratio == 1 or self._has_closed_form:
            return left

        def left_at(f: np.ndarray) -> np.ndarray:
            caught = share_caught(f * ratios, m, self.equation, own=self.own)
            return catch / caught * np.exp(-f * ratios - m)

        start = self.f_that_leaves(left[:, :1], catch[:, :1], m[:1])
        return left_at(_newton(lambda f: plus_group / left_at(f).sum(1, keepdims=True) - 1, start))

    def f_that_leaves(self, survivors: np.ndarray, catch: np.ndarray, m: np.ndarray) -> np.ndarray:
        """The F that takes this catch and leaves these survivors at the end of the year."""
        ratio = catch / survivors
        f = np.log1p(ratio * np.exp(-m / 2))
        if self._has_closed_form:
            return f

        def excess(f: np.ndarray) -> np.ndarray:
            return share_caught(f, m, self.equation, own=self.own) * np.exp(f + m) - ratio

        return _newton(excess, f)

    def f_that_takes(self, year: int, number: np.ndarray) -> np.ndarray:
        """Return the F that takes a year's catch from the numbers at its start, or NaN."""
        share, m = self.catch[:, year] / number, self.m[year]
        f = -np.log1p(-(share * np.exp(m / 2)).clip(max=0.99))
        return _newton(lambda f: share_caught(f, m, self.equation, own=self.own) - share, f)

    def year_before(self, year: int, following: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a year's numbers and F: the `following` year's numbers, with the catch and the
        natural deaths put back."""
        oldest = self._two_oldest(year, following[:, -1:])
        survivors = np.concatenate([following[:, 1:-1], oldest], axis=1)
        f = self.f_that_leaves(survivors, self.catch[:, year], self.m[year])
        return survivors * np.exp(f + self.m[year]), f

    def back_from(self, last_number: np.ndarray, last_f: np.ndarray) -> Cohorts:
        """Return the numbers and F of every year, from those of the last."""
        shape = (len(last_f), *self.m.shape)
        number, f = np.empty(shape, order="F"), np.empty(shape, order="F")
        number[:, -1], f[:, -1] = last_number, last_f
        for year in reversed(range(len(self.m) - 1)):
            number[:, year], f[:, year] = self.year_before(year, number[:, year + 1])
        f[:, :-1, -1] = self.oldest_f_ratio * f[:, :-1, -2]
        return Cohorts(number, f)

    def run(self, last_f: np.ndarray, *, keep_oldest: bool = False) -> Cohorts:
        """Every year's numbers and F. The oldest age's F follows that of the age before it, in the
        last year too unless `keep_oldest`.

        An age with no catch in the last year has no F, so nothing gives its number. It is taken to
        be the geometric mean of that age in the terminal years.
        """
        uncaught = self.uncaught
        last_f = np.where(uncaught, 0, last_f)
        if not keep_oldest:
            last_f[:, -1] = self.oldest_f_ratio * last_f[:, -2]
        caught = share_caught(last_f, self.m[-1], self.equation, own=self.own)
        last_number = np.divide(self.catch[:, -1], caught, np.ones_like(caught), where=~uncaught)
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


# The rules for F in the last year, which the catches alone cannot give.
#
# Each gives trials by ages, with NaN for a trial that has no solution.


MOST_ROUNDS = 3000
SETTLED = 1e-12
VANISHED = 1e-7


def _fixed_point(
    recursion: Recursion, rule: Callable[[np.ndarray, np.ndarray], np.ndarray], start: np.ndarray
) -> np.ndarray:
    """The last year's F that `rule` gives back, from the terminal years' F that it implies.

    A trial drops out once it has settled, so `rule` is also told the positions of those left.
    """
    found, trials = np.full_like(start, np.nan), np.arange(len(start))
    recent, last_f = recursion.recent, start
    for count in range(MOST_ROUNDS):
        implied = rule(recent.run(last_f).f[:, :-1], trials)
        moving = (np.abs(implied - last_f) > SETTLED * implied).any(axis=1)
        vanished = implied.max(axis=1) < VANISHED
        # Going half way stops a rule from swinging between two answers.
        last_f = implied if count < 50 else (implied + last_f) / 2
        if len(left := np.flatnonzero(moving & ~vanished)) < len(trials):
            settled = ~moving & ~vanished
            found[trials[settled]] = implied[settled]
            if not len(left):
                break
            trials, last_f, recent = trials[left], rows_of(last_f, left), recent.of_trials(left)
    return found


def _ones(recursion: Recursion, trials: int) -> np.ndarray:
    return np.ones((trials, recursion.m.shape[1]), order="F")


def mean_rule(recursion: Recursion) -> np.ndarray:
    """Each age has its mean F of the terminal years. There is one trial for each catch."""
    start = _ones(recursion, len(recursion.catch))
    return _fixed_point(recursion, lambda f, trials: f.mean(axis=1), start)


def selectivity_rule(recursion: Recursion, highest_f: np.ndarray) -> np.ndarray:
    """The terminal years' mean selectivity, scaled to each trial's `highest_f`."""

    def rule(f: np.ndarray, trials: np.ndarray) -> np.ndarray:
        selectivity = (f / f.max(axis=2, keepdims=True)).mean(axis=1)
        return highest_f[trials, None] * selectivity / selectivity.max(axis=1, keepdims=True)

    return _fixed_point(recursion, rule, highest_f[:, None] * _ones(recursion, len(highest_f)))


def free_rule(recursion: Recursion, tuned: np.ndarray, tuned_f: np.ndarray) -> np.ndarray:
    """The ages in the mask `tuned` have their own F. Any others await `with_untuned_ages`."""
    last_f = _ones(recursion, len(tuned_f))
    last_f[:, tuned] = tuned_f
    return last_f


def with_untuned_ages(
    recursion: Recursion, last_f: np.ndarray, years_by_column: Mapping[int, int]
) -> np.ndarray:
    """Give each of these ages its mean F over so many years before the last."""
    last_f = last_f.copy()
    for column in sorted(years_by_column, reverse=True):  # an age's past is in older cohorts
        earlier = recursion.run(last_f).f[:, -years_by_column[column] - 1 : -1, column]
        last_f[:, column] = earlier.mean(axis=1)
    return last_f
