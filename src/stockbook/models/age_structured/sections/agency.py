"""Our estimates and advice beside the official ones, which `import` keeps in `published`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Assessment, Forecast
from stockbook.advice.rule import last_beta
from stockbook.inputs import AGE, YEAR, Column
from stockbook.report import Figure, Table
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.report.rescaling import rescaled
from stockbook.report.section import Section
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import measure, number, percent
from stockbook.sections.agency import other_years, relative_gaps, series_chart, series_table
from stockbook.sections.forecasts import rule_name
from stockbook.sections.state import whole_numbers_suit

from ..fitted import AgeFit
from ..quantities import at_age
from .labels import age_labels, estimate, heading

SERIES = ("ssb", "biomass", "recruits")
FORECAST = {
    "ssb": N_("SSB (t)"),
    "catch": N_("Catch (t)"),
    "above_target": N_("Above SBtarget (%)"),
}
Pair = tuple[str, float, float]
"""A figure's name, our value and the agency's, in the unit that the report shows."""


def _last_year(fit: AgeFit, theirs: pd.DataFrame) -> Iterator[Pair]:
    """The figures that the advice starts from."""
    by_year, year = fit.assessment().by_year, fit.year
    assert by_year is not None
    ours = {name: (heading(fit, name), fit.last(name)) for name in SERIES}
    ours["spr"] = _("%SPR"), 100 * by_year["spr"].iloc[-1]
    ours["f_over_fmsy"] = _("F / Fmsy"), by_year["f"].iloc[-1]
    for name in (name for name in ours if name in theirs):
        title, per = rescaled(ours[name][0])
        label = _("{quantity} in {year}", quantity=title, year=year)
        yield label, ours[name][1] / per, theirs[name][year] / per
    if (
        by_age := comparison_table(fit, "published/at_age", YEAR, AGE, *_optional("f", "number"))
    ) is None:
        return
    f = by_age[by_age["year"] == year].set_index("age").get("f", pd.Series())
    if list(f.index) == list(fit.data.ages):
        for age, our_f, their_f in zip(age_labels(fit), at_age(fit, "f")[-1], f, strict=True):
            yield _("F in {year}: {age}", year=year, age=age), our_f, their_f


def _optional(*names: str) -> list[Column]:
    return [replace(column, optional=True) for column in numbers(*names)]


def _official_abc(fit: AgeFit, stock: Assessment) -> float:
    """NaN unless there is one for the year of ours."""
    table = comparison_table(fit, "published/advice", *labels("quantity"), YEAR, *numbers("value"))
    if table is None or not stock.abc:
        return np.nan
    return table.loc[
        (table["quantity"] == "abc") & (table["year"] == stock.abc.year), "value"
    ].max()


def _chief_figures(fit: AgeFit, theirs: pd.DataFrame) -> Section:
    stock, pairs, text = fit.assessment(), list(_last_year(fit, theirs)), ""
    if stock.abc and np.isfinite(abc := _official_abc(fit, stock)):
        name, per = rescaled(_("ABC for {year} (t)", year=stock.abc.year))
        pairs.insert(0, (name, stock.abc.value / per, abc / per))
        text = _(
            "Our ABC is {ours} t, and the official one is {theirs} t.",
            ours=measure(stock.abc.value),
            theirs=measure(abc),
        )
    if "ssb" in theirs:
        ssb = _(
            "Our SSB in {year} is {ours} t, and the official one is {theirs} t.",
            year=fit.year,
            ours=measure(fit.last("ssb")),
            theirs=measure(theirs["ssb"][fit.year]),
        )
        text = paragraph(text, ssb)
    rows = [
        (name, ours, official, percent(ours / official - 1, 1, signed=True))
        for name, ours, official in pairs
        if official
    ]
    frame = pd.DataFrame(rows, columns=[_("Item"), _("Ours"), _("Agency"), _("Gap")])
    return Section(text, Table(_("The chief figures, ours and the official ones."), frame))


def _series(fit: AgeFit, theirs: pd.DataFrame) -> Section:
    titles = {name: heading(fit, name) for name in SERIES if name in theirs}
    ours = pd.DataFrame({name: estimate(fit, name) for name in titles})
    theirs = theirs[list(titles)].reindex(ours.index)
    if (gaps := relative_gaps(ours, theirs).abs().stack().dropna()).empty:
        return Section()
    year, name = gaps.index[gaps.argmax()]
    text = _(
        """Over all years, our estimates differ from the agency's by a median of {median}. The
        widest gap is {widest}, in {year}, for {quantity}.""",
        median=percent(gaps.median(), 1),
        widest=percent(gaps.max(), 1),
        year=year,
        quantity=next(line.label for line in fit.headlines if line.quantity == name),
    )
    decimals = {name: whole_numbers_suit(ours[name]) for name in titles}
    chart = series_chart(fit, ours, theirs, titles)
    table = series_table(ours, theirs, titles, decimals, gap_decimals=1)
    return Section(text, Figure(table.caption, chart), table)


def paired_forecasts(forecast: Forecast, published: pd.DataFrame) -> pd.DataFrame:
    """The published rows, each with our value beside it as `ours`, where we have one."""
    scenarios = {f"beta_{beta:g}": one for beta, one in forecast.by_beta.items()}
    scenarios["current_f"] = forecast.scenarios["current_f"]
    ours = pd.concat(scenarios, names=["scenario"]).rename(columns={"size": "ssb"})
    cells = ours.rename_axis(columns="quantity").stack().rename("ours").reset_index()
    return published.merge(cells).dropna()


def _forecasts(stock: Assessment, forecast: Forecast, published: pd.DataFrame) -> Section:
    if (both := paired_forecasts(forecast, published)).empty:
        return Section()
    is_chance, sentences = both["quantity"].str.startswith("above"), []
    if len(means := both[~is_chance & (both["value"] > 0)]):
        sentences.append(
            _(
                "Of {count} published means of the SSB and the catch, ours are all within {gap}.",
                count=len(means),
                gap=percent((means["ours"] / means["value"] - 1).abs().max(), 1),
            )
        )
    if len(chances := both[is_chance]):
        sentences.append(
            _(
                "Of {count} published chances, ours are all within {gap} percentage points.",
                count=len(chances),
                gap=number(100 * (chances["ours"] - chances["value"]).abs().max(), 1),
            )
        )
    beta, rows = last_beta(forecast.beta), []
    names = {f"beta_{beta:g}": rule_name(stock, beta), "current_f": _("Current F")}
    for quantity, title in FORECAST.items():
        for scenario, name in names.items():
            cells = both[(both["quantity"] == quantity) & (both["scenario"] == scenario)]
            cells = cells.set_index("year")[["ours", "value"]]
            cells *= 100 if quantity == "above_target" else 1
            decimals = 0 if quantity == "above_target" else whole_numbers_suit(cells)
            for source, column in (
                ((_("ours"), "ours"), (_("agency"), "value")) if len(cells) else ()
            ):
                rows.append(YearRow((_(title), name, source), cells[column], decimals))
    stub = [_("Quantity"), _("Fishing"), _("Source")]
    caption = _("Forecasts, ours and the official ones.")
    table = across_years(caption, rows, stub, banded=True) if rows else None
    return Section(paragraph(*sentences), table)


def beside_the_agency(fit: AgeFit) -> Section:
    """The ABC, the estimates and the forecasts. Empty for a stock without `published/series`."""
    columns = _optional(*SERIES, "spr", "f_over_fmsy")
    if (published := comparison_table(fit, "published/series", YEAR, *columns)) is None:
        return Section()
    theirs = published.set_index("year")
    if other := other_years(fit, published):
        return Section(other, parts=[_series(fit, theirs)])
    section, stock = _chief_figures(fit, theirs), fit.assessment()
    section.parts.append(_series(fit, theirs))
    columns = [*labels("scenario", "quantity"), YEAR, *numbers("value")]
    official = comparison_table(fit, "published/forecast", *columns)
    if stock.forecast and official is not None:
        section.parts.append(_forecasts(stock, stock.forecast, official))
    return section
