"""Fits side by side, in a table and overlaid in a chart."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from stockbook.advice.assessment import KeyNumber
from stockbook.advice.record import marked_as_ours
from stockbook.diagnostics.bridging import changed_assumptions
from stockbook.runtime.sentences import _, paragraph, stock_name
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import percent
from stockbook.stocks.closing import key_numbers
from stockbook.stocks.fit import Fit, Headline, fit_inputs
from stockbook.stocks.vintages import read_inputs

from . import charts
from .exhibits import Figure
from .section import Section
from .tables import Table
from .words import in_prose, status_word


def value_in(fit: Fit, line: Headline, year: int) -> float:
    """One headline estimate. NaN if the fit failed, or has none for that year."""
    if fit.status == "failed" or not fit.has(line.quantity, line.group):
        return np.nan
    return fit.series(line.quantity, line.group)["estimate"].get(year, np.nan)


def as_columns(numbers: Iterable[KeyNumber]) -> dict[str, float]:
    """Return numbers by their headings, in the units that the report shows."""
    return {one.heading: one.values for one in map(KeyNumber.shown, numbers)}


def headline_values(fit: Fit, base: Fit, year: int) -> dict[str, float]:
    """Return a fit's estimates of the base's headline quantities, as `as_columns` does."""
    return as_columns(
        KeyNumber(
            "",
            base.heading(line),
            value_in(fit, line, year),
            base.unit_of(line.quantity, line.group),
        )
        for line in base.headlines
    )


def chief_lines(fit: Fit) -> list[Headline]:
    """The spawners of each stock, or else the model's first headline quantity."""
    spawners = [line for line in fit.headlines if line.quantity in ("ssb", "spawners")]
    return spawners or fit.headlines[:1]


def chief_numbers(fit: Fit) -> list[KeyNumber]:
    """The last year's `chief_lines`, then any ABC, each labelled for the middle of a sentence."""
    if fit.status == "failed":
        return []
    numbers = [
        KeyNumber(
            f"{line.quantity}[{line.group}]",
            _("the latest estimate of {quantity}", quantity=in_prose(line)),
            value_in(fit, line, fit.year),
        )
        for line in chief_lines(fit)
    ]
    for figure in fit.advice_numbers():
        kind, _bracket, stock = figure.name.removesuffix("]").partition("[")
        if kind == "abc" and stock == "total":
            numbers.append(figure._replace(label=_("the ABC")))
        elif kind == "abc":
            label = _("the ABC of the {stock}", stock=stock_name(stock))
            numbers.append(figure._replace(label=label))
    return numbers


def change_from(before: float, after: float) -> float:
    """As a share of `before`. NaN if either is missing, or for a rise from zero."""
    if before == after:
        return 0.0
    return after / before - 1 if before and np.isfinite(before + after) else np.nan


def _comparable_aic(fit: Fit, base: Fit) -> float:
    """AIC compares only likelihoods of the same observations, with the same priors in them."""
    keys = "observations_hash", "priors"
    same = all(fit.statistics.get(key) == base.statistics.get(key) for key in keys)
    return fit.statistics.get("aic", np.nan) if same and fit.status != "failed" else np.nan


def scenario_table(fits: Mapping[str, Fit], refused: Mapping[str, str] = {}) -> Table:
    """Return a row for each fit, of which the first is the base, and then one for each scenario
    that was `refused`, with the cause."""
    base = next(iter(fits.values()))
    has_aic, rows = "aic" in base.statistics, []
    for name, fit in fits.items():
        row = {
            _("Scenario"): name,
            _("Changed"): changed_assumptions(base.inputs, fit.inputs),
            _("Status"): status_word(fit.status),
            **headline_values(fit, base, base.year),
        }
        if fit.status != "failed":
            row.update(as_columns(fit.advice_numbers()))
        if has_aic:
            row[_("AIC")] = _comparable_aic(fit, base)
        if not (fit.was_fitted or refused or any(one.reason for one in fits.values())):
            del row[_("Status")]  # nothing was fitted, so nothing converged
        rows.append(row)
    for name, cause in refused.items():
        rows.append({_("Scenario"): name, _("Changed"): cause, _("Status"): _("not fitted")})
    caption = _("Estimates for {year} under other assumptions.", year=base.year)
    if has_aic:
        where = _("AIC is given only where the observations are the same as the base's.")
        priors = _("The priors must be the same too.") if base.statistics.get("priors") else ""
        caption = paragraph(caption, where, priors)
    frame = pd.DataFrame(rows)
    for label in [label for label in frame if marked_as_ours(label) in frame]:
        # Only some of the fits have adopted points, but each MSY is ours.
        frame[label] = frame[label].fillna(frame.pop(marked_as_ours(label)))
        frame = frame.rename(columns={label: marked_as_ours(label)})
    return Table(caption, frame, {_("AIC"): 1})


def _some_coincide(series: pd.DataFrame) -> bool:
    """Whether two fits agree to three digits everywhere, so that one hides the other."""
    rounded = series["estimate"].map("{:.3g}".format)
    return bool(rounded.groupby(series["fit"]).agg(" ".join).duplicated().any())


def overlay(
    caption: str, fits: Mapping[str, Fit], base: Fit, truth: pd.DataFrame | None = None
) -> Figure | None:
    """A panel for each of the base's headline quantities. None if no fit has any to draw.

    `truth` is that of a simulated stock.
    """

    def panel(line: Headline, rows: pd.DataFrame, name: str) -> pd.DataFrame:
        shown = Variable(base.heading(line), rows, base.unit_of(line.quantity, line.group))
        return shown.values.assign(fit=name, quantity=shown.heading)

    frames = [
        panel(line, fit.series(line.quantity, line.group), name)
        for name, fit in fits.items()
        if fit.status != "failed"
        for line in base.headlines
        if fit.has(line.quantity, line.group)
    ]
    if not frames or (series := pd.concat(frames).reset_index()).empty:
        return None
    if series.groupby(["fit", "quantity"]).size().max() == 1:  # one season: nothing runs over years
        points = charts.points(series, x="fit", by="fit")
        chart = charts.plot(points, x=_("Scenario"), y=None, panel="quantity", height=130)
        return Figure(caption, chart)
    lines = [charts.lines(series, by="fit", interval=False)]
    if truth is not None:
        known = dict(
            list(truth.rename(columns={"value": "estimate"}).groupby(["quantity", "group"]))
        )
        if true := [
            panel(one, known[one[:2]], _("Truth")) for one in base.headlines if one[:2] in known
        ]:
            lines.append(charts.dashes(pd.concat(true), by="fit"))
    if _some_coincide(series):
        hidden = _("Fits with the same estimates are drawn on top of each other.")
        caption = paragraph(caption, hidden)
    return Figure(caption, charts.plot(*lines, y=None, panel="quantity", height=130))


def beside_the_base(base: Fit, fit: Fit) -> Section:
    """A changed fit's chief numbers beside the stock's own, for the top of its report."""
    sides = [key_numbers(one) if one.status != "failed" else [] for one in (base, fit)]
    labels = {one.name: one.shown().heading for side in sides for one in side}
    own, changed = ({one.name: one.shown().values for one in side} for side in sides)
    rows = []
    for name, label in labels.items():
        before, after = own.get(name, np.nan), changed.get(name, np.nan)
        rows.append((label, before, after, percent(change_from(before, after), 1, signed=True)))
    frame = pd.DataFrame(
        rows, columns=[_("Quantity"), _("As in stock.yml"), _("This notebook"), _("Change")]
    )
    return Section("", Table(_("The changed result beside the stock's own."), frame))


def stocks_own(fit: Fit) -> Fit:
    """The fit of the same year with the assumptions of stock.yml, which may be this one."""
    inputs = read_inputs(fit.inputs.folder.path, fit.year)
    return fit_inputs(inputs) if changed_assumptions(inputs, fit.inputs) else fit
