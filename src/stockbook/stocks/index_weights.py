"""How an index's CV or standard error weighs its years, in every model that fits an index."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from stockbook.inputs import Assumptions, Problems, where
from stockbook.inputs.folder import Tables
from stockbook.inputs.plausibility import figure
from stockbook.runtime.sentences import _

from .year import Inputs

FURTHEST = 20
"""A CV that is so many times its series' median, or as many times less, is in another unit."""
POSSIBLE_CV = (0.003, 3)
"""For the median of an SE over its index. Outside this, the two are not on one scale."""


def _as_names(value: object) -> list[str]:
    """One name is a list of one. An index may be called 1, which YAML reads as a number."""
    names = value if isinstance(value, list | tuple) else [] if value is None else [value]
    return list(map(str, names))


class WeighsIndices(Assumptions):
    """The keys that each model which fits an index has."""

    without_indices: Annotated[tuple[str, ...], BeforeValidator(_as_names)] = ()
    """The indices that are not fitted, by their names in the table `index`."""
    use_cv: bool = True
    """Whether a column `cv` or `se` in the table of indices weighs each index's years."""

    @classmethod
    def as_closed(cls, recorded: Mapping[str, Any], tables: Tables) -> dict[str, Any]:
        """A year that was closed before this key existed weighed its years alike."""
        has_errors = "index" in tables and ("cv" in tables["index"] or "se" in tables["index"])
        return ({"use_cv": False} if has_errors else {}) | super().as_closed(recorded, tables)


def _check(table: pd.DataFrame, given: pd.DataFrame, cv: pd.Series, usual: pd.Series) -> None:
    """`given` has the `cv` and `se` of the table's rows, and `usual` each series' median CV."""
    problems, factor = Problems(), cv / usual
    for row in cv.index[(cv <= 0) | (factor > FURTHEST) | (factor.between(0, 1 / FURTHEST))]:
        name = str(given.loc[row].first_valid_index())
        blanks = {"name": name, "value": figure(given[name][row])}
        if cv[row] <= 0:
            cause = _(
                """{name} is {value}, but must be above zero. Leave the cell empty if it is not
                known, or set use_cv: false""",
                **blanks,
            )
        else:
            cause = _(
                """{name} is {value}, which gives {ratio} times this index's usual CV. Give every
                year as a share, or every year in percent; or set use_cv: false""",
                ratio=figure(factor[row]),
                **blanks,
            )
        problems.append(f"{where(table, row)}: {cause}")
    problems.raise_any()
    off_scale = given["cv"].isna() & given["se"].notna() & ~usual.between(*POSSIBLE_CV)
    for row in usual[off_scale].drop_duplicates().index:
        cause = _(
            """se is usually {ratio} times the index, so it is not in the index's unit. If it is the
            error of the logarithm, head the column 'cv'; or set use_cv: false""",
            ratio=figure(usual[row]),
        )
        problems.append(f"{where(table, row)}: {cause}")
    problems.raise_any()


def with_sd_factors(inputs: Inputs) -> pd.DataFrame:
    """Return the table of indices with `sd_factor`, which multiplies the SD of each value.

    It is the value's CV over the median CV of its series, so the model still estimates the size of
    the errors, and a CV may be in percent. A value without a CV has a factor of one.
    """
    table = inputs.tables_in_use["index"]
    if not (inputs.assumptions.use_cv and ("cv" in table or "se" in table)):
        return table.assign(sd_factor=1.0)
    given = table.reindex(columns=["cv", "se"]).where(table["value"] > 0)
    cv = given["cv"].fillna(given["se"] / table["value"])
    series = [table[key] for key in ("stock", "index", "age") if key in table]
    by_series = cv.where(cv > 0).groupby(series or np.zeros(len(table)), dropna=False)
    usual = by_series.transform("median")
    _check(table, given, cv, usual)
    return table.assign(sd_factor=(cv / usual).fillna(1.0))
