"""Each stock's status, forecast and ABC."""

import numpy as np
import pandas as pd

from stockbook.advice.cautions import why_no_abc
from stockbook.advice.record import marked_as_ours
from stockbook.advice.rule import NO_POINTS
from stockbook.report import Table
from stockbook.report.advice import Advised
from stockbook.report.exhibits import facts
from stockbook.report.page import Page
from stockbook.runtime.sentences import _, paragraph, stock_name
from stockbook.runtime.words import number, plain

from ..advice import advisers, status
from ..fitted import SquidFit
from .status import recorded_catch


def advised(fit: SquidFit) -> list[Advised]:
    """Each stock's outlook, with the words and units of this report."""
    return [Advised(adviser, _("Spawners")) for adviser in advisers(fit)]


def advice_figures(fit: SquidFit) -> dict[str, float]:
    """Each stock's ABC (thousand t) by its heading, for the table of scenarios."""
    return {
        _("ABC, {stock} (thousand t)", stock=advice.stock): advice.adviser.abc
        for advice in advised(fit)
    }


def _stock_headline(fit: SquidFit, advice: Advised) -> str:
    stock = stock_name(advice.stock)
    if advice.adviser.points is None:
        return _("The MSY of the {stock} cannot be estimated.", stock=stock)
    if np.isnan(advice.adviser.abc):
        return paragraph(_("The {stock} has no ABC.", stock=stock), why_no_abc(advice.adviser))
    latest = status(fit, advice.adviser).iloc[-1]
    return _(
        """Spawners of the {stock} are {spawner_ratio} times the target, F is {f_ratio} times Fmsy,
        and the ABC for {abc_year} is {abc} thousand t.""",
        stock=stock,
        spawner_ratio=number(latest["spawners"], 2),
        f_ratio=number(latest["f"], 2),
        abc_year=advice.abc_year,
        abc=number(advice.adviser.abc),
    )


def headline(fit: SquidFit) -> str:
    """Each stock's status and ABC, as plain text."""
    sentences = []
    for advice in advised(fit):
        sentences += [_stock_headline(fit, advice), advice.target_verdict()]
    return paragraph(*sentences)


def cautions(page: Page, fit: SquidFit) -> None:
    """For earlier templates, which call it. The report's opening has these warnings."""


def _summary_row(fit: SquidFit, advice: Advised) -> dict[str, str | float]:
    stock, latest = advice.stock, status(fit, advice.adviser).iloc[-1]
    msy = _("MSY (thousand t)")
    if fit.assumptions.adopted_points:  # for any stock, since they share the column
        msy = marked_as_ours(msy)
    return {
        _("Stock"): stock,
        _("Biomass (thousand t)"): fit.last("biomass", stock),
        _("Spawners (billions)"): fit.last("spawners", stock),
        _("F (per season)"): fit.last("f", stock),
        _("Spawners / target"): latest["spawners"],
        _("F / Fmsy"): latest["f"],
        msy: (advice.adviser.points or NO_POINTS).msy,
        _("ABC for {year} (thousand t)", year=advice.abc_year): advice.adviser.abc,
    }


def abc_verdict(fit: SquidFit) -> str:
    """Each stock's ABC, or that it has none, as Markdown."""
    sentences = []
    for advice in advised(fit):
        stock = plain(stock_name(advice.stock))
        if np.isnan(advice.adviser.abc):
            sentences.append(_("The {stock} has no ABC.", stock=stock))
        else:
            sentences.append(
                _(
                    "For the {stock}, the ABC for {year} is {abc} thousand t.",
                    stock=stock,
                    year=advice.abc_year,
                    abc=number(advice.adviser.abc),
                )
            )
    return paragraph(*sentences)


def summary_table(fit: SquidFit) -> Table:
    """Each stock's latest estimates, MSY and ABC."""
    rows = [_summary_row(fit, advice) for advice in advised(fit)]
    caption = _("Status in {year}, and advice in the current regime.", year=fit.year)
    return Table(caption, pd.DataFrame(rows))


def _points_verdict(advice: Advised) -> str:
    if (points := advice.adviser.points) is None:
        return paragraph(
            plain(advice.adviser.why_no_msy), _("So the rule has no reference points.")
        )
    return _(
        "The target is {target} billion spawners, the limit is {limit}, and the ban is at {ban}.",
        target=number(points.target),
        limit=number(points.limit),
        ban=number(points.ban),
    )


def forecasts(page: Page, fit: SquidFit) -> None:
    """Add a subsection for each stock, with its reference points, ABC and forecast."""
    if reason := advisers(fit)[0].why_no_forecast:  # the stocks have the same years and scale
        page.say(reason)
        return
    for advice in advised(fit):
        stock = advice.stock
        spawners = fit.series("spawners", stock)["estimate"]
        caption = _("Reference points in the current regime ({stock}).", stock=stock)
        page.heading(_("The {stock}", stock=plain(stock_name(stock))))
        levels = paragraph(advice.origin(), _points_verdict(advice))
        page.present("5", levels, facts(caption, advice.levels()))
        page.present(
            "5",
            advice.verdict(),
            advice.abc_table(),
            advice.forecast_figure(spawners, recorded_catch(fit, stock)),
            advice.forecast_table(),
            advice.outcome_table(),
        )
        advice.present_yield(page, "5")
        advice.present_rule(page, "5")
        advice.present_target(page, "5")
        advice.present_uncertainty(page, "5")
