"""The summary sheet."""

import numpy as np
import pandas as pd

from stockbook.advice.cautions import why_no_abc
from stockbook.report.advice.forecasts import JUDGED_YEAR
from stockbook.report.charts import Chart, layer, plot
from stockbook.report.checklist import Finding
from stockbook.report.review import Review
from stockbook.report.sheet import Glance, Sheet
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import chance, number, percent, span, standing, trend

from ..fitted import CrabFit
from .management import Management
from .reference_points import declines_unfished
from .series import estimate
from .swept_area import m_of_all_shells


def findings(review: Review) -> list[Finding]:
    """For the sheet, and later for the review. A fit that failed has nothing to review."""
    return [] if review.fit.status == "failed" else list(review.findings())


def _size(fit: CrabFit) -> str:
    return _(
        """The biomass of crabs that may be landed was {biomass} t in {year}, {standing}. That of
        spawning females (SSB) was {ssb} t, and {trend}.""",
        biomass=number(fit.last("biomass")),
        year=fit.year,
        standing=standing(estimate(fit, "biomass")),
        ssb=number(fit.last("ssb")),
        trend=trend(estimate(fit, "ssb")),
    )


def _deaths(fit: CrabFit) -> str:
    natural = 1 - np.exp(-m_of_all_shells(fit)[-1])
    fished = 1 - np.exp(-fit.last("f", "female"))
    return _(
        """Natural causes alone would kill {natural} of mature females in a year, and fishing alone
        {fished}.""",
        natural=percent(natural),
        fished=percent(fished, 1),
    )


def _against_msy(advice: Management) -> str:
    ratios = advice.status.iloc[-1]
    return _(
        """SSB is {ssb_ratio} times its target, and fishing pressure is {f_ratio} times the level
        for the maximum sustainable yield.""",
        ssb_ratio=number(ratios["spawners"], 2),
        f_ratio=number(ratios["f"], 2),
    )


def _status(advice: Management) -> str:
    pressure = _against_msy(advice) if advice.points else _deaths(advice.fit)
    return paragraph(_size(advice.fit), advice.forecast.target_verdict(), pressure)


def _without_abc(advice: Management) -> str:
    none = _(
        "There is no allowable biological catch (ABC) for {year}.", year=advice.forecast.abc_year
    )
    if advice.why_no_forecast:
        return paragraph(none, advice.why_no_forecast)
    if advice.points is None and declines_unfished(advice):
        why = _(
            """With the natural mortality of {years}, the stock shrinks even if it is not fished, so
            no catch can be sustained.""",
            years=span(advice.future_years),
        )
    else:
        why = why_no_abc(advice)
    outlook = _(
        """SSB in {year} is forecast at {fished} t if fishing goes on as now, and {unfished} t if it
        stops.""",
        year=advice.outlook.years[JUDGED_YEAR],
        fished=number(advice.forecast.at_current_f.spawners[JUDGED_YEAR].mean()),
        unfished=number(advice.forecast.unfished.spawners[JUDGED_YEAR].mean()),
    )
    return paragraph(none, why, outlook)


def _advice(advice: Management) -> str:
    if np.isnan(advice.abc) or advice.forecast.under_rule is None:
        return _without_abc(advice)
    return _(
        """The allowable biological catch (ABC) for {abc_year} is {tonnes} t, if natural mortality
        is as in {years}. Under the harvest rule, the chance that SSB is above its target in {year}
        is {chance}.""",
        abc_year=advice.forecast.abc_year,
        tonnes=number(advice.abc),
        years=span(advice.future_years),
        year=advice.outlook.years[JUDGED_YEAR],
        chance=chance(advice.outlook.chances(advice.forecast.under_rule).target),
    )


def _catch_chart(fit: CrabFit) -> Chart:
    catch = fit.landings["total"].rename_axis("year")
    return plot(layer("bar", catch, _("Catch")), y=_("Catch (t)"))


def _size_chart(fit: CrabFit) -> Chart:
    return plot(
        layer("line", fit.series("biomass"), _("Fishable")),
        layer("line", fit.series("ssb"), _("SSB")),
        y=_("Biomass (t)"),
    )


def _pressure_chart(advice: Management) -> Chart:
    """The Kobe plot or, without reference points, fishing beside natural mortality."""
    if kobe := advice.kobe_figure():
        return kobe.chart
    fishing = estimate(advice.fit, "f", "female")
    natural = pd.Series(m_of_all_shells(advice.fit), fishing.index)
    return plot(
        layer("line", fishing, _("By fishing")),
        layer("line", natural, _("Natural")),
        y=_("Female mortality (per year)"),
    )


def _glance(advice: Management) -> Glance:
    fit, year = advice.fit, advice.forecast.abc_year
    status = _(
        "Biomass {biomass} t; SSB {ssb} t and {trend}",
        biomass=number(fit.last("biomass")),
        ssb=number(fit.last("ssb")),
        trend=trend(estimate(fit, "ssb")),
    )
    if not np.isnan(advice.abc):
        verdict = _("ABC for {year}: {tonnes} t", year=year, tonnes=number(advice.abc))
    elif advice.points is None and declines_unfished(advice):
        verdict = _("No ABC: the stock shrinks even if it is not fished")
    else:
        verdict = _("No ABC")
    biomass = plot(layer("line", fit.series("biomass"), _("Biomass")), y=_("Biomass (t)"))
    return Glance(status, verdict, biomass)


def sheet(fit: CrabFit) -> Sheet:
    """The stock's size, the ABC or why there is none, and the forecast."""
    if fit.status == "failed":
        return Sheet(
            status=_("The model could not be fitted, so the state of the stock is not known."),
            advice=_("There is no advice without a usable fit."),
            charts=[_catch_chart(fit)],
            glance=Glance(_("No usable fit"), _("No ABC"), None),
        )
    advice = Management(fit)
    charts = [_catch_chart(fit), _size_chart(fit), _pressure_chart(advice)]
    if not advice.why_no_forecast:
        charts.append(advice.forecast.small_forecast(estimate(fit, "ssb")))
    return Sheet(
        status=_status(advice),
        advice=_advice(advice),
        charts=charts,
        glance=_glance(advice),
    )
