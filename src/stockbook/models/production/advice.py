"""The reference points, and the two kinds of advice: the index rule on the estimated biomass, or
the harvest rule on the model's own forecast.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from stockbook.advice.assessment import (
    Absent,
    Assessment,
    Forecast,
    Rates,
    Statement,
    TimeSeries,
    about_the_advice,
)
from stockbook.advice.forecast import JUDGED_AFTER, Outlook
from stockbook.advice.index_rule import SHORT_SERIES, IndexRule
from stockbook.advice.projection import Fishing, Multiplier, Year
from stockbook.advice.quota import Quotas
from stockbook.advice.rule import ReferencePoints
from stockbook.assessing.adviser import FIT_DRAWS, for_each_run
from stockbook.assessing.assess import abc_from, forecast_of
from stockbook.assessing.checks import check_count, check_future_years
from stockbook.assessing.index_advice import by_index_rule, check_keys
from stockbook.assessing.warnings import about_the_plan, high_abc, series_that_end_early
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import percent, spans
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import series_of
from .fit import ProductionFit, prepare
from .model import growth, shape_and_rate

EMPTY = -50.0
"""The least ln(B / K), so that a stock that is fished out stays a number."""


def reference_points(fit: ProductionFit) -> ReferencePoints:
    """The limit and the ban are the biomasses, below Bmsy, that produce 60% and 10% of MSY."""
    (k, r, p), (bmsy, fmsy, msy) = fit.curve, map(fit.last, ("bmsy", "fmsy", "msy"))

    def producing(share: float) -> float:
        def excess(x: float) -> float:
            return k * np.exp(x) * growth(x, r, p) - share * msy

        top = np.log(bmsy / k)
        if not excess(EMPTY) < 0 < excess(top):
            return bmsy if excess(top) <= 0 else 0.0
        return k * np.exp(brentq(excess, EMPTY, top))

    return ReferencePoints(fmsy, msy, bmsy, producing(0.6), producing(0.1), (fmsy,))


@dataclass(frozen=True)
class Biomass:
    """The likelihood's dynamics, at a steady F through each year. Any value may differ by run."""

    log_m: Multiplier
    log_k: Multiplier
    log_n: Multiplier
    log_sd_process: Multiplier
    first: Multiplier
    """The biomass at the start of the first year."""
    is_estimated: bool
    """Whether that was fitted to an index, and so has had its process error already."""
    f: Multiplier
    """At a multiplier of one."""
    highest_f: float
    """The catch is F times a step's first biomass, so with no ceiling it could exceed the stock."""
    steps: int
    runs: int
    seed: int

    def advance(self, past: Sequence[Year], fishing: Fishing) -> Year:
        """The rule reads the biomass at the start of the year."""
        (p, r), h = shape_and_rate(self.log_m, self.log_k, self.log_n), 1 / self.steps
        k, sd = np.exp(self.log_k), np.exp(self.log_sd_process)
        rng = np.random.default_rng([self.seed, 2, len(past)])
        x = past[-1].state if past else np.log(self.first / k)  # ln(B / K)
        catch = np.zeros(self.runs)
        for step in range(self.steps):
            has_error = bool(past or step or not self.is_estimated)
            x = np.maximum(x + has_error * sd * np.sqrt(h) * rng.standard_normal(self.runs), EMPTY)
            if not step:
                first = k * np.exp(x)
                most = self.highest_f / np.maximum(self.f, 1e-30)  # current F is zero in a closure
                multiplier = np.minimum(fishing(first), most)
            catch = catch + self.f * multiplier * k * np.exp(x) * h
            # A long step could carry a tiny stock far beyond K, or a large one to nothing.
            grown = np.clip(x + h * growth(x, r, p), np.minimum(x, -3), np.maximum(x, 1))
            x = grown - h * (self.f * multiplier + sd**2 / 2)
        return Year(first, catch, first, multiplier, self.f * multiplier, x)


def outlook(fit: ProductionFit, *, drawn: bool = False) -> Outlook:
    """From the estimates; or, if `drawn`, with each run's own draw of the fit and the same rule."""
    keys, seed, points = fit.assumptions, fit.inputs.settings.seed, fit.once(reference_points)
    count = len(fit.series("f"))  # of the years up to the report's
    runs_on = len(fit.setup.years) > count
    names = "log_m", "log_k", "log_n", "log_sd_process"
    series = "biomass" if runs_on else "expected_next_biomass", "f"
    parameters: list[Multiplier] = list(map(fit.parameter, names))
    following, f = map(fit.derived, series)
    if drawn:
        draws = fit.draws(series, FIT_DRAWS, np.random.default_rng([seed, 1]))
        parameters = [for_each_run(draws.parameters[name], keys.forecast_runs) for name in names]
        following, f = (for_each_run(draws.derived[name], keys.forecast_runs) for name in series)
    current_f = f[count - keys.current_f_years : count].mean(axis=0)
    first = following[count if runs_on else -1]
    highest_f = max(1, fit.derived("f").max(), 2 * points.multiplier)

    def fished_at(f: Multiplier) -> Biomass:
        log_m, log_k, log_n, log_sd = parameters
        counts = fit.statistics["steps_per_year"], keys.forecast_runs
        return Biomass(log_m, log_k, log_n, log_sd, first, runs_on, f, highest_f, *counts, seed)

    return Outlook(
        last_year=fit.year,
        current=fished_at(current_f),
        managed=fished_at(1.0),
        points=points,
        current_f=float(np.mean(current_f)),
        horizon=max(JUDGED_AFTER, (keys.judged_year or 0) - fit.year),
        catch_given=keys.catch_given,
        quotas=Quotas.of(keys),
        equations=fit.inputs.equations,
        levels={"target": points.target, "limit": points.limit, "ban": points.ban},
    )


def forecast(fit: ProductionFit) -> Forecast:
    """With process error alone, and beside that with the uncertainty of the fit too."""
    keys, points = fit.assumptions, fit.once(reference_points)
    from_estimates = outlook(fit)
    size, f = from_estimates.rule_by_size(keys.beta)
    at_fmsy = size * points.multiplier
    current_f = fit.series("f")["estimate"].tail(keys.current_f_years).mean()
    rule = pd.DataFrame({"size": size, "f": f, "catch": f * at_fmsy, "catch_at_fmsy": at_fmsy})
    with np.errstate(over="ignore"):  # a poorly known n has wild draws
        return forecast_of(
            {"recruitment": from_estimates, "all": outlook(fit, drawn=True)},
            "recruitment",
            keys,
            lambda multiplier: multiplier * current_f / points.multiplier,
            rule=rule,
        )


# The two kinds of advice: the index rule on the estimated biomass, or the model's own forecast.


def _rule(inputs: Inputs[Assumptions], biomass: pd.Series) -> IndexRule:
    """Return the index rule on a `biomass` by year. It reads a year ahead if an index does."""
    (catch, indices), keys, measured = series_of(inputs), inputs.assumptions, None
    biomass = biomass.loc[: indices.index[-1]]
    if keys.level_years == "indexed":
        measured = indices.dropna(how="all").index
        biomass = biomass.loc[measured[0] :]
    return IndexRule(catch.dropna(), biomass, keys, inputs.year, inputs.equations, measured)


def _check_advice(inputs: Inputs[Assumptions], years: np.ndarray) -> None:
    if inputs.assumptions.advice_rule == "index":
        check_keys(inputs, _rule(inputs, pd.Series(1.0, years)))
    else:
        check_count(inputs, "current_f_years", int((years <= inputs.year).sum()))
        check_future_years(inputs)


def check(inputs: Inputs[Assumptions]) -> None:
    """Raises InputError for anything that would stop a fit or its advice."""
    _check_advice(inputs, prepare(inputs).years)


def _weak_basis(rule: IndexRule, indices: pd.DataFrame, keys: Assumptions) -> Iterator[str]:
    """The fit fills in the biomass of every year, which hides gaps that the rule would warn of."""
    recent, until = rule.recent_catch, rule.keys.level_until
    if len(zeros := recent.index[recent == 0]) and keys.zeros == "observed":
        yield _(
            "The recent catch counts the closure of {years}, which lowers the ABC.",
            years=spans(zeros),
        )
    elif len(zeros):
        yield _(
            "The recent catch counts the zero of {years}, although the fit leaves it out.",
            years=spans(zeros),
        )
    if until and (count := (indices.loc[:until] > 0).any(axis=1).sum()) < SHORT_SERIES:
        yield _(
            "Only {count} years up to {year} have an index, so the levels say little of the stock.",
            count=count,
            year=until,
        )


def _about_the_fit(fit: ProductionFit) -> list[str]:
    catch, indices = series_of(fit.inputs)
    late = series_that_end_early(catch.dropna(), dict(indices.items()), fit.year)
    return [fit.vague_status, fit.size_by_priors, *late]


def _by_index(fit: ProductionFit, size: TimeSeries, **shared: Any) -> Assessment:
    biomass = pd.Series(fit.derived("biomass"), pd.Index(fit.setup.years, name="year"))
    rule, indices = _rule(fit.inputs, biomass), series_of(fit.inputs)[1]
    if rule.applied is None:
        flat = Absent(_("The estimated biomass never changes, so it has no level."))
        catch = TimeSeries.of(_("Catch"), N_("t"), rule.catch)
        shared |= {"beta": rule.keys.beta, "messages": about_the_advice(_about_the_fit(fit))}
        return Assessment(year=fit.year, size=size, catch=catch, abc=flat, **shared)
    state = _(
        """The target is the index rule's, {biomass}: a level of {target} in the biomass's own
        record, where the latest is at {level}.""",
        biomass=size.amount(rule.index_at(rule.keys.target)),
        target=percent(rule.keys.target),
        level=percent(rule.applied.level),
    )
    if (last := rule.abundance.index[-1]) > fit.year:
        ahead = _("That level is of {year}, into which an index runs ahead.", year=last)
        state = paragraph(state, ahead)
    limitation = _(
        """The ABC trusts only the trend of the biomass. It follows the recent catch, even where the
        fishery has shrunk for other reasons."""
    )
    none = Absent(_("The index rule makes no forecast."))

    def messages() -> list[Message]:  # which need a refit for each prior
        warnings = (
            *_about_the_fit(fit),
            *rule.about_the_catch(),
            *_weak_basis(rule, indices, fit.assumptions),
        )
        return about_the_advice(warnings, [limitation])

    return by_index_rule(rule, size, none, messages, state=Statement(state), **shared)


def _about_the_model_rule(fit: ProductionFit, stock: Assessment) -> Iterator[str]:
    yield from _about_the_fit(fit)
    scale = fit.priors.filter(regex=r"^(k$|q\[)", axis=0)
    if fit.assumptions.priors.k == "auto":  # which is no knowledge of this stock
        scale = scale.assign(sd=scale["sd"].drop("k"))
    if not ((scale["sd"] < 2) | (scale["se"] == 0)).any():
        yield _(
            """No prior on q or k fixes the stock's size. The agency found the model's rule to do
            worse than the index rule in that case."""
        )
    if stock.forecast:
        yield from about_the_plan(stock.forecast, "t", bool(stock.abc))
    if stock.abc and stock.catch:
        yield high_abc(stock.abc.value, stock.catch.values, "t")


def _by_model(fit: ProductionFit, size: TimeSeries, **shared: Any) -> Assessment:
    keys = fit.assumptions
    limitation = _(
        "The forecast is Stockbook's own, and may differ from the agency's for this model."
    )
    stock = Assessment(
        year=fit.year,
        size=size,
        catch=TimeSeries.of(_("Catch"), N_("t"), series_of(fit.inputs)[0]),
        points=fit.once(reference_points),
        forecast=lambda: forecast(fit),
        abc=abc_from(outlook(fit), keys.beta, "t"),
        beta=keys.beta,
        messages=lambda: about_the_advice(_about_the_model_rule(fit, stock), [limitation]),
        has_own_rule=bool(keys.equations),
        **shared,
    )
    return stock


def assess(fit: ProductionFit) -> list[Assessment]:
    """For `Fit.assessments`, by the `advice_rule` of stock.yml."""
    _check_advice(fit.inputs, fit.setup.years)
    if fit.status == "failed":
        catch = series_of(fit.inputs)[0]
        return [Assessment.failed(fit.year, TimeSeries.of(_("Catch"), N_("t"), catch))]
    ratios = {"spawners": "b_over_bmsy", "f": "f_over_fmsy"}
    stock = (_by_index if fit.assumptions.advice_rule == "index" else _by_model)(
        fit,
        TimeSeries.estimated(fit, _("Biomass"), "biomass"),
        pressure=TimeSeries.estimated(fit, _("F"), "f"),
        by_year=pd.DataFrame({key: fit.series(name)["estimate"] for key, name in ratios.items()}),
        estimated_points=fit.once(reference_points),
        rates={"last": Rates({_("F"): fit.last("f")}, np.nan, fit.last("f_over_fmsy"))},
    )
    return [stock]
