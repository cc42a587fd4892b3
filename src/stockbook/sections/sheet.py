"""The summary sheet: the state of each stock, the advice, and four small charts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import cast

import pandas as pd

from stockbook.advice.assessment import RELATIVE, Absent, Assessment, TimeSeries
from stockbook.report import charts
from stockbook.report.exhibits import Figure
from stockbook.report.review import Review
from stockbook.report.section import Section
from stockbook.report.sheet import Glance, Sheet
from stockbook.runtime.messages import texts
from stockbook.runtime.sentences import (
    _,
    labelled,
    paragraph,
    with_commas,
    with_semicolons,
    with_unit,
)
from stockbook.runtime.words import number, plain, trend_with_years
from stockbook.stocks.fit import Fit, against_the_official

from .by_index import rule_chart
from .cells import cells_under
from .forecasts import size_by_year
from .other_fits import scenarios_range
from .past_years import large_revisions
from .state import kobe
from .wording import abc_in_words, advice_in_words, state_in_words, which

PAST_YEARS = 10


def _name(stock: Assessment, series: TimeSeries) -> str:
    return series.label if stock.stock == "total" else stock.stock


def _chart(
    stocks: Sequence[Assessment], name: str, levels: Mapping[str, float] = {}
) -> charts.Chart | None:
    """Return one series of each stock. A catch is in bars, and one stock's size has its band."""
    found = [
        (one, series) for one in stocks if (series := getattr(one, name)) and len(series.rows) > 1
    ]
    if not found:
        return None
    mark = charts.bars if name == "catch" and len(found) == 1 else charts.lines
    has_band, first = len(stocks) == 1 and name == "size", found[0][1]
    return charts.plot(
        *(
            mark(series.shown().values, name=_name(one, series), interval=has_band)
            for one, series in found
        ),
        *(charts.level(first.shown(one).values, label) for label, one in levels.items() if one > 0),
        y=first.shown().heading,
    )


def _size_chart(stocks: Sequence[Assessment]) -> charts.Chart | None:
    levels = {}
    if len(stocks) == 1 and (points := stocks[0].points):
        levels = {_("Target"): points.target, _("Limit"): points.limit}
    if len(stocks) == 1 and stocks[0].reference_level:
        levels[_("Reference point")] = stocks[0].reference_level
    return _chart(stocks, "size", levels)


def _pressure_chart(stocks: Sequence[Assessment]) -> charts.Chart | None:
    """Return the index rule, if that gives the ABC, or else the Kobe plot.

    Several stocks have F over Fmsy, and one without reference points has F itself.
    """
    if (rule := stocks[0].index_rule) and rule.applied:
        return rule_chart(rule, rule.applied)
    if len(stocks) == 1 and (figures := kobe(stocks[0]).exhibits):
        return cast(Figure, figures[0]).chart
    if len(stocks) == 1 and (natural := stocks[0].natural_mortality) and (f := stocks[0].pressure):
        lines = (charts.lines(one.values, name=one.label) for one in (f, natural))
        return charts.plot(*lines, y=with_unit(_("Mortality"), _(f.unit)))
    ratios = [
        charts.lines(one.by_year, "f", name=one.stock)
        for one in stocks
        if one.points and one.by_year is not None
    ]
    if len(ratios) < len(stocks):
        return _chart(stocks, "pressure")
    return charts.plot(*ratios, charts.level(1.0), y=_("Fishing pressure (F / Fmsy)"))


def _forecast_chart(stocks: Sequence[Assessment]) -> charts.Chart | None:
    """Return ten years back and ten on. Several stocks have one scenario each, and the same one."""
    layers, is_ruled = [], all(one.points for one in stocks)
    for stock in stocks:
        if not ((forecast := stock.forecast) and (size := stock.size)):
            return None
        shown = size.shown(size.values.tail(PAST_YEARS))
        past, future = shown.values, {}
        for name in ("current_f", "rule" if is_ruled else "no_fishing"):
            rows = size_by_year(forecast.scenarios[name]).loc[: forecast.shown_until]
            future[name] = size.shown(rows).values
        if len(stocks) > 1:
            joined = pd.concat(
                [past.tail(1), future["rule" if is_ruled else "current_f"]["estimate"]]
            )
            layers += [
                charts.lines(past, name=stock.stock),
                charts.dashes(joined, name=stock.stock),
            ]
            title = labelled(_("Under the rule") if is_ruled else _("Current F"), shown.heading)
            continue
        names = {"current_f": _("Current F"), "no_fishing": _("No fishing"), "rule": _("Rule")}
        layers += [charts.lines(past, name=_("Past"))]
        layers += [charts.lines(rows, name=names[name]) for name, rows in future.items()]
        if stock.points:
            layers.append(charts.level(size.shown(stock.points.target).values, _("Target")))
        title = _("Forecast: {quantity}", quantity=shown.heading)
    return charts.plot(*layers, y=title)


def _brief_state(stock: Assessment) -> str:
    if stock.state.brief or not (size := stock.size):
        return stock.state.brief or cast(Absent, stock.size).brief
    name, course = size.label + which(stock), trend_with_years(size.values)
    if points := stock.points:
        blanks = {"quantity": name, "ratio": number(size.last / points.target, 2)}
        state = _("{quantity} {ratio} times the target", **blanks)
        if size.last < points.ban and not stock.has_own_rule:
            state = _("{quantity} below the ban level, at {ratio} times the target", **blanks)
        elif size.last < points.limit:
            state = _("{quantity} below the limit, at {ratio} times the target", **blanks)
    else:
        state = name if size.unit == RELATIVE else labelled(name, size.amount(size.last))
    return with_commas(filter(None, [state, course]))


def _brief_advice(stocks: Sequence[Assessment]) -> str:
    first = stocks[0]
    if not (years := [one.abc.year for one in stocks if one.abc]):
        return first.measure.brief or cast(Absent, first.abc).brief or _("No ABC")
    catches = []
    for one in stocks:
        catch = one.catch.amount(one.abc.value) if one.abc and one.catch else _("none")
        catches.append(
            _("{stock} {catch}", stock=one.stock, catch=catch) if len(stocks) > 1 else catch
        )
    return _("ABC for {year}: {catches}", year=years[0], catches=with_commas(catches))


def _for_each(stocks: Sequence[Assessment], words: Callable[[Assessment], str]) -> str:
    """Once, if it is the same for them all."""
    alike = {words(replace(one, stock="total")) for one in stocks if len(stocks) > 1}
    return alike.pop() if len(alike) == 1 else paragraph(*map(words, stocks))


def sheet_of(
    stocks: Sequence[Assessment], own_charts: Sequence[charts.Chart] = (), spread: str = ""
) -> Sheet:
    """From the assessments alone. A model's `own_charts` follow those that it has series for.

    `spread` is any sentence on the scenarios' ABCs.
    """
    size = _size_chart(stocks)
    shared = _chart(stocks, "catch"), size, _pressure_chart(stocks), _forecast_chart(stocks)
    thumbnail = size or (own_charts[0] if own_charts and stocks[0].size else None)
    states = with_semicolons(dict.fromkeys(map(_brief_state, stocks)))
    return Sheet(
        status=_for_each(stocks, state_in_words),
        advice=_for_each(stocks, lambda one: advice_in_words(one, spread)),
        charts=[*filter(None, shared), *own_charts],
        glance=Glance(states, _brief_advice(stocks), thumbnail),
        doubts=list(
            dict.fromkeys(doubt for one in stocks for doubt in texts(one.messages, "limitation"))
        ),
    )


def sheet_of_fit(fit: Fit, own_charts: Mapping[str, charts.Chart] | None = None) -> Sheet:
    """Return the sheet with whatever its model adds, but without the review."""
    if own_charts is None:
        own_charts = cells_under(fit, "sheet").sheet_charts
    found = sheet_of(fit.assessments(), list(own_charts.values()), scenarios_range(fit))
    own = fit.inputs.model.review
    advice, label = paragraph(found.advice, own.further_advice(fit)), own.data_label(fit)
    return replace(found, advice=advice, data_label=label)


def summary_sheet(fit: Fit, own_charts: Mapping[str, charts.Chart] | None = None) -> Sheet:
    """The first screen of a report. Adding it also adds the title, the warnings and the downloads.

    `own_charts`, by any names, follow the usual ones. By default they are those of the standard
    template's cells named `sheet.…`.

    >>> sheet = sections.summary_sheet(fit)
    >>> sheet.advice[:48]
    'The allowable biological catch (ABC) for 2026 is'
    """
    found = sheet_of_fit(fit, own_charts)
    state = paragraph(found.status, *large_revisions(fit))
    official, findings = fit.once(against_the_official), fit.once(Review).findings()
    agreement = official.sentence if official and official.is_close else ""
    return replace(found, status=state, findings=findings, agreement=agreement)


def conclusion(assessment: Assessment) -> Section:
    """The state of the stock and its ABC, in a paragraph."""
    return Section(plain(paragraph(state_in_words(assessment), abc_in_words(assessment))))
