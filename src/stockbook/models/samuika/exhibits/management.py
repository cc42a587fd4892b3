"""Each stock's status, forecast and ABC."""

import numpy as np
import pandas as pd

from stockbook.advice.cautions import why_no_abc
from stockbook.advice.rule import NO_POINTS
from stockbook.report import Table, number, plain
from stockbook.report.advice import Advised
from stockbook.report.exhibits import facts
from stockbook.report.page import Page
from stockbook.runtime.sentences import _, paragraph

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
    if advice.adviser.points is None:
        return _("Stock {stock}: MSY cannot be estimated.", stock=advice.stock)
    if np.isnan(advice.adviser.abc):
        return _(
            "Stock {stock}: there is no ABC. {reason}",
            stock=advice.stock,
            reason=why_no_abc(advice.adviser),
        )
    latest = status(fit, advice.adviser).iloc[-1]
    return _(
        """Stock {stock}: spawners are {spawner_ratio} times the target, F is {f_ratio} times Fmsy,
        and the ABC for {abc_year} is {abc} thousand t.""",
        stock=advice.stock,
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
    return {
        _("Stock"): stock,
        _("Biomass (thousand t)"): fit.last("biomass", stock),
        _("Spawners (billions)"): fit.last("spawners", stock),
        _("F"): fit.last("f", stock),
        _("S / Smsy"): latest["spawners"],
        _("F / Fmsy"): latest["f"],
        _("MSY (thousand t)"): (advice.adviser.points or NO_POINTS).msy,
        _("ABC for {year} (thousand t)", year=advice.abc_year): advice.adviser.abc,
    }


def summary_table(fit: SquidFit) -> Table:
    """Each stock's latest estimates, MSY and ABC."""
    rows = [_summary_row(fit, advice) for advice in advised(fit)]
    caption = _("Status in {year}, and advice in the current regime.", year=fit.year)
    return Table(caption, pd.DataFrame(rows))


def forecasts(page: Page, fit: SquidFit) -> None:
    """Add a subsection for each stock, with its reference points, ABC and forecast."""
    if reason := advisers(fit)[0].why_no_forecast:  # the stocks have the same years and scale
        page.say(reason)
        return
    guide = _(
        """See the reference points (@1), the ABC (@2), the forecast (@3, @4) and the outcome by β
        (@5)."""
    )
    for advice in advised(fit):
        stock = advice.stock
        spawners = fit.series("spawners", stock)["estimate"]
        caption = _("Reference points in the current regime ({stock}).", stock=stock)
        page.heading(_("Stock {stock}", stock=plain(stock)))
        page.present(
            "5",
            paragraph(advice.origin(), advice.verdict(), guide),
            facts(caption, advice.levels()),
            advice.abc_table(),
            advice.forecast_figure(spawners, recorded_catch(fit, stock)),
            advice.forecast_table(),
            advice.outcome_table(),
        )
        advice.present_yield(page, "5")
        advice.present_rule(page, "5")
        advice.present_target(page, "5")
        advice.present_uncertainty(page, "5")
