"""Pool the oldest ages, and notice a catch whose plus group starts at another age in some years."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs.folder import Tables
from stockbook.runtime.sentences import _, with_semicolons
from stockbook.runtime.words import spans

LONG_RUN = 3
"""Years. Old fish are often truly absent from a year or two of catches."""
NEAREST_YEARS, STANDARD_ERRORS, LEAST_SD = 6, 3, 0.1


def added_up(values: np.ndarray) -> np.ndarray:
    """By year, the sum of years by ages, in which NaN or a negative value is a missing one.

    A year that stops early has its older fish in its last age. Any other gap leaves no sum.
    """
    known = values >= 0
    has_gap = ~known[:, 0] | (~known[:, :-1] & known[:, 1:]).any(axis=1)
    return np.where(has_gap, np.nan, np.where(known, values, 0).sum(axis=1))


def catch_shares(catch: np.ndarray) -> np.ndarray:
    """Each age's share of its year's catch. A year that has none takes those of the year before."""
    caught = pd.DataFrame(np.where(catch > 0, catch, 0))
    shares = caught.div(caught.sum(axis=1), axis=0).ffill().bfill()
    return shares.fillna(1 / catch.shape[1]).to_numpy()


class ShortPeriod(NamedTuple):
    """Years in a row whose catch stops at the same age, short of the table's oldest."""

    age: int
    years: np.ndarray
    is_plus_group: bool
    """Whether the data show that the age holds the older fish too. If not, it only may."""


def _holds_older_fish(catch: pd.DataFrame, age: int, years: list[int]) -> bool:
    """Whether the age's catch is as large as that of all ages from it would be.

    Each catch is taken over its cohort's of the year before, so that strong cohorts cancel. The
    years that have every age show how large that ratio is, without the older fish and with them.
    """
    caught = catch.where(catch > 0)
    before = caught.shift(1).shift(1, axis=1)[age]
    alone, pooled = (
        np.log(caught[age] / before),
        np.log(caught.loc[:, age:].sum(axis=1, min_count=1) / before),
    )
    full = caught.iloc[:, -1].notna() & alone.notna()
    ours, usual = alone[years].dropna(), alone[full]
    if ours.empty or len(usual) < 2:
        return False
    # Only the years nearest to the change are compared, since F drifts.
    apart = pd.DataFrame(
        abs(np.subtract.outer([*ours.index], [*usual.index])), ours.index, usual.index
    )
    short, whole = (apart.min(axis=axis).nsmallest(NEAREST_YEARS).index for axis in (1, 0))
    jump, expected = ours[short].mean() - usual[whole].mean(), (pooled - alone)[whole].mean()
    error = max(usual.std(), LEAST_SD) * np.sqrt(1 / len(short) + 1 / len(whole))
    return bool(jump > expected / 2 and min(jump, expected) > STANDARD_ERRORS * error)


def _has_no_weights(weight: pd.DataFrame, age: int, years: list[int]) -> bool:
    """Whether the weights of those years stop at that age too."""
    if "year" not in weight:
        return False
    return weight.loc[weight["year"].isin(years) & (weight["weight"] > 0), "age"].max() == age


def short_periods(tables: Tables, plus_group: int | None = None) -> list[ShortPeriod]:
    """Those that look like a younger plus group, and not like a stray gap or a scarce old age.

    Pooling from the age `plus_group` mends any that stops at that age or later.
    """
    catch = tables["catch"].pivot(index="year", columns="age", values="number")
    catch = catch.reindex(range(catch.index.min(), catch.index.max() + 1))
    caught = catch[(catch > 0).any(axis=1)] > 0
    last_ages, periods = caught.iloc[:, ::-1].idxmax(axis=1).to_dict(), []
    for age, run in groupby(last_ages, key=last_ages.__getitem__):
        if age >= (catch.columns[-1] if plus_group is None else plus_group):
            continue
        years = list(run)
        at_an_end = caught.index[0] in years or caught.index[-1] in years
        older, is_long = catch.loc[years, age + 1 :], len(years) >= LONG_RUN
        if (older == 0).any(axis=None):
            # A scarce age comes and goes, where a plus group leaves one block of zeros.
            is_one_block = older.size > 1 and caught.iloc[:, -1].drop(years).all()
            is_suspect = (at_an_end and is_long) or (is_one_block and (at_an_end or is_long))
        else:
            is_suspect = at_an_end or len(years) > 1
        is_shown = _holds_older_fish(catch, age, years) or (
            is_suspect and _has_no_weights(tables["weight"], age, years)
        )
        if is_suspect or is_shown:
            periods.append(ShortPeriod(age, np.array(years), bool(is_shown)))
    return periods


def about_plus_group(periods: list[ShortPeriod]) -> str:
    """A sentence that names a plus group whose age seems to change, and the remedy."""
    return _(
        """The plus group seems to change: the catch stops at {stops}. If that age holds the older
        fish too, neither VPA nor SAM can fit it rightly. Set plus_group: {age}, which pools
        every table at {age}+.""",
        stops=with_semicolons(
            _("age {age} in {years}", age=one.age, years=spans(one.years)) for one in periods
        ),
        age=min(one.age for one in periods),
    )
