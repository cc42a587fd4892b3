"""The review's sections on many refits: other starts, profiles, fewer data and simulated data."""

import numpy as np
import pandas as pd

from stockbook.diagnostics import refits
from stockbook.report.charts import layer, level, plot
from stockbook.report.checklist import Check, Finding
from stockbook.report.exhibits import Figure, Table
from stockbook.report.words import listed, percent, status_word
from stockbook.runtime.sentences import _, ngettext
from stockbook.stocks.fit import Fit
from stockbook.stocks.laplace_fit import StateSpaceFit

SAME_LIKELIHOOD = 0.01
MOVED = 0.2  # a headline estimate that changes by more than this share is a warning
INTERVAL_DROP = 1.92  # the log-likelihood lost at the ends of a 95% interval


def _runs_table(caption: str, runs: pd.DataFrame, stub: str) -> Table:
    frame = runs.assign(status=runs["status"].map(status_word))
    frame = frame.rename(columns={"status": _("Status"), "log_likelihood": _("Log-likelihood")})
    return Table(caption, frame.rename_axis(stub).reset_index(), {_("Log-likelihood"): 3})


def jitter_finding(fit: StateSpaceFit) -> Finding:
    """Whether other starting values lead to the same optimum."""
    runs = refits.jitter(fit).rename(index=lambda run: run + 1)
    gain = runs["log_likelihood"] - fit.statistics["log_likelihood"]
    same, better = len(gain[gain.abs() <= SAME_LIKELIHOOD]), len(gain[gain > SAME_LIKELIHOOD])
    check = Check(
        name=_("Jittered starts"),
        passed=better == 0 and same >= len(runs) / 2,
        found=_(
            "{same} of {runs} reach the same optimum, and {better} a better one",
            same=same,
            runs=len(runs),
            better=better,
        ),
        remedy=_(
            "The likelihood has several optima: compare their estimates, and simplify the model."
        ),
    )
    text = _("The fit is repeated from starting values moved at random (@1).")
    caption = _("Fits from jittered starts, with the estimates for {year}.", year=fit.year)
    table = _runs_table(caption, runs, _("Run"))
    return Finding([check], text, [table], heading=_("Jittered starts"))


def _profile_check(table: pd.DataFrame) -> Check:
    profiles = dict(list(table.dropna(subset="drop").groupby("parameter", sort=False)["drop"]))
    better = [name for name, drop in profiles.items() if drop.min() < -SAME_LIKELIHOOD]
    vague = [name for name, drop in profiles.items() if drop.iloc[[0, -1]].min() < INTERVAL_DROP]
    if better:
        found = _("Holding {names} finds a better optimum than the fit's", names=listed(better))
    elif vague:
        found = _("Not bounded within the range tried: {names}", names=listed(vague))
    else:
        found = ngettext(
            "{count} parameter is bounded on both sides",
            "{count} parameters are bounded on both sides",
            len(profiles),
        )
    return Check(
        name=_("Likelihood profiles"),
        passed=len(profiles) > 0 and not better and not vague,
        found=found,
        remedy=_(
            "Do not trust these parameters' standard errors; try holding them at other values."
        ),
    )


def profile_finding(fit: StateSpaceFit) -> Finding:
    """Whether the data bound each profiled parameter on both sides."""
    table = refits.profile(fit)
    check = _profile_check(table)
    if table.empty:
        return Finding([check])
    chart = plot(
        layer("line", table, _("Profile"), x="value", y="drop", panel="parameter"),
        level(INTERVAL_DROP),
        x=_("Value of the parameter"),
        y=_("Log-likelihood lost"),
        own_x=True,
    )
    text = _("One parameter is held while the rest are fitted again (@1).")
    caption = _("Likelihood profiles. Values under the dashed line are in the 95% interval.")
    return Finding([check], text, [Figure(caption, chart)], heading=_("Likelihood profiles"))


def leave_out_finding(fit: Fit, runs: pd.DataFrame) -> Finding:
    """Whether the result rests on any one series of abundance. `runs` are as from `leave_out`."""
    if runs.empty:
        return Finding([])
    full = {line.label: fit.last(line.quantity, line.group) for line in fit.headlines}
    change = (runs[list(full)] / pd.Series(full) - 1).abs().max(axis=1)
    heavy = change.index[change.isna() | (change > MOVED)]
    if len(heavy):
        found = _(
            "The fit fails, or a headline estimate moves over {limit}, without {series}",
            limit=percent(MOVED),
            series=listed(heavy),
        )
    else:
        found = _("The headline estimates move by at most {change}", change=percent(change.max()))
    remedy = _("The result rests on these series: check them with most care.")
    check = Check(_("Leaving out a series"), heavy.empty, found, remedy)
    text = _("Each series of abundance is left out in turn (@1).")
    caption = _("Fits without one series, with the estimates for {year}.", year=fit.year)
    table = _runs_table(caption, runs, _("Left out"))
    return Finding([check], text, [table], heading=_("Leaving out one series"))


def self_test_figure(runs: pd.DataFrame, labels: dict[tuple[str, str], str], title: str) -> Figure:
    """Refits over the truth, with a panel for each quantity and group that `labels` names."""
    usable = refits.relative_errors(runs)
    keys = zip(usable["quantity"], usable["group"], strict=True)
    usable = usable.assign(label=[labels.get(key) for key in keys])
    quantiles = usable.groupby(["label", "year"], sort=False)["ratio"].quantile([0.5, 0.1, 0.9])
    summary = quantiles.unstack().set_axis(["estimate", "lower", "upper"], axis=1)
    chart = plot(
        layer("line", summary, _("Median"), panel="label"),
        level(1.0),
        y=_("Refit / truth"),
        log="y",
    )
    caption = _(
        """{title} on simulated data: median and 80% range of the {usable} of {runs} refits that did
        not fail.""",
        title=title,
        usable=usable["run"].nunique(),
        runs=runs["run"].nunique(),
    )
    return Figure(caption, chart)


def self_test_finding(fit: StateSpaceFit) -> Finding:
    """Whether the model recovers its own estimates from data simulated with them."""
    runs = refits.self_test(fit)
    labels = {(line.quantity, line.group): line.label for line in fit.headlines}
    medians, biased = refits.median_bias(runs), []
    for key, label in labels.items():
        bias = medians.get(key, np.nan)
        if np.isnan(bias) or abs(bias) > MOVED:
            biased.append(f"{label} {percent(bias, signed=True)}")
    if biased:
        found = _(
            "Median bias is over {limit}: {biases}", limit=percent(MOVED), biases=listed(biased)
        )
    else:
        found = _("Median bias is within {limit}", limit=percent(MOVED))
    remedy = _("The model does not recover its own truth: simplify it, or hold a parameter.")
    check = Check(_("Simulation self-test"), not biased, found, remedy)
    if medians.empty:
        return Finding([check])
    text = _("The model is fitted to data simulated from its own estimates (@1).")
    figure = self_test_figure(runs, labels, _("Self-test"))
    return Finding([check], text, [figure], heading=_("Simulation self-test"))
