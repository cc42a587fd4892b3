"""Why a stock has no ABC, and reasons to distrust one that it has."""

from collections.abc import Iterator

import numpy as np

from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, paragraph, stock_name, with_commas

from .adviser import Adviser
from .amounts import doubtful_amounts
from .forecast import OUT_OF_REACH
from .history import against_history, series_that_end_early
from .management_target import management_target
from .rule import early_beta_caution


def _catches_missed(adviser: Adviser, until: int) -> Iterator[str]:
    """A sentence for each given catch that some runs cannot take, and one for a limit on change."""
    outlook, beta = adviser.outlook, adviser.assumptions.beta
    if not outlook.catch_given and outlook.change_limit is None:
        return
    runs = outlook.under_rule(beta) if outlook.points else outlook.at_current_f()
    shares = {year: share for year, share in outlook.out_of_reach(runs).items() if year <= until}
    for year in sorted(shares.keys() & outlook.catch_given.keys()):
        yield _(
            """The catch given for {year}, {given} {unit}, cannot be taken in {share} of the runs.
            Those take 99% of the most that they can, and the mean catch is {taken} {unit}.""",
            year=year,
            given=plain_digits(outlook.catch_given[year]),
            unit=_(adviser.units.catch),
            share=f"{shares[year]:.1%}",
            taken=plain_digits(runs.catch[year - outlook.years[0]].mean()),
        )
    if limited := sorted(shares.keys() - outlook.catch_given.keys()):
        yield _(
            """From {year}, the limit on change holds the catch above what can be taken, in up to
            {share} of the runs. Those take 99% of the most that they can.""",
            year=limited[0],
            share=f"{max(shares[year] for year in limited):.1%}",
        )


def why_no_abc(adviser: Adviser) -> str:
    """Whole sentences, or nothing if there is an ABC."""
    if adviser.why_no_forecast:
        return adviser.why_no_forecast
    if adviser.points is None:
        if adviser.adopted_points:
            return paragraph(adviser.why_no_msy, _("The adopted points need an f of their own."))
        return adviser.why_no_msy
    if not np.isnan(adviser.abc):
        return ""
    return paragraph(
        *_catches_missed(adviser, until=adviser.outlook.abc_year),
        _(
            "No ABC rests on a catch that over {share} of the runs cannot take.",
            share=f"{OUT_OF_REACH:.0%}",
        ),
    )


def _about_the_plan(adviser: Adviser) -> Iterator[str]:
    outlook = adviser.outlook
    yield from _catches_missed(adviser, until=outlook.years[-1])
    yield early_beta_caution(adviser.assumptions.beta, outlook.abc_year)
    if unused := sorted(set(outlook.catch_given) - set(outlook.years)):
        yield _(
            "The catch given for {years} is not used, since the forecast is of {first} to {last}.",
            years=with_commas(unused),
            first=outlook.years[0],
            last=outlook.years[-1],
        )
    if outlook.abc_year in outlook.catch_given and not np.isnan(adviser.abc):
        yield _(
            "The catch of {year} is given, so the ABC is that catch and not the rule's.",
            year=outlook.abc_year,
        )


def _about_the_levels(adviser: Adviser) -> Iterator[str]:
    points = adviser.points
    if points and points.limit > points.target:
        yield _("The limit, which is the smallest spawning stock seen, is above the target.")
    if (target := management_target(adviser)) and np.isnan(target.level):
        yield _(
            """The management target is the level of {year}, which this assessment does not
            estimate.""",
            year=target.year,
        )


def cautions(adviser: Adviser) -> list[str]:
    """Every reason to distrust one stock's advice, causes first. Each is whole sentences."""
    found = [*doubtful_amounts(adviser), *_about_the_levels(adviser)]
    found += [*series_that_end_early(adviser), *adviser.own_cautions]
    if not adviser.why_no_forecast:
        found += [*against_history(adviser), *_about_the_plan(adviser)]
    if adviser.name != "total":
        stock = stock_name(adviser.name)
        found = [_("The {stock}: {caution}", stock=stock, caution=one) for one in found if one]
    return [caution for caution in found if caution]
