"""Sections about a fit itself: its series, parameters and review."""

import altair as alt
import numpy as np
import pandas as pd

from stockbook.advice.assessment import TimeSeries
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report import charts
from stockbook.report.checklist import all_checks, checklist
from stockbook.report.comparison import chief_lines
from stockbook.report.exhibits import Figure
from stockbook.report.published import labels, numbers, truth
from stockbook.report.review import Review
from stockbook.report.review.peels import retrospective_figure
from stockbook.report.section import Section
from stockbook.report.sheet import tally
from stockbook.report.tables import Table
from stockbook.report.words import in_prose, tables_in_words
from stockbook.runtime.messages import FIT, Message, texts
from stockbook.runtime.sentences import _, ngettext, paragraph, with_commas
from stockbook.runtime.words import listed, number, percent, plain, quoted
from stockbook.stocks.fit import Fit, SeriesFit
from stockbook.stocks.official import comparison_table
from stockbook.stocks.report_units import amount_units

from . import highlights
from .cells import cells_under

LEADING = 0.1
"""An index that moves the last estimate by less than this share does not lead it."""


def parameter_table(fit: Fit) -> Table:
    """Return the parameters in words, in the order of parameters.csv, which has their names."""
    columns = {
        _("Parameter"): fit.parameters["parameter"].map(fit.describe),
        _("Estimate"): fit.parameters["estimate"],
        _("Standard error"): fit.parameters["se"],
    }
    caption = _("Parameters. One that is held, or at a limit, has no standard error.")
    if units := amount_units(fit.estimates):
        in_units = _("Any that has a unit is in, or per, {units}.", units=listed(map(_, units)))
        caption = paragraph(caption, in_units)
    paper = comparison_table(
        fit.inputs, "published/paper_parameters", *labels("parameter"), *numbers("estimate", "se")
    )
    if paper is not None:
        theirs = paper.set_index("parameter").reindex(fit.parameters["parameter"]).reset_index()
        columns |= {_("Paper"): theirs["estimate"], _("Paper's error"): theirs["se"]}
        caption = paragraph(caption, _("The paper's may be from other years of data."))
    return Table(caption, pd.DataFrame(columns), None if paper is None else 3)


def true_values(fit: Fit, quantity: str, group: str = "total") -> pd.Series:
    """By year. Empty unless the stock is simulated."""
    if (table := fit.once(truth)) is None:
        return pd.Series()
    rows = table[(table["quantity"] == quantity) & (table["group"] == group)]
    return rows.set_index("year")["value"]


def with_bands(caption: str, fit: Fit, chart: charts.Chart) -> Figure:
    """Return a figure whose caption goes on to say what its bands are."""
    level = percent(fit.statistics["interval"])
    return Figure(paragraph(caption, _("The band is the {level} interval.", level=level)), chart)


def series_in_words(
    fit: Fit,
    label: str,
    quantity: str,
    group: str = "total",
    *,
    interval: bool = False,
    values: pd.Series | None = None,
) -> str:
    """Return an estimate's latest value, with its `interval` if asked, and what stands out in it.

    `values` by year, in the same unit, take the place of the estimates.
    """
    known = TimeSeries.estimated(fit, label, quantity, group)
    if values is not None:
        known = TimeSeries.of(label, known.unit, values)
    is_size = (quantity, group) in [line[:2] for line in chief_lines(fit)]
    return paragraph(
        *highlights.in_words(known, known.coverage if interval else None, is_size=is_size)
    )


def leading_index(fit: SeriesFit) -> str:
    """Return a sentence on the index that the last estimate rests on most, if one stands out."""
    if len(runs := fit.once(Review).left_out) < 2:
        return ""
    [line, *_others] = chief_lines(fit)
    changes = (runs[line.label] / fit.last(*line[:2]) - 1).dropna().sort_values(key=abs)
    if len(changes) < 2 or abs(changes.iloc[-1]) < max(LEADING, 1.5 * abs(changes.iloc[-2])):
        return ""
    return _(
        """The last years rest most on {series}: without it, {quantity} in {year} changes by
        {change}.""",
        series=quoted(plain(changes.index[-1])),
        quantity=in_prose(line),
        year=fit.year,
        change=percent(changes.iloc[-1], signed=True),
    )


def series(fit: Fit, quantity: str, group: str = "total") -> Section:
    """One estimate by year, with any interval, and the truth if the stock is simulated.

    >>> sections.series(fit, "ssb").exhibits[0].caption
    'SSB. The band is the 95% interval.'
    """
    labels = {(line.quantity, line.group): line.label for line in fit.headlines}
    label = labels.get((quantity, group)) or with_commas(
        one for one in (quantity, group) if one != "total"
    )
    known = TimeSeries.estimated(fit, label, quantity, group)
    shown, true = known.shown(fit.series(quantity, group)), true_values(fit, quantity, group)
    chart = charts.plot(
        charts.lines(
            shown.values, name=_("Estimate") if len(true) else None, interval=known.has_interval
        ),
        charts.dashes(known.shown(true).values, name=_("Truth")) if len(true) else None,
        y=shown.heading,
    )
    sentences = [series_in_words(fit, label, quantity, group)]
    if assumed := fit.assumed_years(quantity):
        sentences.append(
            _("The values of {years} are assumed, and not estimated.", years=listed(assumed))
        )
    caption = _("{label}.", label=label)
    figure = with_bands(caption, fit, chart) if known.has_interval else Figure(caption, chart)
    return Section(paragraph(*sentences), figure)


def against_the_truth(fit: Fit) -> str:
    """Return sentences on how near a simulated stock's estimates are to its truth, or none."""
    errors, held = [], []
    for line in fit.headlines:
        both = fit.series(line.quantity, line.group).assign(
            true=true_values(fit, line.quantity, line.group)
        )
        if len(both := both.dropna(subset="true")):
            error = percent((both["estimate"] / both["true"] - 1).abs().median())
            errors.append(_("{error} for {quantity}", error=error, quantity=plain(in_prose(line))))
            if (bounded := both.dropna(subset="lower")).size:
                held += list(bounded["true"].between(bounded["lower"], bounded["upper"]))
    if not errors:
        return ""
    text = _("The median error from the simulated truth is {errors}.", errors=listed(errors))
    if not held:
        return text
    blanks = {"share": percent(float(np.mean(held))), "level": percent(fit.statistics["interval"])}
    return paragraph(text, _("Of their {level} intervals, {share} hold the truth.", **blanks))


def observed_and_fitted(rows: pd.DataFrame, y: str | None, *more: alt.LayerChart) -> charts.Chart:
    """Return a chart of rows of a fit's `observations`, with a panel for each value of `panel`.

    Each panel spans the years that were observed. `y` is the axis' title, and `more` are layers.
    """
    seen = rows["year"].where(rows["observed"].notna()).groupby(rows["panel"])
    rows = rows[rows["year"].between(seen.transform("min"), seen.transform("max"))]
    fitted = charts.lines(rows, name=_("Fitted"))
    observed = charts.points(rows, "observed", name=_("Observed"))
    return charts.plot(fitted, observed, *more, y=y, panel="panel", log="y")


def median_miss(rows: pd.DataFrame) -> str:
    """Return how far rows of a fit's `observations` are from their fitted values, in percent."""
    return percent((rows["observed"] / rows["estimate"] - 1).abs().median())


def notices(fit: Fit) -> Section:
    """What the model left out of the data, or filled in. `provenance` has how they were read."""
    text = tables_in_words(paragraph(*texts(fit.messages, "notice", FIT)), fit)
    return Section(parts=[Message("notice", _("Notices about the data"), text)] if text else [])


def parameters(fit: Fit) -> Section:
    """Each parameter in words, with its standard error, and a paper's value if the stock has it."""
    if fit.parameters.empty:
        return Section()
    count, errors = len(fit.parameters), fit.parameters.set_index("parameter")["se"].dropna()
    size = ngettext("The fit has {count} parameter.", "The fit has {count} parameters.", count)
    if errors.empty:
        return Section(
            paragraph(size, _("No standard errors are estimated.")), parameter_table(fit)
        )
    least_known = _(
        """On the scales on which they are estimated, the parameter with the largest standard error
        is “{parameter}”, at {error}.""",
        parameter=plain(fit.describe(str(errors.idxmax()))),
        error=number(errors.max()),
    )
    return Section(paragraph(size, least_known), parameter_table(fit))


def mohns_rho(retro: Retrospective) -> str:
    """That of each of the fit's chief estimates, and the peels that it rests on, as Markdown."""
    if not retro.usable:
        return _("No fit without the latest years is usable, so there is no Mohn's rho.")
    rhos = [
        _(
            "{error} for {quantity}",
            error=percent(retro.rho(*line[:2]), 1, signed=True),
            quantity=plain(in_prose(line)),
        )
        for line in retro.fit.headlines
    ]
    return _(
        """The retrospective bias (Mohn's rho) is {biases}. It is the mean of {usable} of the
        {peels} peels, {boundary} of them at a boundary.""",
        biases=listed(rhos),
        usable=len(retro.usable),
        peels=len(retro.peels),
        boundary=[peel.status for peel in retro.usable].count("boundary"),
    )


def retrospective(fit: SeriesFit, *quantities: str) -> Section:
    """Mohn's rho of the fit's chief estimates, and a figure of the peels for each quantity."""
    if not (retro := fit.once(Review).retrospective).peels:
        return Section(mohns_rho(retro))
    return Section(mohns_rho(retro), *(retrospective_figure(retro, one) for one in quantities))


def review(fit: Fit, *, with_cells: bool = True) -> Section:
    """The checks that a reviewer would make, and the evidence for them.

    A template that has the model's cells named `review.…` itself leaves them out by `with_cells`.
    """
    findings = fit.once(Review).findings()
    checks = all_checks(fit, findings)
    parts = [Section(one.text, *one.exhibits, heading=one.heading) for one in findings if one.text]
    parts += cells_under(fit, "review").added if with_cells else []
    return Section(tally(checks), checklist(checks), parts=parts)
