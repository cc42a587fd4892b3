"""The review's section on one-step-ahead residuals."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockbook.diagnostics.residuals import (
    TESTS,
    normal_quantiles,
    residual_tests,
    residuals_of,
    tests_by_kind,
)
from stockbook.report.charts import layer, level, plot
from stockbook.report.checklist import Check, Finding
from stockbook.report.exhibits import Figure, Table
from stockbook.report.words import number
from stockbook.runtime.sentences import N_, _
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


def _check(test: str, by_kind: Mapping[str, pd.Series]) -> Check:
    found = [
        _("{series} p = {p}", series=kind, p=number(results[test], 3))
        for kind, results in by_kind.items()
    ]
    return Check(
        name=_("Residuals: {test}", test=_(NAMES[test])),
        passed=all(results[test] >= SIGNIFICANT for results in by_kind.values()),
        found="; ".join(found),
        remedy=_(REMEDIES[test]),
    )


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
        rows[one.name] = residual_tests(residuals[:, [i]])
    p_values = [_("p, {test}", test=_(NAMES[test])) for test in tests]
    frame = pd.DataFrame(rows).T[["count", "mean", "sd", *tests]].astype({"count": int})
    frame = frame.reset_index()
    frame.columns = [_("Series"), _("Count"), _("Mean"), _("SD"), *p_values]
    return Table(caption, frame, {_("Mean"): 2, _("SD"): 2} | dict.fromkeys(p_values, 3))


def _by_year(caption: str, rows: pd.DataFrame) -> Figure:
    points = layer(
        "point", rows, _("Residuals"), y="residual", panel="kind", label="label", band=False
    )
    return Figure(caption, plot(points, level(0.0), y=_("Residual (SD)")))


def _against_normal(rows: pd.DataFrame) -> Figure:
    rows = rows.assign(normal=rows.groupby("kind")["residual"].transform(normal_quantiles))
    points = layer(
        "point",
        rows,
        _("Residuals"),
        x="normal",
        y="residual",
        panel="kind",
        label="label",
        band=False,
    )
    diagonal = layer("dashed", pd.DataFrame({"x": [-3.0, 3.0], "y": [-3.0, 3.0]}))
    chart = plot(points, diagonal, x=_("Normal quantile"), y=_("Residual (SD)"))
    return Figure(_("The same residuals against the normal distribution."), chart)


def residual_finding(fit: StateSpaceFit) -> Finding:
    """Whether the residuals of each kind of series are unbiased, normal and independent."""
    series, residuals = fit.setup.series, residuals_of(fit)
    rows = fit.observations().assign(residual=residuals.ravel()).dropna(subset="residual")
    by_kind = tests_by_kind(series, residuals)
    return Finding(
        heading=_("One-step-ahead residuals"),
        checks=[_check(test, by_kind) for test in TESTS],
        text=_(
            """Each observation is compared with its prediction from the observations before it. If
            the model is right, these residuals are independent and standard normal. @1 tests that,
            and @2 and @3 show them. The first three years only set the starting states."""
        ),
        exhibits=[
            _table(_("Tests of the one-step-ahead residuals."), series, residuals, by_kind, TESTS),
            _by_year(_("One-step-ahead residuals by year."), rows),
            _against_normal(rows),
        ],
    )


def regression_finding(series: Sequence[Series], observations: pd.DataFrame) -> Finding:
    """The same for series that were fitted by regression, whose residuals have no bias to test.

    `observations` has a row for each year and series, as a state-space fit gives them.
    """
    tests = [test for test in TESTS if test != "bias"]
    spread = observations.groupby("kind")["residual"].transform("std")
    rows = observations.assign(residual=observations["residual"] / spread)
    residuals = rows["residual"].to_numpy().reshape(-1, len(series))
    rows = rows.dropna(subset="residual")
    by_kind = tests_by_kind(series, residuals)
    return Finding(
        heading=_("Residuals of the indices"),
        checks=[_check(test, by_kind) for test in tests],
        text=_(
            """Each log residual is divided by the SD of its index's residuals. They should be
            normal and independent, as the bootstrap assumes. @1 tests that, and @2 and @3 show
            them."""
        ),
        exhibits=[
            _table(_("Tests of the residuals."), series, residuals, by_kind, tests),
            _by_year(_("Residuals by year."), rows),
            _against_normal(rows),
        ],
    )
