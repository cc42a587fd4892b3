"""Our estimates and forecasts beside those that the agency published."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Forecast
from stockbook.advice.rule import last_beta
from stockbook.inputs import YEAR, Column
from stockbook.report import Figure, charts
from stockbook.report.published import labels, published
from stockbook.report.section import Section
from stockbook.report.tables import across_years
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import number, percent
from stockbook.stocks.fit import Fit
from stockbook.stocks.official import comparison_table, published_abc

from .estimates import with_bands
from .forecasts import rule_name
from .management import convention

FORECAST = {
    "ssb": N_("SSB (t)"),
    "catch": N_("Catch (t)"),
    "above_target": N_("Above SBtarget (%)"),
}


def other_years(fit: Fit, published: pd.DataFrame) -> str:
    """A sentence if the published series is that of another assessment, and otherwise nothing."""
    if (their_year := int(published["year"].max())) == fit.year:
        return ""
    return _(
        "The agency's figures use data to {their_year}, and ours to {year}.",
        their_year=their_year,
        year=fit.year,
    )


def series_compared(
    fit: Fit, ours: pd.DataFrame, theirs: pd.DataFrame, titles: Mapping[str, str]
) -> Section:
    """Return a finding, a figure and a table. The frames are years by the keys of `titles`."""
    theirs = theirs[list(titles)].reindex(ours.index)
    gaps, rows = ours / theirs - 1, []
    if (sizes := gaps.abs().stack().dropna()).empty:
        return Section()
    year, widest = sizes.index[sizes.argmax()]
    names = {**titles, **{line.quantity: line.label for line in fit.headlines}}
    text = _(
        """Over all years, our estimates differ from the agency's by a median of {median}. The
        widest gap is {widest}, in {year}, for {quantity}.""",
        median=percent(sizes.median(), 1),
        widest=percent(sizes.max(), 1),
        year=year,
        quantity=names[widest],
    )
    for quantity, title in titles.items():
        both = pd.DataFrame({_("ours"): ours[quantity], _("agency"): theirs[quantity]})
        shown = Variable(title, both, fit.unit_of(quantity), whole=True)
        gap = 100 * gaps[quantity].to_frame(_("gap (%)"))
        rows += [shown, Variable(shown.heading, gap, decimals=1)]
    caption, chart = _("Our estimates beside the agency's."), _chart(fit, ours, theirs, titles)
    has_bands = any(fit.series(one)["lower"].notna().any() for one in titles if fit.has(one))
    figure = with_bands(caption, fit, chart) if has_bands else Figure(caption, chart)
    return Section(text, figure, across_years(caption, [_("Quantity"), _("Source")], *rows))


def _chart(
    fit: Fit, ours: pd.DataFrame, theirs: pd.DataFrame, titles: Mapping[str, str]
) -> charts.Chart:
    """A panel for each quantity, with the fit's interval where it has one."""
    lines, points = [], []
    for quantity, title in titles.items():
        series = fit.series(quantity) if fit.has(quantity) else ours[quantity].to_frame("estimate")
        shown = Variable(title, series)
        lines.append(shown.values.assign(quantity=shown.heading))
        official = Variable(title, theirs[quantity].dropna().to_frame("estimate"), shown.unit)
        points.append(official.values.assign(quantity=shown.heading))
    return charts.plot(
        charts.lines(pd.concat(lines), name=_("Ours")),
        charts.points(pd.concat(points), name=_("Agency")),
        y=None,
        panel="quantity",
        height=170,
    )


def paired_forecasts(forecast: Forecast, published: pd.DataFrame) -> pd.DataFrame:
    """The published rows, each with our value beside it as `ours`, where we have one."""
    scenarios = {f"beta_{beta:g}": one for beta, one in forecast.by_beta.items()}
    scenarios["current_f"] = forecast.scenarios["current_f"]
    ours = pd.concat(scenarios, names=["scenario"]).rename(columns={"size": "ssb"})
    cells = ours.rename_axis(columns="quantity").stack().rename("ours").reset_index()
    return published.merge(cells).dropna()


def forecasts_compared(fit: Fit) -> Section:
    """Return our forecasts beside those in the stock's `published/forecast`, if it has both."""
    value = Column("value", "number", also=("mean_tonnes",))
    official = comparison_table(
        fit.inputs, "published/forecast", *labels("scenario", "quantity"), YEAR, value
    )
    forecast = (stock := fit.assessment()).forecast
    if not forecast or official is None or (both := paired_forecasts(forecast, official)).empty:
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
            cells.columns = [(name, _("ours")), (name, _("agency"))]
            if len(cells) and quantity == "above_target":
                rows.append(Variable(_(title), 100 * cells, decimals=0))
            elif len(cells):
                rows.append(Variable(_(title), cells, "t", whole=True))
    stub = [_("Quantity"), _("Fishing"), _("Source")]
    caption = paragraph(_("Forecasts, ours and the official ones."), convention(forecast))
    table = across_years(caption, stub, *rows, banded=True) if rows else None
    return Section(paragraph(*sentences), table)


def official_abc(fit: Fit) -> float:
    """Return the ABC in the stock's `published/advice` for the year of ours, or NaN."""
    return published_abc(fit.inputs, abc.year) if (abc := fit.assessment().abc) else np.nan


def official_f(fit: Fit) -> pd.Series:
    """Return the F of the fit's year in the stock's `published/at_age`, by age. It may be empty."""
    table = published(fit, "published/at_age", keys=["year", "age"], optional=["f", "number"])
    if table is None or "f" not in table:
        return pd.Series()
    return table[table["year"] == fit.year].set_index("age")["f"]
