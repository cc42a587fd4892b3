"""The two tables of a stock without ages: its yearly catch, and an index of its abundance."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from stockbook.inputs import YEAR, Column, InputTable, keep_lag
from stockbook.inputs.folder import Tables
from stockbook.inputs.plausibility import far_from_series
from stockbook.inputs.values import fold
from stockbook.runtime.messages import Message

from .year import Inputs

_PARTS = {
    "series": (),
    "month": ("月",),
    "quarter": ("qtr", "四半期"),
    "season": ("half", "semester", "季節", "半期", "期"),
    "gear": ("metier", "漁法", "漁具"),
    "fleet": ("fishery", "sector", "漁業種類", "漁業", "船団"),
    "port": ("港", "漁港", "水揚港", "市場"),
    "prefecture": ("県", "県名", "府県", "都道府県"),
    "area": ("region", "division", "subarea", "zone", "海域", "海区", "地区", "漁場"),
    "country": ("nation", "国", "国名"),
    "sex": ("性別",),
}
_PART_COLUMNS = [
    Column(
        name, "label", key=True, optional=True, totals=True, blank_key=True, part=True, also=also
    )
    for name, also in _PARTS.items()
]
_TONNES = Column("tonnes", unit="t", additive=True, also=("catch", "landings", "漁獲量", "水揚量"))
CATCH = InputTable("catch", [YEAR, *_PART_COLUMNS, _TONNES], holds="catch")
VALUE = Column("value", also=("index", "cpue", "値", "指標値", "資源量指標値", "資源量指数"))
NAME = Column("index", "label", key=True, optional=True, also=("指標", "指標名", "調査名"))
INDICES = InputTable("index", [YEAR, NAME, VALUE], holds="index", has_errors=True)
ONE_INDEX = InputTable("index", [YEAR, replace(NAME, part=True), VALUE], holds="index")


def by_year(rows: pd.DataFrame, column: str) -> pd.Series:
    """The values that are known, in order."""
    return rows.set_index("year")[column].dropna().sort_index()


def cut(tables: Tables, year: int) -> Tables:
    """The tables as they stood in a year, when one may have lagged as it does today."""
    return keep_lag(tables, year, {"catch": ("tonnes", []), "index": ("value", ["index"])})


def far_values(tables: Tables) -> Iterator[Message]:
    """Yield a warning for each value that is far from the rest of its series."""
    yield from far_from_series(tables["catch"], "tonnes", [], factor=7)
    yield from far_from_series(tables["index"], "value", ["index"], factor=7)


def keys_by_index(inputs: Inputs, names: Sequence[str]) -> dict[str, Any]:
    """What `indices` in stock.yml says of each index, by its folded name.

    Raises InputError if it has one that is not among the table's `names`.
    """
    inputs.require_indices("indices", inputs.assumptions.indices, names)
    return {fold(name): keys for name, keys in inputs.assumptions.indices.items()}
