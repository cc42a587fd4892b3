"""The index rule, and the ABC that it gives."""

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Assessment
from stockbook.advice.index_rule import Applied, IndexRule
from stockbook.advice.quota import ChangeLimits
from stockbook.report import charts
from stockbook.report.exhibits import Figure
from stockbook.report.section import Section
from stockbook.report.tables import Table, facts
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.runtime.words import amount, number, percent


def _departures(rule: IndexRule, applied: Applied) -> str:
    """What stock.yml changes in the way that the level and the ABC are found."""
    keys, sentences = rule.keys, []
    if keys.index_years > 1:
        sentences.append(
            _("The level is that of the mean of the last {count} values.", count=keys.index_years)
        )
    if len(rule.reference) < len(rule.abundance):
        sentences.append(_("The levels are set by the values up to {year}.", year=keys.level_until))
    if (unlimited := rule.multipliers(np.array([applied.level])).item()) != applied.multiplier:
        sentences.append(ChangeLimits.of(keys.catch_change_limit).in_words())
        otherwise = amount(unlimited * applied.recent_catch)
        sentences.append(_("Without the limit it would be {tonnes} t.", tonnes=otherwise))
    return paragraph(*sentences)


def _steps(rule: IndexRule, applied: Applied) -> Table:
    keys, recent = rule.keys, rule.recent_catch
    of_years = _("Mean of {first} to {last}", first=recent.index[0], last=recent.index[-1])
    if recent.isna().any():
        of_years = _("Mean of {years}, which are known", years=with_commas(recent.dropna().index))
    levels = _(
        "Target {target}, limit {limit}, ban {ban}",
        target=percent(keys.target),
        limit=percent(keys.limit),
        ban=percent(keys.ban),
    )
    beta = _("With β = {beta}", beta=f"{rule.beta:g}")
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


def rule_chart(rule: IndexRule, applied: Applied) -> charts.Chart:
    """Return the multiplier of the recent catch against the level, with this year's place."""
    keys, grid = rule.keys, np.linspace(0, 1, 101)
    curve = pd.DataFrame({"level": 100 * grid, "multiplier": rule.multipliers(grid)})
    now = pd.DataFrame(
        {"level": [100 * applied.level], "multiplier": applied.multiplier, "year": rule.year}
    )
    return charts.plot(
        charts.lines(curve, "multiplier", "level", name=_("Rule")),
        charts.level(100 * keys.target, _("Target"), axis="x"),
        charts.level(100 * keys.limit, _("Limit"), axis="x"),
        charts.points(now, "multiplier", "level", color=charts.GREY),
        charts.labels(now, "year", "multiplier", "level"),
        x=_("Level of the index (%)"),
        y=_("ABC / recent catch"),
    )


def index_rule(assessment: Assessment) -> Section:
    """The ABC by the index rule, the picture of that rule, and each step from the data to the ABC.

    Empty for a stock that has another rule.
    """
    if not ((rule := assessment.index_rule) and (applied := rule.applied)):
        return Section()
    text = _(
        "The ABC for {year} is {tonnes} t, which is {multiplier} times the recent catch.",
        year=applied.abc_year,
        tonnes=amount(applied.abc),
        multiplier=number(applied.multiplier),
    )
    figure = Figure(_("The rule, with this year's place on it."), rule_chart(rule, applied))
    return Section(paragraph(text, _departures(rule, applied)), figure, _steps(rule, applied))
