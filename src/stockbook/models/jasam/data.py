"""JASAM's input tables, checked against each other and laid out as years by classes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.assessing.releases import RELEASES
from stockbook.inputs import YEAR, Column, InputTable, Problems, keep_lag, where
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _

from .classes import CLASSES, FISHED_NAMES, NAMES

FEWEST_YEARS = 5
_CLASS = Column(
    "class", "label", key=True, choices=NAMES, also=("区分", "階級", "クラス", "齢期", "齢期区分")
)
_TONNES = Column(
    "tonnes", unit="t", additive=True, also=("漁獲量", "水揚量", "水揚げ量", "catch", "landings")
)
_SEX_NAMES = ("性別", "性", "雌雄")
_SEXES = {
    "male": ("雄", "オス", "おす", "♂", "雄ガニ"),
    "female": ("雌", "メス", "めす", "♀", "雌ガニ"),
}
TABLES = [
    InputTable(
        "survey",
        [
            YEAR,
            _CLASS,
            Column(
                "number",
                unit="thousands",
                additive=True,
                also=("尾数", "個体数", "資源尾数", "現存尾数"),
            ),
            Column("cv", optional=True, unit="ratio", also=("変動係数",)),
        ],
    ),
    InputTable("catch", [YEAR, _CLASS, _TONNES]),
    InputTable(
        "size",
        [
            YEAR,
            _CLASS,
            Column("width", "positive", gaps=False, unit="mm", also=("甲幅", "平均甲幅")),
            Column("weight", "positive", gaps=False, unit="g", also=("体重", "平均体重")),
        ],
    ),
    InputTable(
        "classes",
        [
            _CLASS,
            Column("width_from", unit="mm", also=("甲幅下限",)),
            Column("width_to", unit="mm", also=("甲幅上限",)),
            Column("instar", "count", optional=True, also=("齢", "脱皮齢")),
            Column("sex", "label", optional=True, also=_SEX_NAMES, synonyms=_SEXES),
            Column(
                "mature",
                "label",
                optional=True,
                also=("成熟",),
                synonyms={"True": ("成熟",), "False": ("未成熟", "未熟")},
            ),
            Column("fishing_group", "label", optional=True, also=("漁獲区分",)),
        ],
        optional=True,
    ),
    InputTable(
        "landings",
        [
            YEAR,
            Column("prefecture", "label", key=True, also=("県", "県名", "府県", "都道府県")),
            _TONNES,
        ],
        optional=True,
    ),
    InputTable(
        "landings_by_sex",
        [
            YEAR,
            Column(
                "sex", "label", key=True, choices=list(_SEXES), also=_SEX_NAMES, synonyms=_SEXES
            ),
            _TONNES,
        ],
        optional=True,
    ),
    RELEASES,
]


class CrabData(NamedTuple):
    """Years by classes, with NaN where there is no record."""

    years: np.ndarray
    survey: np.ndarray
    """Thousands of crabs."""
    cv: np.ndarray
    catch: np.ndarray
    """Tonnes, of the fishable classes only."""
    width: np.ndarray
    """Of the carapace, in mm."""
    weight: np.ndarray
    """Grams."""


def cut(tables: Mapping[str, pd.DataFrame], year: int) -> dict[str, pd.DataFrame]:
    """The tables as they stood in a year, when the catch may have lagged as it does today."""
    return keep_lag(tables, year, {"survey": ("number", []), "catch": ("tonnes", [])})


def taylor_cv(thousands: np.ndarray) -> np.ndarray:
    """Taylor's power law (the paper's equation A1), which holds for individuals."""
    crabs = 1000 * np.where(thousands > 0, thousands, 1)
    return np.sqrt(np.exp(0.828 + 1.772 * np.log(crabs))) / crabs


def _check_classes(classes: pd.DataFrame, problems: Problems) -> None:
    """The model's classes are fixed, so a table that says otherwise must not pass unnoticed."""
    for row, given in classes.iterrows():
        crab = CLASSES[NAMES.index(given["class"])]
        for column in {"instar", "sex", "mature", "fishing_group"} & set(given.index):
            ours = getattr(crab, column)
            if fold(ours) != fold(None if pd.isna(given[column]) else given[column]):
                cause = _(
                    "the model fixes {column} of {name} as {value}",
                    column=column,
                    name=crab.name,
                    value=ours,
                )
                problems.append(f"{where(classes, row)}: {cause}")


def _check_catch(catch: pd.DataFrame, first_year: int, problems: Problems) -> None:
    for row in catch.index[~catch["class"].isin(FISHED_NAMES) & (catch["tonnes"] > 0)]:
        cause = _("class '{name}' is not fishable", name=catch.loc[row, "class"])
        problems.append(f"{where(catch, row)}: {cause}")
    for row in catch.index[catch["year"] < first_year]:
        cause = _("the catch is from before the first survey")
        problems.append(f"{where(catch, row)}: {cause}")


def _check_sizes(size: pd.DataFrame, years: np.ndarray, problems: Problems) -> None:
    """Every class needs a width and a weight in every year."""
    for year, absent in zip(years, np.isnan(_wide(size, "width", years)), strict=True):
        if absent.all():
            cause = _("no row in {year} for any class", year=year)
        elif absent.any():
            classes = ", ".join(np.array(NAMES)[absent])
            cause = _("no row in {year} for {classes}", year=year, classes=classes)
        else:
            continue
        problems.append(f"{where(size)}: {cause}")


def _wide(
    table: pd.DataFrame, column: str, years: np.ndarray, classes: list[str] = NAMES
) -> np.ndarray:
    """One column as years by classes. An optional column that is absent gives NaN."""
    long = table.reindex(columns=["year", "class", column])
    wide = long.pivot(index="year", columns="class", values=column)
    return wide.reindex(index=years, columns=classes).to_numpy(float)


def arrange(tables: Mapping[str, pd.DataFrame], last: int) -> CrabData:
    """From the first survey to the year `last`. Raises InputError if the tables disagree."""
    survey, catch, size = tables["survey"], tables["catch"], tables["size"]
    problems = Problems()
    if "classes" in tables:
        _check_classes(tables["classes"], problems)
    surveyed = survey.loc[survey["number"] > 0, "year"]
    if surveyed.nunique() < FEWEST_YEARS:
        cause = _("needs {count} years of data up to {year}", count=FEWEST_YEARS, year=last)
        problems.append(f"{where(survey)}: {cause}")
        problems.raise_any()
    years = np.arange(surveyed.min(), last + 1)
    _check_catch(catch, years[0], problems)
    _check_sizes(size, years, problems)
    problems.raise_any()

    number, cv = _wide(survey, "number", years), _wide(survey, "cv", years)
    return CrabData(
        years=years,
        survey=number,
        # A CV of exactly 1 means that one station caught them all, so it says nothing.
        cv=np.where(np.isnan(cv) | (cv == 1), taylor_cv(number), cv),
        catch=_wide(catch, "tonnes", years, FISHED_NAMES),
        width=_wide(size, "width", years),
        weight=_wide(size, "weight", years),
    )
