"""Our estimates and forecasts beside those that the agency published."""

from collections.abc import Mapping

import pandas as pd

from stockbook.advice.assessment import Forecast
from stockbook.advice.rule import last_beta
from stockbook.inputs import YEAR, Column
from stockbook.report import Figure
from stockbook.report.charts import Chart, layer, plot
from stockbook.report.published import comparison_table, labels
from stockbook.report.section import Section
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import number, percent
from stockbook.stocks.fit import Fit

from .estimates import with_bands
from .forecasts import rule_name
from .management import convention
from .state import whole_numbers_suit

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
        decimals = whole_numbers_suit(ours[quantity])
        rows += [
            YearRow((title, _("ours")), ours[quantity], decimals),
            YearRow((title, _("agency")), theirs[quantity], decimals),
            YearRow((title, _("gap (%)")), 100 * gaps[quantity], 1),
        ]
    caption, chart = _("Our estimates beside the agency's."), _chart(fit, ours, theirs, titles)
    has_bands = any(fit.series(one)["lower"].notna().any() for one in titles if fit.has(one))
    figure = with_bands(caption, fit, chart) if has_bands else Figure(caption, chart)
    return Section(text, figure, across_years(caption, rows, [_("Quantity"), _("Source")]))


def _chart(fit: Fit, ours: pd.DataFrame, theirs: pd.DataFrame, titles: Mapping[str, str]) -> Chart:
    """A panel for each quantity, with the fit's interval where it has one."""
    panels = []
    for quantity, title in titles.items():
        series = fit.series(quantity) if fit.has(quantity) else ours[quantity].to_frame("estimate")
        panels.append(series.assign(what=title))
    agency = theirs[list(titles)].rename(columns=titles).rename_axis(columns="what")
    return plot(
        layer("line", pd.concat(panels), _("Ours"), panel="what"),
        layer("point", agency.stack().dropna(), _("Agency"), panel="what"),
        y=None,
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
    published = comparison_table(
        fit, "published/forecast", *labels("scenario", "quantity"), YEAR, value
    )
    forecast = (stock := fit.assessment()).forecast
    if not forecast or published is None or (both := paired_forecasts(forecast, published)).empty:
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
    caption = paragraph(_("Forecasts, ours and the official ones."), convention(forecast))
    table = across_years(caption, rows, stub, banded=True) if rows else None
    return Section(paragraph(*sentences), table)
