"""Which stock-recruit curve the advice uses: the model's, an adopted one, or one fitted after."""

from dataclasses import replace
from typing import Any

import pandas as pd

from stockbook.advice.assessment import TimeSeries
from stockbook.advice.curves import OWN, Curve
from stockbook.advice.recruitment import FEWEST_PAIRS, FORMS, fit_curve
from stockbook.advice.stock_recruit import Recruitment
from stockbook.runtime.sentences import _
from stockbook.runtime.words import plain_digits
from stockbook.stocks.fit import Fit

from .releases import releases_of

FAR_FROM_CURVE, NO_RECRUITS = 3, 1e20
"""Recruits this many times an adopted curve's get a warning, and a refusal."""


def with_model_curve(
    fit: Fit[Any], spawners: TimeSeries, recruits: TimeSeries, lag: int, curve: Curve | None
) -> Recruitment:
    """Return the recruitment of a model that estimates its curve itself."""
    keys, both = fit.assumptions, {"ssb": spawners.values.shift(lag), "recruits": recruits.values}
    return Recruitment(
        by_year=pd.DataFrame(both).dropna(subset="recruits"),
        unit=recruits.unit,
        lag=lag,
        curve=curve,
        source="model",
        is_mean=bool(keys.f_proxy),
    ).drawn_by(keys.recruitment_errors, keys.resample_years, keys.resample_block)


def with_chosen_curve(fit: Fit[Any], lag: int, fish_per_unit: float) -> Recruitment:
    """Return the recruitment of one stock, whose curve is adopted or is fitted to its estimates.

    Naming a form in `stock_recruit` asks for our fit of it, even beside an adopted curve.
    `fish_per_unit` is how many fish a number of 1 stands for in the recruits.
    """
    keys, own = fit.assumptions, fit.inputs.equations.only("recruitment")
    parents, young = (TimeSeries.estimated(fit, "", name) for name in ("ssb", "recruits"))
    if releases := releases_of(fit.inputs, young.values, fish_per_unit):
        young = TimeSeries.of("", young.unit, young.values * (1 - releases.share))
    found = with_model_curve(fit, parents, young, lag, None)
    found = replace(found, periods=keys.stock_recruit_years or (), releases=releases)
    robust, (ssb, recruits) = keys.stock_recruit_loss != "least-squares", found.pairs.to_numpy().T
    autocorrelation = {"ar1": keys.stock_recruit_ar1, "years": found.pairs.index.to_numpy()}
    fitted = [
        fit_curve(form, ssb, recruits, robust=robust, equations=own, **autocorrelation)
        for form in ([OWN] if own else FORMS)
        if len(ssb) >= FEWEST_PAIRS
    ]
    found = replace(found, fitted=sorted(fitted, key=lambda one: one.aicc), is_robust=robust)
    named = None if own else keys.stock_recruit
    if named or not keys.adopted_curve:
        curves = (one.curve for one in found.fitted if named in (None, one.curve.form))
        return replace(found, curve=next(curves, None), source="named" if named or own else "best")
    curve = keys.adopted_curve.curve()
    curve = replace(curve, form=OWN, equations=own) if own else curve
    if found.over(curve) > NO_RECRUITS and not found.is_mean:
        hint = doubt_about_adopted(found, curve, parents.values)
        raise fit.inputs.refusal("adopted_curve", _("gives no recruits. {hint}", hint=hint))
    return replace(found, curve=curve, source="adopted")


def doubt_about_adopted(recruitment: Recruitment, curve: Curve, spawners: pd.Series) -> str:
    """Whole sentences, if an adopted curve looks like a slip."""
    if curve.b <= min(1, spawners.min() / 100):
        return _(
            """The adopted curve's b, {b}, is far below any SSB. If it is frasyr's b, give its
            inverse, {inverse}.""",
            b=plain_digits(curve.b),
            inverse=plain_digits(1 / curve.b).replace(",", ""),  # as stock.yml takes it
        )
    if not 1 / FAR_FROM_CURVE < recruitment.over(curve) < FAR_FROM_CURVE:
        return _(
            """The estimated recruits are {ratio} times the adopted curve's, on average. Check
            that it takes tonnes of SSB and gives recruits in this unit: {unit}.""",
            ratio=plain_digits(recruitment.over(curve), 2),
            unit=_(recruitment.unit),
        )
    return ""
