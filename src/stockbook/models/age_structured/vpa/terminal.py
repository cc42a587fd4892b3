"""The rules for F in the last year, which the catches alone cannot give.

Each gives trials by ages, with NaN for a trial that has no solution.
"""

from collections.abc import Callable, Mapping

import numpy as np

from .recursion import Recursion

MOST_ROUNDS = 3000
SETTLED = 1e-12
VANISHED = 1e-7


def _fixed_point(
    recursion: Recursion, rule: Callable[[np.ndarray], np.ndarray], start: np.ndarray
) -> np.ndarray:
    """The last year's F that `rule` gives back, from the terminal years' F that it implies."""
    recent, last_f = recursion.recent, start
    for count in range(MOST_ROUNDS):
        implied = rule(recent.run(last_f).f[:, :-1])
        moving = (np.abs(implied - last_f) > SETTLED * implied).any(axis=1)
        vanished = implied.max(axis=1) < VANISHED
        if not (moving & ~vanished).any():
            break
        # Going half way stops a rule from swinging between two answers.
        last_f = implied if count < 50 else (implied + last_f) / 2
    return np.where((moving | vanished)[:, None], np.nan, implied)


def mean_rule(recursion: Recursion) -> np.ndarray:
    """Each age has its mean F of the terminal years. There is one trial."""
    start = np.ones((1, recursion.catch.shape[1]))
    return _fixed_point(recursion, lambda f: f.mean(axis=1), start)


def selectivity_rule(recursion: Recursion, highest_f: np.ndarray) -> np.ndarray:
    """The terminal years' mean selectivity, scaled to each trial's `highest_f`."""

    def rule(f: np.ndarray) -> np.ndarray:
        selectivity = (f / f.max(axis=2, keepdims=True)).mean(axis=1)
        return highest_f[:, None] * selectivity / selectivity.max(axis=1, keepdims=True)

    start = np.outer(highest_f, np.ones(recursion.catch.shape[1]))
    return _fixed_point(recursion, rule, start)


def free_rule(recursion: Recursion, tuned: np.ndarray, tuned_f: np.ndarray) -> np.ndarray:
    """The ages in the mask `tuned` have their own F. Any others await `with_untuned_ages`."""
    last_f = np.ones((len(tuned_f), recursion.catch.shape[1]))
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
