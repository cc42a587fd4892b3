"""JASAM's tables: checked against each other and plain biology, and laid out as arrays, with a
notice of what the fit leaves out.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.assessing.releases import RELEASES
from stockbook.inputs import YEAR, Column, InputTable, Problems, keep_lag, where
from stockbook.inputs.plausibility import (
    ZERO_CATCH,
    differ,
    each_series,
    far_from_series,
    figure,
    high_catch_limit,
    level_nearby,
    outside_range,
)
from stockbook.inputs.values import fold
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, with_commas, with_semicolons
from stockbook.runtime.words import plain_digits
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .classes import CLASSES, FISHED_NAMES, NAMES
from .model import at_full_efficiency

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


def notices(data: CrabData, limit: float, label: Callable[[str], str] = str) -> list[str]:
    """`limit` is `catch_limit`. Classes go by their names in the data, or by a report's `label`."""

    def named(found: np.ndarray, classes: list[str]) -> str:
        """The true cells of an array of years by classes."""
        return with_semicolons(
            _("{name} in {years}", name=label(name), years=with_commas(data.years[column]))
            for name, column in zip(classes, found.T, strict=True)
            if column.any()
        )

    said = []
    if cells := named(data.survey == 0, NAMES):
        said.append(
            _("Zero survey numbers have no logarithm and are left out: {cells}.", cells=cells)
        )
    if cells := named(data.catch == 0, FISHED_NAMES):
        if limit:
            said.append(
                _(
                    "Zero catches count as below {limit} t: {cells}.",
                    limit=plain_digits(limit),
                    cells=cells,
                )
            )
        else:
            said.append(_("Zero catches have no logarithm and are left out: {cells}.", cells=cells))
    if cells := named(np.isnan(data.survey), NAMES):
        said.append(_("The survey has no record of: {cells}.", cells=cells))
    if cells := named(np.isnan(data.catch), FISHED_NAMES):
        said.append(_("The catch has no record of: {cells}.", cells=cells))
    return said


# Snow crab data that can be fitted, but that the other tables or plain biology contradict.


SEX_OF = {crab.name: crab.sex for crab in CLASSES}
GRAMS_PER_CUBIC_MM = 1e-4, 1.6e-3
"""Weight over width cubed. Snow crab have about 0.0004."""
ROUNDING = 1.0
"""Tonnes by which two tables of one catch may always differ."""


def _sizes(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Widths should suit their classes, and weights their widths."""
    size = inputs.tables["size"]
    reason = _("Crabs of instars 8 to 14 are 15 to 200 mm wide. Is it in mm?")
    if (is_odd := (size["width"] < 15) | (size["width"] > 200)).any():
        yield Message("warning", "width", reason, rows=size[is_odd])
        size = size[~is_odd]
    plump = (size["weight"] / size["width"] ** 3).between(*GRAMS_PER_CUBIC_MM)
    if not plump.all():
        reason = _("No crab of that width has that weight. Is it in grams?")
        yield Message("warning", "weight", reason, rows=size[~plump])
    if (classes := inputs.tables.get("classes")) is not None:
        lowest, highest = (
            size["class"].map(classes.set_index("class")[end]) for end in ("width_from", "width_to")
        )
        misfits = size[(size["width"] < 0.8 * lowest) | (size["width"] > 1.25 * highest)]
        if len(misfits):
            reason = _("That is far outside the widths that the table of classes gives this class.")
            yield Message("warning", "width", reason, rows=misfits)
    yield from far_from_series(size[plump], "weight", ["class"], factor=2)


def _against_landings(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """The catch by class should add up to the landings by sex, and to those by prefecture."""
    catch = inputs.tables["catch"].dropna(subset="tonnes")
    catch = catch.assign(sex=catch["class"].map(SEX_OF))
    for name, keys in (("landings_by_sex", ["year", "sex"]), ("landings", ["year"])):
        if name not in inputs.tables:
            continue
        landed = dict(list(inputs.tables[name].dropna(subset="tonnes").groupby(keys)))
        clashes = [
            (rows, landed[key])
            for key, rows in catch.groupby(keys)
            if key in landed and _clash(rows["tonnes"].sum(), landed[key]["tonnes"].sum())
        ]
        if clashes:
            rows, other = clashes[0]
            ours, theirs = figure(rows["tonnes"].sum()), figure(other["tonnes"].sum())
            row = other.loc[other["tonnes"].idxmax(), "row"]
            reason = _(
                "The classes add up to {ours} t, but {table} has {theirs} t (its row {row}).",
                ours=ours,
                table=name,
                theirs=theirs,
                row=row,
            )
            largest = [rows["tonnes"].idxmax() for rows, _landed in clashes]
            yield Message("warning", "tonnes", reason, rows=catch.loc[largest])


def _clash(ours: float, theirs: float) -> bool:
    return differ(ours, theirs, 1.5) and abs(ours - theirs) > ROUNDING


def _against_survey(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """The catch should be a fair share of the fishable crabs that the survey implies."""
    catch = inputs.tables["catch"].dropna(subset="tonnes")
    crabs = inputs.tables["survey"].merge(inputs.tables["size"], on=["year", "class"])
    crabs = crabs[crabs["class"].isin(FISHED_NAMES)]
    number = at_full_efficiency(crabs["number"].to_numpy(), crabs["width"].to_numpy())
    biomass = (crabs["weight"] * number / 1000).groupby(crabs["year"]).sum()
    share = (catch.groupby("year")["tonnes"].sum() / biomass[biomass > 0]).dropna()
    rows = catch.sort_values("tonnes", ascending=False, kind="stable")
    if (share > 3).any():
        rows = rows[rows["year"].isin(share.index[share > 3])].drop_duplicates("year")
        implied = figure(biomass[rows["year"].iloc[0]])
        reason = _(
            "That year's survey implies only {tonnes} t of fishable crabs. Check both units.",
            tonnes=implied,
        )
        yield Message("warning", "tonnes", reason, rows=rows)
    elif 0 < share.max() < 1e-3:
        reason = _("No year's catch is even 0.1% of what the survey implies. Check both units.")
        yield Message("warning", "tonnes", reason, rows=rows)


def _zero_catches(catch: pd.DataFrame) -> Iterator[Message]:
    """A zero in a class that is seldom landed tells little. A closed season tells much."""
    catch = catch[catch["class"].isin(FISHED_NAMES)].dropna(subset="tonnes")
    telling = catch.groupby("year")["tonnes"].transform("max") == 0
    for series in each_series(catch, ["class"]):
        if len(series) > 1:
            usual = level_nearby(series["tonnes"].to_numpy())
            telling[series.index[(series["tonnes"] == 0) & (usual > 5 * ROUNDING)]] = True
    if telling.any():
        yield Message("warning", "tonnes", _(ZERO_CATCH), rows=catch[telling].sort_values("row"))


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Every value of the crab tables that is probably wrong."""
    survey, catch = inputs.tables["survey"], inputs.tables["catch"]
    yield from _sizes(inputs)
    yield from _against_landings(inputs)
    yield from _against_survey(inputs)
    yield from far_from_series(survey, "number", ["class"], factor=30)
    yield from outside_range(survey, "cv", 0, 3, _("A CV is a ratio. Is it in percent?"))
    # The fishery collapsed at the shock, so the years on either side are two series.
    eras = catch.assign(after_shock=catch["year"] >= (inputs.assumptions.shock_year or np.inf))
    yield from far_from_series(eras, "tonnes", ["class", "after_shock"], factor=30)
    yield from high_catch_limit(inputs.assumptions.catch_limit, catch["tonnes"], "t")
    if not inputs.assumptions.catch_limit:
        yield from _zero_catches(catch)
