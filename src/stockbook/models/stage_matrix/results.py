"""The numbers that only this model's report shows, as pandas tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.runtime.messages import FIT, texts
from stockbook.runtime.sentences import _

from . import model, scenarios
from .advice import YEARS_AHEAD as YEARS_AHEAD
from .assumptions import Assumptions
from .fit import MatrixFit, across_rounding, impossible_mesh
from .fit import results as targeted
from .model import BOTH, DISCARDS, LANDINGS, growth_rate, unfished_growth_rate, with_cut
from .rates import (
    FALLING_WITH_AGE,
    RISING_WITH_AGE,
    Rates,
    by_age,
    popes_population,
    rates_of,
    share_landed,
)
from .rates import clutch_sizes as clutch_sizes
from .rates import derived_fishing_survivals as derived_fishing_survivals
from .rates import growth_shares as growth_shares
from .rates import seasonal as seasonal
from .rates import share_large as share_large
from .scenarios import ILLUSTRATIVE_CURVE_SE as ILLUSTRATIVE_CURVE_SE
from .scenarios import ILLUSTRATIVE_LARVAL_SURVIVAL as ILLUSTRATIVE_LARVAL_SURVIVAL
from .stages import AGE, BY_SMALL, FECUNDITY_LABELS, IN_SUMMER, LARGE, SPAWNERS, STAGES

LEVERS = {"discards": DISCARDS, "landings": LANDINGS, "both": BOTH}


def is_in_doubt(fit: MatrixFit) -> bool:
    """Return whether the fit has a warning, which leaves the summary sheet without charts."""
    return bool(texts(fit.messages, "warning", FIT))


def stages(fit: MatrixFit) -> pd.DataFrame:
    """Return each stage's `label`, `age`, `born` and `size`; its stable `share`, reproductive
    `value` and `natural` survival."""
    rows = pd.DataFrame([one._asdict() for one in STAGES.values()], list(STAGES))
    stable = {"share": fit.stable.structure, "value": fit.stable.reproductive_values}
    return rows.assign(label=rows["label"].map(_), natural=fit.rates.natural[AGE], **stable)


def fecundities(fit: MatrixFit) -> pd.Series:
    """Return the settled larvae of each kind of spawner, by its label."""
    return pd.Series(fit.rates.fecundity, [_(FECUNDITY_LABELS[kind]) for kind in SPAWNERS])


def yearly_discard_survival(rates: Rates) -> float:
    """Return the survival from discarding over two months at summer's rate, and ten at the
    other."""
    return rates.discard ** (10 / 12) * rates.summer_discard ** (2 / 12)


def rate_of(rates: Rates) -> float:
    """Return the growth rate λ that these rates give."""
    return float(growth_rate(rates))


def unfished_rate(fit: MatrixFit) -> float:
    """Return λ with no fishing at all."""
    return unfished_growth_rate(fit.rates)


def cut(fit: MatrixFit, lever: str, share: float) -> Rates:
    """Return the rates when the mortality of `discards`, `landings` or `both` is cut by a share."""
    return with_cut(fit.rates, share, LEVERS[lever])


def cut_needed(fit: MatrixFit, lever: str) -> float:
    """Return the share of that mortality whose cut brings λ to 1. NaN if no cut is enough."""
    return model.cut_to_stop_decline(fit.rates, LEVERS[lever])


def contours(
    rates: Rates, survival: str, levels: Sequence[float], *, tied: bool = False
) -> pd.DataFrame:
    """Return the pairs of `discard` and `landing` survival that give each of the `levels` of λ.

    `survival` is `discard` or `summer_discard`. If `tied`, summer's stays in proportion to the
    rest.
    """

    def point(landing: float, level: float) -> tuple[float, float, str]:
        def at(value: float) -> Rates:
            summer = {"summer_discard": min(value * rates.summer_discard / rates.discard, 1.0)}
            return rates._replace(landing=landing, **{survival: value}, **(summer if tied else {}))  # type: ignore[arg-type]

        return model.crossing(at, level), landing, f"λ = {level:.3g}"

    landings = np.unique([*np.linspace(0.01, 1, 60), rates.landing]).tolist()
    rows = [point(landing, level) for level in levels for landing in landings]
    return pd.DataFrame(rows, columns=["discard", "landing", "rate"]).dropna()


def elasticities(fit: MatrixFit) -> tuple[pd.Series, np.ndarray]:
    """Return the elasticity of λ to each rate, by its label, and to each entry of the matrix."""
    found = model.elasticities(fit.rates)
    rates, ages = found.by_rate, ("0", "1", "2+")
    values = {
        _("Natural survival, age {age}", age=age): one
        for age, one in zip(ages, rates.natural, strict=True)
    }
    values[_("Discard survival, Jul-Aug")] = rates.summer_discard
    values[_("Discard survival, other months")] = rates.discard
    values[_("Landing survival")] = rates.landing
    values |= dict(zip(fecundities(fit).index, rates.fecundity, strict=True))
    return pd.Series(values, dtype=float), np.asarray(found.by_entry)


def numbers(fit: MatrixFit) -> pd.Series:
    """Return, in millions, the `large` shrimp, those `landed` by the catch equation and `by_pope`,
    and the `whole` population."""
    keys, rates, large_shares = fit.assumptions, fit.rates, fit.stable.structure[LARGE]
    # The tiny weight keeps the mean defined when no shrimp grow large.
    natural = np.average(rates.natural[AGE][LARGE], weights=large_shares + 1e-300)
    per_landing = popes_population(1, natural, rates.landing)
    large = keys.landings * per_landing if keys.landings else keys.fishable_population
    share = rates.equations.use(
        "catch", share_landed(natural, rates.landing), natural, rates.landing
    )
    found = {
        "large": 1,
        "by_pope": 1 / per_landing,
        "landed": float(share),
        "whole": 1 / large_shares.sum(),
    }
    return pd.Series(found) * large / 1e6


def unused_results(fecundity: np.ndarray) -> dict[float, float]:
    """Return the model's λ by the published one, if survival falls with age and if it rises
    (B4)."""
    rates = rates_of(Assumptions(), fecundity)
    return {
        1.24: rate_of(by_age(rates, FALLING_WITH_AGE)),
        0.53: rate_of(by_age(rates, RISING_WITH_AGE)),
    }


def calibration(fit: MatrixFit) -> pd.DataFrame:
    """Return the three targets, the two `unused_results` and the fit's own λ: as `published`, by
    the `model`, and at their `least` and `most` across the rounding of the targets."""
    targets = fit.assumptions.calibration_targets
    found = [
        [*targeted(one), *unused_results(one).values(), rate_of(fit.rates._replace(fecundity=one))]
        for one in (fit.rates.fecundity, *across_rounding(targets))
    ]
    names = targeted(fit.rates.fecundity)._fields
    published = [
        *(getattr(targets, name) for name in names),
        *unused_results(fit.rates.fecundity),
        np.nan,
    ]
    ends = {"least": np.min(found, axis=0), "most": np.max(found, axis=0)}
    return pd.DataFrame({"published": published, "model": found[0]} | ends)


def outcomes(fit: MatrixFit) -> pd.DataFrame:
    """Return each scenario's `rate` λ, `recruits` and `eggs`, the shares of the recruits
    `from_summer` and `from_small` spawners, and whether it is `illustrative`. The first is the
    base."""
    rows = {}
    for one in scenarios.outcomes(fit.assumptions, fit.rates):
        shares = (one.recruits[kind].sum() / one.recruits.sum() for kind in (IN_SUMMER, BY_SMALL))
        rows[one.name] = (
            one.growth_rate,
            one.recruits.sum(),
            one.eggs.sum(),
            *shares,
            one.illustrative,
        )
    columns = ["rate", "recruits", "eggs", "from_summer", "from_small", "illustrative"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns)


def mesh_warning(fit: MatrixFit) -> str:
    """Return a warning if the wider mesh gives more growth than no fishing does, or else ""."""
    wider = model.stable_state(model.projection(scenarios.wider_mesh(fit.rates))).growth_rate
    return impossible_mesh(unfished_rate(fit)) if wider > unfished_rate(fit) else ""
