"""From the previous assessment to this one, a step at a time."""

from dataclasses import replace

import pandas as pd

from stockbook.inputs import InputError
from stockbook.stocks.closing import recorded
from stockbook.stocks.fit import Fit
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.year import Inputs

from . import Table, percent, plain
from . import comparison as compare
from .page import Page

Steps = dict[str, tuple[Fit, str]]


def _assuming_as(data: Inputs, other: Inputs) -> Inputs:
    return replace(data, assumptions=other.assumptions, places=other.places)


def _steps(before: Inputs, fit: Fit, assumptions_first: bool) -> tuple[Steps, str]:
    """Each step's fit and what it changed, and why any step is missing."""
    now = fit.inputs
    between = now if assumptions_first else before
    changed = compare.changed_assumptions(before, now) or "nothing"
    plan, steps, causes = [(f"Assessment of {before.year}", before, "")], {}, []
    if assumptions_first:
        plan.append(("Changed assumptions", _assuming_as(before, now), changed))
    if isinstance(fit, StateSpaceFit):  # other models fit each year on its own
        revised = _assuming_as(now.until(before.year), between)
        plan.append(("Revised data", revised, compare.revisions(before, revised) or "nothing"))
    plan.append(("New data", _assuming_as(now, between), f"data to {now.year}"))
    if not assumptions_first:
        plan.append(("Changed assumptions", now, changed))
    for name, inputs, change in plan:
        try:
            steps[name] = inputs.model.fit(inputs), change
        except InputError as error:
            causes.append(f"{name}: {error}")
    return steps, " ".join(causes)


def _fitted(steps: Steps) -> int:
    return sum(fit.status != "failed" for fit, _ in steps.values())


def _moves(table: Table) -> str:
    values = table.frame.iloc[:, 3]
    changes = zip(table.frame["Step"][1:], (values / values.shift() - 1)[1:], strict=True)
    return ", ".join(
        f"{name.lower()} {percent(round(change, 4), 1, signed=True)}" for name, change in changes
    )


def show_changes(page: Page, before: Inputs, fit: Fit) -> None:
    steps, missing = _steps(before, fit, assumptions_first=False)
    if (missing or _fitted(steps) < len(steps)) and compare.changed_assumptions(before, fit.inputs):
        # Assumptions are often changed because the old ones cannot fit the new data.
        other = _steps(before, fit, assumptions_first=True)
        if _fitted(other[0]) > _fitted(steps):
            steps, missing = other
            page.say("The assumptions are changed first, because more steps can then be fitted.")
    if missing:
        page.note("Some steps cannot be fitted", missing)
    if not isinstance(fit, StateSpaceFit):
        table = compare.step_table(steps, fit, "The last assessment's year, then this one's.")
        text = "@1 separates the effects of the new data and of any changed assumptions."
        return page.present("C", text, table)
    caption = f"Estimates for {before.year}, one change at a time."
    table = compare.step_table(steps, fit, caption, before.year)
    fits = {name: one for name, (one, _) in steps.items()}
    chart = compare.overlay("The series after each step.", fits, fit)
    text = f"""The estimate for {before.year} of {plain(fit.headlines[0].label)} moved in these
    steps: {_moves(table)}. @1{" and @2" * bool(chart)} give each step, and a dash marks one that
    has no fit."""
    page.present("C", text, table, *filter(None, [chart]))


def past_assessments(fit: Fit) -> Table | None:
    rows = [
        {"Assessment": year} | {number.label: number.value for number in numbers}
        for year in fit.inputs.settings.years
        if year < fit.year and (numbers := recorded(fit.inputs.folder, year))
    ]
    caption = "Past assessments, as they were closed. Each estimate is for the assessment's year."
    return Table(caption, pd.DataFrame(rows)) if rows else None
