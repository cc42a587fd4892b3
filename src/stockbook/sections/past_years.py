"""The section on what has changed since the previous assessment."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from stockbook.advice.assessment import KeyNumber
from stockbook.diagnostics.bridging import Step, bridge
from stockbook.report.comparison import (
    as_columns,
    change_from,
    chief_lines,
    chief_numbers,
    headline_values,
    overlay,
    value_in,
)
from stockbook.report.review.residuals import standardised
from stockbook.report.section import Section
from stockbook.report.tables import Table
from stockbook.report.words import in_prose, status_word
from stockbook.runtime.errors import InputError
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, labelled, ngettext, paragraph
from stockbook.runtime.words import amount, listed, percent, plain, quoted
from stockbook.stocks.closing import SAME, key_numbers, recorded, recorded_estimates
from stockbook.stocks.fit import Fit, Headline, SeriesFit, fit_inputs
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.vintages import read_inputs
from stockbook.stocks.year import Inputs

LARGE_REVISION, MOST_SURPRISES = 0.2, 3


def _advice(fit: Fit) -> dict[str, float]:
    """Without MSY, for which the table has no room."""
    try:
        figures = fit.advice_numbers()
    except InputError:  # this year's assumptions may name years that the step does not have
        return {}
    return as_columns(one for one in figures if not one.name.startswith("msy"))


def _step_table(caption: str, steps: list[Step], fit: Fit, year: int | None = None) -> Table:
    """Without `year`, each step's estimates are for its own last year."""
    rows = [
        {
            _("Step"): step.name,
            _("What changed"): step.change,
            _("Status"): status_word(step.fit.status),
            **headline_values(step.fit, fit, year or step.fit.year),
            **_advice(step.fit),
        }
        for step in steps
    ]
    if any(step.fit.status == "failed" for step in steps):
        caption = paragraph(caption, _("A dash marks a step that has no fit."))
    return Table(caption, pd.DataFrame(rows))


def _moves(steps: list[Step], line: Headline, year: int | None) -> list[str]:
    """How far each step moves one estimate, where it and the step before both have one.

    A step that leaves it as it was is named only if they all do.
    """
    values = [value_in(step.fit, line, year or step.fit.year) for step in steps]
    changes = {
        step.name: change
        for step, (before, after) in zip(steps[1:], pairwise(values), strict=True)
        if np.isfinite(change := change_from(before, after))
    }
    moved = {name: change for name, change in changes.items() if change} or changes
    return [
        _(
            "{change} with {step}",
            change=percent(round(change, 3), 1, signed=True),
            step=quoted(name),
        )
        for name, change in moved.items()
    ]


def _step_verdict(steps: list[Step], fit: Fit, year: int | None = None) -> str:
    """Without `year`, each step's estimate is for its own last year."""
    sentences = []
    for line in chief_lines(fit):
        if moves := _moves(steps, line, year):
            blanks = {"quantity": plain(in_prose(line)), "moves": listed(moves)}
            if year is None:
                text = _(
                    "Beside the last assessment's year, {quantity} differs by {moves}.", **blanks
                )
            else:
                text = _(
                    "The estimate of {quantity} for {year} moves by {moves}.", year=year, **blanks
                )
            sentences.append(text)
    return paragraph(*sentences) or _("No step can be compared with the one before it.")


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
        rows.append({_("Assessment"): year} | values)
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
    return _(
        "Since the assessment of {year} was closed, the change is {changes}.",
        year=year,
        changes=listed(changes),
    )


def _has_moved(before: Fit, after: Fit) -> bool:
    then, now = (one.estimates["estimate"].to_numpy(float) for one in (before, after))
    return then.shape != now.shape or not np.allclose(then, now, rtol=SAME, atol=0, equal_nan=True)


def _surprises(fit: Fit, since: int) -> str:
    """The new observations that were least expected, in Markdown. Empty if the fit has none."""
    is_state_space = isinstance(fit, StateSpaceFit)
    if fit.status == "failed" or not (is_state_space or getattr(fit, "indices", None)):
        return ""
    rows = standardised(fit).query(f"year > {since}").dropna(subset="residual")
    largest = rows.sort_values("residual", key=abs, ascending=False).head(MOST_SURPRISES)
    found = [
        _(
            "{series} in {year} ({residual} SD)",
            series=quoted(plain(labelled(row.kind, row.label))),
            year=row.year,
            residual=f"{row.residual:+.1f}".replace("-", "−"),
        )
        for row in largest.itertuples()
    ]
    if not found:
        return ""
    if is_state_space:
        return _(
            "Of the new data, the least expected from the earlier years were {observations}.",
            observations=listed(found),
        )
    return _(
        "Of the new data, the furthest from the fit are {observations}.", observations=listed(found)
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


def _steps(before: Inputs, fit: Fit) -> Iterator[Section | Message]:
    steps, refusals, assumptions_first = bridge(before, fit)
    if assumptions_first:
        yield Section(
            _("The assumptions are changed first, because more steps can then be fitted.")
        )
    if refusals:
        yield Message("notice", _("Some steps cannot be fitted"), paragraph(*refusals))
    if not isinstance(fit, SeriesFit):
        table = _step_table(_("The last assessment's year, then this one's."), steps, fit)
        yield Section(_step_verdict(steps, fit), table)
        return
    # Every year is estimated at once, so each step moves the old years too.
    caption = _("Estimates for {year}, one change at a time.", year=before.year)
    if _advice(fit):
        caption = paragraph(caption, _("Each ABC is for two years after that step's last data."))
    table = _step_table(caption, steps, fit, before.year)
    moving = [
        steps[0],
        *(after for one, after in pairwise(steps) if _has_moved(one.fit, after.fit)),
    ]
    caption = _("The series after each step that moved it.")
    chart = overlay(caption, {one.name: one.fit for one in moving}, fit)
    yield Section(_step_verdict(steps, fit, before.year), table, chart)
    yield Section(_surprises(fit, before.year))


def changes(fit: Fit) -> Section:
    """From the previous assessment to this one, a step at a time. Empty if there was none."""
    if not (earlier := [year for year in fit.inputs.settings.years if year < fit.year]):
        return Section()
    parts = list(_steps(read_inputs(fit.inputs.folder.path, earlier[-1]), fit))
    return Section(parts=[*parts, Section(past_verdict(fit), past_assessments(fit))])
