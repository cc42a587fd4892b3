"""Maturity at age, worked back from a published SSB and the biomass at age beside it.

One SSB cannot give a share for each age. But an assessment keeps one ogive, in round numbers, for
years on end, so the shortest such account of all the years is sought.
"""

from itertools import combinations_with_replacement

import numpy as np
from scipy.optimize import lsq_linear

from .worked_back import MOST_DIGITS, Printed

SHARES = np.arange(1, 20) / 20
MOST_PARTLY_MATURE = 3
NEW_OGIVE, YEAR_ALONE = 2.0, 2.0
"""The length of an account: that of each ogive, before its shares; and of a year without one."""


def _round_ogives(ages: int) -> np.ndarray:
    """Return ogives by ages: each that rises from zero to one through a few round shares."""
    return np.array(
        [
            [0.0] * immature + [*shares] + [1.0] * (ages - count - immature)
            for count in range(MOST_PARTLY_MATURE + 1)
            for shares in combinations_with_replacement(SHARES, count)
            for immature in range(ages - count)
        ]
    )


def _gives_ssb(ogives: np.ndarray, biomass: Printed, ssb: Printed) -> np.ndarray:
    """Return years by ogives: whether each gives that year's SSB, as far as it is printed."""
    too_low = biomass.highest @ ogives.T < ssb.lowest[:, None]
    return ~(too_low | (biomass.lowest @ ogives.T > ssb.highest[:, None]))


def _from_the_oldest(biomass: Printed, ssb: Printed, year: int) -> np.ndarray:
    """Return the ogive that fills one year's SSB from the oldest age down, in fewest digits."""
    weights = biomass.values[year]
    older = weights[::-1].cumsum()[::-1] - weights
    exact = ((ssb.values[year] - older) / weights.clip(min=1e-300)).clip(0, 1)
    rounded = np.array([exact.round(digits) for digits in range(1, MOST_DIGITS + 1)])
    return rounded[_gives_ssb(rounded, biomass, ssb)[year].argmax()]


def _shortest_account(fits: np.ndarray, lengths: np.ndarray) -> list[int]:
    """Return each year's ogive, or -1 for none, by Viterbi's method. `fits` is years by ogives.

    An ogive costs its length each time that it is taken up, and nothing while it is kept.
    """
    each_year = np.column_stack([np.where(fits, 0, np.inf), np.full(len(fits), YEAR_ALONE)])
    lengths = np.append(lengths, 0)
    totals = [lengths + each_year[0]]
    for costs in each_year[1:]:
        totals.append(np.minimum(totals[-1], totals[-1].min() + lengths) + costs)
    path = [int(totals[-1].argmin())]
    for before in totals[-2::-1]:
        is_kept = before[path[-1]] <= before.min() + lengths[path[-1]]
        path.append(path[-1] if is_kept else int(before.argmin()))
    return [-1 if one == fits.shape[1] else one for one in path[::-1]]


def maturity_of(biomass: Printed, ssb: Printed, stated: np.ndarray | None) -> np.ndarray:
    """Return the share that is mature, as years by ages. `ssb` is by year, in the biomass's unit.

    `stated` is any ogive that the workbook gives for its forecast, which is tried first.
    """
    throughout = lsq_linear(biomass.values, ssb.values, (0, 1), method="bvls").x
    fitted = [throughout.round(digits) + 0.0 for digits in (2, 3, MOST_DIGITS)]
    ogives = np.vstack([_round_ogives(biomass.values.shape[1]), *fitted])
    digits = sum(~np.isclose(ogives, ogives.round(count), 0, 1e-9) for count in range(4))
    lengths = NEW_OGIVE + (np.asarray(digits) ** 0.5).sum(axis=1)
    if stated is not None:
        ogives, lengths = np.vstack([stated, ogives]), np.append(NEW_OGIVE / 2, lengths)
    path = _shortest_account(_gives_ssb(ogives, biomass, ssb), lengths)
    return np.array(
        [
            _from_the_oldest(biomass, ssb, year) if one < 0 else ogives[one]
            for year, one in enumerate(path)
        ]
    )
