"""What published estimates say to a manager."""

from stockbook.advice.assessment import Absent, Assessment, Statement, TimeSeries, about_the_advice
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import number, percent
from stockbook.stocks.fit import Fit

from .advice import advice_warnings, days_left_advice
from .assessment import about_oku, explained
from .assumptions import Assumptions
from .years import Years


def _status(years: Years) -> str:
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
        state=Statement(_status(years), brief),
        measure=Statement(_hindsight(years), _("No advice: past estimates only")),
        messages=about_the_advice(advice_warnings(fit), limitations),
    )
