"""The section on what has changed since the previous assessment."""

from itertools import pairwise

import pandas as pd

from stockbook.diagnostics.bridging import Step, bridge
from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _, paragraph
from stockbook.stocks.closing import recorded
from stockbook.stocks.fit import Fit
from stockbook.stocks.series_fit import SeriesFit
from stockbook.stocks.year import Inputs

from .comparison import headline_values, overlay, value_in
from .exhibits import Table
from .page import Page
from .words import percent, plain, status_word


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
    return Table(caption, pd.DataFrame(rows))


def _moves(steps: list[Step], fit: Fit, year: int) -> str:
    """How far each step moves the first headline estimate."""
    line, moves = fit.headlines[0], []
    for before, after in pairwise(steps):
        change = value_in(after.fit, line, year) / value_in(before.fit, line, year) - 1
        moves.append(f"{after.name.lower()} {percent(round(change, 4), 1, signed=True)}")
    return ", ".join(moves)


def _show_series(page: Page, steps: list[Step], fit: Fit, year: int) -> None:
    """For a model that estimates every year at once, so that each step moves the old years."""
    caption = _("Estimates for {year}, one change at a time.", year=year)
    if _advice(fit):
        caption = paragraph(caption, _("Each ABC is for two years after that step's last data."))
    table = _step_table(caption, steps, fit, year)
    chart = overlay(_("The series after each step."), {one.name: one.fit for one in steps}, fit)
    moved = _(
        "The estimate for {year} of {quantity} moved in these steps: {moves}.",
        year=year,
        quantity=plain(fit.headlines[0].label),
        moves=_moves(steps, fit, year),
    )
    if chart:
        cited = _("@1 and @2 give each step, and a dash marks one that has no fit.")
    else:
        cited = _("@1 gives each step, and a dash marks one that has no fit.")
    page.present("C", paragraph(moved, cited), table, chart)


def show_changes(page: Page, before: Inputs, fit: Fit) -> None:
    """Add the steps from the assessment of `before` to `fit`."""
    steps, refusals, assumptions_first = bridge(before, fit)
    if assumptions_first:
        page.say(_("The assumptions are changed first, because more steps can then be fitted."))
    if refusals:
        page.note(_("Some steps cannot be fitted"), paragraph(*refusals))
    if isinstance(fit, SeriesFit):
        _show_series(page, steps, fit, before.year)
    else:
        table = _step_table(_("The last assessment's year, then this one's."), steps, fit)
        text = _("@1 separates the effects of the new data and of any changed assumptions.")
        page.present("C", text, table)


def past_assessments(fit: Fit) -> Table | None:
    """What each closed year before this one recorded, if there are any."""
    rows = [
        {_("Assessment"): year} | {number.label: number.value for number in numbers}
        for year in fit.inputs.settings.years
        if year < fit.year and (numbers := recorded(fit.inputs.folder, year))
    ]
    caption = _(
        "Past assessments, as they were closed. Each estimate is for the assessment's year."
    )
    return Table(caption, pd.DataFrame(rows)) if rows else None
