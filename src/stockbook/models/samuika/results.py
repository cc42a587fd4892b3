"""The numbers that only this model's report shows, as pandas tables in the fit's units."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import RELATIVE
from stockbook.diagnostics.refits import relative_errors as relative_errors
from stockbook.runtime.sentences import _
from stockbook.runtime.words import quoted
from stockbook.stocks.fit import Fit

from . import selection
from .advice import recorded_catch as recorded_catch
from .advice import scale_is_known as scale_is_known
from .advice import steepness
from .fit import SquidFit, in_words, regime_name


def by_year(fit: SquidFit) -> pd.DataFrame:
    """Return, by `year` and by stock as `group`, the `regime`, `m` and the `observed` catch; and
    the `spawners` and `recruits`, with `msy`, `nmsy`, `smsy` and `fmsy` if the data fix the
    size."""
    names = ["spawners", "recruits", "msy", "nmsy", "smsy", "fmsy"]
    columns: dict[str, object] = {name: fit.derived(name).ravel() for name in names}
    if not scale_is_known(fit):
        columns |= dict.fromkeys(names[2:], np.nan)
    columns["regime"] = [regime_name(one) for one in fit.regime.repeat(len(fit.data.stocks))]
    columns |= {"m": fit.m.ravel(), "observed": fit.data.catch.ravel()}
    index = pd.MultiIndex.from_product([fit.data.years, fit.data.stocks], names=["year", "group"])
    return pd.DataFrame(columns, index)


def recruits_by_index(fit: SquidFit) -> pd.DataFrame:
    """Return the recruits as each `index` tells them, by `year` and `group`: its values over q."""
    frames = []
    for column, name in enumerate(fit.data.indices):
        recruits = fit.data.abundance[:, column] / np.exp(fit.parameter(f"log_q[{name}]"))
        rows = pd.DataFrame({"year": fit.data.years, "estimate": recruits, "index": name})
        stock = fit.data.stocks[fit.data.stock_of_index[column]]
        frames.append(rows[recruits > 0].assign(group=stock))
    return pd.concat(frames)


def curves(fit: SquidFit) -> pd.DataFrame:
    """Return, by stock and regime, the `curve` itself, the paper's `a` and `b`, and its
    `steepness`."""
    rows = {}
    for place, stock in enumerate(fit.data.stocks):
        for regime in np.unique(fit.regime):
            curve, m = fit.curve(place, regime), fit.m[fit.regime == regime, place][-1]
            # The paper's b is the inverse of a Curve's.
            rows[stock, regime_name(regime)] = curve, curve.a, 1 / curve.b, steepness(curve, m)
    index = pd.MultiIndex.from_tuples(list(rows), names=["group", "regime"])
    return pd.DataFrame(list(rows.values()), index, ["curve", "a", "b", "steepness"])


def recruitment_correlation(fit: SquidFit) -> float:
    """Return the correlation ρ between the stocks' recruitment errors."""
    return np.tanh(fit.parameter("atanh_rho"))


def against_msy(fit: SquidFit) -> pd.DataFrame:
    """Return `spawners` and `f` over the reference points of each year's `regime`, as in `by_year`.

    The current regime's are those that the advice uses.
    """
    ratios = by_year(fit)[["regime"]].map(lambda name: _("Regime {name}", name=name))
    ratios["spawners"], ratios["f"] = (
        fit.derived(one).ravel() for one in ("s_over_smsy", "f_over_fmsy")
    )
    years = fit.data.years[fit.regime == fit.regime[-1]]
    for stock in fit.assessments():
        assert stock.by_year is not None
        ours = stock.by_year.loc[years, ["spawners", "f"]].to_numpy()
        ratios.loc[[(year, stock.stock) for year in years], ["spawners", "f"]] = ours
    return ratios


def ranking(fit: SquidFit) -> pd.DataFrame:
    """Fit every candidate, and return them in order, with each `reason`'s parameters in words."""

    def reason(model: pd.Series) -> str:
        def described(name: re.Match[str]) -> str:
            return quoted(in_words(name[0], fit.data.stocks, model["per_stock"]))

        return re.sub(r"(?:log|atanh)_[a-z_]+(?:\[.*?\])?", described, model["reason"])

    ranked = selection.ranking(fit.inputs)
    at_boundary = ranked[ranked["status"] == "boundary"]
    return ranked.assign(
        reason=pd.Series({rank: reason(one) for rank, one in at_boundary.iterrows()})
    )


def held(fit: SquidFit) -> list[str]:
    """Return those of the curve's parameters `a` and `b` that the assumptions hold."""
    return sorted(selection.held(fit.inputs))


def without_regimes(fit: SquidFit) -> Fit:
    """Return the fit of the paper's model for comparison: no shift, and a by stock."""
    return fit.refit(shifts=[], regimes=[0], per_regime=None, per_stock="a", fixed={})


def relative_to_mean(fit: SquidFit) -> SquidFit:
    """Return a fit for drawing only, in which each series is divided by its own mean."""
    estimates = fit.estimates
    means = estimates.groupby(["quantity", "group"])["estimate"].transform("mean")
    return replace(
        fit, estimates=estimates.assign(estimate=estimates["estimate"] / means, unit=RELATIVE)
    )
