"""What the earlier assessments gave, and how far this one revises it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.advice.assessment import KeyNumber
from stockbook.advice.rule import ABC_AFTER
from stockbook.report.comparison import (
    as_columns,
    change_from,
    chief_lines,
    chief_numbers,
    value_in,
)
from stockbook.report.tables import Table
from stockbook.report.words import in_prose
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import amount, listed, percent, plain
from stockbook.stocks.closing import key_numbers, recorded, recorded_estimates
from stockbook.stocks.fit import Fit, SeriesFit, fit_inputs
from stockbook.stocks.vintages import read_inputs

LARGE_REVISION = 0.2


def _closed(fit: Fit) -> dict[int, list[KeyNumber]]:
    """The numbers of each closed year before this one."""
    years = [year for year in sorted(fit.inputs.settings.years) if year < fit.year]
    return {year: numbers for year in years if (numbers := recorded(fit.inputs.folder, year))}


def _in_other_units(fit: Fit, year: int) -> set[str]:
    """The names of the numbers that a closed year gave in another unit than today's."""
    if (then := recorded_estimates(fit.inputs.folder, year)) is None:
        return set()
    keys = ["quantity", "group"]
    both = then.drop_duplicates(keys).merge(fit.estimates.drop_duplicates(keys), on=keys)
    changed = both.loc[both["unit_x"] != both["unit_y"], keys]
    return {f"{quantity}[{group}]" for quantity, group in changed.to_numpy()}


def past_assessments(fit: Fit) -> Table | None:
    """What each closed year before this one recorded, if there are any."""
    if not (closed := _closed(fit)):
        return None
    # A record's own labels are in the language, and the words, of the day that it was closed.
    today = {one.name: one for one in key_numbers(fit)} if fit.status != "failed" else {}
    rows = []
    for year, numbers in closed.items():
        alike = {name: today[name] for name in today.keys() - _in_other_units(fit, year)}
        values = as_columns(alike.get(one.name, one)._replace(value=one.value) for one in numbers)
        has_abc = any(one.name.startswith("abc[") for one in numbers)
        abc_year = {_("ABC's year"): year + ABC_AFTER} if has_abc else {}
        rows.append({_("Assessment"): year} | values | abc_year)
    caption = _(
        "Past assessments, as they were closed. Each estimate is for the assessment's year."
    )
    return Table(caption, pd.DataFrame(rows))


def past_verdict(fit: Fit) -> str:
    """This assessment against the last closed one, in Markdown. Empty if there is none."""
    if not (closed := _closed(fit)):
        return ""
    year, changes = max(closed), []
    unlike = _in_other_units(fit, year)
    then = {one.name: one.value for one in closed[year] if one.name not in unlike}
    for now in chief_numbers(fit):
        if np.isfinite(change := change_from(then.get(now.name, np.nan), now.value)):
            share = percent(round(change, 2), signed=True)
            changes.append(_("{change} in {figure}", change=share, figure=plain(now.label)))
    if not changes:
        return ngettext(
            "{count} earlier assessment has been closed.",
            "{count} earlier assessments have been closed.",
            len(closed),
        )
    verdict = _(
        "Since the assessment of {year} was closed, the change is {changes}.",
        year=year,
        changes=listed(changes),
    )
    years = {"then": year + ABC_AFTER, "now": fit.year + ABC_AFTER}
    has_abc = any(name.startswith("abc[") and np.isfinite(one) for name, one in then.items())
    return paragraph(
        verdict,
        _("That ABC was for {then}, and this one is for {now}.", **years) if has_abc else "",
    )


def estimates_of(fit: Fit, year: int) -> pd.DataFrame:
    """Those of an assessment as they were closed, or else as that year's inputs give them.

    A failed fit gave none.
    """
    if year == fit.year:
        return fit.estimates
    if (closed := recorded_estimates(fit.inputs.folder, year)) is not None:
        return closed
    earlier = fit_inputs(read_inputs(fit.inputs.folder.path, year))
    return earlier.estimates.head(0) if earlier.status == "failed" else earlier.estimates


def large_revisions(fit: Fit) -> Iterator[str]:
    """A sentence for each chief estimate of the last assessment that this one revises much."""
    earlier = [year for year in fit.inputs.settings.years if year < fit.year]
    if not (earlier and isinstance(fit, SeriesFit) and fit.status != "failed" and fit.has_scale):
        return
    year, table = earlier[-1], estimates_of(fit, earlier[-1])
    for line in chief_lines(fit):
        unit, now = fit.unit_of(line.quantity, line.group), value_in(fit, line, year)
        is_it = table[["quantity", "group", "year", "unit"]] == [*line[:2], year, unit]
        then = table.loc[is_it.all(axis=1), "estimate"].max()
        if abs(change := change_from(then, now)) > LARGE_REVISION:
            yield _(
                """The assessment of {year} put {quantity} in that year at {then}. This one revises
                it to {now} ({change}).""",
                year=year,
                quantity=in_prose(line),
                then=amount(then, unit),
                now=amount(now, unit),
                change=percent(change, signed=True),
            )
