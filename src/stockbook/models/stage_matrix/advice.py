"""What the matrix says to a manager: its growth rate, and the cuts that would stop a decline."""

import numpy as np

from stockbook.advice.assessment import Absent, Assessment, Statement, TimeSeries, about_the_advice
from stockbook.runtime.messages import FIT, texts
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent

from .fit import MatrixFit
from .model import BOTH, DISCARDS, LANDINGS, cut_to_stop_decline, unfished_growth_rate
from .rates import Rates

YEARS_AHEAD = 10


def remedy(rates: Rates) -> str:
    """The cuts that would stop a decline."""
    if unfished_growth_rate(rates) < 1:  # though a wider mesh's multipliers may say otherwise
        return _("The stock would decline even with no fishing.")
    both = cut_to_stop_decline(rates, BOTH)
    discard = cut_to_stop_decline(rates, DISCARDS)
    landing = cut_to_stop_decline(rates, LANDINGS)
    cuts = {
        "both": percent(both, 1),
        "discard": percent(discard, 1),
        "landing": percent(landing, 1),
    }
    if np.isfinite(discard) and np.isfinite(landing):
        return _(
            """To stop the decline, all fishing mortality must fall by {both}, or discard mortality
            alone by {discard}, or landing mortality alone by {landing}.""",
            **cuts,
        )
    if np.isfinite(discard):
        return _(
            """To stop the decline, all fishing mortality must fall by {both}, or discard mortality
            alone by {discard}.""",
            **cuts,
        )
    if np.isfinite(landing):
        return _(
            """To stop the decline, all fishing mortality must fall by {both}, or landing mortality
            alone by {landing}.""",
            **cuts,
        )
    return _("To stop the decline, all fishing mortality must fall by {both}.", **cuts)


def _status(fit: MatrixFit) -> str:
    rate = fit.last("growth_rate")
    if rate < 1:
        left = rate**YEARS_AHEAD
        course = _(
            """At these rates of fishing the stock declines by {change} a year, which leaves {left}
            of it after ten years.""",
            change=percent(1 - rate, 1),
            left=percent(left) if left >= 0.01 else _("under 1%"),
        )
    else:
        course = _(
            "At these rates of fishing the stock can grow by {change} a year while it is small.",
            change=percent(rate - 1, 1),
        )
    rates = _(
        """Its growth rate is {rate}, where 1 is a steady stock. With no fishing it would be
        {unfished}.""",
        rate=number(rate, 3),
        unfished=number(unfished_growth_rate(fit.rates), 3),
    )
    return paragraph(course, rates)


def _state_and_measure(fit: MatrixFit) -> tuple[Statement, Statement]:
    rate, shown = fit.last("growth_rate"), number(fit.last("growth_rate"), 3)
    if rate >= 1:
        brief = _("Not declining (growth rate {rate})", rate=shown)
        no_cut = (
            _("No cut in fishing is needed to prevent a decline."),
            _("No cut in fishing is needed"),
        )
        return Statement(_status(fit), brief), Statement(*no_cut)
    brief = _(
        "Declining by {change} a year (growth rate {rate})", change=percent(1 - rate, 1), rate=shown
    )
    cut = _("No cut in fishing would stop the decline")
    if unfished_growth_rate(fit.rates) >= 1:
        cut = _(
            "Cut all fishing mortality by {cut}",
            cut=percent(cut_to_stop_decline(fit.rates, BOTH), 1),
        )
    discards = _("Discards are the shrimp under 10 cm, which are thrown back.")
    return Statement(_status(fit), brief), Statement(paragraph(remedy(fit.rates), discards), cut)


def assess(fit: MatrixFit) -> list[Assessment]:
    """For `Fit.assessments`. Its size is the growth rate, since it has no series of any kind."""
    none = Absent(_("The model gives no catch limit."))
    if texts(fit.messages, "warning", FIT):
        doubt = _(
            "The population growth rate is {rate}, which is not credible: do not advise on it.",
            rate=number(fit.last("growth_rate"), 3),
        )
        no_advice = Statement(_("No advice can be given from these rates."), _("No advice"))
        size = Absent(doubt, _("The growth rate is not credible"))
        return [Assessment(year=fit.year, size=size, abc=none, measure=no_advice)]
    state, measure = _state_and_measure(fit)
    limitation = _("""The model is built from fixed rates, and is not fitted to catches or surveys.
    It has no good or bad years, and its figures have no intervals.""")
    rate = TimeSeries.estimated(fit, _("Growth rate"), "growth_rate")
    return [
        Assessment(
            year=fit.year,
            size=rate,
            abc=none,
            state=state,
            measure=measure,
            messages=about_the_advice(limitations=[limitation]),
        )
    ]
