"""The workbook of tables that the agency publishes beside a report: its VPA, by year and age."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.inputs.account import at_row
from stockbook.inputs.grid import Row
from stockbook.inputs.meanings import NEVER_AN_INDEX, meanings
from stockbook.inputs.values import is_total, label
from stockbook.models.age_structured.tables import name_cells
from stockbook.runtime.sentences import _, paragraph, with_semicolons
from stockbook.runtime.words import spans

from . import agency_advice
from .found import Found, as_table
from .titled_blocks import Block, Workbook, age_in, squeezed, year_in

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


def _rounding(values: np.ndarray) -> float:
    """Half of the last digit that any of them has."""
    digits = next((d for d in range(6) if np.allclose(values, values.round(d), 0, 1e-9)), 6)
    return 0.5 * 10.0**-digits


def _worked_back(last: float, shares: pd.Series, errors: pd.Series) -> pd.Series:
    """From the latest year back: a share holds while it can, and then the roundest that fits."""
    found, share = {}, last
    for year in reversed(shares.index):
        candidates = [share, *(round(shares[year], digits) for digits in range(1, 7))]
        fitting = (one for one in candidates if abs(one - shares[year]) <= errors[year])
        share = found[year] = next(fitting, share)
    return pd.Series(found).sort_index()


def maturity_by_year(
    usual: pd.Series, published: tuple[pd.DataFrame, pd.Series] | None, found: Found
) -> pd.DataFrame | None:
    """Years by ages, or None where the `usual` maturity, that of the forecast, has to serve.

    `published` are the biomass, as years by ages, and the SSB in the same unit. They give the
    maturity only if a single age is partly mature.
    """
    if published is None or list(published[0].columns) != list(usual.index):
        return None
    biomass, ssb = published[0].loc[: published[1].index.max()], published[1]
    error = _rounding(ssb.dropna().to_numpy()) + _rounding(biomass.to_numpy()) * (usual > 0).sum()
    excess = (ssb - biomass @ usual).reindex(biomass.index)
    if not len(years := excess.index[excess.abs() > error]):
        return None
    partly = usual.index[(usual > 0) & (usual < 1)]
    if len(partly) == 1 and excess.notna().all() and excess.index[-1] not in years:
        age = partly[0]
        shares = _worked_back(usual[age], usual[age] + excess / biomass[age], error / biomass[age])
        if shares.between(0, 1).all():
            each = (f"{share:g} ({spans(rows.index)})" for share, rows in shares.groupby(shares))
            sentence = _(
                "Maturity at age {age} is worked back from the published SSB: {shares}.",
                age=age,
                shares=with_semicolons(each),
            )
            found.doubt(sentence)
            maturity = pd.DataFrame([usual] * len(shares), shares.index)
            maturity[age] = shares
            return maturity
    sentence = _(
        """The forecast's maturity is taken for every year, but does not give the published SSB of
        {years}. Enter each year's in maturity.csv.""",
        years=spans(years),
    )
    found.doubt(sentence)
    return None


# The workbook's table of indices: one to a column, with what it tracks, its q and its b.


_MARK = r"[*※]+\d?$"
_TRACKS = {"n": "number", "b": "biomass", "ssb": "ssb", "資源量": "biomass", "親魚量": "ssb"}


def _tracked(cell: str, ages: pd.Index) -> dict[str, object] | None:
    """From such as N0, B1-3, N2+ or SSB. None for anything else."""
    if not (match := re.fullmatch(rf"({'|'.join(_TRACKS)})(?:(\d+)(?:[-~](\d+))?(\+)?)?", cell)):
        return None
    keys: dict[str, object] = {"tracks": _TRACKS[match[1]]}
    if match[2]:
        keys["ages"] = [int(match[2]), int(ages[-1] if match[4] else match[3] or match[2])]
    return keys


def _unmarked(block: Block, row: Row, column: int) -> tuple[float, str]:
    """A number, and any mark of a footnote after it."""
    if mark := re.search(_MARK, text := squeezed(row.at(column))):
        return block.number(row, column, text[: mark.start()]), mark[0]
    return block.number(row, column), ""


def _is_left_out(block: Block, mark: str) -> bool:
    """A marked value is, unless its footnote speaks of something else."""
    notes = [text for text in block.texts if re.match(rf"{re.escape(mark)}[^*※]", text)]
    return not notes or any(re.search("除[外いく]|[用使]\\w{0,4}な[いか]", note) for note in notes)


def _names(block: Block, header: list[Row], columns: list[int]) -> list[str]:
    names = [label(header[0].at(column)) if header else "" for column in columns]
    if not all(names) or len(set(map(squeezed, names))) < len(names):
        raise block.refusal(_("needs a row that gives each index a name of its own"))
    return names


def read_indices(book: Workbook, catch: pd.DataFrame, found: Found) -> None:
    """Add the table `index`, and the keys of each index. `catch` is years by ages."""
    if (block := book.table("チューニングに(用いた|使用した).*指[標数]")) is None:
        found.lacks("チューニングに用いた指標値")
        return
    body = [row for row in block.rows[1:] if len(row.filled()) > 1]
    if not (dated := [row for row in body if year_in(row.at(row.filled()[0]))]):
        raise block.refusal(_("'{title}' has no column of years", title=block.title))
    stub = dated[0].filled()[0]
    named = {squeezed(row.at(stub)): row for row in body}
    for row in body[body.index(dated[0]) : body.index(dated[-1])]:
        if not year_in(row.at(stub)):
            raise block.refusal(_("'{cell}' is no year", cell=label(row.at(stub))), row)
    years = [year_in(row.at(stub)) or 0 for row in dated]
    for row, year in zip(dated, years, strict=True):
        if years.count(year) > 1:
            raise block.refusal(_("'{cell}' is no year, or is there twice", cell=year), row)
    columns = sorted({column for row in dated for column in row.filled()} - {stub})
    header, records = [row for row in block.rows[1:] if row.number < dated[0].number], []
    header = [row for row in header if row.at(columns[-1]) is not None]
    meant = meanings(_names(block, header, columns))
    for column, name in zip(columns, meant, strict=True):
        cells = dict(zip(years, (_unmarked(block, row, column) for row in dated), strict=True))
        values = {year: value for year, (value, _mark) in cells.items() if not np.isnan(value)}
        if not values:
            continue
        target = squeezed(named["対象"].at(column)) if "対象" in named else ""
        keys, about = _tracked(target, catch.columns), _("add time: 0.5 if it is of mid-year")
        if meant[name] in NEVER_AN_INDEX and keys is None:
            found.doubt(_("'{title}' is ignored.", title=name))
            continue
        records += [(year, name, value) for year, value in values.items()]
        if keys is None:
            keys, about = {"tracks": "number"}, _("tracks is number, biomass or ssb, at some ages")
        if "b" in named and abs(_unmarked(block, named["b"], column)[0] - 1) > 0:
            keys["power"] = True
        if catch.index[-1] + 1 in values:
            keys["ahead"] = True
        marked = [year for year in values if cells[year][1]]
        if left_out := [year for year in marked if _is_left_out(block, cells[year][1])]:
            keys["years_left_out"] = left_out
        found.indices[name], found.about_indices[name] = keys, about
        found.guessed.append(f"indices.{name}")
    if records:
        table = pd.DataFrame(records, columns=["year", "index", "value"])
        found.take("index", as_table(table, book.path), book.path)
    notes = [row for row in block.rows if row.number > body[-1].number]
    found.footnotes += [label(row.at(row.filled()[0])) for row in notes]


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
    read_indices(book, catch.values, found)
    agency_advice.read(book, int(catch.values.index[-1]), biology["fmsy"], found)
    found.doubts += book.unread
    found.account += [_("'{title}' is ignored.", title=title) for title in book.ignored()]
    return found
