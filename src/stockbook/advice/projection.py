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
    abc: Any = None
    """In a year that had a quota. In any other, the ABC is the catch."""
    wanted: Any = None
    """The catch that the fleet tried to take under that quota."""

    @property
    def counted_catch(self) -> np.ndarray:
        """The catch that counts against the quota. Bycatch beyond the quota does not."""
        if self.wanted is None:
            return self.catch
        return np.where(self.fell_short, self.catch, self.wanted)


class Dynamics(Protocol):
    """How a stock moves. The same arguments must give the same year, so it holds its own errors."""

    def advance(self, past: Sequence[Year], fishing: Fishing) -> Year:
        """The year that follows the `past` ones of this projection."""


class Decision(NamedTuple):
    """How one year is fished."""

    fishing: Fishing
    quota: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]] | None = None
    """The ABC and the catch to take, from the catch that `fishing` would give."""
    is_bycatch: bool = False
    """Whether `fishing` goes on however small the quota is."""
    ceiling: float = np.inf
    """The highest multiplier at which the quota can be fished."""


Rule = Callable[[Sequence[Year]], Decision]
"""Decides from the past years. One that stands for an assessment sets a quota from samples."""


def constant(multiplier: Multiplier) -> Fishing:
    """The same F, whatever the stock does."""
    return lambda spawners: multiplier


def solve_f_for_catch(
    wanted: np.ndarray, year: Year, under: Callable[[Fishing], Year], ceiling: float = np.inf
) -> Year:
    """Return the year with F set, in each run, so that the catch equals the one `wanted`.

    A run that cannot give so much is fished at the `ceiling`, which is a multiplier. If there is
    none, it gives `MOST_TAKEN`.
    """
    if not (to_solve := (wanted != year.catch) & ~np.isnan(year.catch)).any():
        return year
    highest, has_ceiling = min(ceiling, np.exp(LOG_MULTIPLIERS[1])), np.isfinite(ceiling)
    most = under(constant(highest)).catch * (1 if has_ceiling else MOST_TAKEN)
    catch, multiplier = np.minimum(wanted, most), year.multiplier + np.zeros(len(wanted))
    at_ceiling = to_solve & has_ceiling & (wanted >= most)

    def excess(log_multiplier: np.ndarray, run: np.ndarray) -> np.ndarray:
        multiplier[run] = np.exp(log_multiplier)
        return under(constant(multiplier)).catch[run] / catch[run] - 1

    if len(runs := np.flatnonzero(to_solve & ~at_ceiling & (catch > 0))):
        between = LOG_MULTIPLIERS[0], np.log(highest)
        found = find_root(excess, between, args=(runs,), tolerances={"fatol": 1e-10})
        multiplier[runs] = np.where(found.success, np.exp(found.x), 0)
    multiplier[at_ceiling], multiplier[to_solve & (catch == 0)] = highest, 0
    return under(constant(multiplier))._replace(fell_short=to_solve & (wanted > most))


def project(dynamics: Dynamics, rule: Rule, years: int, past: Sequence[Year] = ()) -> list[Year]:
    """So many years in all, of which the first may have been run already."""
    run = list(past)
    while len(run) < years:
        fishing, quota, is_bycatch, ceiling = rule(run)
        year = dynamics.advance(run, fishing)
        if quota:
            abc, wanted = quota(year.catch)
            catch = np.maximum(wanted, year.catch) if is_bycatch else wanted
            year = solve_f_for_catch(catch, year, partial(dynamics.advance, run), ceiling)
            year = year._replace(abc=abc, wanted=wanted)
        run.append(year)
    return run


def by_year_and_run(years: Sequence[Year], name: str) -> np.ndarray:
    """One field of a projection's years, as years by runs."""
    return np.array([getattr(year, name) + np.zeros(len(year.catch)) for year in years])
