"""The catch and the biology as arrays of years by ages, in the units of the assumptions, and any
values that are probably wrong.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stockbook.advice.population import Changes, as_changes, biology_in, until
from stockbook.assessing.checks import check_future_biology
from stockbook.inputs import InputError, units, where
from stockbook.inputs.equations import USUAL, Equations
from stockbook.inputs.plausibility import differ, far_from_series, figure, outside_range
from stockbook.inputs.tables import stated_unit
from stockbook.inputs.values import fold
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, with_commas
from stockbook.runtime.words import spans
from stockbook.stocks.vintages import read_settings
from stockbook.stocks.year import Inputs

from .assumptions import GRAMS, Assumptions
from .tables import (
    Layout,
    about_plus_group,
    name_cells,
    number_unit,
    short_periods,
    tonnes_per_unit,
)

FEWEST_YEARS = 5
BIOLOGY = ("m", "weight", "catch_weight", "maturity")
"""What the future may be given anew."""


def _years_to_last_catch(catch: np.ndarray) -> int:
    return int(np.flatnonzero((catch >= 0).any(axis=1))[-1]) + 1


@dataclass(frozen=True)
class AgeData:
    """Arrays are years by ages. Numbers are in the stock's `number_unit`."""

    years: np.ndarray
    ages: np.ndarray
    catch: np.ndarray
    """NaN where there is no record."""
    weight: np.ndarray
    """Tonnes for each unit of number, as is `catch_weight`."""
    catch_weight: np.ndarray
    maturity: np.ndarray
    m: np.ndarray
    f_before: np.ndarray
    """The share of the year's F that comes before spawning, as `m_before` is of M."""
    m_before: np.ndarray
    notices: list[str]
    equations: Equations = USUAL
    """The stock's own, for what an index sees."""

    @property
    def catch_years(self) -> int:
        """How many years there are up to the last with a catch. An index may run on."""
        return _years_to_last_catch(self.catch)

    def until(self, year: int) -> "AgeData":
        """Without any later year."""
        by_year = ("years", "catch", *BIOLOGY, "f_before", "m_before")
        return replace(self, **{name: getattr(self, name)[self.years <= year] for name in by_year})

    def latest(self, count: int) -> slice:
        """The rows of so many of the latest years that have a catch."""
        return slice(self.catch_years - count, self.catch_years)

    @property
    def recorded_catch(self) -> np.ndarray:
        """With NaN for a negative catch too, which marks a missing one."""
        return np.where(self.catch >= 0, self.catch, np.nan)

    @property
    def closed_years(self) -> np.ndarray:
        """Those with a catch of zero, and none above it."""
        return self.years[(self.catch == 0).any(axis=1) & ~(self.catch > 0).any(axis=1)]

    @property
    def fished(self) -> np.ndarray:
        """A mask of the ages from the first that has ever been caught."""
        return np.logical_or.accumulate((self.catch > 0).any(axis=0))

    @property
    def landed(self) -> np.ndarray:
        """Tonnes by year. NaN unless the year has a record at every fished age."""
        tonnes = self.recorded_catch * self.catch_weight
        return tonnes[:, self.fished].sum(axis=1)

    def ssb(self, number: np.ndarray, f: np.ndarray) -> np.ndarray:
        """Tonnes by year, with any axes that `number` and `f` have before their years."""
        at_spawning = number * np.exp(-self.f_before * f - self.m_before * self.m)
        return (at_spawning * self.weight * self.maturity).sum(axis=-1)


def catch_as_given(layout: Layout) -> np.ndarray:
    """At the tables' own ages, in the stock's `number_unit`."""
    assumptions = layout.inputs.assumptions
    assumed = units.Unit("number", assumptions.number_unit)
    factor = layout.to_assumed_unit("catch", "number", assumed, number_unit(assumptions))
    return layout.as_given("catch", "number") * factor


def _catch(layout: Layout) -> np.ndarray:
    catch = catch_as_given(layout)
    pooled = layout.pooled(catch, add=True)
    if pooled is not catch:
        stops_early = ~(catch >= 0) & (pooled[:, -1:] >= 0) & (layout.ages > layout.stock_ages[-1])
        if cells := name_cells(stops_early, layout.years, layout.ages):
            layout.notices.append(
                _(
                    "The catch has no record of {cells}, so the plus group adds the rest.",
                    cells=cells,
                )
            )
    return pooled


def _catch_weight(layout: Layout, weight: np.ndarray) -> np.ndarray:
    """Where nothing was landed nothing was weighed, and the stock's weight serves."""
    if "catch_weight" not in layout.inputs.tables:
        return weight
    given, catch = layout.tonnes("catch_weight"), layout.as_given("catch", "number")
    columns = np.arange(len(layout.ages)).clip(max=layout.plus)
    filled = np.where((given > 0) | (catch > 0), given, weight[:, columns])
    return layout.whole("catch_weight", filled, len(filled))


def _natural_mortality(layout: Layout, catch_years: int) -> np.ndarray:
    inputs, shape = layout.inputs, (len(layout.years), len(layout.stock_ages))
    if (m := inputs.assumptions.m) is not None:
        if file := inputs.assumptions.tables.get("mortality"):
            cause = _("is set, so {file} would not be read. Keep one of the two", file=file)
            raise inputs.refusal("m", cause)
        if isinstance(m, tuple):
            inputs.require_one_each("m", "M", m, age_names(layout.stock_ages))
            unused = _("M is given by age, and the table of M is not used.")
        else:
            unused = _("M is {m} at every age, and the table of M is not used.", m=f"{m:g}")
        if "mortality" in inputs.tables:
            layout.notices.append(unused)
        return np.full(shape, m)
    if "mortality" not in inputs.tables:
        raise inputs.refusal("m", _("is needed, since there is no table mortality.csv"))
    return layout.column("mortality", "m", catch_years)


def _before_spawning(layout: Layout, column: str, catch_years: int) -> np.ndarray:
    if "spawning" not in layout.inputs.tables:
        return np.zeros((len(layout.years), len(layout.stock_ages)))
    return layout.column("spawning", column, catch_years)


def _years(inputs: Inputs[Assumptions]) -> np.ndarray:
    catch = inputs.tables["catch"]
    caught = catch.loc[catch["number"] > 0, "year"]
    if caught.nunique() < FEWEST_YEARS:
        cause = _("needs {count} years of data up to {year}", count=FEWEST_YEARS, year=inputs.year)
        raise InputError(f"{where(catch)}: {cause}")
    known, index = catch.loc[catch["number"] >= 0, "year"], inputs.tables_in_use.get("index")
    names = [name for name, keys in inputs.assumptions.indices.items() if keys.ahead]
    if names and known.max() < inputs.year:
        cause = _(
            """has '{name}' ahead, so an assessment's year must be the last of its catch. That of
            {year} has the catch to {last}: correct 'years'""",
            name=names[0],
            year=inputs.year,
            last=known.max(),
        )
        raise inputs.refusal("indices", cause)
    runs_on = index is not None and (index.loc[index["year"] > inputs.year, "value"] > 0).any()
    return np.arange(known.min(), inputs.year + (2 if runs_on else 1))


def _with_forecast_biology(data: AgeData, layout: Layout) -> AgeData:
    """In the year ahead, the weights and maturity that the tables lack are the forecast's."""
    inputs, year = layout.inputs, int(data.years[-1])
    recent = data.latest(min(inputs.assumptions.biology_years, data.catch_years))
    usual = {name: getattr(data, name)[recent].mean(axis=0) for name in BIOLOGY}
    changes = until(future_changes(inputs, data.ages), year)
    forecast, filled = usual | biology_in(year, usual, changes, inputs.equations), {}
    for name in ("weight", "maturity"):
        filled[name], lacking = getattr(data, name).copy(), layout.lacking_ahead[name]
        filled[name][-1, lacking] = forecast[name][lacking]
        if lacking.any() and "year" in inputs.tables[name]:
            data.notices.append(
                _(
                    "{file} has no value for {cells}, so the index there takes the forecast's.",
                    file=layout.file(name),
                    cells=name_cells(lacking[None], data.years[-1:], data.ages),
                )
            )
    return replace(data, **filled)


def _check_plus_group(inputs: Inputs[Assumptions]) -> None:
    """Judged on the whole tables, so that a peel is not refused where the assessment was fitted."""
    periods = short_periods(inputs.as_read or inputs.tables, inputs.assumptions.plus_group)
    periods = [one for one in periods if one.years[0] <= inputs.year]
    if any(one.is_plus_group for one in periods):
        raise InputError(f"{where(inputs.tables['catch'])}: {about_plus_group(periods)}")


def arrange(inputs: Inputs[Assumptions]) -> AgeData:
    """From the first catch to the assessment's year, or the next if an index runs `ahead` into it.

    Raises InputError if the tables disagree.
    """
    layout = Layout(inputs, _years(inputs))
    years, ages = layout.years, layout.stock_ages
    _check_plus_group(inputs)
    catch = _catch(layout)
    catch_years = _years_to_last_catch(catch)
    weight = layout.whole("weight", layout.tonnes("weight"), catch_years)
    maturity = layout.column("maturity", "proportion", catch_years)
    m = _natural_mortality(layout, catch_years)
    f_before = _before_spawning(layout, "f_before", catch_years)
    m_before = _before_spawning(layout, "m_before", catch_years)
    layout.problems.raise_any()
    catch_weight = _catch_weight(layout, weight)
    if len(barren := years[(weight * maturity).sum(axis=1) == 0]):
        cause = _("no age is both mature and of any weight in {years}", years=spans(barren))
        layout.problems.append(f"{where(inputs.tables['maturity'])}: {cause}")
    layout.problems.raise_any()
    m = inputs.equations.use("mortality", m, m, years[:, None])
    biology = weight, catch_weight, maturity, m, f_before, m_before
    data = AgeData(years, ages, catch, *biology, layout.notices, inputs.equations.only("index"))
    return _with_forecast_biology(data, layout) if years[-1] > inputs.year else data


def future_changes(inputs: Inputs[Assumptions], ages: np.ndarray) -> Changes:
    """`future_biology`, with weights as tonnes for each unit of number."""
    keys, stated = inputs.assumptions, stated_unit(inputs.tables["weight"], "weight", "mass")
    tonnes = tonnes_per_unit(keys) * (stated.size / GRAMS[keys.weight_unit] if stated else 1)
    check_future_biology(inputs, keys.future_biology, BIOLOGY, age_names(ages))
    changes = as_changes(keys.future_biology, len(ages), tonnes)
    if "catch_weight" in inputs.tables:
        return changes
    return {
        year: {**one, "catch_weight": one.get("catch_weight", one["weight"])}
        if "weight" in one
        else one
        for year, one in changes.items()
    }


def age_names(ages: np.ndarray) -> list[str]:
    """As a message lists them."""
    return [_("age {age}", age=age) for age in ages]


def age_range(
    inputs: Inputs[Assumptions], key: str, ages: np.ndarray, given: tuple[int, int]
) -> slice:
    """The columns of a first and last age, or a refusal of the assumption that gave them."""
    first, last = given
    if first <= ages[-1] < last == inputs.tables["catch"]["age"].max():  # all that are pooled
        last = ages[-1]
    if first < ages[0] or last > ages[-1]:
        cause = _(
            "has the ages {first} to {last}, but the stock's are {youngest} to {oldest}",
            first=first,
            last=last,
            youngest=ages[0],
            oldest=ages[-1],
        )
        raise inputs.refusal(key, cause)
    return slice(first - ages[0], last - ages[0] + 1)


def fbar_weights(inputs: Inputs[Assumptions], data: AgeData, fished: np.ndarray) -> np.ndarray:
    """What multiplies F at age to give its mean over `fbar_ages`, or else over the `fished`."""
    averaged = fished
    if (given := inputs.assumptions.fbar_ages) is not None:
        averaged = np.zeros(len(data.ages), bool)
        averaged[age_range(inputs, "fbar_ages", data.ages, given)] = True
    return averaged / averaged.sum()


# Data by age that can be fitted, but that their own series or plain biology contradict.


LARGEST_CATCH, SMALLEST_CATCH = 14e6, 1.0  # tonnes: no stock has yielded more than the anchoveta
HEAVIEST, LIGHTEST = 700.0, 1e-4  # kg: a bluefin tuna, and a mysid
LOWEST_M, HIGHEST_M = 0.01, 4.0


def _units(assumptions: Assumptions, data: AgeData) -> Iterator[Message]:
    heaviest = data.weight.max() * 1000 / assumptions.number_unit
    largest = (np.where(data.catch > 0, data.catch, 0) * data.catch_weight).sum(axis=1).max()
    if not LIGHTEST <= heaviest <= HEAVIEST:
        reason = _("The heaviest fish would weigh {weight} kg.", weight=figure(heaviest))
        yield Message("warning", "weight_unit", reason)
    elif not SMALLEST_CATCH <= largest <= LARGEST_CATCH:
        reason = _(
            "The largest yearly catch would be {tonnes} t. Check weight_unit too.",
            tonnes=figure(largest),
        )
        yield Message("warning", "number_unit", reason)


def _catch_weights(inputs: Inputs[Assumptions], data: AgeData) -> Iterator[Message]:
    ours, theirs = np.median(data.catch_weight[:, -1]), np.median(data.weight[:, -1])
    if differ(ours, theirs, 5):
        table = inputs.tables["catch_weight"]
        reason = _("That is far from the stock's weight at this age. Are both in the same unit?")
        yield Message("warning", "weight", reason, rows=table[table["age"] == data.ages[-1]])


def _fitted(inputs: Inputs[Assumptions]) -> pd.DataFrame:
    """The rows of the indices, with any that run ahead and without the `years_left_out`."""
    rows = inputs.tables_in_use["index"]
    for name, keys in inputs.assumptions.indices.items():
        if keys.years_left_out:
            is_named = rows["index"].map(fold) == fold(name)
            rows = rows[~(is_named & rows["year"].isin(keys.years_left_out))]
    return rows


def _years_with_the_same_last_f(inputs: Inputs[Assumptions]) -> Iterator[int]:
    folder = inputs.folder.path
    for year in read_settings(folder).years:
        with suppress(InputError):  # which that year's own check names
            theirs = read_settings(folder, year).assumptions.get("last_f")
            if year != inputs.year and theirs == list(inputs.assumptions.last_f or ()):
                yield year


def _last_f(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    keys = inputs.assumptions
    if keys.method != "vpa" or keys.terminal_f != "given" or len(keys.last_f or ()) < 2:
        return
    if others := list(_years_with_the_same_last_f(inputs)):
        reason = _(
            """It is the F of one year, but the assessment of {years} has the same. Give each its
            own, by closing the earlier year first.""",
            years=with_commas(others),
        )
        yield Message("warning", "last_f", reason)
    *_younger, before, oldest = keys.last_f or ()
    if not np.isclose(oldest, keys.oldest_f_ratio * before, rtol=0.02, atol=0.01):
        reason = _(
            "Its two oldest ages are not in the oldest_f_ratio, {ratio}, that earlier years have.",
            ratio=f"{keys.oldest_f_ratio:g}",
        )
        yield Message("warning", "last_f", reason)


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Every value of the tables, and every unit, that is probably wrong."""
    tables, assumptions = inputs.tables, inputs.assumptions
    yield from far_from_series(tables["catch"], "number", ["age"], factor=30)
    if "index" in tables:
        yield from far_from_series(_fitted(inputs), "value", ["index", "age"], factor=30)
    for name in ("weight", "catch_weight"):
        if name in tables:
            yield from far_from_series(tables[name], "weight", ["age"], factor=4)
    reason = _("M is a rate per year, and few stocks have one outside 0.01 to 4.")
    if any(not LOWEST_M <= m <= HIGHEST_M for m in np.atleast_1d(assumptions.m or ())):
        yield Message("warning", "m", reason)
    if "mortality" in tables:
        yield from outside_range(tables["mortality"], "m", LOWEST_M, HIGHEST_M, reason)
    yield from _last_f(inputs)
    try:
        data = arrange(inputs)
    except InputError:
        return  # the fit names those problems
    yield from _units(assumptions, data)
    yield from _catch_weights(inputs, data)
