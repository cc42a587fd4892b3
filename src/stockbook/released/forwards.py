"""How an old name takes a piece of a section."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from stockbook import sections
from stockbook.report.report import Report
from stockbook.report.section import Section
from stockbook.runtime.sentences import paragraph
from stockbook.sections.forecasts import with_forecast
from stockbook.sections.management import management_target, means_table, rule_by_beta
from stockbook.sections.wording import advice_in_words, state_in_words
from stockbook.stocks.fit import Fit


def fit_of(subject: Any) -> Any:
    """Old names took a fit, or an object that held one."""
    return getattr(subject, "fit", subject)


def text_of(section: Callable[..., Section]) -> Callable[..., str]:
    """The finding of a section of an assessment. It leaves the citing to the template."""
    return lambda subject: section(fit_of(subject).assessment()).text


def first(section: Section) -> Any:
    """Its first table or figure, if it has any."""
    return next(iter(section.exhibits), None)


def exhibit_of(section: Callable[..., Section]) -> Callable[..., Any]:
    """The first table or figure of a section of an assessment."""
    return lambda subject: first(section(fit_of(subject).assessment()))


def on_fit(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function of a fit, for what holds one."""
    return lambda subject: function(fit_of(subject))


def adding(section: Callable[..., Section], chapter: str = "") -> Callable[..., None]:
    """For names that took the page first, and added to it. Some took the chapter last."""

    def add(page: Report, subject: Any, *more: Any, **keys: Any) -> None:
        given = keys.pop("series", "") or chapter or more[0]
        page.add(section(fit_of(subject), *more[not chapter :], **keys), chapter=given)

    return add


def headline(subject: Any) -> str:
    """The state and the advice, as plain text."""
    stocks = fit_of(subject).assessments()
    return paragraph(*(paragraph(state_in_words(one), advice_in_words(one)) for one in stocks))


def _adding_in(section: Callable[..., Section]) -> Callable[..., None]:
    return lambda self, page, series: page.add(section(self.fit.assessment()), chapter=series)


@dataclass(frozen=True)
class Forecasts:
    """`Management.forecast`."""

    fit: Fit
    verdict, abc_table = text_of(sections.forecast), exhibit_of(sections.abc)
    forecast_table = exhibit_of(sections.forecast_by_year)
    outcome_table = exhibit_of(sections.outcome)
    means_table = exhibit_of(with_forecast(lambda *parts: Section("", means_table(*parts))))
    present_yield, present_rule = _adding_in(sections.yield_curve), _adding_in(rule_by_beta)
    present_target = _adding_in(management_target)
    present_uncertainty = _adding_in(sections.uncertainty)


class SharedManagement:
    """What the snow crab's `Management` and that of a stock by age both had."""

    def __init__(self, fit: Fit) -> None:
        fit.require()
        stock = fit.assessment()
        self.fit, self.forecast, self.points = fit, Forecasts(fit), stock.points or None
        self.abc = stock.abc.value if stock.abc else np.nan
        self.why_no_forecast = getattr(stock.forecast, "reason", "")

    headline, headline_table = headline, exhibit_of(sections.summary)
    msy_verdict, reference_table = (
        text_of(sections.reference_points),
        exhibit_of(sections.reference_points),
    )
    level_verdict, status_table = text_of(sections.status), exhibit_of(sections.status)
    curve_verdict, curve_figure = (
        text_of(sections.stock_recruit),
        exhibit_of(sections.stock_recruit),
    )
    curve_table, kobe_figure = exhibit_of(sections.curves), exhibit_of(sections.kobe)
    catch_verdict, forecast_figure = text_of(sections.abc), exhibit_of(sections.forecast)
