"""Why a stock has no ABC, and reasons to distrust one that it has."""

from collections.abc import Iterator

import numpy as np

from stockbook.runtime.sentences import _, paragraph, stock_name, with_commas

from .adviser import Adviser
from .forecast import OUT_OF_REACH
from .management_target import management_target
from .per_recruit import HIGHEST_F
from .rule import early_beta_caution

FAR = 30
"""An adopted target this many times from every estimate is probably in another unit."""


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
            given=f"{outlook.catch_given[year]:,.6g}",
            unit=_(adviser.units.catch),
            share=f"{shares[year]:.1%}",
            taken=f"{runs.catch[year - outlook.years[0]].mean():,.6g}",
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
    spawners, adopted, points = adviser.spawners, adviser.adopted_points, adviser.points
    if adopted and not spawners.min() / FAR < adopted.target < spawners.max() * FAR:
        yield _(
            "The adopted target, {target}, is far from every estimate. Is its unit {unit}?",
            target=f"{adopted.target:,.6g}",
            unit=_(adviser.units.spawners),
        )
    if adopted and adopted.f and max(adopted.f) > HIGHEST_F:
        yield _(
            "The adopted f, up to {f}, would take every fish. Is it a percentage?",
            f=f"{max(adopted.f):g}",
        )
    if points and points.limit > points.target:
        yield _("The limit, which is the smallest spawning stock seen, is above the target.")
    if (target := management_target(adviser)) and np.isnan(target.level):
        yield _(
            """The management target is the level of {year}, which this assessment does not
            estimate.""",
            year=target.year,
        )


def cautions(adviser: Adviser) -> list[str]:
    """Each is one or more whole sentences."""
    found = list(_about_the_levels(adviser))
    if not adviser.why_no_forecast:
        found += [*adviser.own_cautions, *_about_the_plan(adviser)]
    if adviser.name != "total":
        stock = stock_name(adviser.name)
        found = [_("The {stock}: {caution}", stock=stock, caution=one) for one in found if one]
    return [caution for caution in found if caution]
