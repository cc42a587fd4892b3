"""The input tables of an age-structured stock, and whether they agree on its ages."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.assessing.releases import RELEASES
from stockbook.inputs import AGE, YEAR, Column, InputTable, Problems, keep_lag, where
from stockbook.inputs.folder import Tables
from stockbook.inputs.places import at_row
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _, with_commas
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions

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
    ),
    InputTable(
        "spawning",
        [_ANY_YEAR, AGE, Column("f_before", unit="ratio"), Column("m_before", unit="ratio")],
        optional=True,
    ),
    RELEASES,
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
        if "year" in table and name not in ("catch", RELEASES.name)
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
        if name == RELEASES.name:
            continue
        _check_against_catch(name, table, ages, problems)
        oldest = max(ages) if keys.plus_group is None else keys.plus_group
        _check_marks(table, oldest, keys, problems)
        for column in SHARES.get(name, []):
            _check_shares(table, column, problems)
    problems.raise_any()
    return np.array(sorted(ages))
