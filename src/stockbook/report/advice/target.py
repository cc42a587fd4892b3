"""The stock against the level that its managers have set."""

import numpy as np
import pandas as pd

from stockbook.advice.forecast import JUDGED_AFTER
from stockbook.advice.management_target import Target, management_target
from stockbook.runtime.sentences import _
from stockbook.runtime.words import amount, chance, percent

from ..exhibits import Table, YearRow, across_years
from .forecasts import JUDGED_YEAR, Forecasts


def _known_target(advice: Forecasts) -> Target | None:
    target = management_target(advice.adviser)
    return None if target is None or np.isnan(target.level) else target


def _level(advice: Forecasts, target: Target) -> str:
    """In words, with its amount."""
    is_biomass = target.quantity == "biomass"
    level = amount(target.level, advice.catch_unit if is_biomass else advice.spawner_unit)
    if target.year is None:
        return level
    return _("the level of {year}, {amount}", year=target.year, amount=level)


def target_verdict(advice: Forecasts) -> str:
    """As plain text. Empty if the stock has no such target."""
    if (target := _known_target(advice)) is None:
        return ""
    blanks = {
        "quantity": _("Biomass") if target.quantity == "biomass" else advice.spawners,
        "level": _level(advice, target),
    }
    if target.latest == target.level:
        return _("{quantity} is at the management target ({level}).", **blanks)
    share = percent(abs(target.latest / target.level - 1))
    if target.latest < target.level:
        return _(
            "{quantity} is {share} below the management target ({level}).", share=share, **blanks
        )
    return _("{quantity} is {share} above the management target ({level}).", share=share, **blanks)


def target_outlook(advice: Forecasts) -> str:
    """The chance of meeting it when the rule is judged. Empty if the stock has no such target."""
    if (target := _known_target(advice)) is None:
        return ""
    year = advice.outlook.years[JUDGED_YEAR]
    at_current_f = chance(target.chances(advice.at_current_f)[JUDGED_YEAR])
    if advice.under_rule is None:
        return _(
            """The chance of meeting it in {year} is {at_current_f} at current F, and {unfished}
            with no fishing.""",
            year=year,
            at_current_f=at_current_f,
            unfished=chance(target.chances(advice.unfished)[JUDGED_YEAR]),
        )
    return _(
        """The chance of meeting it in {year} is {under_rule} under the rule, and {at_current_f} at
        current F.""",
        year=year,
        under_rule=chance(target.chances(advice.under_rule)[JUDGED_YEAR]),
        at_current_f=at_current_f,
    )


def target_table(advice: Forecasts) -> Table | None:
    """The chance of meeting it, by year. None if the stock has no such target."""
    if (target := _known_target(advice)) is None:
        return None
    rows = []
    for name, runs in advice.runs.items():
        chances = pd.Series(100 * target.chances(runs), advice.outlook.years)
        rows.append(YearRow((name,), chances.head(JUDGED_AFTER), decimals=0))
    caption = _(
        "The chance (%) of meeting the management target{which}: {level}.",
        which=advice.which,
        level=_level(advice, target),
    )
    return across_years(caption, rows, [_("Fishing")])
