"""The review's section on one-step-ahead residuals."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from stockbook.diagnostics.residuals import (
    TESTS,
    normal_quantiles,
    residual_tests,
    residuals_of,
    tests_by_kind,
)
from stockbook.report import charts
from stockbook.report.checklist import Finding
from stockbook.report.exhibits import Figure
from stockbook.report.tables import Table
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, labelled, paragraph, with_semicolons
from stockbook.runtime.words import listed, number, plain, quoted
from stockbook.stocks.laplace_fit import StateSpaceFit
from stockbook.stocks.setup import Series

SIGNIFICANT = 0.05
NAMES = {"bias": N_("bias"), "normality": N_("normality"), "autocorrelation": N_("autocorrelation")}
REMEDIES = {
    "bias": N_("Look for a trend that the random walks follow too slowly."),
    "normality": N_(
        "Check the largest residuals for errors in the data; treat intervals as rough."
    ),
    "autocorrelation": N_("Look for a change over time in catchability or in a process."),
}
DOUBTS = {
    "bias": N_("The model's predictions miss the data to one side on average ({found})."),
    "normality": N_(
        "The data do not scatter as the model assumes, so its intervals are rough ({found})."
    ),
    "autocorrelation": N_(
        "The model's errors are linked from year to year, so it may miss some change ({found})."
    ),
}
FAULTS = {
    "bias": N_("bias in {series}"),
    "normality": N_("a departure from normality in {series}"),
    "autocorrelation": N_("autocorrelation in {series}"),
}


def _p_value(kind: str, p: float) -> str:
    if p < 0.001:
        return _("{series} p < 0.001", series=kind)
    return _("{series} p = {p}", series=kind, p=number(p, 3))


def _failing(test: str, by_kind: Mapping[str, pd.Series]) -> list[str]:
    return [kind for kind, results in by_kind.items() if results[test] < SIGNIFICANT]


def _check(test: str, by_kind: Mapping[str, pd.Series]) -> Message:
    found = {kind: _p_value(kind, results[test]) for kind, results in by_kind.items()}
    if failing := _failing(test, by_kind):
        doubt = _(DOUBTS[test], found=with_semicolons(found[kind] for kind in failing))
    else:  # it can then warn only for want of a p-value
        doubt = _("Some series are too short to test how well the model fits them.")
    return Message.of_check(
        subject=_("Residuals: {test}", test=_(NAMES[test])),
        passed=all(results[test] >= SIGNIFICANT for results in by_kind.values()),
        text=with_semicolons(found.values()),
        remedy=_(REMEDIES[test]),
        consequence=doubt,
    )


def _verdict(tests: Sequence[str], by_kind: Mapping[str, pd.Series], rows: pd.DataFrame) -> str:
    """What the tests find and which residual is largest, in Markdown that cites the table."""
    faults = [
        _(FAULTS[test], series=plain(listed(map(quoted, failing))))
        for test in tests
        if (failing := _failing(test, by_kind))
    ]
    if faults:
        tested = _("The tests find {faults} (@1).", faults=with_semicolons(faults))
    elif all(results[list(tests)].notna().all() for results in by_kind.values()):
        tested = _("With the series of each kind pooled, they pass every test (@1).")
    else:
        tested = _("They fail no test, but some series are too short to be tested (@1).")
    if rows.empty:
        return paragraph(tested, _("No observation has a residual."))
    worst = rows.iloc[rows["residual"].abs().argmax()]
    largest = _(
        "The largest is {residual} SD, for {series} in {year}.",
        residual=number(worst["residual"], 1),
        series=plain(quoted(labelled(worst["kind"], worst["label"]))),
        year=worst["year"],
    )
    return paragraph(tested, largest)


def _table(
    caption: str,
    series: Sequence[Series],
    residuals: np.ndarray,
    by_kind: Mapping[str, pd.Series],
    tests: Sequence[str],
) -> Table:
    kinds = [one.kind for one in series]
    rows = {
        _("{kind}: all", kind=kind): results
        for kind, results in by_kind.items()
        if kinds.count(kind) > 1
    }
    for i, one in enumerate(series):
        rows[labelled(one.kind, one.label)] = residual_tests(residuals[:, [i]])
    p_values = [_("p, {test}", test=_(NAMES[test])) for test in tests]
    frame = pd.DataFrame(rows).T[["count", "mean", "sd", *tests]].astype({"count": int})
    frame = frame.reset_index()
    frame.columns = [_("Series"), _("Count"), _("Mean"), _("SD"), *p_values]
    return Table(caption, frame, {_("Mean"): 2, _("SD"): 2} | dict.fromkeys(p_values, 3))


def _points(rows: pd.DataFrame, x: str) -> alt.LayerChart:
    return charts.points(rows, "residual", x, about={"label": _("Series")})


def _by_year(caption: str, rows: pd.DataFrame) -> Figure:
    chart = charts.plot(_points(rows, "year"), charts.level(0), y=_("Residual (SD)"), panel="kind")
    return Figure(caption, chart)


def _bubbles(rows: pd.DataFrame, series: Sequence[Series]) -> Figure:
    """A row for each series, so that a year or a cohort that is missed throughout stands out."""
    order = {labelled(one.kind, one.label): place for place, one in enumerate(series)}
    above, below = _("Observed above the model"), _("Observed below the model")
    rows = rows.assign(
        name=list(map(labelled, rows["kind"], rows["label"])),
        size=rows["residual"].abs(),
        side=np.where(rows["residual"] >= 0, above, below),
    ).sort_values("name", key=lambda names: names.map(order), kind="stable")
    areas = {"domain": [0, 3], "range": [0, 200], "clamp": True}  # the same in every chart
    bubbles = (
        alt.Chart(rows)
        .mark_circle(opacity=0.7)
        .encode(
            x=alt.X("year:Q"),
            y=alt.Y("name:N"),
            color=alt.Color("side:N", scale={"domain": [above, below]}),
            size=alt.Size("size:Q", scale=areas, legend=None),
            tooltip=alt.Tooltip("residual:Q", title=_("Residual (SD)")),
        )
    )
    caption = _("Residuals by series and year. A bubble's area is its size, up to 3 SD.")
    return Figure(caption, charts.plot(bubbles, y=_("Series"), height=20 * len(series) + 20))


def _against_normal(rows: pd.DataFrame) -> Figure:
    rows = rows.assign(normal=rows.groupby("kind")["residual"].transform(normal_quantiles))
    diagonal = pd.DataFrame({"normal": [-3.0, 3.0], "residual": [-3.0, 3.0]})
    chart = charts.plot(
        _points(rows, "normal"),
        charts.dashes(diagonal, "residual", "normal", color=charts.GREY),
        x=_("Normal quantile"),
        y=_("Residual (SD)"),
        panel="kind",
    )
    return Figure(_("The same residuals against the normal distribution."), chart)


def standardised(fit: Any) -> pd.DataFrame:
    """A fit's `observations`, with each residual in SDs: one step ahead for a state-space model,
    and otherwise over the SD of its kind."""
    rows = fit.observations()
    if isinstance(fit, StateSpaceFit):
        return rows.assign(residual=residuals_of(fit).ravel())
    return rows.assign(
        residual=rows["residual"] / rows.groupby("kind")["residual"].transform("std")
    )


def residual_finding(fit: StateSpaceFit) -> Finding:
    """Whether the residuals of each kind of series are unbiased, normal and independent."""
    series, residuals = fit.setup.series, residuals_of(fit)
    rows = standardised(fit).dropna(subset="residual")
    by_kind = tests_by_kind(series, residuals)
    method = _(
        """After the first three years, each observation is compared with its prediction from those
        before it. If the model is right, these residuals are independent and standard normal."""
    )
    return Finding(
        heading=_("One-step-ahead residuals"),
        checks=[_check(test, by_kind) for test in TESTS],
        text=paragraph(method, _verdict(TESTS, by_kind, rows)),
        exhibits=[
            _table(_("Tests of the one-step-ahead residuals."), series, residuals, by_kind, TESTS),
            _by_year(_("One-step-ahead residuals by year."), rows),
            _bubbles(rows, series),
            _against_normal(rows),
        ],
    )


def regression_finding(series: Sequence[Series], rows: pd.DataFrame) -> Finding:
    """The same for series that were fitted by regression, whose residuals have no bias to test.

    `rows` has one for each year and series, as `standardised` gives them.
    """
    tests = [test for test in TESTS if test != "bias"]
    residuals = rows["residual"].to_numpy().reshape(-1, len(series))
    rows = rows.dropna(subset="residual")
    by_kind = tests_by_kind(series, residuals)
    method = _(
        """Each log residual is divided by the SD of its index's residuals. They should be normal
        and independent, as the bootstrap assumes."""
    )
    return Finding(
        heading=_("Residuals of the indices"),
        checks=[_check(test, by_kind) for test in tests],
        text=paragraph(method, _verdict(tests, by_kind, rows)),
        exhibits=[
            _table(_("Tests of the residuals."), series, residuals, by_kind, tests),
            _by_year(_("Residuals by year."), rows),
            _bubbles(rows, series),
            _against_normal(rows),
        ],
    )
