"""The rules for F in the last year, which the catches alone cannot give.

Each gives trials by ages, with NaN for a trial that has no solution.
"""

from collections.abc import Callable, Mapping

import numpy as np

from .recursion import Recursion, rows_of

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
