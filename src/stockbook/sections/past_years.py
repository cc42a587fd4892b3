"""The section on what has changed since the previous assessment."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from stockbook.diagnostics.bridging import Step, bridge
from stockbook.report.comparison import (
    change_from,
    chief_lines,
    chief_numbers,
    headline_values,
    overlay,
    value_in,
)
from stockbook.report.section import Note, Section
from stockbook.report.tables import Table
from stockbook.report.words import in_prose, status_word
from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.words import listed, percent, plain, quoted
from stockbook.stocks.closing import key_numbers, recorded, recorded_estimates
from stockbook.stocks.fit import Fit, Headline
from stockbook.stocks.model import KeyNumber
from stockbook.stocks.series_fit import SeriesFit
from stockbook.stocks.vintages import read_inputs
from stockbook.stocks.year import Inputs


def _advice(fit: Fit) -> dict[str, float]:
    """Without MSY, for which the table has no room."""
    try:
        figures = fit.inputs.model.advice(fit) if fit.status != "failed" else []
    except InputError:  # this year's assumptions may name years that the step does not have
        return {}
    return {one.label: one.value for one in figures if not one.name.startswith("msy")}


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
    today = {one.name: one.label for one in key_numbers(fit)} if fit.status != "failed" else {}
    rows = []
    for year, numbers in closed.items():
        labels = {name: today[name] for name in today.keys() - _in_other_units(fit, year)}
        values = {labels.get(one.name, one.label): one.value for one in numbers}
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


def _steps(before: Inputs, fit: Fit) -> Iterator[Section | Note]:
    steps, refusals, assumptions_first = bridge(before, fit)
    if assumptions_first:
        yield Section(
            _("The assumptions are changed first, because more steps can then be fitted.")
        )
    if refusals:
        yield Note(_("Some steps cannot be fitted"), paragraph(*refusals))
    if not isinstance(fit, SeriesFit):
        table = _step_table(_("The last assessment's year, then this one's."), steps, fit)
        yield Section(_step_verdict(steps, fit), table)
        return
    # Every year is estimated at once, so each step moves the old years too.
    caption = _("Estimates for {year}, one change at a time.", year=before.year)
    if _advice(fit):
        caption = paragraph(caption, _("Each ABC is for two years after that step's last data."))
    table = _step_table(caption, steps, fit, before.year)
    chart = overlay(_("The series after each step."), {one.name: one.fit for one in steps}, fit)
    yield Section(_step_verdict(steps, fit, before.year), table, chart)


def changes(fit: Fit) -> Section:
    """From the previous assessment to this one, a step at a time. Empty if there was none."""
    if not (earlier := [year for year in fit.inputs.settings.years if year < fit.year]):
        return Section()
    parts = list(_steps(read_inputs(fit.inputs.folder.path, earlier[-1]), fit))
    return Section(parts=[*parts, Section(past_verdict(fit), past_assessments(fit))])
