"""The data that each future year brings and how late, as the stock's tables and stock.yml will
then stand.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from stockbook.advice.curves import CONSTANT, OWN
from stockbook.advice.rule import ABC_AFTER, ReferencePoints
from stockbook.assessing.adviser import Adviser
from stockbook.assessing.releases import RELEASES
from stockbook.inputs import InputError
from stockbook.inputs.equations import Equations
from stockbook.inputs.folder import LONGEST_LAG
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from ..advice import Ages
from ..assumptions import Assumptions
from ..data import BIOLOGY, catch_as_given
from ..fit import AgeFit
from ..indices import IndexSeries
from ..quantities import at_age
from ..tables import Layout, tonnes_per_unit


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
        data, table = fit.data, fit.inputs.tables_at_hand.get("index")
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


# A stock's tables and stock.yml, as they will stand in each future year.
#
# The loop fits what `inputs_in` gives, and `--keep` writes the same out, so the two cannot differ.


SETTLED_KEYS = {"f_proxy", "stock_recruit", "ridge_criterion", "judged_year", "tables"}
SETTLED_KEYS |= {"forecast_uncertainty", "future_biology", "catch_given", "recruits_given"}
"""Keys of today's stock.yml that do not carry over as they are."""
IN_THE_TABLES = ("mortality", "future_biology")
"""Equations whose results the tables of biology already hold."""


def _for_the_data_so_far(indices: Mapping[str, Any], table: pd.DataFrame) -> dict[str, Any]:
    """Without keys about later real data, which a loop from an earlier year never meets."""
    last, found = table.dropna(subset="value").groupby(table["index"].map(fold))["year"].max(), {}
    for name, keys in indices.items():
        if fold(name) in last:
            years = [year for year in keys.get("years_left_out", ()) if year <= last[fold(name)]]
            found[name] = keys | {"years_left_out": years} if "years_left_out" in keys else keys
    return found


def _adopted(fit: AgeFit, adviser: Adviser[Ages], points: ReferencePoints) -> dict[str, Any]:
    """Today's assumptions, with its curve, reference points and λ as settled ones."""
    keys = fit.assumptions.model_dump(exclude_unset=True, exclude=SETTLED_KEYS)
    curve = adviser.recruitment.future
    form, a, b = "hockey-stick" if curve.form in (OWN, CONSTANT) else curve.form, curve.a, curve.b
    if curve.form == CONSTANT:  # which no key can adopt, but a stick that bends early is the same
        b = adviser.size.values.min() / 50
        a /= b
    keys["adopted_curve"] = {"form": form, "a": a, "b": b, "sd": curve.sd, "rho": curve.rho}
    keys["adopted_points"] = {name: getattr(points, name) for name in ("target", "limit", "ban")}
    keys["adopted_points"]["f"] = adviser.managed.f * points.multiplier
    if points.msy > 0:
        keys["adopted_points"]["msy"] = points.msy
    if keys.get("ridge") == "auto":
        keys["ridge"] = fit.statistics.get("ridge", 0.0)
    if releases := adviser.recruitment.releases:
        keys["future_releases"] = releases.future
    if keys.get("indices"):
        keys["indices"] = _for_the_data_so_far(keys["indices"], fit.inputs.tables_at_hand["index"])
    spent = (*IN_THE_TABLES, "recruitment") if curve.form == CONSTANT else IN_THE_TABLES
    if own := {key: one for key, one in keys.pop("equations", {}).items() if key not in spent}:
        keys["equations"] = own
    return keys


def _as_written(value: Any) -> Any:
    """With lists for tuples and arrays, and Python's own numbers, as YAML has them."""
    if isinstance(value, Mapping):
        return {key: _as_written(one) for key, one in value.items()}
    if isinstance(value, tuple | list | np.ndarray):
        return [_as_written(one) for one in value]
    return value.item() if isinstance(value, np.generic) else value


def _long(years: np.ndarray, ages: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A table from arrays of years by ages, without the cells that have no value."""
    keys = {"year": np.repeat(years, len(ages)), "age": np.tile(ages, len(years))}
    values = {name: array[: len(years)].ravel() for name, array in columns.items()}
    return pd.DataFrame(keys | values).dropna()


@dataclass(frozen=True)
class Records:
    """Those of one assessor. Its future biology is that of its own forecast today."""

    inputs: Inputs[Assumptions]
    """Today's."""
    schedule: Schedule
    adopted: Mapping[str, Any]
    table_ages: np.ndarray
    """They go beyond the assessor's if it has a `plus_group`."""
    real_catch: np.ndarray
    """Years by `table_ages`."""
    biology: Mapping[str, np.ndarray]
    """By name, years by the assessor's ages, in the units of stock.yml."""
    hatchery_share: pd.Series | None

    @classmethod
    def of(
        cls, fit: AgeFit, adviser: Adviser[Ages], points: ReferencePoints, schedule: Schedule
    ) -> Self:
        """From today's fit and its advice."""
        future = adviser.each_year(adviser.current, schedule.years[-1] - fit.year)
        biology = {
            name: np.vstack([getattr(fit.data, name), *(getattr(one, name) for one in future)])
            for name in (*BIOLOGY, "f_before", "m_before")
        }
        for name in ("weight", "catch_weight"):
            biology[name] /= tonnes_per_unit(fit.assumptions)
        for name in ("maturity", "f_before", "m_before"):  # a mean of ones may round to more
            biology[name] = biology[name].clip(max=1)
        adopted = _adopted(fit, adviser, points)
        if not np.allclose(biology["m"], adopted.get("m") or 0, rtol=1e-12, atol=0):
            adopted.pop("m", None)
        layout, releases = Layout(fit.inputs, schedule.years), adviser.recruitment.releases
        catch, share = catch_as_given(layout), releases.share if releases else None
        return cls(fit.inputs, schedule, adopted, layout.ages, catch, biology, share)

    def _forecast_biology(self, year: int) -> dict[int, dict[str, np.ndarray]]:
        """For the key `future_biology`: whatever is not the mean of that year's latest."""
        row, last = self.schedule.row(year), self.schedule.row(year - self.schedule.catch_lag)
        latest = slice(last + 1 - self.inputs.assumptions.biology_years, last + 1)
        changed = [
            name
            for name in BIOLOGY
            if not np.allclose(
                self.biology[name][row + 1 : row + 1 + ABC_AFTER],
                self.biology[name][latest].mean(axis=0),
                rtol=1e-9,
                atol=0,
            )
        ]
        ahead = range(1, ABC_AFTER + 1) if changed else ()
        return {year + on: {name: self.biology[name][row + on] for name in changed} for on in ahead}

    def assumptions_in(self, year: int) -> dict[str, Any]:
        """What that year's stock.yml has under `assumptions`."""
        by_year: dict[str, dict[int, Any]] = {"future_biology": self._forecast_biology(year)}
        for key in ("catch_given", "recruits_given"):
            given = getattr(self.inputs.assumptions, key)
            by_year[key] = {then: value for then, value in given.items() if then > year}
        keys = {**self.adopted, **{key: one for key, one in by_year.items() if one}}
        if periods := keys.get("stock_recruit_years"):
            begun = [(first, min(last, year)) for first, last in periods if first <= year]
            keys["stock_recruit_years"] = begun or None
        if period := keys.get("resample_years"):
            keys["resample_years"] = period[0], min(period[1], year)
        return _as_written(keys)

    def _biology_tables(self, years: np.ndarray) -> dict[str, pd.DataFrame]:
        oldest = self.biology["m"].shape[1] - 1
        columns = np.arange(len(self.table_ages)).clip(max=oldest)

        def table(**names: str) -> pd.DataFrame:
            arrays = {column: self.biology[name][:, columns] for column, name in names.items()}
            return _long(years, self.table_ages, **arrays)

        tables = {"weight": table(weight="weight"), "maturity": table(proportion="maturity")}
        if (self.biology["catch_weight"] != self.biology["weight"]).any():
            tables["catch_weight"] = table(weight="catch_weight")
        if self.adopted.get("m") is None:
            tables["mortality"] = table(m="m")
        if "spawning" in self.inputs.tables:
            tables["spawning"] = table(f_before="f_before", m_before="m_before")
        return tables

    def _index_table(self, real: pd.DataFrame, year: int, values: np.ndarray) -> pd.DataFrame:
        errors = [name for name in ("cv", "se") if name in real]
        parts = [real.reindex(columns=["year", "index", "age", "value", *errors])]
        for (name, age, lag, _real), by_year in zip(self.schedule.sources, values.T, strict=True):
            rows = self.schedule.new_rows(lag, year)
            new = {"year": self.schedule.years[rows], "index": name, "value": by_year[rows]}
            parts.append(pd.DataFrame(new).assign(age=age))
        types = {"year": int, "age": "Int64", "value": float}
        return pd.concat([part.astype(types) for part in parts], ignore_index=True)

    def tables_in(self, year: int, samples: Samples) -> dict[str, pd.DataFrame]:
        """The real data, and those of the first run of `samples` that are known by that year."""
        schedule, catch = self.schedule, self.real_catch.copy()
        rows = schedule.new_rows(schedule.catch_lag, year)
        catch[rows] = np.nan
        catch[rows, : len(schedule.ages)] = samples.catch[0, rows]
        last = year + any(source.lag < 0 for source in schedule.sources)
        tables = self._biology_tables(schedule.years[schedule.years <= last])
        tables["catch"] = _long(schedule.years[: rows.stop], self.table_ages, number=catch)
        if schedule.real_index is not None:
            tables["index"] = self._index_table(schedule.real_index, year, samples.indices[0])
        if (share := self.hatchery_share) is not None:
            future = {"year": range(share.index[-1] + 1, year + 1)}
            future["number"] = self.adopted["future_releases"]
            parts = [share.rename("share").reset_index(), pd.DataFrame(future)]
            tables[RELEASES.name] = pd.concat(parts, ignore_index=True).astype({"year": int})
        return tables

    def inputs_in(self, year: int) -> Inputs[Assumptions]:
        """That year's, with the schedule's typical data."""
        whole, keys = self.tables_in(year, self.schedule.typical), self.assumptions_in(year)
        for table in whole.values():
            table["row"] = 0  # for any refusal, which names today's catch
            table.attrs = {"path": self.inputs.tables["catch"].attrs["path"]}
        own = (one for one in self.inputs.equations.own if one.key in keys.get("equations", {}))
        return replace(
            self.inputs,
            year=year,
            tables={name: table[table["year"] <= year] for name, table in whole.items()},
            as_read=whole,
            assumptions=Assumptions.model_validate(keys),
            equations=Equations(tuple(own)),
        )
