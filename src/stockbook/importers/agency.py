"""The workbook of tables that the agency publishes beside a report: its VPA, by year and age."""

import re
from collections.abc import Iterator
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.inputs.account import at_row
from stockbook.inputs.values import is_total, label
from stockbook.models.age_structured.tables import name_cells
from stockbook.runtime.sentences import _
from stockbook.runtime.words import spans

from . import agency_advice, agency_fisheries, agency_indices, agency_vpa
from .agency_vpa import Biology, PublishedVpa
from .found import Evidence, Found, as_table
from .titled_blocks import Block, Workbook, age_in, squeezed
from .worked_back import Printed

FORECASTS = "将来予測"
"""The tables of forecasts have blocks with the same titles as the VPA's."""
TITLES = {
    "年齢別漁獲尾数": "年齢別の?漁獲(尾数|個体数)",
    "年齢別平均体重": "年齢別の?(漁獲物)?(平均)?体重",
    "年齢別漁獲係数": "年齢別の?(漁獲(死亡)?係数|f(値|\\(|$))",
    "年齢別資源尾数": "年齢別の?資源(尾数|個体数)",
    "年齢別資源量": "年齢別の?資源重?量",
}
"""As the agency writes each, with what is taken for it."""
OTHER_ROWS = (
    "total",
    "親魚量",
    "%spr",
    "f/fmsy",
    "rps",
    "再生産成功率",
    "fbar",
    "平均",
    "単純平均",
    "漁獲割合",
)
"""The rows under the ages that are understood, as `ByAge.others` names them."""


class ByAge(NamedTuple):
    """One block of the VPA."""

    block: Block
    values: pd.DataFrame
    """Years by ages."""
    others: dict[str, pd.Series]
    """Its other rows by year, under their squeezed labels. A total is `total`."""


def _by_age(book: Workbook, title: str) -> ByAge | None:
    """A long block may go on under the same title."""
    if not (blocks := book.blocks(TITLES[title], not_under=FORECASTS)):
        return None
    cells = pd.concat([block.across_years().assign(place=block.place) for block in blocks])
    ages = [age.years if (age := age_in(name)) else np.nan for name in cells["label"]]
    names = [
        "total" if is_total(name) else re.sub(r"\(.*", "", squeezed(name))
        for name in cells["label"]
    ]
    cells = cells.assign(age=ages, name=names)
    aged, others = cells.dropna(subset="age").astype({"age": int}), cells[cells["age"].isna()]
    for twice in aged[aged.duplicated(["year", "age"])].head(1).to_dict("records"):
        cause = _("'{title}' has age {age} in {year} twice", title=title, **twice)
        raise InputError(f"{at_row(twice['place'], twice['row'])}: {cause}")
    if aged.empty:
        raise blocks[0].refusal(_("'{title}' has no row for an age, such as 3歳", title=title))
    others = others.dropna(subset="value")
    for twice in others[others.duplicated(["name", "year"])].head(1).to_dict("records"):
        cause = _("'{title}' is there twice; keep one", title=twice["label"])
        raise InputError(f"{at_row(twice['place'], twice['row'])}: {cause}")
    for row in others[~others["name"].isin(OTHER_ROWS)].drop_duplicates("row").to_dict("records"):
        place = at_row(row["place"], row["row"])
        if title == "年齢別漁獲尾数":  # it may be fish that the ages lack
            cause = _(
                "'{label}' is no age and no total. Add its catch to the ages, or delete it",
                label=row["label"],
            )
            raise InputError(f"{place}: {cause}")
        book.unread.append(
            _("The row '{label}' of '{title}' is not read.", label=row["label"], title=title)
        )
    rows = others.set_index("year").groupby("name")["value"]
    values = aged.pivot(index="year", columns="age", values="value")
    return ByAge(blocks[0], values, {str(name): by_year for name, by_year in rows})


def _needed(book: Workbook, title: str, like: ByAge | None = None) -> ByAge:
    """Return a block that no stock can do without."""
    if (found := _by_age(book, title)) is None:
        cause = _("has no block titled '{title}', so nothing was imported", title=title)
        raise InputError(f"{book.path}: {cause}")
    return _whole(book, title, found, like or found)


def _whole(book: Workbook, title: str, found: ByAge, like: ByAge) -> ByAge:
    """Return a block with just the years and ages of `like`. It needs a value for each."""
    shape = like.values
    years, ages = (np.arange(axis.min(), axis.max() + 1) for axis in shape.axes)
    values = found.values.reindex(index=years, columns=ages)
    if cells := name_cells(~(values.to_numpy() >= 0), years, ages):
        cause = _(
            "'{title}' has no value, or a negative one, for {cells}", title=title, cells=cells
        )
        raise found.block.refusal(cause)
    if len(extra := found.values.columns.difference(values.columns)):
        cause = _("'{title}' has age {age}, which the catch lacks", title=title, age=extra[0])
        raise found.block.refusal(cause)
    if len(later := found.values.index.difference(years)):
        sentence = _(
            "'{title}' has {years}, which the catch lacks. That is not read.",
            title=title,
            years=spans(later),
        )
        book.unread.append(sentence)
    return found._replace(values=values)


def _long(values: pd.DataFrame, name: str) -> pd.DataFrame:
    return values.rename_axis(index="year", columns="age").stack().rename(name).reset_index()


def _check_totals(catch: ByAge, found: Found) -> None:
    """Each cell may be rounded by a half."""
    added = catch.values.sum(axis=1)
    gap = (catch.others.get("total", added) - added).abs()
    if len(years := gap.index[gap > catch.values.shape[1] / 2 + 0.01 * added.reindex(gap.index)]):
        sentence = _(
            "'{title}' does not add up to its total in {years}. Check those years.",
            title=catch.block.title,
            years=spans(years),
        )
        found.doubt(sentence)


def _optional(book: Workbook, title: str, like: ByAge) -> ByAge | None:
    """Return a block of results, if there is one. It must have every year and age of the catch."""
    return _whole(book, title, block, like) if (block := _by_age(book, title)) else None


def _published_vpa(
    book: Workbook, catch: ByAge, weight: ByAge, found: Found
) -> tuple[PublishedVpa, dict[str, float]]:
    """Keep the published results. Return them for `agency_vpa`, with the sizes of their units."""
    titles = "年齢別漁獲係数", "年齢別資源尾数", "年齢別資源量"
    f, numbers, biomass = (_optional(book, title, catch) for title in titles)
    years, ssb, at_age = catch.values.index, None, []
    series: dict[str, pd.Series | None] = {}
    sizes = {
        "number": numbers.block.unit("number") / found.number_unit if numbers else 1.0,
        "mass": biomass.block.unit("mass") / 1e6 if biomass else 1.0,
    }
    if f:
        series |= {"spr": f.others.get("%spr"), "f_over_fmsy": f.others.get("f/fmsy")}
        at_age.append(_long(f.values, "f"))
    if numbers:
        series["recruits"] = sizes["number"] * numbers.values.iloc[:, 0]
        at_age.append(_long(sizes["number"] * numbers.values, "number"))
    else:
        found.lacks("年齢別資源尾数")
    if biomass:
        total = biomass.others.get("total", biomass.values.sum(axis=1))
        series["biomass"] = sizes["mass"] * total
    if biomass and "親魚量" in biomass.others:
        tonnes, printed = biomass.block.unit("mass", "親魚量") / 1e6, biomass.others["親魚量"]
        if len(gaps := years.difference(printed.index[printed >= 0])):
            cause = _(
                "'{title}' has no value, or a negative one, for {cells}",
                title="親魚量",
                cells=spans(gaps),
            )
            raise biomass.block.refusal(cause)
        series["ssb"], ssb = tonnes * printed, Printed.of(printed[years].to_numpy(), tonnes)
    else:
        found.lacks("年齢別資源量、親魚量")
    if at_age:
        found.published["at_age"] = reduce(pd.merge, at_age)
    if known := {name: values for name, values in series.items() if values is not None}:
        found.published["series"] = pd.DataFrame(known).reindex(years).reset_index(names="year")

    def as_printed(block: ByAge, unit: float = 1.0) -> Printed:
        return Printed.of(block.values.to_numpy(), unit)

    vpa = PublishedVpa(
        years=years.to_numpy(),
        ages=catch.values.columns.to_numpy(),
        catch=as_printed(catch),
        weight=as_printed(weight, weight.block.unit("mass") * found.number_unit / 1e6),
        f=as_printed(f) if f else None,
        numbers=as_printed(numbers, sizes["number"]) if numbers else None,
        biomass=as_printed(biomass, sizes["mass"]) if biomass else None,
        ssb=ssb,
    )
    return vpa, sizes


def _biology_tables(vpa: PublishedVpa, biology: Biology) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the tables of maturity and M, by age. They have years only where they need them."""
    columns = {"maturity": ("proportion", biology.maturity), "mortality": ("m", biology.m)}
    for name, (column, values) in columns.items():
        if values is None:
            continue
        if np.ptp(rows := np.atleast_2d(values), axis=0).any():
            yield name, _long(pd.DataFrame(rows, vpa.years, vpa.ages), column)
        else:
            yield name, pd.DataFrame({"age": vpa.ages, column: rows[0]})


def _name_it(book: Workbook, found: Found) -> None:
    """Take the stock's name from the title of the agency's data set, which holds observed data."""
    firsts = (label(row.at(row.filled()[0])) for _grid, rows in book.sheets for row in rows[:1])
    for title in firsts:
        if named := re.search("年度 ?(.+?)の資源評価", title):
            found.settings |= {"name": named[1], "data": "observed"}
            found.data_notes.append(
                _("The data are from the agency's workbook, '{title}'.", title=title)
            )
            return


def is_the_agencys(path: Path) -> bool:
    """Whether it has both the catch and the weight at age, as no single table has."""
    book = Workbook(path)
    return all(book.blocks(TITLES[title]) for title in ("年齢別漁獲尾数", "年齢別平均体重"))


def read(path: Path) -> Found:
    """Raises InputError if the catch or the weights are missing, or a block cannot be read."""
    book = Workbook(path)
    catch = _needed(book, "年齢別漁獲尾数")
    if catch.values.shape[1] < 2:
        raise catch.block.refusal(_("needs at least two ages"))
    weight = _needed(book, "年齢別平均体重", catch)
    grams = weight.block.unit("mass")
    found = Found("vpa", catch.block.unit("number"), "g" if grams < 1e3 else "kg")
    weights = weight.values * grams / (1 if found.weight_unit == "g" else 1e3)
    _name_it(book, found)
    _check_totals(catch, found)
    vpa, sizes = _published_vpa(book, catch, weight, found)
    unread = list(book.unread)
    found.take("catch", as_table(_long(catch.values, "number"), path), path)
    found.take("weight", as_table(_long(weights, "weight"), path), path)
    parameters = agency_indices.read(book, catch.values, found)
    agency_fisheries.read(book, found)
    stated = agency_advice.parameters(book, weights, vpa.f.values if vpa.f else None, found)
    biology = agency_vpa.read(vpa, Biology(stated.get("m"), stated.get("maturity")), unread, found)
    found.tables["catch"]["number"] = vpa.catch.values.ravel()  # with any that were rebuilt
    for name, table in _biology_tables(vpa, biology):
        found.take(name, as_table(table, path), path)
    agency_advice.keep_forecast_biology(stated, biology._asdict(), int(vpa.years[-1]), found)
    agency_advice.read(book, int(vpa.years[-1]), stated.get("fmsy"), found)
    if vpa.numbers:
        numbers, caught = (one._replace(values=one.values[-1]) for one in (vpa.numbers, vpa.catch))
        found.evidence = Evidence(numbers, caught, parameters, sizes)
    found.doubts += book.unread
    found.account += [_("'{title}' is ignored.", title=title) for title in book.ignored()]
    return found
