"""The summary sheet."""

from stockbook.report import number, percent, trend
from stockbook.report.sheet import Glance, Sheet
from stockbook.runtime.sentences import _, paragraph

from ..fitted import IndexFit
from .advice import abc_verdict, headline, level_verdict, rule_figure
from .series import catch_figure, index_figure


def sheet(fit: IndexFit) -> Sheet:
    """The level of the index and the ABC. The rule has no forecast, so its own chart stands in."""
    if (applied := fit.applied) is None:
        return Sheet(
            status=headline(fit),
            advice=_("The rule needs an index that varies."),
            charts=[catch_figure(fit).chart],
            glance=Glance(_("The index has no level"), _("No ABC"), None),
        )
    index, recent = index_figure(fit).chart, trend(fit.data.abundance)
    return Sheet(
        status=paragraph(
            level_verdict(fit),
            _("Over the last five years it has been {trend}.", trend=recent),
            _("A level of 50% is the mean of the series."),
        ),
        advice=abc_verdict(fit),
        charts=[catch_figure(fit).chart, index, rule_figure(fit).chart],
        glance=Glance(
            status=_(
                "Index at a level of {level} (target {target}), {trend}",
                level=percent(applied.level),
                target=percent(fit.assumptions.target),
                trend=recent,
            ),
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
