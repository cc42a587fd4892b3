"""A stock's latest size and fishing pressure, against its reference points."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from stockbook.advice.assessment import RELATIVE, Assessment, Rates, TimeSeries
from stockbook.advice.forecast import ABC_AFTER
from stockbook.advice.record import marked_as_ours
from stockbook.advice.rule import NO_POINTS
from stockbook.report import charts
from stockbook.report.exhibits import Figure
from stockbook.report.section import Section
from stockbook.report.tables import Table, facts, in_columns
from stockbook.runtime.sentences import N_, _, paragraph, stock_name, with_commas
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import DASH, number, percent, plain, trend

from .forecasts import plan
from .highlights import latest_in_words
from .wording import (
    abc_in_words,
    against_fmsy,
    against_the_points,
    of_stock,
    size_now,
    state_in_words,
    which,
)

GREEN, YELLOW, RED = "#2ca02c", "#f0c800", "#d62728"
SHORTEST_AXIS, MARGIN = 2.0, 1.08


def kobe_plot(
    status: pd.DataFrame,
    spawners: str | None,
    *,
    panel: str | None = None,
    group: str | None = None,
) -> Figure | None:
    """`status` has `spawners` and `f` by year, each over its level at MSY.

    `spawners` is their label, or None if they are a whole biomass over Bmsy.
    `panel` and `group` name its columns that split the plot, and that colour the points.
    """
    status = status.reset_index().dropna(subset=["spawners", "f"])
    if status.empty:
        return None
    right, top = (max(MARGIN * status[name].max(), SHORTEST_AXIS) for name in ("spawners", "f"))
    quadrants = pd.DataFrame(
        [
            (0, 1, 1, top, RED),
            (1, right, 0, 1, GREEN),
            (0, 1, 0, 1, YELLOW),
            (1, right, 1, top, YELLOW),
        ],
        columns=["left", "right", "bottom", "top", "colour"],
    )
    background = (
        alt.Chart(quadrants)
        .mark_rect(opacity=0.22, tooltip=False)
        .encode(
            x=alt.X("left:Q", scale={"domain": [0, right], "nice": False}),
            y=alt.Y("bottom:Q", scale={"domain": [0, top], "nice": False}),
            x2=alt.X2("right"),
            y2=alt.Y2("top"),
            fill=alt.Fill("colour:N", scale=None, legend=None),
        )
    )
    years = status["year"]
    first_and_last = status[years.isin([years.min(), years.max()])]
    caption = _(
        """Kobe plot, with the first and last years named. Green is above the target with F under
        Fmsy, and red is the opposite."""
    )
    if spawners is None:
        caption = _(
            """Kobe plot, with the first and last years named. Green is above Bmsy with F under
            Fmsy, and red is the opposite."""
        )
    chart = charts.plot(
        background,
        charts.lines(status, "f", "spawners", in_order=True, color=charts.GREY),
        charts.points(
            status, "f", "spawners", by=group, color=alt.Undefined if group else charts.GREY
        ),
        charts.labels(first_and_last, "year", "f", "spawners"),
        x=_("{spawners} / target", spawners=spawners) if spawners else _("B / Bmsy"),
        y=_("F / Fmsy"),
        panel=panel,
        shared=True,
        height=250,
    )
    return Figure(caption, chart)


def _recent_years(stock: Assessment, size: TimeSeries, catch: TimeSeries) -> Table:
    series = {"biomass": stock.biomass, "size": size, "catch": stock.fitted_catch or catch}
    shown = {name: one for name, one in series.items() if one}
    frame = (
        pd.DataFrame({name: one.values for name, one in shown.items()}).loc[: stock.year].tail(4)
    )
    frame["f_over_fmsy"] = np.nan if stock.by_year is None else stock.by_year["f"]
    sentences = [_("The last four years.")]
    if forecast := stock.forecast:
        coming = forecast.scenarios["current_f"].loc[: forecast.abc_year]
        frame = pd.concat([frame, coming.reindex(columns=frame.columns)])
        sentences[0] = _(
            "The last four years, and forecasts at current F for {next_year} and {year_after}.",
            next_year=coming.index[0],
            year_after=coming.index[-1],
        )
        sentences.append(plan(stock, forecast) if forecast.catch_given else "")
    if stock.pressure and stock.pressure.values.index[-1] < stock.year:
        sentences.append(_("{year} has no catch yet, so its F is assumed too.", year=stock.year))
    if stock.fitted_catch:
        sentences.append(_("The catch is the model's."))
    rate = frame["catch"] / frame.get("biomass", frame["size"])
    return in_columns(
        of_stock(stock, paragraph(*sentences)),
        _("Year"),
        *(one.shown(frame[name], whole=True) for name, one in shown.items()),
        Variable(_("F / Fmsy"), frame["f_over_fmsy"], decimals=2),
        Variable(_("Exploitation rate (%)"), 100 * rate, decimals=1),
    )


def side_by_side(stocks: Sequence[Assessment]) -> Table:
    """A row for each stock, with its latest estimates, MSY and ABC."""
    rows, is_adopted = [], any(stock.adopted_points for stock in stocks)
    for stock in stocks:
        series, points = (stock.biomass, stock.size, stock.pressure), stock.points or NO_POINTS
        shown = [one.shown(one.last) for one in series if one]
        if stock.size and stock.catch and stock.rates:
            over_target = _("{spawners} / target", spawners=stock.size.label)
            unit = stock.catch.unit
            msy = _("MSY ({unit})", unit=_(unit))
            abc = _("ABC for {year} ({unit})", year=stock.year + ABC_AFTER, unit=_(unit))
            shown += [
                Variable(over_target, stock.size.last / points.target),
                Variable(_("F / Fmsy"), stock.rates["last"].over_fmsy),
                Variable(marked_as_ours(msy) if is_adopted else msy, points.msy, unit),
                Variable(abc, stock.abc.value if stock.abc else np.nan, unit),
            ]
        rows.append({_("Stock"): stock.stock} | {one.heading: one.values for one in shown})
    return Table(_("Status in {year}, and advice.", year=stocks[0].year), pd.DataFrame(rows))


def summary(assessment: Assessment, *others: Assessment) -> Section:
    """The latest size, biomass and F with their intervals, and a table of the recent years.

    Several stocks have one table instead, which sets them side by side.
    """
    stock = assessment
    if others:
        stocks = [stock, *others]
        return Section(paragraph(*(summary(one).text for one in stocks)), side_by_side(stocks))
    if not ((size := stock.size) and stock.catch) or size.unit == RELATIVE:
        return Section(plain(paragraph(state_in_words(stock), abc_in_words(stock))))
    latest = [
        latest_in_words(one, one.coverage, ranked=one is size)
        for one in (size, stock.biomass, stock.pressure)
        if one
    ]
    named = _("The {stock}.", stock=plain(stock_name(stock.stock))) if which(stock) else ""
    return Section(paragraph(named, *latest), _recent_years(stock, size, stock.catch))


def rates_in_words(rates: Rates | None) -> tuple[str, str]:
    """For one row of a table: each F, and their labels."""
    if rates is None:
        return DASH, ""
    return with_commas(number(f, 3) for f in rates.f.values()), with_commas(rates.f)


def status(assessment: Assessment) -> Section:
    """The latest size and fishing pressure, with their levels and the trend.

    >>> sections.status(assessment).exhibits[0].frame["Item"].tolist()[:3]
    ['SB2024', 'F2024', 'U2024']
    """
    stock, last = assessment, assessment.rates.get("last")
    size = stock.size
    if not (size and stock.pressure and last and stock.has_spawners) or size.unit == RELATIVE:
        return Section(plain(state_in_words(stock)))
    year, catch = stock.pressure.values.index[-1], stock.fitted_catch or stock.catch
    rate = (catch.values / (stock.biomass or size).values).get(year, np.nan) if catch else np.nan
    ratio = size.last / stock.points.target if stock.points else np.nan
    of_size = _("above SBmsy") if ratio >= 1 else _("below SBmsy")
    of_f = _("above Fmsy") if last.over_fmsy > 1 else _("below Fmsy")
    spr = _("Spawners per recruit, over those without fishing")
    rows = [
        (f"SB{stock.year}", size.amount(size.last), size.label),
        (f"F{year}", *rates_in_words(last)),
        (f"U{year}", percent(rate, 1), _("Exploitation rate")),
        (f"%SPR (F{year})", percent(last.spr, 1), spr),
        (_("%SPR (current F)"), percent(stock.rates["current"].spr, 1), spr),
        (f"SB{stock.year} / SBtarget", number(ratio), _("SSB over its target")),
        (f"F{year} / Fmsy", number(last.over_fmsy), _("The ratio at equal %SPR")),
        (_("Level of SSB"), DASH if np.isnan(ratio) else of_size, ""),
        (_("Level of F"), DASH if np.isnan(last.over_fmsy) else of_f, ""),
        (_("Trend in SSB"), trend(size.values), _("Over the last five years")),
    ]
    text = paragraph(size_now(stock), against_the_points(stock), against_fmsy(stock))
    return Section(
        plain(text), facts(of_stock(stock, _("The latest SSB and fishing pressure.")), rows)
    )


def kobe_section(years: pd.DataFrame, size: str | None, group: str | None = None) -> Section:
    """`years` has `spawners` and `f` over their levels at MSY. `group` colours the points."""
    if (years := years.dropna(subset=["spawners", "f"])).empty:
        return Section(_("Without reference points, neither SSB nor F can be given a level."))
    wording = N_(
        "The stock was below the target in {low} of {years} years, and F was above Fmsy in {high}."
    )
    if size is None:  # whose target may be the index rule's, and not Bmsy
        wording = N_(
            "The stock was below Bmsy in {low} of {years} years, and F was above Fmsy in {high}."
        )
    text = _(
        wording,
        years=len(years),
        low=int((years["spawners"] < 1).sum()),
        high=int((years["f"] > 1).sum()),
    )
    return Section(text, kobe_plot(years, size, group=group))


def kobe(assessment: Assessment) -> Section:
    """The Kobe plot of the years that were fished, if there are reference points."""
    if assessment.by_year is None or not (assessment.size and assessment.pressure):
        return Section()
    fished = assessment.by_year.loc[assessment.pressure.values.index]
    return kobe_section(fished, assessment.size.label if assessment.has_spawners else None)
