"""The summary sheet of published estimates."""

from stockbook.report.charts import Chart, layer, level, plot
from stockbook.report.sheet import Glance, Sheet
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import number, percent

from .summary import about_oku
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


def _left_chart(years: Years) -> Chart:
    layers = [layer("point", years.series("final_abundance"), _("Stock left"), band=False)]
    if point := years.fit.assumptions.reference_point:
        layers.append(level(point, _("Reference point")))
    return plot(*layers, y=_("Stock left ({unit})", unit=_(years.unit)))


def _charts(years: Years) -> list[Chart]:
    medians, unit = years.medians, _(years.unit)
    catch = medians["initial_abundance"] - medians["final_abundance"]
    initial = layer("point", years.series("initial_abundance"), _("Initial abundance"))
    rate = layer("point", 100 * medians["exploitation_rate"], _("Exploitation rate"))
    return [
        plot(layer("bar", catch, _("Catch")), y=_("Season's catch ({unit})", unit=unit)),
        plot(initial, y=_("Stock at the start ({unit})", unit=unit)),
        _left_chart(years),
        plot(rate, y=_("Share of the stock caught (%)")),
    ]


def sheet(years: Years) -> Sheet:
    """The last season against the reference point. Past estimates give no advice on the next."""
    year, point = years.medians.index[-1], years.fit.assumptions.reference_point
    left = {
        "stock": number(years.medians["final_abundance"].iloc[-1]),
        "unit": _(years.unit),
        "year": year,
    }
    doubts = [
        _(
            """The estimates are taken as published, and are not checked against the catches. They
            say nothing of the stock after {year}.""",
            year=year,
        )
    ]
    if point:
        brief = _(
            "{stock} {unit} left in {year} (reference point {point})",
            point=plain_digits(point),
            **left,
        )
        doubts.append(
            _("Every season is judged by this reference point, even if another applied then.")
        )
    else:
        brief = _("{stock} {unit} left in {year}", **left)
    no_advice = _("Past estimates give no catch limit or closing day for a coming season.")
    return Sheet(
        status=_status(years),
        advice=paragraph(no_advice, _hindsight(years)),
        charts=_charts(years),
        glance=Glance(brief, _("No advice: past estimates only"), _left_chart(years)),
        doubts=doubts,
    )
