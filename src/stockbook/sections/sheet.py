"""The summary sheet: the state of each stock, the advice, and four small charts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

import pandas as pd

from stockbook.advice.assessment import RELATIVE, Absent, Assessment, TimeSeries
from stockbook.report.charts import Chart, Layer, layer, level, plot
from stockbook.report.exhibits import Figure
from stockbook.report.review import Review, model_sections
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
from stockbook.runtime.words import number, plain, trend
from stockbook.stocks.fit import Fit

from .forecasts import size_by_year
from .other_fits import scenarios_range
from .past_years import large_revisions
from .state import kobe
from .wording import abc_in_words, advice_in_words, state_in_words

PAST_YEARS = 10


def _name(stock: Assessment, series: TimeSeries) -> str:
    return series.label if stock.stock == "total" else stock.stock


def _chart(stocks: Sequence[Assessment], name: str, *more: Layer) -> Chart | None:
    """One of the series of each stock. A catch is in bars, and one stock's size has its band."""
    found = [
        (one, series) for one in stocks if (series := getattr(one, name)) and len(series.rows) > 1
    ]
    if not found:
        return None
    mark, alone = "bar" if name == "catch" and len(found) == 1 else "line", len(stocks) == 1
    layers = [
        layer(
            mark,
            series.rows,
            _name(one, series),
            band=alone and name == "size" and series.has_interval,
        )
        for one, series in found
    ]
    return plot(*layers, *more, y=found[0][1].heading)


def _size_chart(stocks: Sequence[Assessment]) -> Chart | None:
    levels = {}
    if len(stocks) == 1 and (points := stocks[0].points):
        levels = {_("Target"): points.target, _("Limit"): points.limit}
    if len(stocks) == 1 and stocks[0].reference_level:
        levels[_("Reference point")] = stocks[0].reference_level
    return _chart(
        stocks, "size", *(level(value, name) for name, value in levels.items() if value > 0)
    )


def _pressure_chart(stocks: Sequence[Assessment]) -> Chart | None:
    """The Kobe plot; for several stocks, F over Fmsy; and without reference points, F itself."""
    if len(stocks) == 1 and (figures := kobe(stocks[0]).exhibits):
        return cast(Figure, figures[0]).spec
    if len(stocks) == 1 and (natural := stocks[0].natural_mortality) and (f := stocks[0].pressure):
        lines = layer("line", f.values, f.label), layer("line", natural.values, natural.label)
        return plot(*lines, y=with_unit(_("Mortality"), _(f.unit)))
    ratios = [
        layer("line", one.by_year["f"], one.stock)
        for one in stocks
        if one.points and one.by_year is not None
    ]
    if len(ratios) < len(stocks):
        return _chart(stocks, "pressure")
    return plot(*ratios, level(1.0), y=_("Fishing pressure (F / Fmsy)"))


def _forecast_chart(stocks: Sequence[Assessment]) -> Chart | None:
    """Ten years back and ten on. Several stocks have one scenario each, and the same one."""
    layers, is_ruled = [], all(one.points for one in stocks)
    for stock in stocks:
        if not ((forecast := stock.forecast) and (size := stock.size)):
            return None
        past = size.values.tail(PAST_YEARS)
        future = {
            name: size_by_year(forecast.scenarios[name]).loc[: forecast.shown_until]
            for name in ("current_f", "rule" if is_ruled else "no_fishing")
        }
        if len(stocks) > 1:
            joined = pd.concat(
                [past.tail(1), future["rule" if is_ruled else "current_f"]["estimate"]]
            )
            layers += [layer("line", past, stock.stock), layer("dashed", joined, stock.stock)]
            title = labelled(_("Under the rule") if is_ruled else _("Current F"), size.heading)
            continue
        names = {"current_f": _("Current F"), "no_fishing": _("No fishing"), "rule": _("Rule")}
        layers += [layer("line", past, _("Past"))]
        layers += [layer("line", rows, names[name]) for name, rows in future.items()]
        layers += [level(stock.points.target, _("Target"))] if stock.points else []
        title = _("Forecast: {quantity}", quantity=size.heading)
    return plot(*layers, y=title)


def _brief_state(stock: Assessment) -> str:
    if stock.state.brief or not (size := stock.size):
        return stock.state.brief or cast(Absent, stock.size).brief
    name, course = _name(stock, size), trend(size.values)
    if stock.points:
        ratio = number(size.last / stock.points.target, 2)
        state = _("{quantity} {ratio} times the target", quantity=name, ratio=ratio)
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
    stocks: Sequence[Assessment], own_charts: Sequence[Chart] = (), spread: str = ""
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


def sheet_of_fit(fit: Fit) -> Sheet:
    """With whatever its model adds, but without the review."""
    own = model_sections(fit)
    charts = getattr(own, "sheet_charts", lambda fit: ())(fit)
    found = sheet_of(fit.assessments(), charts, scenarios_range(fit))
    advice = paragraph(found.advice, getattr(own, "sheet_advice", lambda fit: "")(fit))
    label = getattr(own, "data_label", lambda fit: None)(fit)
    return replace(found, advice=advice, data_label=label)


def summary_sheet(fit: Fit) -> Sheet:
    """The first screen of a report. Adding it also adds the title, the warnings and the downloads.

    >>> sheet = sections.summary_sheet(fit)
    >>> sheet.advice[:48]
    'The allowable biological catch (ABC) for 2026 is'
    """
    found = sheet_of_fit(fit)
    state = paragraph(found.status, *large_revisions(fit))
    return replace(found, status=state, findings=fit.once(Review).findings())


def conclusion(assessment: Assessment) -> Section:
    """The state of the stock and its ABC, in a paragraph."""
    return Section(plain(paragraph(state_in_words(assessment), abc_in_words(assessment))))
