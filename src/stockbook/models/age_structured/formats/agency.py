"""The workbook of tables that the agency publishes beside a report: its VPA, by year and age."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.inputs.places import at_row
from stockbook.inputs.values import is_total
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import spans

from ..layout import name_cells
from . import agency_advice, agency_indices
from .found import Found, as_table
from .maturity import maturity_by_year
from .titled_blocks import Block, Workbook, age_in, squeezed

FORECASTS = "将来予測"
"""The tables of forecasts have blocks with the same titles as the VPA's."""
TITLES = {
    "年齢別漁獲尾数": "年齢別漁獲尾数",
    "年齢別平均体重": "年齢別(平均)?体重",
    "年齢別漁獲係数": "年齢別漁獲係数",
    "年齢別資源尾数": "年齢別資源尾数",
    "年齢別資源量": "年齢別資源重?量",
}
"""As the agency writes each, with what is taken for it."""
OTHER_ROWS = ("total", "親魚量", "%spr", "f/fmsy", "rps", "平均", "単純平均", "漁獲割合")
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
    names = ["total" if is_total(name) else squeezed(name) for name in cells["label"]]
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
    """With a value for every year and age, which are those of `like` if that is given."""
    if (found := _by_age(book, title)) is None:
        cause = _("has no block titled '{title}', so nothing was imported", title=title)
        raise InputError(f"{book.path}: {cause}")
    shape = (like or found).values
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


def _accepted_vpa(f: pd.DataFrame, unread: list[str], found: Found) -> None:
    """The workbook gives the VPA's result, and not how it was tuned."""
    found.set("catch_equation", "pope", _("pope or baranov; the workbook does not say"), guess=True)
    about = _("the published VPA; to tune it again, use selectivity or free, with its ridge")
    found.set("terminal_f", "given", about, guess=True)
    about = paragraph(*unread) or _("as published for {year}", year=f.index[-1])
    found.set("last_f", f.iloc[-1].tolist(), about, guess=bool(unread))
    if (ratio := round(float(f.iloc[:, -1].sum() / f.iloc[:, -2].sum()), 2)) != 1:
        found.set("oldest_f_ratio", ratio, _("worked back from the published F"), guess=True)


def _results(book: Workbook, f: ByAge, found: Found) -> tuple[pd.DataFrame, pd.Series] | None:
    """Keep the published estimates. Gives the biomass at age and the SSB, as they are rounded."""
    series = {"spr": f.others.get("%spr"), "f_over_fmsy": f.others.get("f/fmsy")}
    at_age, both = _long(f.values, "f"), None
    if numbers := _by_age(book, "年齢別資源尾数"):
        values = numbers.values * numbers.block.unit("number") / found.number_unit
        series["recruits"] = values.iloc[:, 0]
        at_age = at_age.merge(_long(values, "number"), how="left")
    else:
        found.lacks("年齢別資源尾数")
    if (biomass := _by_age(book, "年齢別資源量")) and "親魚量" in biomass.others:
        tonnes, of_ssb = (biomass.block.unit("mass", after) / 1e6 for after in ("", "親魚量"))
        series["biomass"] = tonnes * biomass.others.get("total", biomass.values.sum(axis=1))
        series["ssb"] = of_ssb * biomass.others["親魚量"]
        both = biomass.values, biomass.others["親魚量"] * of_ssb / tonnes
    else:
        found.lacks("年齢別資源量、親魚量")
    known = {name: values for name, values in series.items() if values is not None}
    found.published["at_age"] = at_age
    if known:
        found.published["series"] = pd.DataFrame(known).rename_axis("year").reset_index()
    return both


def is_the_agencys(path: Path) -> bool:
    """Whether it has the catch at age and the forecast's parameters, as no single table has."""
    book = Workbook(path)
    return bool(book.blocks(TITLES["年齢別漁獲尾数"]) and book.table(agency_advice.PARAMETERS))


def read(path: Path) -> Found:
    """Raises InputError if a block that the fit needs is missing or cannot be read."""
    book = Workbook(path)
    catch = _needed(book, "年齢別漁獲尾数")
    if catch.values.shape[1] < 2:
        raise catch.block.refusal(_("needs at least two ages"))
    weight, f = (_needed(book, title, catch) for title in ("年齢別平均体重", "年齢別漁獲係数"))
    grams = weight.block.unit("mass")
    found = Found("vpa", catch.block.unit("number"), "g" if grams < 1e3 else "kg")
    weights = weight.values * grams / (1 if found.weight_unit == "g" else 1e3)
    _check_totals(catch, found)
    _accepted_vpa(f.values, book.unread, found)
    biology = agency_advice.parameters(book, weights, f.values, found)
    maturity = maturity_by_year(biology["maturity"], _results(book, f, found), found)
    tables = {
        "catch": _long(catch.values, "number"),
        "weight": _long(weights, "weight"),
        "maturity": biology["maturity"].rename("proportion").reset_index()
        if maturity is None
        else _long(maturity, "proportion"),
        "mortality": biology["m"].reset_index(),
    }
    for name, table in tables.items():
        found.take(name, as_table(table, path), path)
    found.guessed += ["maturity.csv", "mortality.csv"]
    agency_indices.read(book, catch.values, found)
    agency_advice.read(book, int(catch.values.index[-1]), biology["fmsy"], found)
    found.doubts += book.unread
    found.account += [_("'{title}' is ignored.", title=title) for title in book.ignored()]
    return found
