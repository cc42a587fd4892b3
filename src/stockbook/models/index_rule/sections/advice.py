"""The rule, its ABC, and what it would have given in past years."""

from typing import cast

from stockbook.report import Figure, Table
from stockbook.report.charts import Chart, layer, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, ngettext
from stockbook.sections.by_index import index_rule

from ..fit import IndexFit


def _section(fit: IndexFit) -> Section:
    fit.require()
    return index_rule(fit.assessment())


def abc_verdict(fit: IndexFit) -> str:
    """The ABC, against the recent catch."""
    return _section(fit).text


def rule_figure(fit: IndexFit) -> Figure:
    """The multiplier of the recent catch, against the level."""
    return cast(Figure, _section(fit).exhibits[0])


def abc_table(fit: IndexFit) -> Table:
    """Each step from the data to the ABC."""
    return cast(Table, _section(fit).exhibits[1])


def past_verdict(fit: IndexFit) -> str:
    """How often the catch was above what the rule would have allowed."""
    gaps = (fit.data.catch - fit.past_abcs).dropna()
    if gaps.empty:
        return _("The series is too short to set the rule against any past catch.")
    return ngettext(
        "The catch was above what this rule would have allowed in {above} of {count} past year.",
        "The catch was above what this rule would have allowed in {above} of {count} past years.",
        len(gaps),
        above=int((gaps > 0).sum()),
    )


def past_figure(fit: IndexFit) -> Figure:
    """The ABC that each year's data would have given, beside the catch."""
    abcs = fit.past_abcs
    chart = plot(
        layer("bar", fit.data.catch, _("Catch")),
        layer("line", abcs, _("The rule's ABC")),
        layer("point", abcs, _("The rule's ABC")),
        y=_("Catch (t)"),
    )
    caption = _(
        """What the rule would have given from the data up to two years before. Had it been
        followed, the later catches and indices would have differed."""
    )
    return Figure(caption, chart)


def sheet_charts(fit: IndexFit) -> list[Chart]:
    """The rule has no forecast, so its own chart stands in for one."""
    return [rule_figure(fit).spec] if fit.applied else []
