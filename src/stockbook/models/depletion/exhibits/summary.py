"""The summary sheet of one season."""

import numpy as np
import pandas as pd

from stockbook.report.charts import Chart, layer, level, plot
from stockbook.report.sheet import Glance, Sheet
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import number, percent

from ..advice import projection
from ..days_left import MOST_DAYS, Projection
from ..fitted import SeasonFit
from ..indices import quantiles
from ..quantities import OKU
from ..weights import numbers_caught
from .daily import DAY
from .days_left import days_figure, days_verdict, no_last_day
from .season import against_reference_point, stock_left, unusable


def _fishing(fit: SeasonFit) -> pd.DataFrame:
    """The catch and effort of all fleets by fished day, from 1. An unknown effort stays unknown."""
    season = fit.prepared.season
    landings = season.landings.assign(catch=numbers_caught(season, fit.prepared.curve))
    by_day = landings.groupby(landings["day"] + 1)
    effort = by_day["effort"].agg(lambda effort: effort.sum(skipna=False)).astype(float)
    return pd.DataFrame({"catch": by_day["catch"].sum(), "effort": effort})


def stock_by_day(fit: SeasonFit) -> pd.DataFrame:
    """The stock after each day's fishing, with its interval. Day 0 has the initial stock."""
    columns = ["estimate", "lower", "upper"]
    final = fit.series("final_abundance")[columns]
    if fit.has_daily_series:  # nothing but fishing removes fish, so a day ends as the next begins
        by_day = pd.concat([quantiles(fit.indices().daily.stock), final], ignore_index=True)
        return by_day.rename_axis("day")
    caught = pd.concat([pd.Series({0: 0.0}), _fishing(fit)["catch"]]).cumsum()
    to_come = (caught.iloc[-1] - caught).to_numpy()
    stock = final.to_numpy(float) + to_come[:, np.newaxis]
    return pd.DataFrame(stock, index=caught.index, columns=columns).rename_axis("day")


def _catch_chart(fit: SeasonFit) -> Chart:
    bars = layer("bar", _fishing(fit)["catch"], _("Catch"))
    return plot(bars, x=_(DAY), y=_("Daily catch ({unit})", unit=_(fit.unit)))


def _catch_rate_chart(fit: SeasonFit) -> Chart:
    fishing = _fishing(fit)
    points = layer("point", fishing["catch"] / fishing["effort"], _("Fished days"))
    return plot(points, x=_(DAY), y=_("Catch rate ({unit} per unit of effort)", unit=_(fit.unit)))


def _stock_chart(fit: SeasonFit) -> Chart:
    layers = [layer("line", stock_by_day(fit), _("Stock left"))]
    if point := fit.assumptions.reference_point:
        layers.append(level(point, _("Reference point")))
    return plot(*layers, x=_(DAY), y=_("Stock left ({unit})", unit=_(fit.unit)))


def about_oku(unit: str) -> str:
    """What the unit means, if it is the oku."""
    return _("An oku is a hundred million fish.") if unit == OKU else ""


def _status(fit: SeasonFit) -> str:
    taken = _(
        "Fishing has taken {share} of the {initial} {unit} that the season began with.",
        share=percent(fit.last("exploitation_rate"), 1),
        initial=number(fit.last("initial_abundance")),
        unit=_(fit.unit),
    )
    return paragraph(stock_left(fit), against_reference_point(fit), taken, about_oku(fit.unit))


def _none_to_spare(fit: SeasonFit) -> bool:
    point = fit.assumptions.reference_point
    return bool(point and fit.last("final_abundance") < point)


def _advice(fit: SeasonFit, future: Projection | None) -> str:
    if future is None:
        if _none_to_spare(fit):
            passed = _("By this estimate there are no fish to spare above the reference point.")
            return paragraph(passed, no_last_day(fit))
        return no_last_day(fit)
    risk = _(
        "The risk is the chance that the season ends with less than {point} {unit}.",
        point=plain_digits(fit.assumptions.reference_point or 0),
        unit=_(fit.unit),
    )
    if not future.days_left:
        return paragraph(_("Fishing should stop."), days_verdict(fit), risk)
    return paragraph(days_verdict(fit), risk, _("Assess again after each day's fishing."))


def _brief_status(fit: SeasonFit) -> str:
    left = {"stock": number(fit.last("final_abundance")), "unit": _(fit.unit)}
    if point := fit.assumptions.reference_point:
        return _("{stock} {unit} left (reference point {point})", point=plain_digits(point), **left)
    return _("{stock} {unit} left", **left)


def _brief_advice(fit: SeasonFit, future: Projection | None) -> str:
    if future is None:
        return _("No fish to spare") if _none_to_spare(fit) else _("No last day can be named")
    if not future.days_left:
        return _("Stop fishing")
    if future.days_left == MOST_DAYS:
        return _("At least {count} more days at recent effort", count=MOST_DAYS)
    return ngettext(
        "{count} more day at recent effort", "{count} more days at recent effort", future.days_left
    )


def _doubts(fit: SeasonFit, future: Projection | None) -> list[str]:
    doubts = []
    if fit.prepared.method == "integrated":
        doubts.append(
            _("""Fish too small for the nets leave no trace in the catch, so the stock left is hard
            to estimate. In simulated seasons the estimate was often too high.""")
        )
    elif future is None or not future.days_left:  # otherwise the advice has its own warning
        doubts.append(
            _("""This method assumes that no fish grow into the nets' reach during the season. If
            they do, it overestimates the stock left.""")
        )
    return [*doubts, _("The model counts no natural deaths: only fishing removes fish.")]


def sheet(fit: SeasonFit) -> Sheet:
    """The stock left and the days left. A season has no ABC, so the risk by day is its forecast."""
    if not fit.prepared.season.has_catch:
        return Sheet(
            status=paragraph(_("Nothing was caught this season."), unusable(fit)),
            advice=_("The model needs a catch, so it cannot say whether fishing may begin."),
            charts=[],
            glance=Glance(_("No catch, and so no estimate"), _("No advice"), None),
        )
    if why := unusable(fit):
        return Sheet(
            status=why,
            advice=no_last_day(fit),
            charts=[_catch_chart(fit), _catch_rate_chart(fit)],
            glance=Glance(
                _("No usable estimate of the stock"), _("No last day can be named"), None
            ),
        )
    future, stock = projection(fit), _stock_chart(fit)
    charts = [_catch_chart(fit), stock, _catch_rate_chart(fit)]
    if future is not None:
        charts.append(days_figure(fit, future).chart)
    return Sheet(
        status=_status(fit),
        advice=_advice(fit, future),
        charts=charts,
        glance=Glance(_brief_status(fit), _brief_advice(fit, future), stock),
        doubts=_doubts(fit, future),
    )
