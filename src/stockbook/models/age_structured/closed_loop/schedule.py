"""Which data each future year brings, and how late. They go on as they come today."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from stockbook.assessing.adviser import Adviser
from stockbook.inputs import InputError
from stockbook.inputs.folder import LONGEST_LAG
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _

from ..fitted import AgeFit
from ..indices import IndexSeries
from ..population import Ages
from ..quantities import at_age


class Source(NamedTuple):
    """One series of an index that goes on."""

    name: str
    """Of its index."""
    age: int | None
    lag: int
    """The years by which it is behind the assessment's. It is -1 for one that runs `ahead`."""
    observed: pd.Series
    """Its real values, by year."""


class Samples(NamedTuple):
    """What is recorded in each run. Both begin with the stock's first year, and are NaN until
    the real data end."""

    catch: np.ndarray
    """Runs by years by ages."""
    indices: np.ndarray
    """Runs by years by sources."""


def _observed(one: IndexSeries) -> pd.Series:
    """Its values by year, with any that are left out of the fit."""
    return pd.Series(np.fmax(one.values, one.left_out), one.years).dropna()


def _going_on(fit: AgeFit) -> list[IndexSeries]:
    """The fit's series, without those that have ended."""
    return [one for one in fit.indices if _observed(one).index[-1] >= fit.year - LONGEST_LAG]


@dataclass(frozen=True)
class Schedule:
    """That of the stock's own assessment. Every world and procedure shares it."""

    today: int
    """The last year of the fit."""
    years: np.ndarray
    """From the stock's first to the last that is sampled."""
    ages: np.ndarray
    catch_lag: int
    sources: list[Source]
    real_index: pd.DataFrame | None
    """The rows of the table of indices that have a value."""
    typical: Samples
    """One run that repeats the latest data. A future year's model is set up on it, and is then
    given each run's own."""

    @classmethod
    def of(cls, fit: AgeFit, adviser: Adviser[Ages], years_on: int) -> Self:
        """For so many years after the fit."""
        data, table = fit.data, fit.inputs.tables_in_use.get("index")
        years = np.arange(data.years[0], fit.year + years_on + 1)
        f = np.tile(adviser.managed.f, (len(years), 1))
        f[: len(data.years) + 1] = [*at_age(fit, "f"), adviser.current.f]
        last_caught = pd.DataFrame(np.where(data.catch > 0, data.catch, np.nan)).ffill().iloc[-1]
        catch = np.where(f > 0, last_caught.fillna(1), 0)
        sources = []
        if table is not None:
            table = table[table["value"].notna()]
            ends = table.groupby("index")["year"].max()
            for one in _going_on(fit):
                lag = int(fit.year - ends[one.index])
                sources.append(Source(one.index, one.age, lag, _observed(one)))
        values = [one.observed.iloc[-1] for one in sources]
        typical = Samples(catch[None], np.tile(values, (1, len(years), 1)))
        lag = len(data.years) - data.catch_years
        return cls(fit.year, years, data.ages, lag, sources, table, typical)

    def sources_of(self, one: IndexSeries, oldest: int) -> list[int]:
        """The positions of those that add up to a series of an assessor with this `oldest` age."""
        pools, age = one.columns.stop is None or one.age == oldest, one.age or 0
        return [
            position
            for position, source in enumerate(self.sources)
            if source.name == one.index
            and (source.age == one.age or (pools and (source.age or 0) > age))
        ]

    def require_data_of(self, fit: AgeFit) -> None:
        """Raises InputError if another assessor's fit has data that the stock's own lacks."""
        if len(fit.data.ages) > len(self.ages):
            raise InputError(_("it has more ages than the stock's own assessment"))
        for one in _going_on(fit):
            parts = [self.sources[i].observed for i in self.sources_of(one, fit.data.ages[-1])]
            given, needed = pd.DataFrame(parts, columns=one.years).sum(), _observed(one)
            if not np.allclose(given[needed.index], needed, rtol=1e-9, atol=0):
                cause = _(
                    "it uses ages or years of '{name}' that the stock's own assessment does not",
                    name=one.index,
                )
                raise InputError(cause)

    def require(self, index: str) -> None:
        """Raises InputError unless the index of this name goes on."""
        if fold(index) not in (fold(one.name) for one in self.sources):
            raise InputError(_("the index '{name}' has ended", name=index))

    def row(self, year: int) -> int:
        """A year's position in `years`."""
        return int(year - self.years[0])

    def new_rows(self, lag: int, year: int) -> slice:
        """Those that a series with this lag has gained by that year's assessment."""
        return slice(self.row(self.today - lag) + 1, self.row(year - lag) + 1)

    @property
    def first_sampled(self) -> int:
        """The earliest year that any series still lacks."""
        return self.today + 1 - max([self.catch_lag, *(one.lag for one in self.sources)])
