"""A stock run forwards: its dynamics, under a rule, for some years. Arrays run over the runs."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.optimize.elementwise import find_root

MOST_TAKEN = 0.99
"""Of the catch that an endless F would take."""
LOG_MULTIPLIERS = (-30.0, 30.0)

Multiplier = float | np.ndarray
"""Of the F that the dynamics have: one for all runs, or one for each."""
Fishing = Callable[[np.ndarray], Multiplier]
"""One year's F, from the true size of the stock. It need not look at that."""


class Year(NamedTuple):
    """What one year gave."""

    spawners: np.ndarray
    """Or whatever else the reference points are levels of."""
    catch: np.ndarray
    biomass: np.ndarray
    multiplier: Multiplier
    f: Multiplier
    """On the spawners."""
    state: Any
    """Whatever the dynamics need to go on from here."""
    fell_short: Any = False
    """Where a catch that was asked for could not be taken."""
    by_age: Callable[[], Mapping[str, np.ndarray]] = dict
    """Works out the year's quantities as ages by runs. A stock without ages has none."""


class Dynamics(Protocol):
    """How a stock moves. The same arguments must give the same year, so it holds its own errors."""

    def advance(self, past: Sequence[Year], fishing: Fishing) -> Year:
        """The year that follows the `past` ones of this projection."""


class Decision(NamedTuple):
    """How one year is fished."""

    fishing: Fishing
    quota: Callable[[np.ndarray], np.ndarray] | None = None
    """The catch to take, from the one that `fishing` would give."""


Rule = Callable[[Sequence[Year]], Decision]
"""Decides from the past years. One that stands for an assessment sets a quota from samples."""


def constant(multiplier: Multiplier) -> Fishing:
    """The same F, whatever the stock does."""
    return lambda spawners: multiplier


def solve_f_for_catch(wanted: np.ndarray, year: Year, under: Callable[[Fishing], Year]) -> Year:
    """Return the year with F set, in each run, so that the catch equals the one `wanted`."""
    if not (to_solve := wanted != year.catch).any():
        return year
    most = MOST_TAKEN * under(constant(np.exp(LOG_MULTIPLIERS[1]))).catch
    catch, multiplier = np.minimum(wanted, most), year.multiplier + np.zeros(len(wanted))

    def excess(log_multiplier: np.ndarray, run: np.ndarray) -> np.ndarray:
        multiplier[run] = np.exp(log_multiplier)
        return under(constant(multiplier)).catch[run] / catch[run] - 1

    if len(runs := np.flatnonzero(to_solve & (catch > 0))):
        found = find_root(excess, LOG_MULTIPLIERS, args=(runs,), tolerances={"fatol": 1e-10})
        multiplier[runs] = np.where(found.success, np.exp(found.x), 0)
    multiplier[to_solve & (catch == 0)] = 0
    return under(constant(multiplier))._replace(fell_short=to_solve & (wanted > most))


def project(dynamics: Dynamics, rule: Rule, years: int, past: Sequence[Year] = ()) -> list[Year]:
    """So many years in all, of which the first may have been run already."""
    run = list(past)
    while len(run) < years:
        fishing, quota = rule(run)
        year = dynamics.advance(run, fishing)
        if quota:
            year = solve_f_for_catch(quota(year.catch), year, partial(dynamics.advance, run))
        run.append(year)
    return run


def by_year_and_run(years: Sequence[Year], name: str) -> np.ndarray:
    """One field of a projection's years, as years by runs."""
    return np.array([getattr(year, name) + np.zeros(len(year.catch)) for year in years])
