"""Abundance across years."""

from collections.abc import Iterator

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed, number, percent, plain_digits
from stockbook.stocks.fit import Fit

from ..outcome import ABUNDANCES
from ..years import FEWEST_YEARS, TITLES, Years, reproductive_efficiency
from .season import METHODS


def headline(years: Years) -> str:
    """The latest stock left, and how often the stock was over the reference point."""
    final, point = years.series("final_abundance"), years.fit.assumptions.reference_point
    left = _(
        "The stock left in {year} was {stock} {unit}.",
        year=final.index[-1],
        stock=number(final["estimate"].iloc[-1]),
        unit=_(years.unit),
    )
    if not point or len(final) == 1:
        return left
    record = _(
        """It was over the reference point of {point} in {above} of {count} years, and in {surely}
        by the lower limit of its 90% interval.""",
        count=len(final),
        point=plain_digits(point),
        above=(final["estimate"] > point).sum(),
        surely=(final["lower"] > point).sum(),
    )
    return paragraph(left, record)


def _table(years: Years) -> Table:
    initial, final = years.series("initial_abundance"), years.series("final_abundance")
    efficiency = reproductive_efficiency(years.next_initial, years.medians["final_abundance"])
    columns = {
        _("Initial"): initial["estimate"],
        _("Initial, 5%"): initial["lower"],
        _("Initial, 95%"): initial["upper"],
        _("Final"): final["estimate"],
        _("Final, 5%"): final["lower"],
        _("Final, 95%"): final["upper"],
        _("Share caught"): years.medians["exploitation_rate"],
        _("Next initial / final"): efficiency,
        _("Relative efficiency"): years.relative_efficiency,
    }
    caption = _(
        """Abundance ({unit}) by year. The share caught is the exploitation rate. The next year's
        initial stock over this year's final one is the reproductive efficiency; relative efficiency
        is that initial stock over the expected {expected} oku.""",
        unit=_(years.unit),
        expected=plain_digits(years.fit.assumptions.expected_initial),
    )
    return Table(caption, pd.DataFrame(columns).rename_axis(_("Year")).reset_index())


def _figure(years: Years) -> Figure:
    layers = [layer("point", years.series(name), _(TITLES[name])) for name in ABUNDANCES.values()]
    if point := years.fit.assumptions.reference_point:
        layers.append(level(point, _("Reference point")))
    chart = plot(*layers, y=_("Abundance ({unit})", unit=_(years.unit)), log="y", height=280)
    return Figure(_("Abundance with 90% intervals, on a logarithmic axis."), chart)


def _cautions(years: Years) -> Iterator[str]:
    methods = {fit.year: fit.statistics["method"] for fit in years.fits}
    if len(set(methods.values())) > 1:
        by_year = [
            _("{method} in {year}", method=_(METHODS.get(method, method)), year=year)
            for year, method in methods.items()
        ]
        yield _(
            "**The years are not comparable**, since the method is {methods}.",
            methods=listed(by_year),
        )
    if unfinished := [fit.year for fit in years.fits if fit.assumptions.first_fished_days]:
        yield _(
            "**Only the first days of {years} are used**: that stock is not final.",
            years=listed(unfinished),
        )
    if years.failed:
        yield _("There is no usable fit for {years}.", years=listed(years.failed))


def by_year(fit: Fit) -> Section:
    """The table of years and, if there are enough of them, its figure."""
    years = fit.once(Years)
    if years.medians.empty:
        return Section(_("No season has a usable fit."))
    rate = percent(years.medians["exploitation_rate"].median(), 1)
    fished = _("The median exploitation rate is {rate} (@1).", rate=rate)
    if len(years.medians) < FEWEST_YEARS:
        too_few = _("Trends and stock-recruit curves need {count} seasons.", count=FEWEST_YEARS)
        text = paragraph(headline(years), fished, *_cautions(years), too_few)
        return Section(text, _table(years))
    initial = years.medians["initial_abundance"]
    began = _(
        "The seasons began with between {least} and {most} {unit} (@2).",
        least=number(initial.min()),
        most=number(initial.max()),
        unit=_(years.unit),
    )
    text = paragraph(headline(years), fished, began, *_cautions(years))
    return Section(text, _table(years), _figure(years))
