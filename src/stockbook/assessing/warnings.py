"""Reasons to distrust a stock's advice."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent, Forecast
from stockbook.advice.curves import FORM_NAMES
from stockbook.advice.recruitment import FittedCurve
from stockbook.advice.rule import early_beta_warning
from stockbook.inputs.plausibility import differ
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, paragraph, stock_name, with_commas
from stockbook.runtime.words import measure

from .adviser import Adviser
from .amounts import doubtful_amounts
from .curve_choice import doubt_about_adopted
from .history import FAR, against_history, series_that_end_early

RULED_OUT = 20
"""A curve this far behind in AICc is no rival. It is wide, since AICc takes estimates for data."""
ACROSS_THE_TARGET = 1.2
"""Two curves whose targets differ by this factor disagree, if the stock lies between them."""


def catches_missed(runs: pd.DataFrame, given: Mapping[int, float], unit: str) -> Iterator[str]:
    """A sentence for each given catch that some runs cannot take, and one for a limit on change."""
    shares = runs["fell_short"][runs["fell_short"] > 0]
    for year in shares.index.intersection(list(given)):
        yield _(
            """The catch given for {year}, {given} {unit}, cannot be taken in {share} of the runs.
            Those take 99% of the most that they can, and the mean catch is {taken} {unit}.""",
            year=year,
            given=plain_digits(given[year]),
            unit=_(unit),
            share=f"{shares[year]:.1%}",
            taken=plain_digits(runs["catch"][year]),
        )
    if len(limited := shares.drop(list(given), errors="ignore")):
        yield _(
            """From {year}, the limit on change holds the catch above what can be taken, in up to
            {share} of the runs. Those take 99% of the most that they can.""",
            year=limited.index[0],
            share=f"{limited.max():.1%}",
        )


def about_the_plan(forecast: Forecast, unit: str, has_abc: bool) -> Iterator[str]:
    """Warnings about the catches, recruits and β that stock.yml gives, among empty strings."""
    yield from catches_missed(
        forecast.by_uncertainty[forecast.uncertainty], forecast.catch_given, unit
    )
    yield early_beta_warning(forecast.beta, forecast.abc_year)
    years = forecast.scenarios["current_f"].index
    if unused := sorted(set(forecast.catch_given) - set(years)):
        yield _(
            "The catch given for {years} is not used, since the forecast is of {first} to {last}.",
            years=with_commas(unused),
            first=years[0],
            last=years[-1],
        )
    if unused := sorted(set(forecast.recruits_given) - set(years)):
        yield _(
            """The recruits given for {years} are not used, since the forecast is of {first} to
            {last}.""",
            years=with_commas(unused),
            first=years[0],
            last=years[-1],
        )
    if forecast.abc_year in forecast.catch_given and has_abc:
        yield _(
            "The catch of {year} is given, so the ABC is that catch and not the rule's.",
            year=forecast.abc_year,
        )


def _about_the_levels(adviser: Adviser) -> Iterator[str]:
    if (points := adviser.points) and points.limit > points.target:
        yield _("The limit, which is the smallest spawning stock seen, is above the target.")
    if (target := adviser.management_target) and np.isnan(target.level):
        yield _(
            """The management target is the level of {year}, which this assessment does not
            estimate.""",
            year=target.year,
        )


def _about_the_bend(adviser: Adviser, fitted: FittedCurve) -> str:
    """Whole sentences, if the data leave the b of our fitted curve open."""
    if fitted.at_limit and fitted.curve.b < adviser.recruitment.pairs["ssb"].min() / 2:
        return _(
            """The data do not show where recruitment falls, so the curve's b is only the lowest
            that was tried. Any Fmsy, limit and ban from it are arbitrary: consider a hockey
            stick, or f_proxy."""
        )
    if fitted.alike and adviser.points and not adviser.adopted_points:
        return _(
            """The data do not fix the stock size below which recruitment falls, and the
            reference points depend on it."""
        )
    return ""


def _over_target(adviser: Adviser) -> float:
    return adviser.size.last / points.target if (points := adviser.points) else np.nan


def _disagree(one: Adviser, other: Adviser) -> bool:
    ours, theirs = _over_target(one), _over_target(other)
    factor = ACROSS_THE_TARGET if (ours < 1) != (theirs < 1) else FAR
    return differ(ours, theirs, factor) or differ(one.abc, other.abc, FAR)


def _outcome_of_curve(adviser: Adviser) -> str:
    form = _(FORM_NAMES[adviser.recruitment.future.form])
    if np.isnan(adviser.abc):
        return _("{form}: no ABC.", form=form)
    return _(
        "{form}: SSB is {ratio} times the target, and the ABC is {abc} t.",
        form=form,
        ratio=f"{_over_target(adviser):,.2f}",
        abc=measure(adviser.abc, digits=plain_digits(adviser.abc, 3)),
    )


def _about_the_other_curves(adviser: Adviser) -> str:
    """Whole sentences, if the curve is our choice and another would change the advice."""
    if adviser.recruitment.source != "best" or np.isnan(adviser.abc):
        return ""
    best, *rest = adviser.recruitment.fitted
    others = [
        replace(adviser, recruitment=replace(adviser.recruitment, curve=one.curve))
        for one in rest
        if one.aicc - best.aicc < RULED_OUT
    ]
    if not any(_disagree(adviser, other) for other in others):
        return ""
    return paragraph(
        _("The advice depends on the stock-recruit curve, which was chosen by AICc alone."),
        *map(_outcome_of_curve, (adviser, *others)),
        _("The first is used. Choose one with stock_recruit, or give an adopted_curve."),
    )


def _about_the_curve(adviser: Adviser) -> list[str]:
    found = adviser.recruitment
    if fitted := found.in_use:
        return [_about_the_other_curves(adviser), _about_the_bend(adviser, fitted)]
    if found.source == "adopted" and not found.is_mean:
        return [doubt_about_adopted(found, found.future, adviser.size.values)]
    return []


def warnings_about(adviser: Adviser, forecast: Forecast | Absent, own: Sequence[str]) -> list[str]:
    """Every reason to distrust one stock's advice, causes first. `own` are those of its model."""
    found = [*doubtful_amounts(adviser), *_about_the_levels(adviser)]
    found += series_that_end_early(adviser.catches.values, adviser.indices, adviser.fit.year)
    found += own
    found += releases.warnings if (releases := adviser.recruitment.releases) else []
    if forecast:
        found += [*_about_the_curve(adviser), *against_history(adviser)]
        found += about_the_plan(forecast, adviser.catches.unit, not np.isnan(adviser.abc))
    if adviser.name != "total":
        stock = stock_name(adviser.name)
        found = [_("The {stock}: {caution}", stock=stock, caution=one) for one in found if one]
    return [warning for warning in found if warning]
