"""The section that goes from the previous assessment to this one, a step at a time."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Assessment, KeyNumber
from stockbook.advice.curves import FORM_NAMES
from stockbook.advice.rule import NO_POINTS
from stockbook.diagnostics.bridging import Step, bridge
from stockbook.inputs.table_names import table_in_words
from stockbook.report.comparison import (
    as_columns,
    change_from,
    chief_lines,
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
from stockbook.runtime.sentences import _, labelled, ngettext, paragraph, with_unit
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import DASH, listed, percent, plain, plain_digits, quoted
from stockbook.stocks.closing import SAME
from stockbook.stocks.fit import Fit, Headline, SeriesFit
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.vintages import read_inputs
from stockbook.stocks.year import Inputs

from .past_years import past_assessments, past_verdict
from .wording import which

MOST_SURPRISES, MOST_REVISIONS = 3, 10


def _stocks(fit: Fit) -> dict[str, Assessment]:
    """Return the stocks that have catch advice, by name."""
    with suppress(InputError):  # this year's assumptions may name years that a step does not have
        if fit.inputs.model.assess:
            return {one.stock: one for one in fit.assessments() if one.beta is not None}
    return {}


def _catch_for(fit: Fit, name: str, year: int) -> float:
    """Return a stock's ABC if that is for this year, or else its forecast under the rule."""
    if (stock := _stocks(fit).get(name)) is None or not stock.abc:
        return np.nan
    if stock.abc.year == year:
        return stock.abc.value
    if stock.index_rule or not stock.forecast:
        return np.nan
    return stock.forecast.scenarios["rule"]["abc"].get(year, np.nan)


def _catches(step: Fit, fit: Fit) -> dict[str, float]:
    """Return a step's catch for the year of this assessment's ABC, by its heading."""
    numbers = []
    for name, stock in _stocks(fit).items():
        if stock.abc and stock.catch:
            label = _("Catch for {year}", year=stock.abc.year) + which(stock)
            catch, unit = _catch_for(step, name, stock.abc.year), stock.catch.unit
            numbers.append(KeyNumber("", with_unit(label, _(unit)), catch, unit))
    return as_columns(numbers)


def _own_advice(step: Fit) -> dict[str, object]:
    """Return the advice of a step that is fitted on its own, with the year that any ABC is for."""
    with suppress(InputError):
        years = {_("ABC's year"): one.abc.year for one in _stocks(step).values() if one.abc}
        numbers = (one for one in step.advice_numbers() if not one.name.startswith("msy"))
        return {**years, **as_columns(numbers)}
    return {}


def _step_table(caption: str, steps: list[Step], fit: Fit, year: int | None = None) -> Table:
    """Return a row for each step. Without `year`, its estimates are for its own last year."""
    rows = [
        {
            _("Step"): step.name,
            _("What changed"): step.change,
            _("Status"): status_word(step.fit.status),
            **headline_values(step.fit, fit, year or step.fit.year),
            **(_catches(step.fit, fit) if year else _own_advice(step.fit)),
        }
        for step in steps
    ]
    if any(step.fit.status == "failed" for step in steps):
        caption = paragraph(caption, _("A dash marks a step that has no fit."))
    return Table(caption, pd.DataFrame(rows))


def _moves(steps: list[Step], value_of: Callable[[Fit], float]) -> str:
    """Return how far each step moves one number, where it and the step before both have one.

    A step that leaves it as it was is named only if they all do.
    """
    values = [value_of(step.fit) for step in steps]
    changes = {
        step.name: change
        for step, (before, after) in zip(steps[1:], pairwise(values), strict=True)
        if np.isfinite(change := change_from(before, after))
    }
    moved = {name: change for name, change in changes.items() if change} or changes
    each = [
        _("{change} with {step}", change=percent(round(one, 3), 1, signed=True), step=quoted(name))
        for name, one in moved.items()
    ]
    return listed(each) if each else ""


def _estimate(fit: Fit, line: Headline, year: int | None) -> float:
    return value_in(fit, line, year or fit.year)


def _step_verdict(steps: list[Step], fit: Fit, year: int | None = None) -> str:
    """Return a sentence on each chief estimate. Without `year`, a step's is for its own last."""
    sentences = []
    for line in chief_lines(fit):
        if moves := _moves(steps, partial(_estimate, line=line, year=year)):
            blanks = {"quantity": plain(in_prose(line)), "moves": moves}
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


def _against_the_forecast(steps: list[Step], stock: Assessment) -> str:
    """Return the ABC beside the catch that the last assessment forecast for the same year."""
    if not (stock.abc and stock.catch):
        return ""
    catch_in = partial(_catch_for, name=stock.stock, year=stock.abc.year)
    if np.isnan(forecast := catch_in(steps[0].fit)) or steps[0].fit.year == stock.year:
        return ""
    return _(
        """For {year}, the assessment of {earlier} forecast a catch{stock} of {forecast} under the
        rule, and the ABC is {abc}. It moves by {moves}.""",
        year=stock.abc.year,
        earlier=steps[0].fit.year,
        stock=plain(which(stock)),
        forecast=stock.catch.amount(forecast),
        abc=stock.catch.amount(stock.abc.value),
        moves=_moves(steps, catch_in),
    )


def _points(steps: list[Step], stock: Assessment) -> Section:
    """Return our estimates of the reference points after each step."""

    def point(step: Fit, name: str) -> float:
        theirs = _stocks(step).get(stock.stock)
        return getattr((theirs and theirs.estimated_points) or NO_POINTS, name)

    def curve(step: Fit) -> str:
        found = theirs.recruitment if (theirs := _stocks(step).get(stock.stock)) else None
        return (
            _(FORM_NAMES[found.curve.form]) if found and found.curve and not found.is_mean else ""
        )

    if not (stock.size and stock.catch and (moves := _moves(steps, partial(point, name="msy")))):
        return Section()
    frame = pd.DataFrame({_("Step"): [step.name for step in steps]})
    if any(curves := [curve(step.fit) for step in steps]):
        frame[_("Curve")] = curves
    for name, label in {"msy": _("MSY"), "target": _("SBtarget"), "limit": _("SBlimit")}.items():
        unit = stock.catch.unit if name == "msy" else stock.size.unit
        values = pd.Series([point(step.fit, name) for step in steps])
        shown = Variable(with_unit(label, _(unit)), values, unit)
        frame[shown.heading] = shown.values
    text = _("Our estimate of MSY{stock} moves by {moves}.", stock=plain(which(stock)), moves=moves)
    if len(set(filter(None, curves))) > 1:
        text = paragraph(text, _("The form of the stock-recruit curve changes on the way."))
    caption = _(
        "Our estimates of the reference points{stock}, one change at a time.", stock=which(stock)
    )
    if stock.adopted_points:
        caption = paragraph(caption, _("The advice uses the adopted ones."))
    return Section(text, Table(caption, frame))


def _largest_revisions(revised: pd.DataFrame) -> Section:
    """Return the values of the earlier data that have changed most."""
    if revised.empty:
        return Section()
    rows = revised.head(MOST_REVISIONS)
    text = ngettext(
        "{count} value of the earlier data has been revised, added or removed.",
        "{count} values of the earlier data have been revised, added or removed.",
        len(revised),
    )
    frame = pd.DataFrame(
        {
            _("Data set"): rows["table"].map(table_in_words),
            _("Value"): rows["cell"],
            _("Before"): rows["before"].map(_digits),
            _("After"): rows["now"].map(_digits),
            _("Change"): [percent(one, 1, signed=True) for one in rows["change"]],
        }
    )
    return Section(text, Table(_("The largest revisions of the data."), frame, stub=2))


def _digits(value: float) -> str:
    return plain_digits(value) if np.isfinite(value) else DASH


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


def _steps(before: Inputs, fit: Fit) -> Iterator[Section | Message]:
    steps, refusals, assumptions_first, revised = bridge(before, fit)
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
    if _catches(fit, fit):
        ruled = _("The catch is under the rule: a forecast before the new data, and then an ABC.")
        caption = paragraph(caption, ruled)
    table = _step_table(caption, steps, fit, before.year)
    moving = [
        steps[0],
        *(after for one, after in pairwise(steps) if _has_moved(one.fit, after.fit)),
    ]
    caption = _("The series after each step that moved it.")
    chart = overlay(caption, {one.name: one.fit for one in moving}, fit)
    stocks = _stocks(fit).values()
    advice = (_against_the_forecast(steps, stock) for stock in stocks)
    yield Section(paragraph(_step_verdict(steps, fit, before.year), *advice), table, chart)
    yield from (_points(steps, stock) for stock in stocks)
    yield _largest_revisions(revised)
    yield Section(_surprises(fit, before.year))


def changes(fit: Fit) -> Section:
    """From the previous assessment to this one, a step at a time. Empty if there was none."""
    if not (earlier := [year for year in fit.inputs.settings.years if year < fit.year]):
        return Section()
    parts = list(_steps(read_inputs(fit.inputs.folder.path, earlier[-1]), fit))
    return Section(parts=[*parts, Section(past_verdict(fit), past_assessments(fit))])
