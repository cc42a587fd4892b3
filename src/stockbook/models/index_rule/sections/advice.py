"""The rule, its ABC, and what it would have given in past years."""

import numpy as np
import pandas as pd

from stockbook.advice.rule import beta_in
from stockbook.report import Figure, Table
from stockbook.report.charts import Chart, layer, level, plot
from stockbook.report.tables import facts
from stockbook.runtime.sentences import _, ngettext, with_commas
from stockbook.runtime.words import amount, measure, number, percent

from ..fitted import IndexFit
from ..rule import Applied, multipliers


def _applied(fit: IndexFit) -> Applied:
    fit.require()
    assert fit.applied is not None
    return fit.applied


def abc_verdict(fit: IndexFit) -> str:
    """The ABC, against the recent catch."""
    applied = _applied(fit)
    return _(
        "The ABC for {year} is {tonnes} t, which is {multiplier} times the recent catch.",
        year=applied.abc_year,
        tonnes=measure(applied.abc),
        multiplier=number(applied.multiplier),
    )


def abc_table(fit: IndexFit) -> Table:
    """Each step from the data to the ABC."""
    applied, keys, recent = _applied(fit), fit.assumptions, fit.data.recent_catch
    of_years = _("Mean of {first} to {last}", first=recent.index[0], last=recent.index[-1])
    if recent.isna().any():
        of_years = _("Mean of {years}, which are known", years=with_commas(recent.dropna().index))
    levels = _(
        "Target {target}, limit {limit}, ban {ban}",
        target=percent(keys.target),
        limit=percent(keys.limit),
        ban=percent(keys.ban),
    )
    beta = _("With β = {beta}", beta=f"{beta_in(keys.beta, applied.abc_year):g}")
    rows = [
        (_("Level of the index"), percent(applied.level, 1), levels),
        (
            _("Annual variation (AAV)"),
            number(applied.variation),
            _("Steepens the rule below the limit"),
        ),
        (_("Recent catch"), amount(applied.recent_catch, _("t")), of_years),
        (_("Multiplier"), number(applied.multiplier), beta),
        (_("ABC"), amount(applied.abc, _("t")), _("The recent catch times the multiplier")),
    ]
    return facts(_("Allowable biological catch (ABC) for {year}.", year=applied.abc_year), rows)


def rule_figure(fit: IndexFit) -> Figure:
    """The multiplier of the recent catch, against the level."""
    applied, keys = _applied(fit), fit.assumptions
    beta, grid = beta_in(keys.beta, applied.abc_year), np.linspace(0, 1, 101)
    rule = multipliers(grid, applied.variation, keys, beta, fit.inputs.equations)
    now = pd.DataFrame(
        {"x": [100 * applied.level], "y": applied.multiplier, "label": str(fit.year)}
    )
    chart = plot(
        layer("line", pd.DataFrame({"x": 100 * grid, "y": rule}), _("Rule")),
        level(100 * keys.target, _("Target"), axis="x"),
        level(100 * keys.limit, _("Limit"), axis="x"),
        layer("point", now),
        layer("text", now, label="label"),
        x=_("Level of the index (%)"),
        y=_("ABC / recent catch"),
    )
    return Figure(_("The rule, with this year's place on it."), chart)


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
