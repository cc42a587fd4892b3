"""Each stock's status, forecast and ABC."""

import numpy as np
import pandas as pd

from stockbook.report import Table, number, percent, plain
from stockbook.report.advice import Advised
from stockbook.report.exhibits import facts
from stockbook.report.page import Page
from stockbook.runtime.sentences import _, paragraph

from ..advice import outlook, scale_is_known
from ..fitted import SquidFit
from .status import recorded_catch


def advised(fit: SquidFit) -> list[Advised]:
    """Each stock's outlook, with the words and units of this report."""
    return [
        Advised(
            outlook(fit, position),
            fit.assumptions.beta,
            spawners=_("Spawners"),
            spawner_unit=_("billion"),
            catch_unit=_("thousand t"),
            stock=stock,
        )
        for position, stock in enumerate(fit.data.stocks)
    ]


def advice_figures(fit: SquidFit) -> dict[str, float]:
    """Each stock's ABC (thousand t) by its heading, for the table of scenarios."""
    return {
        _("ABC, {stock} (thousand t)", stock=advice.stock): advice.outlook.abc(advice.beta)
        for advice in advised(fit)
    }


def _stock_headline(fit: SquidFit, advice: Advised) -> str:
    if advice.outlook.points is None:
        return _("Stock {stock}: MSY cannot be estimated.", stock=advice.stock)
    return _(
        """Stock {stock}: spawners are {spawner_ratio} times the target, F is {f_ratio} times Fmsy,
        and the ABC for {abc_year} is {abc} thousand t.""",
        stock=advice.stock,
        spawner_ratio=number(fit.last("s_over_smsy", advice.stock), 2),
        f_ratio=number(fit.last("f_over_fmsy", advice.stock), 2),
        abc_year=advice.abc_year,
        abc=number(advice.outlook.abc(advice.beta)),
    )


def headline(fit: SquidFit) -> str:
    """Each stock's status and ABC, as plain text."""
    return paragraph(*(_stock_headline(fit, advice) for advice in advised(fit)))


def recruits_over_curve(fit: SquidFit, advice: Advised) -> float:
    """The last year's recruits, as a share of those that the curve gives for their parents."""
    parents = fit.series("spawners", advice.stock)["estimate"].iloc[-2]
    return fit.last("recruits", advice.stock) / advice.outlook.curve(parents)


def cautions(page: Page, fit: SquidFit) -> None:
    """Add a warning for each ABC that exceeds its stock's present biomass.

    Every squid in the ABC's year is a recruit that the curve predicts, and none is yet seen.
    """
    for advice in advised(fit):
        abc, biomass = advice.outlook.abc(advice.beta), fit.last("biomass", advice.stock)
        if abc > biomass:
            title = _("The ABC of stock {stock} exceeds its present biomass", stock=advice.stock)
            text = _(
                """The ABC of {abc} thousand t is more than the whole biomass in {year}, {biomass}
                thousand t. It assumes that recruitment follows the regime's curve from next year,
                and the recruits of {year} were {share} of that curve. Check it against the next
                index before using it.""",
                abc=number(abc),
                year=fit.year,
                biomass=number(biomass),
                share=percent(recruits_over_curve(fit, advice)),
            )
            page.note(title, text, warning=True)


def _summary_row(fit: SquidFit, advice: Advised) -> dict[str, str | float]:
    stock, has_msy = advice.stock, advice.outlook.points is not None
    return {
        _("Stock"): stock,
        _("Biomass (thousand t)"): fit.last("biomass", stock),
        _("Spawners (billions)"): fit.last("spawners", stock),
        _("F"): fit.last("f", stock),
        _("S / Smsy"): fit.last("s_over_smsy", stock) if has_msy else np.nan,
        _("F / Fmsy"): fit.last("f_over_fmsy", stock) if has_msy else np.nan,
        _("MSY (thousand t)"): advice.outlook.msy,
        _("ABC for {year} (thousand t)", year=advice.abc_year): advice.outlook.abc(advice.beta),
    }


def summary_table(fit: SquidFit) -> Table:
    """Each stock's latest estimates, MSY and ABC."""
    rows = [_summary_row(fit, advice) for advice in advised(fit)]
    caption = _("Status in {year}, and advice in the current regime.", year=fit.year)
    return Table(caption, pd.DataFrame(rows))


def forecasts(page: Page, fit: SquidFit) -> None:
    """Add a subsection for each stock, with its reference points, ABC and forecast."""
    if not scale_is_known(fit):
        page.say(_("The data set no bound on the stocks' size, so there is no forecast or ABC."))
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
            paragraph(advice.verdict(), guide),
            facts(caption, advice.levels()),
            advice.abc_table(),
            advice.forecast_figure(spawners, recorded_catch(fit, stock)),
            advice.forecast_table(),
            advice.outcome_table(),
        )
