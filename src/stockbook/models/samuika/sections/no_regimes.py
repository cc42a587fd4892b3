"""Whether the regimes matter: the model without them, and a bootstrap of both models."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import RELATIVE
from stockbook.diagnostics.refits import relative_errors, self_test
from stockbook.report import Figure, Table
from stockbook.report.comparison import overlay
from stockbook.report.review.refits import self_test_figure
from stockbook.report.section import Section
from stockbook.report.words import in_words, status_word
from stockbook.runtime.sentences import _, paragraph, stock_name
from stockbook.runtime.words import number, percent, plain

from ..advice import scale_is_known, steepness
from ..fit import SquidFit
from ..fit import fit as fit_inputs
from .regimes import curve_figure, kobe_figure

FAR_TOO_HIGH, MANY_REFITS = 10, 0.05  # times the true recruits, and a share of the refits
NO_REGIMES: dict[str, object] = {
    "shifts": [],
    "regimes": [0],
    "per_regime": None,
    "per_stock": "a",
    "fixed": {},
}


def without_regimes(fit: SquidFit) -> SquidFit:
    """The paper's model for comparison: no shift, and a by stock."""
    return fit_inputs(fit.inputs.assuming(NO_REGIMES, _("the model without regimes")))


def no_regime_comparison(fit: SquidFit) -> Section:
    """The model without regimes, beside this report's."""
    other = without_regimes(fit)
    if other.status == "failed":
        return Section(
            _(
                "The model without regimes failed: {reason}.",
                reason=plain(in_words(other.reason, other)),
            )
        )
    rows = [_model_row(name, one) for name, one in _named(fit, other).items()]
    table = Table(_("With and without regimes."), pd.DataFrame(rows), decimals=2)
    if scale_is_known(other):
        figures = [
            overlay(_("Estimates with and without regimes."), _named(fit, other), fit),
            _marked(curve_figure(other)),
        ]
        if kobe := kobe_figure(other):
            figures.append(_marked(kobe))
            guide = _(
                """Its estimates (@2) lead to one curve for each stock (@3), and so to reference
                points that hold for every year (@4)."""
            )
        else:
            guide = _("Its estimates (@2) lead to one curve for each stock (@3).")
    else:
        figures = [_courses_figure(fit, other)]
        guide = _(
            """Its numbers and reference points then mean nothing, and only the courses of the
            estimates can be compared (@2)."""
        )
    return Section(
        paragraph(_aicc_verdict(fit, other), _size_verdict(fit, other), guide), table, *figures
    )


def _named(fit: SquidFit, other: SquidFit) -> dict[str, SquidFit]:
    return {_("This report"): fit, _("No regimes"): other}


def _model_row(name: str, fit: SquidFit) -> dict[str, str | float]:
    row = {
        _("Model"): name,
        _("Status"): status_word(fit.status),
        _("Parameters"): fit.statistics["n_parameters"],
        _("Log-likelihood"): fit.statistics["log_likelihood"],
        _("AICc"): fit.statistics["aicc"],
    }
    for position, stock in enumerate(fit.data.stocks):
        current_curve = fit.curve(position, fit.regime[-1])
        row[_("Steepness, {stock}", stock=stock)] = steepness(current_curve, fit.m[-1, position])
    return row


def _aicc_verdict(fit: SquidFit, other: SquidFit) -> str:
    gap = other.statistics["aicc"] - fit.statistics["aicc"]
    if gap > 0:
        change = _(
            """A model without regimes, in which the stocks differ in the parameter a and nothing is
            held, is worse than this report's by {gap} in AICc (@1).""",
            gap=number(gap, 1),
        )
    else:
        change = _(
            """A model without regimes, in which the stocks differ in the parameter a and nothing is
            held, differs from this report's by {gap} in AICc, where lower is better (@1).""",
            gap=number(gap, 1),
        )
    if not other.reason:
        return change
    return paragraph(
        change,
        _("That fit is at a boundary: {reason}.", reason=plain(in_words(other.reason, other))),
    )


def _size_verdict(fit: SquidFit, other: SquidFit) -> str:
    """Empty unless both fits know the stocks' size."""
    if not (scale_is_known(fit) and scale_is_known(other)):
        return ""
    return _(
        "Its recruits are a median {ratio} times this report's.",
        ratio=number(np.median(other.derived("recruits") / fit.derived("recruits")), 2),
    )


def _marked(figure: Figure) -> Figure:
    return Figure(paragraph(_("The model without regimes."), figure.caption), figure.spec)


def relative_to_mean(fit: SquidFit) -> SquidFit:
    """A fit for drawing only, in which each series of estimates is divided by its own mean."""
    estimates = fit.estimates
    means = estimates.groupby(["quantity", "group"])["estimate"].transform("mean")
    relative = estimates.assign(estimate=estimates["estimate"] / means, unit=RELATIVE)
    return replace(fit, estimates=relative)


def _courses_figure(fit: SquidFit, other: SquidFit) -> Figure | None:
    relative = relative_to_mean(fit)
    caption = _("Estimates with and without regimes, each over its own mean.")
    return overlay(caption, _named(relative, relative_to_mean(other)), relative)


def far_refits(recruits: pd.DataFrame) -> list[str]:
    """A sentence for each stock whose size many refits lose, which the median would hide."""
    by_run = recruits.groupby(["group", "run"])["ratio"].median()
    shares = (by_run > FAR_TOO_HIGH).groupby("group").mean()
    return [
        _(
            "But {share} of the refits make the {stock} over {times} times too large.",
            share=percent(share),
            stock=plain(stock_name(str(stock))),
            times=FAR_TOO_HIGH,
        )
        for stock, share in shares[shares >= MANY_REFITS].items()
    ]


def bootstrap(fit: SquidFit) -> Section:
    """Both models refitted to data simulated from their own estimates, and how near they come."""
    parts = []
    labels = {(line.quantity, line.group): line.label for line in fit.headlines}
    models = {_("This report's model"): fit, _("The model without regimes"): without_regimes(fit)}
    for name, model in models.items():
        if model.status == "failed":
            continue
        runs = self_test(model, fit.assumptions.bootstrap_runs)
        recruits = relative_errors(runs[runs["quantity"] == "recruits"])
        if recruits.empty:
            parts.append(Section(_("{model} failed in every refit.", model=name)))
            continue
        text = _(
            """{model} gives refits whose recruits are a median {ratio} times those that the data
            came from (@1).""",
            model=name,
            ratio=number(np.median(recruits["ratio"])),
        )
        if not scale_is_known(model):
            text = paragraph(text, _("It cannot tell the stocks' size, so its refits stray."))
        else:
            text = paragraph(text, *far_refits(recruits))
        parts.append(Section(text, self_test_figure(runs, labels, name)))
    return Section(parts=parts)
