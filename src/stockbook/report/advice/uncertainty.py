"""The agency's forecast, which takes the fit as known, beside one that carries its uncertainty."""

import pandas as pd

from stockbook.advice.forecast import Outlook
from stockbook.advice.population import Trajectories
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import amount, chance, interval, number, percent

from ..exhibits import Table
from .forecasts import ABC_YEAR, JUDGED_YEAR, Forecasts


def _runs(advice: Forecasts, outlook: Outlook) -> Trajectories:
    return outlook.under_rule(advice.beta) if outlook.points else outlook.at_current_f()


def _column(advice: Forecasts, outlook: Outlook) -> dict[str, str]:
    runs, column = _runs(advice, outlook), {}
    summary = outlook.summarise(runs.spawners)
    for row in (ABC_YEAR, JUDGED_YEAR):
        item = _(
            "{spawners} in {year}: 80% interval",
            spawners=advice.spawners_heading,
            year=outlook.years[row],
        )
        column[item] = interval(summary.iloc[row])
    if outlook.points:
        chances, year = outlook.chances(runs), outlook.years[JUDGED_YEAR]
        column[_("Above the target in {year}", year=year)] = percent(chances.target)
        column[_("Above the limit in {year}", year=year)] = percent(chances.limit)
        abc = amount(outlook.abc(advice.beta), advice.catch_unit)
        column[_("Mean catch in {year}", year=advice.abc_year)] = abc
    return column


def uncertainty_table(advice: Forecasts) -> Table | None:
    """None if the fit has no measure of its own uncertainty."""
    known, drawn = advice.adviser.from_estimates, advice.adviser.from_draws
    if drawn is None:
        return None
    columns = {
        _("Recruitment alone"): _column(advice, known),
        _("Recruitment and the fit"): _column(advice, drawn),
    }
    if known.points:
        caption = _(
            "The forecast under the rule{which}, by what is uncertain in it.", which=advice.which
        )
    else:
        caption = _(
            "The forecast at current F{which}, by what is uncertain in it.", which=advice.which
        )
    used = list(columns)[advice.outlook is drawn]
    others = _("The other tables use the column “{column}”.", column=used)
    return Table(
        paragraph(caption, others), pd.DataFrame(columns).rename_axis(_("Item")).reset_index()
    )


def uncertainty_verdict(advice: Forecasts) -> str:
    """How much the fit's uncertainty changes the forecast, as plain text."""
    known, drawn = advice.adviser.from_estimates, advice.adviser.from_draws
    if drawn is None:
        return _(
            """The fit has no errors or bootstrap, so the forecast cannot carry its uncertainty, and
            its intervals are too narrow."""
        )
    without, with_fit = _runs(advice, known), _runs(advice, drawn)
    narrow = known.summarise(without.spawners).iloc[ABC_YEAR]
    blanks = {
        "year": advice.abc_year,
        "wide": interval(drawn.summarise(with_fit.spawners).iloc[ABC_YEAR]),
        "unit": advice.spawner_unit,
    }
    if number(narrow["lower"]) == number(narrow["upper"]):  # no future recruit spawns so soon
        widens = _(
            """With the uncertainty of the fit, the 80% interval of the spawning stock in {year} is
            {wide} {unit}. Without it, that stock seems certain to be {value} {unit}.""",
            value=number(narrow["estimate"]),
            **blanks,
        )
    else:
        widens = _(
            """With the uncertainty of the fit, the 80% interval of the spawning stock in {year} is
            {wide} {unit}, against {narrow} {unit} without it.""",
            narrow=interval(narrow),
            **blanks,
        )
    if known.points is None:
        return widens
    reaching = _(
        """The chance of being above the target in {year} is {with_fit} with it, and {without}
        without.""",
        year=known.years[JUDGED_YEAR],
        with_fit=chance(drawn.chances(with_fit).target),
        without=chance(known.chances(without).target),
    )
    return paragraph(widens, reaching)
