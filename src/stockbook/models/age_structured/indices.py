"""The abundance indices, as series that each see some ages at some time of the year."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import InputError, where
from stockbook.inputs.equations import Equations
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import spans
from stockbook.stocks.catch_and_index import keys_by_index
from stockbook.stocks.index_weights import with_sd_factors
from stockbook.stocks.setup import Series
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions, IndexAssumptions
from .data import AgeData, age_range
from .tables import added_up

TRACKED = {"number": N_("number"), "biomass": N_("biomass"), "ssb": N_("SSB")}
TRACKED["selected-biomass"] = N_("selected biomass")


@dataclass(frozen=True)
class IndexSeries:
    """One age of an index, or a whole index that has no ages."""

    index: str
    age: int | None
    assumptions: IndexAssumptions
    columns: slice
    """The ages that it sees."""
    values: np.ndarray
    """By year, with NaN where there is none to fit."""
    left_out: np.ndarray
    """The same for the `years_left_out`."""
    sd_factor: np.ndarray
    """By year: what multiplies the SD of its errors, by its CV."""
    per_fish: np.ndarray
    """Years by its ages: what one fish at the start of the year counts for, if none is caught."""
    f_before: np.ndarray
    """Years by its ages: the share of the year's F that comes before it."""
    years: np.ndarray
    equations: Equations

    def sees(self, number: np.ndarray, f: np.ndarray) -> np.ndarray:
        """The abundance X that it measures, by year. Any axes before the years are kept."""
        number = self.equations.use("index", number, number, self.years[:, None], self.index)
        if self.is_selected:
            number = number * f / f.max(axis=-1, keepdims=True)
        unfished = np.exp(-self.f_before * f[..., self.columns])
        return (number[..., self.columns] * unfished * self.per_fish).sum(axis=-1)

    def sees_in(self, row: int, number: np.ndarray, f: np.ndarray) -> np.ndarray:
        """The same for one of its years alone, from runs by ages."""
        by_year = {name: getattr(self, name)[[row]] for name in ("years", "per_fish", "f_before")}
        return replace(self, **by_year).sees(number[:, None], f[:, None])[:, 0]

    @property
    def is_selected(self) -> bool:
        """Whether each age counts by its F over that year's largest."""
        return self.assumptions.tracks == "selected-biomass"

    @property
    def sees_single_ages(self) -> bool:
        """Whether each series of its index depends on one age alone."""
        return self.age is not None and not (self.assumptions.plus_group or self.is_selected)

    @property
    def name(self) -> str:
        """As it stands in the names of its parameters."""
        return self.index if self.age is None else f"{self.index},{self.age}"

    def described(self, parameters: tuple[str, ...] = ()) -> Series:
        """As the diagnostics name it."""
        tracked = _(TRACKED[self.assumptions.tracks or "number"])
        label = tracked if self.age is None else _("age {age}", age=self.age)
        if self.age is not None and self.columns.stop is None:
            label = _("age {age}+", age=self.age)
        survey = _("Index {name}", name=self.index)
        return Series(survey, label, N_("index"), True, parameters, survey)


class Catchabilities(NamedTuple):
    """For each series, the q and b with which its index is q X^b."""

    q: np.ndarray
    b: np.ndarray


@dataclass(frozen=True)
class Indices:
    """Every series, those of single ages first, and what was left out of them."""

    series: list[IndexSeries] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def _assumptions_by_index(inputs: Inputs[Assumptions]) -> dict[str, IndexAssumptions]:
    """By folded name. An index may start after this year, so the whole table says which exist."""
    table = inputs.as_read.get("index", inputs.tables.get("index"))
    names = [] if table is None else list(table["index"].unique())
    if not names and (given := list(inputs.assumptions.indices)):
        cause = _("names '{name}', but there is no index.csv", name=given[0])
        raise inputs.refusal("indices", cause)
    return keys_by_index(inputs, names)


def _check_years_left_out(inputs: Inputs[Assumptions], name: str, keys: IndexAssumptions) -> None:
    table = (inputs.as_read or inputs.tables)["index"]
    known = table.loc[(table["index"] == name) & table["value"].notna(), "year"]
    if stray := sorted(set(keys.years_left_out) - set(known)):
        cause = _(
            "leaves {years} out of '{name}', which has no value then", years=spans(stray), name=name
        )
        raise inputs.refusal("indices", cause)


def _check_overlap(inputs: Inputs[Assumptions]) -> None:
    """Judged on the whole tables, since an earlier assessment may rightly lack an index."""
    tables = inputs.as_read or inputs.tables
    index, years = tables["index"], tables["catch"]["year"]
    for name, rows in index.groupby("index", sort=False):
        seen = rows.loc[rows["value"] > 0, "year"]
        if not seen.between(years.min(), years.max()).any():
            cause = _(
                """index '{name}' has no value above zero in the years of the catch, {first} to
                {last}""",
                name=name,
                first=years.min(),
                last=years.max(),
            )
            raise InputError(f"{where(index, rows.index[0])}: {cause}")


def _by_year(rows: pd.DataFrame, years: np.ndarray, column: str = "value") -> np.ndarray:
    by_year = dict(zip(rows["year"].tolist(), rows[column].tolist(), strict=True))
    return np.array([by_year.get(year, np.nan) for year in years.tolist()], float)


def _one_series(
    data: AgeData,
    name: str,
    rows: pd.DataFrame,
    values: np.ndarray,
    keys: IndexAssumptions,
    age: int | None,
    columns: slice,
) -> IndexSeries:
    values, left_out = (
        np.where(values > 0, values, np.nan),
        np.isin(data.years, keys.years_left_out),
    )
    per_fish = np.ones_like(data.m)
    if keys.tracks in ("biomass", "selected-biomass"):
        per_fish = data.weight
    elif keys.tracks == "ssb":
        per_fish = data.weight * data.maturity
    if keys.tracks == "ssb" and keys.time is None:
        f_before, m_before = data.f_before, data.m_before
    else:
        f_before = m_before = np.full_like(data.m, keys.time or 0.0)
    return IndexSeries(
        index=name,
        age=age,
        assumptions=keys,
        years=data.years,
        equations=data.equations,
        columns=columns,
        values=np.where(left_out, np.nan, values),
        left_out=np.where(left_out, values, np.nan),
        sd_factor=np.nan_to_num(_by_year(rows, data.years, "sd_factor"), nan=1.0),
        per_fish=(per_fish * np.exp(-m_before * data.m))[:, columns],
        f_before=f_before[:, columns],
    )


def _series_of(
    inputs: Inputs[Assumptions], data: AgeData, rows: pd.DataFrame, keys: IndexAssumptions
) -> list[IndexSeries]:
    name, ages = rows["index"].iloc[0], rows.get("age", pd.Series(np.nan, rows.index))
    columns = age_range(inputs, "indices", data.ages, keys.ages or (data.ages[0], data.ages[-1]))
    if ages.isna().all():
        if keys.tracks is None:
            cause = _(
                """must say what '{name}' measures, since it has no ages in its table, as in
                {example}""",
                name=name,
                example=f"indices: {{{name}: {{tracks: biomass, ages: [1, 3]}}}}",
            )
            raise inputs.refusal("indices", cause)
        columns = slice(columns.start, None) if keys.plus_group else columns
        return [_one_series(data, name, rows, _by_year(rows, data.years), keys, None, columns)]
    if ages.isna().any():
        cause = _("index '{name}' has an age in other rows, but none here", name=name)
        raise InputError(f"{where(rows, ages.index[ages.isna()][0])}: {cause}")
    by_age = {int(str(age)): _by_year(at_age, data.years) for age, at_age in rows.groupby("age")}
    oldest, series = min(max(by_age), int(data.ages[columns][-1])), []
    if _holds_older_ages(data, keys, oldest) and max(by_age) > oldest:
        none = np.full(len(data.years), np.nan)
        older = [by_age.get(age, none) for age in range(max(oldest, min(by_age)), max(by_age) + 1)]
        by_age[oldest] = added_up(np.column_stack(older))
    for age in sorted(set(by_age) & set(data.ages[columns].tolist())):
        first = age - int(data.ages[0])
        seen = slice(first, None if keys.plus_group and age == oldest else first + 1)
        series.append(_one_series(data, name, rows[ages == age], by_age[age], keys, age, seen))
    return series


def _holds_older_ages(data: AgeData, keys: IndexAssumptions, oldest: int) -> bool:
    """Whether the oldest age that is used of an index is a plus group, its own or the stock's."""
    return keys.plus_group or oldest == data.ages[-1]


def _about_the_ages(
    rows: pd.DataFrame, data: AgeData, keys: IndexAssumptions, oldest_caught: int
) -> Iterator[str]:
    name, ages = rows["index"].iloc[0], rows["age"].dropna() if "age" in rows else pd.Series()
    if ages.empty:
        return
    first, last = keys.ages or (data.ages[0], data.ages[-1])
    oldest = min(ages.max(), last, data.ages[-1])
    is_pooled = _holds_older_ages(data, keys, oldest)
    if ages.min() < first or (ages.max() > oldest and not is_pooled):
        yield _(
            "Only ages {first} to {last} of index {name} are used.",
            first=first,
            last=last,
            name=name,
        )
    if data.ages[-1] <= ages.max() < oldest_caught and is_pooled and not keys.plus_group:
        yield _(
            "Index {name} stops at age {last}, but is taken to see all of the plus group, {plus}+.",
            name=name,
            last=ages.max(),
            plus=data.ages[-1],
        )


def _left_out(rows: pd.DataFrame, data: AgeData, keys: IndexAssumptions) -> list[str]:
    name, notices = rows["index"].iloc[0], []
    early = rows["year"] < data.years[0]
    if early.any():
        years = spans(np.unique(rows.loc[early, "year"]))
        notices.append(
            _(
                "Index {name} is left out in {years}, before the first catch.",
                name=name,
                years=years,
            )
        )
    if len(empty := rows[~early & (rows["value"] <= 0)]):
        notices.append(
            _(
                "Index {name} has zero or negative values in {years}, which are left out.",
                name=name,
                years=spans(np.unique(empty["year"])),
            )
        )
    if years_out := sorted(set(keys.years_left_out) & set(rows["year"])):
        notices.append(
            _(
                "Index {name} is not fitted in {years}, as stock.yml asks.",
                name=name,
                years=spans(years_out),
            )
        )
    return notices


def _check_something_is_seen(inputs: Inputs[Assumptions], series: IndexSeries) -> None:
    if (np.isfinite(series.values) & (series.per_fish.sum(axis=1) == 0)).any():
        cause = _("gives '{name}' ages that have no weight or are not mature", name=series.index)
        raise inputs.refusal("indices", cause)


def arrange_indices(inputs: Inputs[Assumptions], data: AgeData) -> Indices:
    """The series that have any value to fit, in order of name and age."""
    described = _assumptions_by_index(inputs)
    if "index" not in inputs.tables:
        return Indices()
    _check_overlap(inputs)
    series, notices = [], []
    for name, rows in with_sd_factors(inputs).groupby("index"):
        keys = described.get(fold(name), IndexAssumptions())
        if keys.years_left_out:
            _check_years_left_out(inputs, name, keys)
        series += _series_of(inputs, data, rows, keys)
        notices += _left_out(rows, data, keys)
        if keys.ahead and not (rows.loc[rows["year"] > inputs.year, "value"] > 0).any():
            notices.append(
                _(
                    "Index {name} runs ahead, but has no value for {year}.",
                    name=name,
                    year=inputs.year + 1,
                )
            )
        notices += _about_the_ages(rows, data, keys, inputs.tables["catch"]["age"].max())
    series = [one for one in series if np.isfinite(one.values).any()]
    for one in series:
        _check_something_is_seen(inputs, one)
    return Indices(sorted(series, key=lambda one: not one.sees_single_ages), notices)
