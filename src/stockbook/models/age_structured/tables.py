"""The tables of a stock by age: their columns, units and plus group, whether they agree with each
other, and each as an array of years by ages.
"""

from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.assessing.releases import RELEASES
from stockbook.inputs import AGE, YEAR, Column, InputTable, Problems, keep_lag, units, where
from stockbook.inputs.account import at_row
from stockbook.inputs.folder import Tables
from stockbook.inputs.tables import stated_unit
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import N_, _, with_commas, with_semicolons
from stockbook.runtime.words import spans
from stockbook.stocks.year import Inputs

from .assumptions import GRAMS, Assumptions

NUMBER_UNITS = {1: N_("fish"), 1e3: N_("thousand fish"), 1e6: N_("million fish")}


def number_unit(assumptions: Assumptions) -> str:
    """What a number of 1 is, in words."""
    size = assumptions.number_unit
    return NUMBER_UNITS.get(size) or _("{count} fish", count=f"{size:,.12g}")


def tonnes_per_unit(assumptions: Assumptions) -> float:
    """What a number of 1 weighs, at a body weight of 1."""
    return assumptions.number_unit * GRAMS[assumptions.weight_unit] / 1e6


# The input tables of an age-structured stock, and whether they agree on its ages.


_ANY_YEAR = replace(YEAR, optional=True)
_WEIGHT = Column("weight", model_converts=True, also=("体重", "平均体重", "waa"))
_CATCH = Column(
    "number",
    "number",  # SAM's users mark a missing catch with -1
    additive=True,
    model_converts=True,
    also=("漁獲尾数", "年齢別漁獲尾数", "尾数", "catch", "caa"),
)
_MATURE = Column("proportion", unit="ratio", also=("成熟割合", "成熟率", "maturity", "maa"))
FISHERIES = InputTable(
    "catch_by_fishery",
    [
        YEAR,
        Column("fishery", "label", key=True, also=("漁業", "漁業種類", "国", "fleet", "country")),
        Column("tonnes", unit="t", additive=True, also=("漁獲量", "水揚量", "catch")),
    ],
    optional=True,
)
"""The report shows it, and no fit reads it."""
TABLES = [
    InputTable("catch", [YEAR, AGE, _CATCH]),
    InputTable("weight", [_ANY_YEAR, AGE, _WEIGHT]),
    InputTable("catch_weight", [_ANY_YEAR, AGE, _WEIGHT], optional=True),
    InputTable("maturity", [_ANY_YEAR, AGE, _MATURE]),
    InputTable(
        "mortality",
        [_ANY_YEAR, AGE, Column("m", "positive", also=("自然死亡係数", "mortality"))],
        optional=True,
    ),
    InputTable(
        "index",
        [
            YEAR,
            Column("index", "label", key=True, also=("指標", "指標名", "調査名")),
            replace(AGE, optional=True, blank_key=True),
            Column("value", "number", also=("値", "指標値", "資源量指標値", "資源量指数")),
        ],
        optional=True,
        holds="index",
        has_errors=True,
    ),
    InputTable(
        "spawning",
        [_ANY_YEAR, AGE, Column("f_before", unit="ratio"), Column("m_before", unit="ratio")],
        optional=True,
    ),
    RELEASES,
    FISHERIES,
]
SHARES = {"maturity": ["proportion"], "spawning": ["f_before", "m_before"]}


def cut(tables: Tables, year: int) -> dict[str, pd.DataFrame]:
    """The tables as they stood in a year, when the catch may have lagged as it does today."""
    series: dict[str, tuple[str, list[str]]] = {"catch": ("number", [])}
    if "index" in tables:
        series["index"] = ("value", ["index"])
    return keep_lag(tables, year, series)


def ahead(inputs: Inputs[Assumptions]) -> Tables:
    """Next year's values of the indices that run `ahead`, and its biology if they have any."""
    names = {fold(name) for name, keys in inputs.assumptions.indices.items() if keys.ahead}
    if not names or "index" not in inputs.as_read:
        return {}
    rows = {
        name: table[table["year"] == inputs.year + 1]
        for name, table in inputs.as_read.items()
        if "year" in table and name not in ("catch", RELEASES.name, FISHERIES.name)
    }
    index = rows["index"]
    is_ahead = index["index"].map(fold).isin(names)
    if not (index.loc[is_ahead, "value"] > 0).any():
        return {"index": index[is_ahead]}
    return rows | {"index": index[is_ahead | index["value"].isna()]}


def _listed(ages: set[int]) -> str:
    return with_commas(sorted(ages))


def _check_against_catch(
    name: str, table: pd.DataFrame, ages: set[int], problems: Problems
) -> None:
    """Every table has just the ages of the catch, except that an index may have fewer."""
    theirs = set(table["age"].dropna()) if "age" in table else set()
    blanks = {"first": min(ages), "last": max(ages)}
    if extra := theirs - ages:
        row = table.index[table["age"].isin(extra)][0]
        cause = _(
            "has age {ages}, but the catch has ages {first} to {last}",
            ages=_listed(extra),
            **blanks,
        )
        problems.append(f"{where(table, row)}: {cause}")
    if name != "index" and (lacking := ages - theirs):
        cause = _(
            "lacks age {ages}; the catch has ages {first} to {last}",
            ages=_listed(lacking),
            **blanks,
        )
        problems.append(f"{where(table)}: {cause}")


def _check_marks(table: pd.DataFrame, oldest: int, keys: Assumptions, problems: Problems) -> None:
    """An age such as `3+` is the stock's plus group, or that of an index that says it has one."""
    with_their_own = {fold(name) for name, index in keys.indices.items() if index.plus_group}
    for age, row in table.attrs.get("plus_groups", {}).items():
        names = table.loc[table["row"] == row, "index"] if "index" in table else []
        is_own = any(fold(name) in with_their_own for name in names if isinstance(name, str))
        is_own |= bool(with_their_own) and "index" in table and not len(names)  # in the header
        if age < oldest and not is_own:
            cause = _(
                """age {age} is marked as a plus group, but the oldest age of the catch is {last}.
                Set plus_group in stock.yml, for the stock or for that index""",
                age=age,
                last=oldest,
            )
            problems.append(f"{at_row(where(table), row)}: {cause}")


def _check_shares(table: pd.DataFrame, column: str, problems: Problems) -> None:
    if len(over := table.index[table[column] > 1]):
        cause = _(
            "{name} is {value}, but a share is at most 1. For percentages, head it '{name} (%)'",
            name=column,
            value=f"{table.loc[over[0], column]:g}",
        )
        problems.append(f"{where(table, over[0])}: {cause}")


def agreed_ages(tables: Tables, keys: Assumptions) -> np.ndarray:
    """The tables' ages, of which the last is a plus group. Raises InputError if they differ."""
    catch, problems = tables["catch"], Problems()
    ages = set(catch["age"])
    if len(ages) < 2:
        cause = _("needs at least two ages")
        problems.append(f"{where(catch)}: {cause}")
    elif skipped := set(range(min(ages), max(ages))) - ages:
        cause = _("has no row for age {ages}", ages=_listed(skipped))
        problems.append(f"{where(catch)}: {cause}")
    problems.raise_any()
    for name, table in tables.items():
        if name in (RELEASES.name, FISHERIES.name):
            continue
        _check_against_catch(name, table, ages, problems)
        oldest = max(ages) if keys.plus_group is None else keys.plus_group
        _check_marks(table, oldest, keys, problems)
        for column in SHARES.get(name, []):
            _check_shares(table, column, problems)
    problems.raise_any()
    return np.array(sorted(ages))


# Pool the oldest ages, and notice a catch whose plus group starts at another age in some years.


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


# A table of years and ages as an array, with its gaps named.


def name_cells(found: np.ndarray, years: np.ndarray, ages: np.ndarray) -> str:
    """As in "every age in 1978; age 0 in 1990-1993". Empty if no cell is true."""
    whole = np.array([row.all() for row in found], bool)
    parts = [_("every age in {years}", years=spans(years[whole]))] if whole.any() else []
    for age, column in zip(ages, (found & ~whole[:, None]).T, strict=False):
        if column.any():
            parts.append(_("age {age} in {years}", age=age, years=spans(years[column])))
    return with_semicolons(parts)


def stock_ages(inputs: Inputs[Assumptions], ages: np.ndarray) -> np.ndarray:
    """The `ages` of the tables, up to the plus group."""
    plus = inputs.assumptions.plus_group
    if plus is not None and plus not in ages[1:]:
        cause = _("must be an age from {first} to {last}", first=ages[1], last=ages[-1])
        raise inputs.refusal("plus_group", cause)
    return ages if plus is None else ages[ages <= plus]


class Layout:
    """Lays each table out on the same years and ages, and notes what it had to do.

    `ages` are the tables' own. `pooled` gives an array the stock's, which may end sooner.
    """

    def __init__(self, inputs: Inputs[Assumptions], years: np.ndarray) -> None:
        self.inputs, self.years = inputs, years
        self.ages = agreed_ages(inputs.tables, inputs.assumptions)
        self.stock_ages = stock_ages(inputs, self.ages)
        self.notices: list[str] = []
        self.problems = Problems()
        self.plus = len(self.stock_ages) - 1
        """The column of the stock's plus group."""
        self.lacking_ahead: dict[str, np.ndarray] = {}
        """By table, a mask of the stock's ages that it has no value for in a year `ahead`."""

    @cached_property
    def _shares(self) -> np.ndarray:
        return catch_shares(self.as_given("catch", "number")[:, self.plus :])

    def pooled(self, values: np.ndarray, *, add: bool = False) -> np.ndarray:
        """With the older ages added up, or else as their mean weighted by the catch."""
        if self.plus == len(self.ages) - 1:
            return values
        older = values[:, self.plus :]
        plus = added_up(older) if add else np.where(self._shares, older * self._shares, 0).sum(1)
        return np.column_stack([values[:, : self.plus], plus])

    def file(self, name: str) -> str:
        """The name of a table's file."""
        return where(self.inputs.tables[name]).replace("\\", "/").rpartition("/")[2]

    def as_given(self, name: str, column: str) -> np.ndarray:
        """With NaN for the gaps. A table without years holds for them all."""
        table = self.inputs.tables_in_use[name]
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
                file=self.file(name),
                unit=_(word),
            )
        )
        return stated.size / assumed.size

    def whole(self, name: str, values: np.ndarray, catch_years: int) -> np.ndarray:
        """Pooled. A gap is refused, but a year after the last catch takes the values before it."""
        gaps = np.isnan(values)
        if self.plus < len(self.ages) - 1:  # an age that was not caught needs no value
            gaps[:, self.plus :] &= self._shares > 0
        if self.years[-1] > self.inputs.year:
            by_year = "year" in self.inputs.tables[name]
            lacking = np.where(gaps[-1:] | (not by_year), np.nan, np.ones_like(values))
            self.lacking_ahead[name] = np.isnan(self.pooled(lacking)[-1])
            gaps[-1] = False
        if cells := name_cells(gaps[:catch_years], self.years[:catch_years], self.ages):
            cause = _("has no value for {cells}", cells=cells)
            self.problems.append(f"{where(self.inputs.tables[name])}: {cause}")
        elif gaps.any():
            self.notices.append(
                _(
                    "{file} has no value for {cells}, so the year before's is used.",
                    file=self.file(name),
                    cells=name_cells(gaps, self.years, self.ages),
                )
            )
        return self.pooled(pd.DataFrame(values).ffill().to_numpy())

    def column(self, name: str, column: str, catch_years: int) -> np.ndarray:
        """One column of a table of biology, which may have no gaps."""
        return self.whole(name, self.as_given(name, column), catch_years)

    def tonnes(self, name: str) -> np.ndarray:
        """A table of body weights, as tonnes for each unit of number."""
        assumptions = self.inputs.assumptions
        assumed = units.Unit("mass", GRAMS[assumptions.weight_unit])
        factor = self.to_assumed_unit(name, "weight", assumed, assumptions.weight_unit)
        return self.as_given(name, "weight") * factor * tonnes_per_unit(assumptions)
