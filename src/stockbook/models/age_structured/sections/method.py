"""The method, with the choices that matter most: section 4(1) of the agency's report."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.report import Figure
from stockbook.report.charts import layer, level, plot
from stockbook.runtime.sentences import N_, _, labelled, paragraph, with_commas
from stockbook.runtime.words import listed, number, plain

from ..advice import mean_f_weights
from ..fit import AgeFit
from ..vpa.fit import VpaFit
from .labels import has_intervals

EQUATIONS = {"pope": N_("Pope's"), "baranov": N_("Baranov's")}
RULES = {
    "mean": N_("In the last year, each age has its mean F of the {count} years before."),
    "selectivity": N_(
        """The last year has the mean selectivity of the {count} years before, and its level of F is
        tuned to the indices."""
    ),
    "free": N_("In the last year, the F of each age but the oldest is tuned to the indices."),
    "given": N_("The last year's F is that of an accepted assessment, and is not tuned here."),
}


def _criterion(fit: VpaFit) -> str:
    return next(
        one.label for one in fit.headlines if one.quantity == fit.assumptions.ridge_criterion
    )


def _about_the_ridge(fit: VpaFit) -> Iterator[str]:
    keys, ridge = fit.assumptions, f"{fit.solution.ridge:g}"
    if keys.ridge_is_on_change:
        yield _(
            """A ridge of λ = {ridge} holds each age's last F near its mean of the {count} years
            before.""",
            ridge=ridge,
            count=keys.terminal_years,
        )
    elif fit.inputs.equations.get("penalty"):
        yield _("A ridge of λ = {ridge} has the stock's own penalty.", ridge=ridge)
    else:
        yield _("A ridge of λ = {ridge} holds the tuned F down.", ridge=ridge)
    if keys.ridge_weights:
        weights = with_commas(f"{weight:g}" for weight in keys.ridge_weights)
        yield _("Its weights by age are {weights}.", weights=weights)
    if keys.ridge == "auto":
        yield _("That λ gives {quantity} its least Mohn's rho.", quantity=_criterion(fit))


def _about_the_tuning(fit: VpaFit) -> Iterator[str]:
    weights = {one.index: one.assumptions.weight for one in fit.indices}
    if len(set(weights.values())) > 1:
        each = (labelled(plain(name), f"{weight:g}") for name, weight in weights.items())
        yield _("The indices have these weights: {weights}.", weights=with_commas(each))
    if fit.assumptions.ridge:
        yield from _about_the_ridge(fit)


def ridge_figure(fit: AgeFit) -> Figure | None:
    """Mohn's rho against λ. None unless `ridge: auto` chose λ."""
    if not isinstance(fit, VpaFit) or not fit.solution.rho_by_ridge:
        return None
    rho = 100 * pd.Series(fit.solution.rho_by_ridge).dropna().rename_axis("x")
    chart = plot(
        layer("point", rho, _("Mohn's rho")),
        level(0),
        level(fit.solution.ridge, _("Chosen"), axis="x"),
        x="λ",
        y=_("Mohn's rho of {quantity} (%)", quantity=_criterion(fit)),
    )
    caption = _("Mohn's rho against the ridge's λ. A λ whose fit or peels fail has no point.")
    return Figure(caption, chart)


def _vpa_method(fit: VpaFit) -> str:
    assumptions = fit.assumptions
    own = fit.inputs.equations.get("catch")
    sentences = [
        _(
            "This assessment is a cohort analysis (VPA), by {equation} catch equation.",
            equation=_("the stock's own") if own else _(EQUATIONS[assumptions.catch_equation]),
        ),
        _(RULES[fit.vpa.rule], count=assumptions.terminal_years),
    ]
    for age, count in assumptions.untuned_ages.items() if fit.vpa.untuned else ():
        sentences.append(
            _("Age {age} then takes its mean F of the {count} years before.", age=age, count=count)
        )
    if assumptions.oldest_f_ratio != 1:
        ratio = f"{assumptions.oldest_f_ratio:g}"
        sentences.append(
            _("The oldest age has {ratio} times the F of the one before.", ratio=ratio)
        )
    sentences += _about_the_tuning(fit) if fit.vpa.is_tuned else []
    if not has_intervals(fit):
        return paragraph(*sentences, _("There is no bootstrap, and so there are no intervals."))
    return paragraph(*sentences, *_about_the_bootstrap(fit))


def _about_the_bootstrap(fit: VpaFit) -> Iterator[str]:
    runs, keys = fit.statistics["bootstrap_runs"], fit.assumptions
    if keys.bootstrap == "residuals":
        yield _(
            """Intervals come from {runs} bootstraps of the index residuals. They take the catches,
            M and the rule for the last year as exact, so they are too narrow, and vanish in earlier
            years.""",
            runs=runs,
        )
        return
    yield _(
        """Intervals come from {runs} bootstraps of the indices and of the catch at age, whose
        logarithm has an SD of {sd}. They take M as exact.""",
        runs=runs,
        sd=number(fit.statistics["catch_sd"], 2),
    )
    if keys.catch_sd is None:
        yield _("That SD is estimated from how F varies between ages and years.")
    if fit.solution.ridge or not fit.vpa.is_tuned:
        yield _(
            """In each run the indices alone set how hard the last year was fished, so the estimate
            may lie at one end of its interval."""
        )


def _about_the_data(fit: AgeFit) -> Iterator[str]:
    ahead = [
        one.index for one in fit.indices if np.isfinite(one.values[one.years > fit.year]).any()
    ]
    if ahead:
        yield _(
            "Index {names} runs ahead, and is fitted in {year} to the fish that survive into it.",
            year=fit.year + 1,
            names=listed(map(plain, dict.fromkeys(ahead))),
        )
    if fit.data.ages[-1] < fit.inputs.tables["catch"]["age"].max():
        yield _("The tables' ages from {age} are pooled.", age=fit.data.ages[-1])
    averaged = fit.data.ages[mean_f_weights(fit) > 0]
    yield _("Mean F is that of ages {first} to {last}.", first=averaged[0], last=averaged[-1])


def method_verdict(fit: AgeFit) -> str:
    """The method, with the choices that matter most, as Markdown."""
    if isinstance(fit, VpaFit):
        return paragraph(_vpa_method(fit), *_about_the_data(fit))
    sentences = [
        _(
            """This assessment is by the state-space model SAM. Numbers and F at age are random
            effects, and both the catches and the indices have errors."""
        )
    ]
    if period := fit.assumptions.catch_scaling:
        sentences.append(
            _(
                """From {first} to {last} the model estimates how far the true catch differs from
                the reported one.""",
                first=period[0],
                last=period[1],
            )
        )
    return paragraph(*sentences, *_about_the_data(fit))
