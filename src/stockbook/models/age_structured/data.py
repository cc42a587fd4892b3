"""The catch and the biology as arrays of years by ages, in the units that stock.yml gives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.inputs import InputError, Problems, units, where
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.sentences import N_, _, with_commas, with_semicolons
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .plus_group import ShortPeriod, short_periods
from .tables import agreed_ages

FEWEST_YEARS = 5
GRAMS = {"kg": 1e3, "g": 1.0}
NUMBER_UNITS = {1: N_("fish"), 1e3: N_("thousand fish"), 1e6: N_("million fish")}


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


def spans(years: np.ndarray) -> str:
    """As in "1990-1993, 1997"."""
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return with_commas(str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)


def name_cells(found: np.ndarray, years: np.ndarray, ages: np.ndarray) -> str:
    """As in "every age in 1978; age 0 in 1990-1993". Empty if no cell is true."""
    whole = np.array([row.all() for row in found], bool)
    parts = [_("every age in {years}", years=spans(years[whole]))] if whole.any() else []
    for age, column in zip(ages, (found & ~whole[:, None]).T, strict=False):
        if column.any():
            parts.append(_("age {age} in {years}", age=age, years=spans(years[column])))
    return with_semicolons(parts)


def about_plus_group(periods: list[ShortPeriod]) -> str:
    """A sentence that names a plus group whose age seems to change, and the remedy."""
    return _(
        """The plus group seems to change: the catch stops at {stops}. If that age holds the older
        fish too, neither VPA nor SAM can fit it rightly. Add up the catch from age {age} in every
        year, and end every table at {age}+.""",
        stops=with_semicolons(
            _("age {age} in {years}", age=one.age, years=spans(one.years)) for one in periods
        ),
        age=min(one.age for one in periods),
    )


def number_unit(assumptions: Assumptions) -> str:
    """What a number of 1 is, in words."""
    size = assumptions.number_unit
    return NUMBER_UNITS.get(size) or _("{count} fish", count=f"{size:,.12g}")


def tonnes_per_unit(assumptions: Assumptions) -> float:
    """What a number of 1 weighs, at a body weight of 1."""
    return assumptions.number_unit * GRAMS[assumptions.weight_unit] / 1e6


def stated_unit(table: pd.DataFrame, column: str, dimension: str) -> units.Unit | None:
    """The unit that the file itself gives, if it does. A length or a share in a title is not it."""
    stated = {text: units.parse(text) for text in table.attrs.get("units", {}).get(column, [])}
    found = {
        text: unit
        for text, unit in stated.items()
        if unit is None or unit.dimension in ("mass", "number", "other")
    }
    for text, unit in found.items():
        if unit is None or unit.dimension != dimension:
            cause = _(
                "the unit '{given}' of '{name}' is unknown or is not a unit of {dimension}",
                given=text,
                name=column,
                dimension=_(units.DIMENSIONS[dimension]),
            )
            raise InputError(f"{where(table)}: {cause}")
    if len(set(found.values())) > 1:
        cause = _(
            "'{name}' has several units ({units}); give one", name=column, units=with_commas(found)
        )
        raise InputError(f"{where(table)}: {cause}")
    return next(iter(found.values()), None)


class _Layout:
    """Lays each table out on the same years and ages, and notes what it had to do."""

    def __init__(self, inputs: Inputs[Assumptions], years: np.ndarray, ages: np.ndarray) -> None:
        self.inputs, self.years, self.ages = inputs, years, ages
        self.notices: list[str] = []
        self.problems = Problems()

    def _file(self, name: str) -> str:
        return where(self.inputs.tables[name]).replace("\\", "/").rpartition("/")[2]

    def as_given(self, name: str, column: str) -> np.ndarray:
        """With NaN for the gaps. A table without years holds for them all."""
        table = self.inputs.tables[name]
        if "year" not in table:
            by_age = table.set_index("age")[column].reindex(self.ages).to_numpy(float)
            return np.tile(by_age, (len(self.years), 1))
        rows = pd.Index(self.years).get_indexer(table["year"])
        columns = pd.Index(self.ages).get_indexer(table["age"])
        wanted = (rows >= 0) & (columns >= 0)
        wide = np.full((len(self.years), len(self.ages)), np.nan)
        wide[rows[wanted], columns[wanted]] = table[column].to_numpy(float)[wanted]
        return wide

    def to_assumed_unit(self, name: str, column: str, assumed: units.Unit, word: str) -> float:
        """What converts a table that gives its own unit to the one in stock.yml."""
        stated = stated_unit(self.inputs.tables[name], column, assumed.dimension)
        if stated is None or stated == assumed:
            return 1.0
        self.notices.append(
            _(
                "{file} gives its own unit, and is converted from that to {unit}.",
                file=self._file(name),
                unit=_(word),
            )
        )
        return stated.size / assumed.size

    def whole(self, name: str, values: np.ndarray, catch_years: int) -> np.ndarray:
        """Refuse any gap, except that a year after the last catch takes the values before it."""
        gaps = np.isnan(values)
        if cells := name_cells(gaps[:catch_years], self.years[:catch_years], self.ages):
            cause = _("has no value for {cells}", cells=cells)
            self.problems.append(f"{where(self.inputs.tables[name])}: {cause}")
        elif gaps.any():
            self.notices.append(
                _(
                    "{file} has no value for {cells}, so the year before's is used.",
                    file=self._file(name),
                    cells=name_cells(gaps, self.years, self.ages),
                )
            )
        return pd.DataFrame(values).ffill().to_numpy()

    def column(self, name: str, column: str, catch_years: int) -> np.ndarray:
        """One column of a table of biology, which may have no gaps."""
        return self.whole(name, self.as_given(name, column), catch_years)

    def tonnes(self, name: str) -> np.ndarray:
        """A table of body weights, as tonnes for each unit of number."""
        assumptions = self.inputs.assumptions
        assumed = units.Unit("mass", GRAMS[assumptions.weight_unit])
        factor = self.to_assumed_unit(name, "weight", assumed, assumptions.weight_unit)
        return self.as_given(name, "weight") * factor * tonnes_per_unit(assumptions)


def _catch(layout: _Layout) -> np.ndarray:
    assumptions = layout.inputs.assumptions
    assumed = units.Unit("number", assumptions.number_unit)
    factor = layout.to_assumed_unit("catch", "number", assumed, number_unit(assumptions))
    return layout.as_given("catch", "number") * factor


def _catch_weight(layout: _Layout, catch: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Where nothing was landed nothing was weighed, and the stock's weight serves."""
    if "catch_weight" not in layout.inputs.tables:
        return weight
    given = layout.tonnes("catch_weight")
    filled = np.where((given > 0) | (catch > 0), given, weight)
    return layout.whole("catch_weight", filled, len(filled))


def _natural_mortality(layout: _Layout, catch_years: int) -> np.ndarray:
    inputs, shape = layout.inputs, (len(layout.years), len(layout.ages))
    if (m := inputs.assumptions.m) is not None:
        if "mortality" in inputs.tables:
            layout.notices.append(
                _("M is {m} at every age, and the table of M is not used.", m=f"{m:g}")
            )
        return np.full(shape, m)
    if "mortality" not in inputs.tables:
        raise inputs.refusal("m", _("is needed, since there is no table mortality.csv"))
    return layout.column("mortality", "m", catch_years)


def _before_spawning(layout: _Layout, column: str, catch_years: int) -> np.ndarray:
    if "spawning" not in layout.inputs.tables:
        return np.zeros((len(layout.years), len(layout.ages)))
    return layout.column("spawning", column, catch_years)


def _years(inputs: Inputs[Assumptions]) -> np.ndarray:
    catch = inputs.tables["catch"]
    caught = catch.loc[catch["number"] > 0, "year"]
    if caught.nunique() < FEWEST_YEARS:
        cause = _("needs {count} years of data up to {year}", count=FEWEST_YEARS, year=inputs.year)
        raise InputError(f"{where(catch)}: {cause}")
    return np.arange(catch.loc[catch["number"] >= 0, "year"].min(), inputs.year + 1)


def _check_plus_group(inputs: Inputs[Assumptions]) -> None:
    """Judged on the whole tables, so that a peel is not refused where the assessment was fitted."""
    periods = short_periods(inputs.as_read or inputs.tables)
    periods = [one for one in periods if one.years[0] <= inputs.year]
    if any(one.is_plus_group for one in periods):
        raise InputError(f"{where(inputs.tables['catch'])}: {about_plus_group(periods)}")


def arrange(inputs: Inputs[Assumptions]) -> AgeData:
    """From the first catch to the assessment's year. Raises InputError if the tables disagree."""
    years, ages = _years(inputs), agreed_ages(inputs.tables)
    _check_plus_group(inputs)
    layout = _Layout(inputs, years, ages)
    catch = _catch(layout)
    catch_years = _years_to_last_catch(catch)
    weight = layout.whole("weight", layout.tonnes("weight"), catch_years)
    maturity = layout.column("maturity", "proportion", catch_years)
    m = _natural_mortality(layout, catch_years)
    f_before = _before_spawning(layout, "f_before", catch_years)
    m_before = _before_spawning(layout, "m_before", catch_years)
    layout.problems.raise_any()
    catch_weight = _catch_weight(layout, catch, weight)
    if len(barren := years[(weight * maturity).sum(axis=1) == 0]):
        cause = _("no age is both mature and of any weight in {years}", years=spans(barren))
        layout.problems.append(f"{where(inputs.tables['maturity'])}: {cause}")
    layout.problems.raise_any()
    m = inputs.equations.use("mortality", m, m, years[:, None])
    biology = weight, catch_weight, maturity, m, f_before, m_before
    return AgeData(years, ages, catch, *biology, layout.notices, inputs.equations.only("index"))


def age_range(
    inputs: Inputs[Assumptions], key: str, ages: np.ndarray, given: tuple[int, int]
) -> slice:
    """The columns of a first and last age, or a refusal of the assumption that gave them."""
    first, last = given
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
