"""Fits side by side, in a table and overlaid in a chart."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from stockbook.advice.record import marked_as_ours
from stockbook.diagnostics.bridging import changed_assumptions
from stockbook.runtime.sentences import _, paragraph, stock_name
from stockbook.runtime.words import listed, percent, plain, quoted
from stockbook.stocks.fit import Fit, Headline
from stockbook.stocks.model import ItsFit, KeyNumber

from .charts import layer, plot
from .exhibits import Figure, Table
from .words import in_prose, in_words, status_word

MoreFigures = Callable[[ItsFit], Mapping[str, float]]
"""Further columns for one fit, by their headings."""
UNMOVED = 0.01


def value_in(fit: Fit, line: Headline, year: int) -> float:
    """One headline estimate. NaN if the fit failed, or has none for that year."""
    if fit.status == "failed" or not fit.has(line.quantity, line.group):
        return np.nan
    return fit.series(line.quantity, line.group)["estimate"].get(year, np.nan)


def headline_values(fit: Fit, base: Fit, year: int) -> dict[str, float]:
    """A fit's estimates of the base's headline quantities, by their headings."""
    return {base.heading(line): value_in(fit, line, year) for line in base.headlines}


def advice_values(fit: Fit) -> dict[str, float]:
    """The chief figures of a fit's advice, by their headings."""
    return {figure.label: figure.value for figure in fit.inputs.model.advice(fit)}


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
    for figure in fit.inputs.model.advice(fit):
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


def _spread(figure: str, changes: Mapping[str, float]) -> str:
    most = max(changes, key=lambda name: abs(changes[name]))
    if abs(changes[most]) < UNMOVED:
        return _("The scenarios change {figure} by less than 1%.", figure=figure)
    lowest, highest = (percent(end(changes.values()), signed=True) for end in (min, max))
    if lowest == highest:
        return _(
            "Under {scenario}, {figure} changes by {change}.",
            scenario=listed(changes),
            figure=figure,
            change=highest,
        )
    return _(
        "The scenarios change {figure} by {lowest} to {highest}, and most under {scenario}.",
        figure=figure,
        lowest=lowest,
        highest=highest,
        scenario=most,
    )


def _scenario_sentences(base: KeyNumber, values: Mapping[str, float]) -> Iterator[str]:
    """About one of the base's numbers. `values` are the scenarios', by their names in Markdown."""
    figure = plain(base.label)
    known = {name: value for name, value in values.items() if np.isfinite(value)}
    if not np.isfinite(base.value):
        if known:
            yield _(
                "The base has no value for {figure}, but there is one under {scenarios}.",
                figure=figure,
                scenarios=listed(known),
            )
        return
    if base.value == 0 and any(known.values()):
        yield _(
            "In the base {figure} is zero, but not under {scenarios}.",
            figure=figure,
            scenarios=listed(name for name, value in known.items() if value),
        )
    elif known:
        yield _spread(figure, {name: change_from(base.value, one) for name, one in known.items()})
    if lacking := [name for name in values if name not in known]:
        yield _(
            "Under {scenarios} there is no value for {figure}.",
            scenarios=listed(lacking),
            figure=figure,
        )


def scenario_verdict(fits: Mapping[str, Fit]) -> str:
    """How far the scenarios move the stock's size and any ABC, in Markdown. The base is first."""
    (_name, base), *others = fits.items()
    scenarios = {
        quoted(plain(name)): {one.name: one.value for one in chief_numbers(fit)}
        for name, fit in others
        if fit.status != "failed"
    }
    sentences: list[str] = []
    for number in chief_numbers(base):
        values = {name: found.get(number.name, np.nan) for name, found in scenarios.items()}
        sentences += _scenario_sentences(number, values)
    return paragraph(*sentences) or _("No scenario can be compared with the base.")


def scenario_trouble(name: str, fit: Fit) -> str:
    """Why a scenario did not simply converge, in Markdown. Empty if it did."""
    if not fit.reason:
        return ""
    scenario, reason = quoted(plain(name)), plain(in_words(fit.reason, fit))
    if fit.status == "failed":
        return _("{scenario} has no usable fit: {reason}.", scenario=scenario, reason=reason)
    return _("{scenario} ends at a boundary: {reason}.", scenario=scenario, reason=reason)


def _comparable_aic(fit: Fit, base: Fit) -> float:
    """AIC compares only likelihoods of the same observations."""
    same = fit.statistics.get("observations_hash") == base.statistics.get("observations_hash")
    return fit.statistics.get("aic", np.nan) if same and fit.status != "failed" else np.nan


def scenario_table(fits: Mapping[str, ItsFit], more: MoreFigures[ItsFit] | None = None) -> Table:
    """The first fit is the base."""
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
            row.update((more or advice_values)(fit))
        if has_aic:
            row[_("AIC")] = _comparable_aic(fit, base)
        if not fit.was_fitted and not any(one.reason for one in fits.values()):
            del row[_("Status")]  # nothing was fitted, so nothing converged
        rows.append(row)
    caption = _("Estimates for {year} under other assumptions.", year=base.year)
    if has_aic:
        where = _("AIC is given only where the observations are the same as the base's.")
        caption = paragraph(caption, where)
    frame = pd.DataFrame(rows)
    for label in [label for label in frame if marked_as_ours(label) in frame]:
        # Only some of the fits have adopted points, but each MSY is ours.
        frame[label] = frame[label].fillna(frame.pop(marked_as_ours(label)))
        frame = frame.rename(columns={label: marked_as_ours(label)})
    return Table(caption, frame, {_("AIC"): 1})


def _some_coincide(series: pd.DataFrame) -> bool:
    """Whether two fits agree to three digits everywhere, so that one hides the other."""
    rounded = series["estimate"].map("{:.3g}".format)
    return bool(rounded.groupby(series["name"]).agg(" ".join).duplicated().any())


def overlay(
    caption: str, fits: Mapping[str, Fit], base: Fit, truth: pd.DataFrame | None = None
) -> Figure | None:
    """A panel for each of the base's headline quantities. None if no fit has any to draw.

    `truth` is that of a simulated stock.
    """
    frames = [
        fit.series(line.quantity, line.group).assign(name=name, heading=base.heading(line))
        for name, fit in fits.items()
        if fit.status != "failed"
        for line in base.headlines
        if fit.has(line.quantity, line.group)
    ]
    if not frames or (series := pd.concat(frames).reset_index()).empty:
        return None
    if series.groupby(["name", "heading"]).size().max() == 1:  # one season: nothing runs over years
        points = layer("point", series, x="name", group="name", panel="heading")
        return Figure(caption, plot(points, x=_("Scenario"), y=None, height=130))
    lines = [layer("line", series, group="name", panel="heading", band=False)]
    if truth is not None:
        panels = pd.DataFrame(base.headlines).assign(
            heading=list(map(base.heading, base.headlines))
        )
        if len(true := truth.merge(panels, on=["quantity", "group"])):
            lines.append(layer("dashed", true, _("Truth"), y="value", panel="heading"))
    if _some_coincide(series):
        hidden = _("Fits with the same estimates are drawn on top of each other.")
        caption = paragraph(caption, hidden)
    return Figure(caption, plot(*lines, y=None, height=130))
