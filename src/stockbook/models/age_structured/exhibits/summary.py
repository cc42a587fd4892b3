"""The summary sheet."""

import numpy as np

from stockbook.advice.cautions import why_no_abc
from stockbook.advice.forecast import JUDGED_AFTER
from stockbook.report.charts import Chart, layer, level, plot
from stockbook.report.sheet import Glance, Sheet, failed_sheet
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import chance, number, percent, standing, trend

from ..fitted import AgeFit
from .fishery import landed
from .labels import estimate, has_intervals, heading, last_fished
from .management import Management


def _against_the_levels(advice: Management) -> str:
    if (points := advice.points) is None:
        return _("There is no target to judge it by.")
    ssb = advice.fit.last("ssb")
    ratio = number(ssb / points.target, 2)
    if ssb < points.ban:
        return _("It is {ratio} times the target, so low that the rule bans fishing.", ratio=ratio)
    if ssb < points.limit:
        return _("It is {ratio} times the target, and below the limit.", ratio=ratio)
    if ssb < points.target:
        return _("It is {ratio} times the target, but not below the limit.", ratio=ratio)
    return _("It meets the target, at {ratio} times that level.", ratio=ratio)


def _status(advice: Management) -> str:
    fit, year = advice.fit, last_fished(advice.fit)
    ssb = estimate(fit, "ssb")
    sentences = [
        _(
            "The spawning stock (SSB) is {tonnes} t in {year}, {standing}, and is {trend}.",
            tonnes=number(ssb.iloc[-1]),
            year=fit.year,
            standing=standing(ssb),
            trend=trend(ssb),
        ),
        _against_the_levels(advice),
        advice.forecast.target_verdict(),
    ]
    if np.isfinite(ratio := advice.status["f"][year]):
        sentences.append(
            _(
                """Fishing pressure in {year} was {ratio} times the level set for maximum
                sustainable yield (Fmsy).""",
                year=year,
                ratio=number(ratio, 2),
            )
        )
    return paragraph(*sentences)


def _advice(advice: Management) -> str:
    forecast, caught = advice.forecast, landed(advice.fit)
    if np.isnan(advice.abc):
        return paragraph(_("There is no allowable biological catch (ABC)."), why_no_abc(advice))
    sentences = [
        _(
            "The allowable biological catch (ABC) for {year} is {tonnes} t.",
            year=forecast.abc_year,
            tonnes=number(advice.abc),
        )
    ]
    if len(caught):
        tonnes, year = number(caught.iloc[-1]), caught.index[-1]
        sentences.append(_("The catch of {year} was {tonnes} t.", year=year, tonnes=tonnes))
    assert forecast.under_rule is not None  # since there is an ABC
    sentences.append(
        _(
            """Under the harvest rule, the chance that the spawning stock is above the target in
            {year} is {under_rule}. If fishing stays as it is, that chance is {unchanged}.""",
            year=advice.fit.year + JUDGED_AFTER,
            under_rule=chance(advice.outlook.chances(forecast.under_rule).target),
            unchanged=chance(advice.outlook.chances(forecast.at_current_f).target),
        )
    )
    return paragraph(*sentences)


def _catch_charts(fit: AgeFit) -> list[Chart]:
    """One, unless no year has a record at every age."""
    tonnes = landed(fit)
    return [plot(layer("bar", tonnes, _("Catch")), y=_("Catch (t)"))] if len(tonnes) else []


def _size_chart(advice: Management) -> Chart:
    fit = advice.fit
    layers = [layer("line", fit.series("ssb"), _("SSB"), band=has_intervals(fit))]
    if points := advice.points:
        layers += [level(points.target, _("Target")), level(points.limit, _("Limit"))]
    return plot(*layers, y=heading(fit, "ssb"))


def _pressure_chart(advice: Management) -> Chart:
    if kobe := advice.kobe_figure():
        return kobe.chart
    f = estimate(advice.fit, "fbar").loc[: last_fished(advice.fit)]
    return plot(layer("line", f, _("Mean F")), y=heading(advice.fit, "fbar"))


def _glance(advice: Management) -> Glance:
    ssb = estimate(advice.fit, "ssb")
    if advice.points:
        ratio = number(ssb.iloc[-1] / advice.points.target, 2)
        status = _(
            "Spawning stock {ratio} times the target, {trend}", ratio=ratio, trend=trend(ssb)
        )
    else:
        share = percent(ssb.iloc[-1] / ssb.max())
        status = _("Spawning stock at {share} of its peak, {trend}", share=share, trend=trend(ssb))
    abc = _("No ABC")
    if not np.isnan(advice.abc):
        year = advice.forecast.abc_year
        abc = _("ABC for {year}: {tonnes} t", year=year, tonnes=number(advice.abc))
    return Glance(status, abc, _size_chart(advice))


def sheet(fit: AgeFit) -> Sheet:
    """SSB and F against their reference points, and the ABC. A failed fit has only its catch."""
    if fit.status == "failed":
        return failed_sheet(_catch_charts(fit))
    advice = Management(fit)
    charts = [*_catch_charts(fit), _size_chart(advice), _pressure_chart(advice)]
    if not advice.why_no_forecast:
        charts.append(advice.forecast.small_forecast(estimate(fit, "ssb")))
    return Sheet(
        status=_status(advice),
        advice=_advice(advice),
        charts=charts,
        glance=_glance(advice),
        doubts=[
            _("Natural mortality is assumed and not estimated, and the stock's size depends on it.")
        ],
    )
