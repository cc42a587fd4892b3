"""Leave out of imported tables the years and ages that cannot be fitted, and say so."""

from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.inputs import where
from stockbook.runtime.sentences import _
from stockbook.runtime.words import spans

from .found import Found

BIOLOGY = {"weight": "weight", "catch_weight": "weight", "maturity": "proportion", "mortality": "m"}


def drop_placeholder_years(found: Found) -> None:
    """frasyr's tables end with a column of zeros for a year that has an index and no catch yet."""
    catch = found.tables["catch"]
    last = catch.loc[catch["number"] > 0, "year"].max()
    for name, column in {"catch": "number", **BIOLOGY}.items():
        if (table := found.tables.get(name)) is None or "year" not in table:
            continue
        is_zero = table[column] == 0
        if name == "maturity":  # where a zero is a true value, unless the year has nothing else
            is_zero &= table.groupby("year")[column].transform("max") == 0
        if (dropped := is_zero & (table["year"] > last)).any():
            found.tables[name] = table[~dropped]
            sentence = _(
                "{file}: the zeros of {years} are taken to mean not known yet, and are left out.",
                file=Path(where(table)).name,
                years=spans(np.unique(table.loc[dropped, "year"])),
            )
            found.account.append(sentence)


def _unusable_ages(found: Found, name: str, ages: pd.Series, first: int, plus: int) -> pd.Series:
    """A mask of one index's rows. An age that has older ones beside it is not the plus group."""
    young, old = ages < first, (ages >= plus) & (ages.max() > plus)
    if young.any():
        sentence = _(
            "Index {name}: age {ages} is left out, since the catch starts at age {first}.",
            name=name,
            ages=spans(np.unique(ages[young])),
            first=first,
        )
        found.account.append(sentence)
    if old.any():
        sentence = _(
            """Index {name}: age {ages} is left out, since the catch ends at {plus}+. To use those
            fish, add them up as age {plus}.""",
            name=name,
            ages=spans(np.unique(ages[old])),
            plus=plus,
        )
        found.account.append(sentence)
    if not (young | old).all() and ages.max() < plus:
        found.last_ages[name] = int(ages.max())
        sentence = _(
            """Index {name}: its last age is assumed to be age {age} alone. If it is {age}+, give
            those rows another name and no age in index.csv, and give that index the same time,
            tracks: number and ages: [{age}, {plus}].""",
            name=name,
            age=ages.max(),
            plus=plus,
        )
        found.account.append(sentence)
    return young | old


def keep_to_catch_ages(found: Found) -> None:
    """Leave out each index's ages that the catch lacks, and any index that has no others."""
    index, ages = found.tables.get("index"), found.tables["catch"]["age"]
    if index is None or "age" not in index:
        return
    for name, theirs in index["age"].dropna().astype(int).groupby(index["index"], sort=False):
        unusable = _unusable_ages(found, name, theirs, ages.min(), ages.max())
        index = index.drop(theirs.index[unusable])
        if unusable.all():
            found.indices.pop(name, None)
    found.tables["index"] = index
    if index.empty:
        del found.tables["index"]
