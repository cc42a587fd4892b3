"""What a season says to a manager: the stock left, and the days left."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd

from stockbook.advice.assessment import Absent, Assessment, Statement, TimeSeries, about_the_advice
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import chance, interval, number, percent

from .advice import NO_ABC, advice_warnings, days_left_advice, projection, why_no_projection
from .days_left import MOST_DAYS, Projection
from .fitted import SeasonFit
from .quantities import BELOW_REFERENCE_POINT, OKU
from .season import Season


def _last_day(season: Season) -> str:
    if season.opening:
        return str(season.opening + timedelta(season.days - 1))
    return _("day {number}", number=season.first_day + season.days - 1)


def unusable(fit: SeasonFit) -> str:
    """What to say in place of a finding if the fit failed, and otherwise nothing."""
    if not fit.outcome.bounded:
        return _("""The data do not bound the stock left, so no number is given. They fit a stock of
        over ten times the season's catch, and the true stock may still be very small.""")
    if fit.estimates.empty:
        return _("No abundance can be estimated for this season.")
    if fit.status == "failed":
        return _("The sampler has not converged: do not manage by the numbers in this report.")
    return ""


def _bounds(estimate: pd.Series) -> str:
    """Fieller's interval may have no upper end, and an estimate at a limit no interval."""
    if pd.isna(estimate["lower"]):
        return _("no interval")
    if pd.isna(estimate["upper"]):
        return _("90% interval from {lower}, with no upper end", lower=number(estimate["lower"]))
    return _("90% interval {interval}", interval=interval(estimate))


def stock_left(fit: SeasonFit) -> str:
    """Of a fit that did not fail."""
    season, final = fit.prepared.season, fit.series("final_abundance").iloc[-1]
    return _(
        "After {days} fished days, to {last}, {stock} {unit} are left ({bounds}).",
        days=season.fished_days,
        last=_last_day(season),
        stock=number(final["estimate"]),
        unit=_(fit.unit),
        bounds=_bounds(final),
    )


def against_reference_point(fit: SeasonFit) -> str:
    """Of a fit that did not fail. Empty if the stock has no reference point."""
    if not (point := fit.assumptions.reference_point):
        return ""
    blanks = {"point": plain_digits(point), "unit": _(fit.unit)}
    if BELOW_REFERENCE_POINT in fit.statistics:
        return _(
            """The probability that the stock is below the reference point of {point} {unit} is
            {chance}.""",
            chance=chance(fit.statistics[BELOW_REFERENCE_POINT]),
            **blanks,
        )
    if fit.last("final_abundance") < point:
        return _("That estimate is below the reference point of {point} {unit}.", **blanks)
    return _("That estimate is not below the reference point of {point} {unit}.", **blanks)


def days_verdict(fit: SeasonFit) -> str:
    """As plain text. Empty if the season cannot be projected."""
    if (future := fit.once(projection)) is None:
        return ""
    risk = f"{100 * fit.assumptions.accepted_risk:g}%"  # 2.5% must not be rounded
    if not future.days_left:
        return _("No more days can be fished within a risk of {risk}.", risk=risk)
    if future.days_left == MOST_DAYS:
        return _(
            "At recent effort, at least {count} more days can be fished within a risk of {risk}.",
            count=MOST_DAYS,
            risk=risk,
        )
    return ngettext(
        """At recent effort, {count} more day can be fished within a risk of {risk}: the last is the
        season's fished day {last}.""",
        """At recent effort, {count} more days can be fished within a risk of {risk}: the last is
        the season's fished day {last}.""",
        future.days_left,
        risk=risk,
        last=fit.prepared.season.fished_days + future.days_left,
    )


def no_last_day(fit: SeasonFit) -> str:
    """As plain text, for a season that cannot be projected."""
    if fit.status == "failed":
        why = _("Without a usable fit, no last day can be named.")
    else:
        why = why_no_projection(fit)
    return paragraph(why, _("That does not mean that it is safe to go on fishing."))


def explained(unit: str) -> str:
    """The unit for the front page, which has no room for a sentence on what it means."""
    return _("oku (hundred million fish)") if unit == OKU else _(unit)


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
    left = {"stock": number(fit.last("final_abundance")), "unit": explained(fit.unit)}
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


def assess_season(fit: SeasonFit) -> Assessment:
    """A season has no ABC, so its measure is the last day that can be fished."""
    none = Absent(_(NO_ABC))
    known = Assessment(
        year=fit.year,
        abc=none,
        forecast=none,
        other_advice=days_left_advice(fit),
        messages=about_the_advice(advice_warnings(fit)),
    )
    if not fit.prepared.season.has_catch:
        why = paragraph(_("Nothing was caught this season."), unusable(fit))
        no_advice = _("The model needs a catch, so it cannot say whether fishing may begin.")
        size = Absent(why, _("No catch, and so no estimate"))
        return replace(known, size=size, measure=Statement(no_advice, _("No advice")))
    if why := unusable(fit):
        no_day = Statement(no_last_day(fit), _("No last day can be named"))
        return replace(
            known, size=Absent(why, _("No usable estimate of the stock")), measure=no_day
        )
    future = fit.once(projection)
    return replace(
        known,
        size=TimeSeries.estimated(fit, _("Stock left"), "final_abundance"),
        pressure=TimeSeries.estimated(fit, _("Exploitation rate"), "exploitation_rate"),
        reference_level=fit.assumptions.reference_point,
        state=Statement(_status(fit), _brief_status(fit)),
        measure=Statement(_advice(fit, future), _brief_advice(fit, future)),
        messages=about_the_advice(known.warnings, _doubts(fit, future)),
    )
