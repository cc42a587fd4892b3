"""The summary sheet."""

from stockbook.report.sheet import Glance, Sheet
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent, trend

from ..fitted import IndexFit
from .advice import abc_verdict, headline, level_verdict, rule_figure
from .series import catch_figure, index_figure, recent_index


def _trend_verdict(fit: IndexFit) -> str:
    if not (course := trend(fit.data.abundance)):
        return _("It has too few recent values to show a trend.")
    years = recent_index(fit).index
    return _("From {first} to {last} it was {trend}.", first=years[0], last=years[-1], trend=course)


def _level_in_brief(fit: IndexFit, level: float) -> str:
    blanks = {"level": percent(level), "target": percent(fit.assumptions.target)}
    if course := trend(fit.data.abundance):
        return _("Index at a level of {level} (target {target}), {trend}", trend=course, **blanks)
    return _("Index at a level of {level} (target {target})", **blanks)


def sheet(fit: IndexFit) -> Sheet:
    """The level of the index and the ABC. The rule has no forecast, so its own chart stands in."""
    if (applied := fit.applied) is None:
        return Sheet(
            status=headline(fit),
            advice=_("The rule needs an index that varies."),
            charts=[catch_figure(fit).chart],
            glance=Glance(_("The index has no level"), _("No ABC"), None),
        )
    index = index_figure(fit).chart
    return Sheet(
        status=paragraph(
            level_verdict(fit),
            _trend_verdict(fit),
            _("A level of 50% is the mean of the series."),
        ),
        advice=abc_verdict(fit),
        charts=[catch_figure(fit).chart, index, rule_figure(fit).chart],
        glance=Glance(
            status=_level_in_brief(fit, applied.level),
            advice=_(
                "ABC for {year}: {tonnes} t", year=applied.abc_year, tonnes=number(applied.abc)
            ),
            chart=index,
        ),
        doubts=[
            _(
                """The rule knows nothing of the stock's size. It compares the index only with its
                own past, and the ABC follows the recent catch, even where the fishery has shrunk
                for other reasons."""
            )
        ],
    )
