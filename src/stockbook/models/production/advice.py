"""The two kinds of advice: the index rule on the estimated biomass, or the model's own forecast."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.assessment import (
    Absent,
    Assessment,
    Rates,
    Statement,
    TimeSeries,
    about_the_advice,
)
from stockbook.advice.index_rule import SHORT_SERIES, IndexRule
from stockbook.assessing.assess import abc_from
from stockbook.assessing.checks import check_count, check_judged_year
from stockbook.assessing.history import high_abc, series_that_end_early
from stockbook.assessing.index_advice import by_index_rule, check_keys
from stockbook.assessing.warnings import about_the_plan
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import number, percent, spans
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .fitted import ProductionFit
from .forecast import forecast, outlook, reference_points
from .setup import prepare, series_of


def _rule(inputs: Inputs[Assumptions], biomass: pd.Series) -> IndexRule:
    catch = series_of(inputs)[0].dropna()
    return IndexRule(catch, biomass, inputs.assumptions, inputs.year, inputs.equations)


def _check_advice(inputs: Inputs[Assumptions], years: np.ndarray) -> None:
    if inputs.assumptions.advice_rule == "index":
        check_keys(inputs, _rule(inputs, pd.Series(1.0, years)))
    else:
        check_count(inputs, "current_f_years", len(years))
        check_judged_year(inputs)


def check(inputs: Inputs[Assumptions]) -> None:
    """Raises InputError for anything that would stop a fit or its advice."""
    _check_advice(inputs, prepare(inputs).years)


def _weak_basis(rule: IndexRule, indices: pd.DataFrame) -> Iterator[str]:
    """The fit fills in the biomass of every year, which hides gaps that the rule would warn of."""
    recent, until = rule.recent_catch, rule.keys.level_until
    if len(zeros := recent.index[recent == 0]):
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
    rule, indices = _rule(fit.inputs, size.values), series_of(fit.inputs)[1]
    if rule.applied is None:
        flat = Absent(_("The estimated biomass never changes, so it has no level."))
        catch = TimeSeries.of(_("Catch"), N_("t"), rule.catch)
        shared |= {"beta": rule.keys.beta, "messages": about_the_advice(_about_the_fit(fit))}
        return Assessment(year=fit.year, size=size, catch=catch, abc=flat, **shared)
    state = _(
        """The target here is the index rule's: a level of {target} in the biomass's own record,
        where the latest is at {level}. The model puts the biomass at {ratio} times that of maximum
        sustainable yield (Bmsy).""",
        target=percent(rule.keys.target),
        level=percent(rule.applied.level),
        ratio=number(fit.last("b_over_bmsy"), 2),
    )
    limitation = _(
        """The ABC trusts only the trend of the biomass. It follows the recent catch, even where the
        fishery has shrunk for other reasons."""
    )
    none = Absent(_("The index rule makes no forecast."))

    def messages() -> list[Message]:  # which need a refit for each prior
        warnings = *_about_the_fit(fit), *rule.about_the_catch(), *_weak_basis(rule, indices)
        return about_the_advice(warnings, [limitation])

    return by_index_rule(rule, size, none, messages, state=Statement(state), **shared)


def _about_the_model_rule(fit: ProductionFit, stock: Assessment) -> Iterator[str]:
    yield from _about_the_fit(fit)
    scale = fit.priors.filter(regex=r"^(k$|q\[)", axis=0)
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
