"""What a season, or a table of published years, says to a manager."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd

from stockbook.advice.assessment import Absent, Assessment, Statement, TimeSeries, about_the_advice
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import chance, interval, number, percent, plain_digits
from stockbook.stocks.fit import Fit

from .assumptions import Assumptions
from .days_left import (
    MOST_DAYS,
    NO_ABC,
    Projection,
    advice_warnings,
    days_left_advice,
    projection,
    why_no_projection,
)
from .fit import SeasonFit
from .outcome import BELOW_REFERENCE_POINT, OKU
from .season import Season
from .years import Years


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


# What published estimates say to a manager.


def _last_season(years: Years) -> str:
    last, point = years.medians.iloc[-1], years.fit.assumptions.reference_point
    season = _(
        "The {year} season began with {initial} {unit} and left {final}: fishing took {share}.",
        year=years.medians.index[-1],
        initial=number(last["initial_abundance"]),
        final=number(last["final_abundance"]),
        unit=_(years.unit),
        share=percent(last["exploitation_rate"], 1),
    )
    if not point:
        return paragraph(season, about_oku(years.unit))
    final = years.medians["final_abundance"].dropna()
    blanks = {"point": plain_digits(point), "unit": _(years.unit)}
    if last["final_abundance"] < point:
        standing = _("The stock left was below the reference point of {point} {unit}.", **blanks)
    else:
        standing = _("The stock left met the reference point of {point} {unit}.", **blanks)
    record = ngettext(
        "It was over that level in {above} of {count} season.",
        "It was over that level in {above} of {count} seasons.",
        len(final),
        above=(final > point).sum(),
    )
    return paragraph(season, standing, record, about_oku(years.unit))


def _hindsight(years: Years) -> str:
    """What the last season could have taken, and still have left the reference point."""
    if not (point := years.fit.assumptions.reference_point):
        return ""
    initial, final = years.medians.iloc[-1][["initial_abundance", "final_abundance"]]
    year = years.medians.index[-1]
    if initial <= point:
        return _(
            "The {year} season began with no fish to spare above the reference point.", year=year
        )
    return _(
        """To leave {point} {unit}, the {year} season could have taken {spare} {unit} at most. It
        took {taken}.""",
        point=plain_digits(point),
        unit=_(years.unit),
        year=year,
        spare=number(initial - point),
        taken=number(initial - final),
    )


def assess_history(fit: Fit[Assumptions]) -> Assessment:
    """The last season against the reference point. Past estimates give no advice on the next."""
    years, point = Years(fit), fit.assumptions.reference_point
    medians, none = (
        years.medians,
        Absent(_("Past estimates give no catch limit or closing day for a coming season.")),
    )
    size = TimeSeries.of(_("Stock left"), years.unit, medians["final_abundance"])
    left = {"stock": number(size.last), "unit": explained(years.unit), "year": medians.index[-1]}
    brief = _("{stock} {unit} left in {year}", **left)
    limitations = [
        _(
            """The estimates are taken as published, and are not checked against the catches. They
            say nothing of the stock after {year}.""",
            **left,
        )
    ]
    if point:
        brief = _(
            "{stock} {unit} left in {year} (reference point {point})",
            point=plain_digits(point),
            **left,
        )
        limitations.append(
            _("Every season is judged by this reference point, even if another applied then.")
        )
    return Assessment(
        year=fit.year,
        size=size,
        pressure=TimeSeries.of(
            _("Share of the stock caught"), "%", 100 * medians["exploitation_rate"]
        ),
        catch=TimeSeries.of(_("Catch"), years.unit, medians["initial_abundance"] - size.values),
        forecast=none,
        abc=none,
        other_advice=days_left_advice(fit),
        reference_level=point,
        state=Statement(_last_season(years), brief),
        measure=Statement(_hindsight(years), _("No advice: past estimates only")),
        messages=about_the_advice(advice_warnings(fit), limitations),
    )
