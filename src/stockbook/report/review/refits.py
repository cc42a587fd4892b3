"""The review's sections on many refits: other starts, profiles, fewer data and simulated data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.diagnostics import refits
from stockbook.report import charts
from stockbook.report.checklist import Finding
from stockbook.report.exhibits import Figure
from stockbook.report.tables import Table
from stockbook.report.words import in_prose, most_telling, status_word
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _, ngettext, paragraph
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import listed, percent, plain, quoted
from stockbook.stocks.fit import Fit, Headline
from stockbook.stocks.laplace_fit import StateSpaceFit

SAME_LIKELIHOOD = 0.01
MOVED = 0.2  # a headline estimate that changes by more than this share is a warning
INTERVAL_DROP = 1.92  # the log-likelihood lost at the ends of a 95% interval


def _runs_table(caption: str, fit: Fit, runs: pd.DataFrame, stub: str) -> Table:
    frame = runs.assign(status=runs["status"].map(status_word))
    headings = {"status": _("Status"), "log_likelihood": _("Log-likelihood")}
    for line in fit.headlines:
        shown = Variable(
            fit.heading(line), frame[line.label], fit.unit_of(line.quantity, line.group)
        )
        frame[line.label], headings[line.label] = shown.values, shown.heading
    for abc in [one for one in refits.abcs_of(fit) if one.name in frame]:
        shown = Variable(abc.label, frame[abc.name], abc.unit)
        frame[abc.name], headings[abc.name] = shown.values, shown.heading
    frame = frame.rename(columns=headings).rename_axis(stub).reset_index()
    return Table(caption, frame, {_("Log-likelihood"): 3})


def jitter_finding(fit: StateSpaceFit) -> Finding:
    """Whether other starting values lead to the same optimum."""
    runs = refits.jitter(fit).rename(index=lambda run: run + 1)
    gain = runs["log_likelihood"] - fit.statistics["log_likelihood"]
    same, better = len(gain[gain.abs() <= SAME_LIKELIHOOD]), len(gain[gain > SAME_LIKELIHOOD])
    if better:
        doubt = _(
            """These estimates may not be the best: {better} of {runs} tries from other starting
            values fitted the data better.""",
            better=better,
            runs=len(runs),
        )
    else:
        doubt = _(
            """The fit is hard to find: {same} of {runs} tries from other starting values reached
            it, though none did better.""",
            same=same,
            runs=len(runs),
        )
    check = Message.of_check(
        subject=_("Jittered starts"),
        passed=better == 0 and same >= len(runs) / 2,
        text=_(
            "{same} of {runs} reach the same optimum, and {better} a better one",
            same=same,
            runs=len(runs),
            better=better,
        ),
        remedy=_(
            "The likelihood has several optima: compare their estimates, and simplify the model."
        ),
        consequence=doubt,
        major=better > 0,
    )
    text = _("From starting values moved at random, {found}.", found=check.text)
    caption = _("Fits from jittered starts, with the estimates for {year}.", year=fit.year)
    table = _runs_table(caption, fit, runs, _("Run"))
    return Finding([check], text, [table], heading=_("Jittered starts"))


def _profile_check(table: pd.DataFrame) -> Message:
    profiles = dict(list(table.dropna(subset="drop").groupby("parameter", sort=False)["drop"]))
    better = [name for name, drop in profiles.items() if drop.min() < -SAME_LIKELIHOOD]
    vague = [name for name, drop in profiles.items() if drop.iloc[[0, -1]].min() < INTERVAL_DROP]
    if better:
        names = listed(map(quoted, better))
        found = _("Holding {names} finds a better optimum than the fit's", names=names)
        doubt = _(
            """These estimates may not be the best: for {count} of {total} parameters tried, another
            value fitted the data better.""",
            count=len(better),
            total=len(profiles),
        )
    elif vague:
        found = _("Not bounded within the range tried: {names}", names=listed(map(quoted, vague)))
        doubt = _(
            """The data do not pin down {count} of {total} parameters tried, so the intervals may be
            too narrow.""",
            count=len(vague),
            total=len(profiles),
        )
    else:
        doubt = "" if profiles else _("Whether the data pin down the model could not be tested.")
        found = ngettext(
            "{count} parameter is bounded on both sides",
            "{count} parameters are bounded on both sides",
            len(profiles),
        )
    return Message.of_check(
        subject=_("Likelihood profiles"),
        passed=len(profiles) > 0 and not better and not vague,
        text=found,
        remedy=_(
            "Do not trust these parameters' standard errors; try holding them at other values."
        ),
        consequence=doubt,
        major=bool(better),
    )


def profile_finding(fit: StateSpaceFit) -> Finding:
    """Whether the data bound each profiled parameter on both sides."""
    table = refits.profile(fit)
    table["parameter"] = table["parameter"].map(fit.describe)
    check = _profile_check(table)
    if table.empty:
        return Finding([check])
    chart = charts.plot(
        charts.lines(table, "drop", "value"),
        charts.level(INTERVAL_DROP),
        panel="parameter",
        x=_("Value of the parameter"),
        y=_("Log-likelihood lost"),
        own_x=True,
    )
    text = paragraph(
        _("One parameter at a time was held while the rest were fitted again."),
        _("{finding} ({exhibits}).", finding=plain(check.text), exhibits="@1"),
    )
    caption = _("Likelihood profiles. Values under the dashed line are in the 95% interval.")
    return Finding([check], text, [Figure(caption, chart)], heading=_("Likelihood profiles"))


def _leave_out_doubt(fit: Fit, changes: pd.DataFrame, failed: Sequence[str]) -> str:
    """`changes` has each headline estimate's relative change, by the series that was left out."""
    sentences = []
    sizes = changes.abs().replace(np.inf, np.nan)
    largest = {line: sizes[line.label].max() for line in fit.headlines}
    if moved := {line: size for line, size in largest.items() if size > MOVED}:
        line = most_telling(moved)
        series = sizes[line.label].idxmax()
        blanks = {"series": quoted(str(series)), "quantity": in_prose(line)}
        if (change := changes[line.label][series]) > 9:  # often a fit with no bound on abundance
            leaning = _(
                """The result leans on {series}: without it, the estimate of {quantity} is over ten
                times as large.""",
                **blanks,
            )
        else:
            leaning = _(
                """The result leans on {series}: without it, the estimate of {quantity} changes by
                {change}.""",
                change=percent(change, signed=True),
                **blanks,
            )
        sentences.append(leaning)
    if failed:
        names = listed(map(quoted, failed))
        sentences.append(_("The model cannot be fitted without {series}.", series=names))
    return paragraph(*sentences)


def leave_out_finding(fit: Fit, runs: pd.DataFrame) -> Finding:
    """Whether the result rests on any one series of abundance. `runs` are as from `leave_out`."""
    if runs.empty:
        return Finding([])
    full = {line.label: fit.last(line.quantity, line.group) for line in fit.headlines}
    changes = runs[list(full)] / pd.Series(full) - 1
    change = changes.abs().max(axis=1)
    heavy = change.index[change.isna() | (change > MOVED)]
    if len(heavy):
        found = _(
            "The fit fails, or a headline estimate moves over {limit}, without {series}",
            limit=percent(MOVED),
            series=listed(map(quoted, heavy)),
        )
    else:
        found = _("The headline estimates move by at most {change}", change=percent(change.max()))
    remedy = _("The result rests on these series: check them with most care.")
    doubt = _leave_out_doubt(fit, changes, list(runs.index[runs["status"] == "failed"]))
    check = Message.of_check(
        _("Leaving out a series"), heavy.empty, found, remedy, doubt, major=True
    )
    text = paragraph(
        _("Each series of abundance was left out in turn."),
        _("{finding} ({exhibits}).", finding=plain(found), exhibits="@1"),
        plain(doubt),
    )
    caption = _("Fits without one series, with the estimates for {year}.", year=fit.year)
    if getattr(fit.assumptions, "ridge", 0) == "auto" and fit.statistics.get("ridge"):
        caption = paragraph(caption, _("Each keeps the λ that was chosen with all of them."))
    table = _runs_table(caption, fit, runs, _("Left out"))
    return Finding([check], text, [table], heading=_("Leaving out one series"))


def self_test_figure(runs: pd.DataFrame, labels: dict[tuple[str, str], str], title: str) -> Figure:
    """Refits over the truth, with a panel for each quantity and group that `labels` names."""
    usable = refits.relative_errors(runs)
    keys = zip(usable["quantity"], usable["group"], strict=True)
    usable = usable.assign(label=[labels.get(key) for key in keys])
    quantiles = usable.groupby(["label", "year"], sort=False)["ratio"].quantile([0.5, 0.1, 0.9])
    summary = quantiles.unstack().set_axis(["estimate", "lower", "upper"], axis=1)
    chart = charts.plot(
        charts.lines(summary),
        charts.level(1.0),
        panel="label",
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


def _bias_doubt(biased: dict[Headline, float]) -> str:
    if not (known := {line: bias for line, bias in biased.items() if np.isfinite(bias)}):
        return _("The model could not be tested on simulated data.")
    line = most_telling(known)
    blanks = {"quantity": in_prose(line), "share": percent(abs(known[line]))}
    if known[line] > 0:
        return _(
            "On simulated data the model puts {quantity} {share} too high, and it may here too.",
            **blanks,
        )
    return _(
        "On simulated data the model puts {quantity} {share} too low, and it may here too.",
        **blanks,
    )


def self_test_finding(fit: StateSpaceFit) -> Finding:
    """Whether the model recovers its own estimates from data simulated with them."""
    runs = refits.self_test(fit)
    medians = refits.median_bias(runs)
    biases = {line: medians.get((line.quantity, line.group), np.nan) for line in fit.headlines}
    biased = {line: bias for line, bias in biases.items() if not abs(bias) <= MOVED}
    if biased:
        named = [
            _("{name} ({value})", name=line.label, value=percent(bias, signed=True))
            for line, bias in biased.items()
        ]
        found = _(
            "Median bias is over {limit}: {biases}", limit=percent(MOVED), biases=listed(named)
        )
    else:
        found = _("Median bias is within {limit}", limit=percent(MOVED))
    check = Message.of_check(
        subject=_("Simulation self-test"),
        passed=not biased,
        text=found,
        remedy=_("The model does not recover its own truth: simplify it, or hold a parameter."),
        consequence=_bias_doubt(biased) if biased else "",
        major=not medians.empty,
    )
    if medians.empty:
        return Finding([check])
    text = paragraph(
        _("The model was fitted to data simulated from its own estimates."),
        _("{finding} ({exhibits}).", finding=plain(found), exhibits="@1"),
    )
    labels = {(line.quantity, line.group): line.label for line in fit.headlines}
    figure = self_test_figure(runs, labels, _("Self-test"))
    return Finding([check], text, [figure], heading=_("Simulation self-test"))
