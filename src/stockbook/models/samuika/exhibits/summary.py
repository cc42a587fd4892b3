"""The summary sheet, which gives every stock."""

import numpy as np
import pandas as pd

from stockbook.advice.cautions import why_no_abc
from stockbook.advice.forecast import JUDGED_AFTER
from stockbook.advice.history import USUAL_LAG
from stockbook.report.advice import Advised
from stockbook.report.charts import Chart, layer, level, plot
from stockbook.report.checklist import Finding
from stockbook.report.review import Review
from stockbook.report.sheet import Glance, Sheet, failed_sheet
from stockbook.runtime.sentences import (
    _,
    labelled,
    paragraph,
    stock_name,
    with_commas,
    with_semicolons,
)
from stockbook.runtime.words import chance, listed, number, trend

from ..advice import scale_is_known, status
from ..fitted import SquidFit
from .management import advised
from .no_regimes import relative_to_mean
from .regimes import against_msy
from .status import by_year_and_stock, lacks_last_catch, recorded_catch

PAST_YEARS = 10


def findings(fit: SquidFit) -> list[Finding]:
    """Those of the review, for the sheet and for `Report.review`. A failed fit has none."""
    return [] if fit.status == "failed" else list(Review(fit).findings())


def _stock_status(fit: SquidFit, advice: Advised) -> str:
    blanks = {"stock": stock_name(advice.stock), "trend": trend(advice.adviser.spawners)}
    if (points := advice.adviser.points) is None:
        return _("The {stock} has no target to judge it by. Its spawners are {trend}.", **blanks)
    spawners, latest = advice.adviser.spawners.iloc[-1], status(fit, advice.adviser).iloc[-1]
    if spawners < points.ban:
        verdict = _("The {stock} is so low that the rule bans fishing, and is {trend}.", **blanks)
    elif spawners < points.limit:
        verdict = _("The {stock} is below its limit, and is {trend}.", **blanks)
    elif spawners < points.target:
        verdict = _("The {stock} is below its target, and is {trend}.", **blanks)
    else:
        verdict = _("The {stock} meets its target, and is {trend}.", **blanks)
    ratios = _(
        "Its spawners in {year} are {spawners} times the target, and fishing is {f} times Fmsy.",
        year=fit.year,
        spawners=number(latest["spawners"], 2),
        f=number(latest["f"], 2),
    )
    return paragraph(verdict, ratios)


def _status(fit: SquidFit, stocks: list[Advised]) -> str:
    sentences = []
    for advice in stocks:
        sentences += [_stock_status(fit, advice), advice.target_verdict()]
    if any(advice.adviser.points for advice in stocks):
        sentences.append(_("Fmsy is the fishing pressure set for maximum sustainable yield."))
    return paragraph(*sentences)


def _for_stock(value: str, advice: Advised) -> str:
    return _("{value} for the {stock}", value=value, stock=stock_name(advice.stock))


def _chance_of_target(advice: Advised) -> str:
    assert advice.under_rule is not None  # since there is an ABC
    return _for_stock(chance(advice.outlook.chances(advice.under_rule).target), advice)


def _abc(advice: Advised) -> str:
    return _("{value} thousand t", value=number(advice.adviser.abc))


def _last_catches(fit: SquidFit, stocks: list[Advised]) -> str:
    """Of the last year in which all of them have a record, to set beside the ABC."""
    catches = pd.DataFrame({one.stock: recorded_catch(fit, one.stock) for one in stocks}).dropna()
    if catches.empty:
        return ""
    amounts = [
        _for_stock(_("{value} thousand t", value=number(catches[one.stock].iloc[-1])), one)
        for one in stocks
    ]
    return _("The catch of {year} was {catches}.", year=catches.index[-1], catches=listed(amounts))


def _advice(fit: SquidFit, stocks: list[Advised]) -> str:
    with_abc = [advice for advice in stocks if not np.isnan(advice.adviser.abc)]
    lacking = {one.stock: why_no_abc(one.adviser) for one in stocks if np.isnan(one.adviser.abc)}
    if not with_abc and len(reasons := set(lacking.values())) == 1:
        return paragraph(_("There is no allowable biological catch (ABC)."), *reasons)
    sentences = []
    if with_abc:
        sentences = [
            _(
                "The allowable biological catch (ABC) for {year} is {catches}.",
                year=stocks[0].abc_year,
                catches=listed(_for_stock(_abc(advice), advice) for advice in with_abc),
            ),
            _last_catches(fit, with_abc),
            _(
                """Under the harvest rule, the chance of being above the target in {year} is
                {chances}.""",
                year=fit.year + JUDGED_AFTER,
                chances=listed(map(_chance_of_target, with_abc)),
            ),
        ]
    for stock, reason in lacking.items():
        sentences += [_("The {stock} has no ABC.", stock=stock_name(stock)), reason]
    return paragraph(*sentences)


def _doubts(fit: SquidFit, stocks: list[Advised]) -> list[str]:
    doubts = []
    if not all(np.isnan(advice.adviser.abc) for advice in stocks):
        doubts.append(
            _(
                """Squid live for one year, so none of those to be caught in {year} has been seen.
                The ABC assumes that the sea stays as productive as in the current regime.""",
                year=stocks[0].abc_year,
            )
        )
    # A catch that is later than usual has a warning in the advice.
    usual = [one for one in stocks if one.adviser.catches.index[-1] >= fit.year - USUAL_LAG]
    if lacking := [one.stock for one in usual if lacks_last_catch(fit, one.stock)]:
        doubts.append(
            _(
                """No catch of {year} is fitted for the {stocks}, so that year's spawners and
                fishing pressure assume that fishing went on as before.""",
                year=fit.year,
                stocks=listed(map(stock_name, lacking)),
            )
        )
    return doubts


def _catch_chart(fit: SquidFit) -> Chart:
    catch = by_year_and_stock(fit, fit.data.catch)
    return plot(layer("line", catch, group="group"), y=_("Catch (thousand t)"))


def _lines(fit: SquidFit, quantity: str, y: str) -> Chart:
    rows = fit.estimates[fit.estimates["quantity"] == quantity]
    return plot(layer("line", rows, group="group", band=False), y=y)


def _size_chart(fit: SquidFit) -> Chart:
    if scale_is_known(fit):
        return _lines(fit, "biomass", _("Biomass (thousand t)"))
    return _lines(relative_to_mean(fit), "biomass", _("Biomass / its mean"))


def _pressure_chart(fit: SquidFit) -> Chart:
    if not scale_is_known(fit):
        return _lines(relative_to_mean(fit), "f", _("F / its mean"))
    ratios = against_msy(fit)["f"]
    if ratios.isna().all():
        return _lines(fit, "f", _("F (per season)"))
    return plot(
        layer("line", ratios, group="group"), level(1.0), y=_("Fishing pressure (F / Fmsy)")
    )


def _forecast_chart(stocks: list[Advised]) -> Chart:
    """Under the rule if every stock has one, and else at current F."""
    ruled = all(advice.under_rule is not None for advice in stocks)
    layers = []
    for advice in stocks:
        runs = advice.under_rule if ruled and advice.under_rule else advice.at_current_f
        past = advice.adviser.spawners.tail(PAST_YEARS)
        future = advice.outlook.summarise(runs.spawners)["estimate"].head(JUDGED_AFTER)
        layers.append(layer("line", past, advice.stock))
        layers.append(layer("dashed", pd.concat([past.tail(1), future]), advice.stock))
    if ruled:
        return plot(*layers, y=_("Forecast under the rule (billions of spawners)"))
    return plot(*layers, y=_("Forecast at current F (billions of spawners)"))


def _glance(fit: SquidFit, stocks: list[Advised]) -> Glance:
    states, catches = [], []
    for advice in stocks:
        stock, recent = advice.stock, trend(advice.adviser.spawners)
        if advice.adviser.points:
            ratio = number(status(fit, advice.adviser)["spawners"].iloc[-1], 2)
            state = _(
                "{stock} {ratio} times the target, {trend}", stock=stock, ratio=ratio, trend=recent
            )
        else:
            state = _("{stock} {trend}, with no target", stock=stock, trend=recent)
        states.append(state)
        abc = _("none") if np.isnan(advice.adviser.abc) else _abc(advice)
        catches.append(_("{stock} {catch}", stock=stock, catch=abc))
    abcs = _("ABC for {year}: {catches}", year=stocks[0].abc_year, catches=with_commas(catches))
    if all(np.isnan(advice.adviser.abc) for advice in stocks):
        abcs = _("No ABC")
    return Glance(labelled(_("Spawners"), with_semicolons(states)), abcs, _size_chart(fit))


def sheet(fit: SquidFit) -> Sheet:
    """Each stock against its reference points, and its ABC. A failed fit has only its catch."""
    if fit.status == "failed":
        return failed_sheet([_catch_chart(fit)])
    stocks = advised(fit)
    charts = [_catch_chart(fit), _size_chart(fit), _pressure_chart(fit)]
    if not any(advice.adviser.why_no_forecast for advice in stocks):
        charts.append(_forecast_chart(stocks))
    return Sheet(
        status=_status(fit, stocks),
        advice=_advice(fit, stocks),
        charts=charts,
        glance=_glance(fit, stocks),
        doubts=_doubts(fit, stocks),
    )
