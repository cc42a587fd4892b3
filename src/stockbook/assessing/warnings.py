"""Reasons to distrust a stock's advice: amounts in stock.yml that are out of scale, advice that
goes beyond the stock's own history, catches that cannot be taken, and a doubtful curve.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent, Forecast
from stockbook.advice.curves import FORM_NAMES
from stockbook.advice.per_recruit import HIGHEST_F
from stockbook.advice.recruitment import FittedCurve
from stockbook.advice.rule import ReferencePoints, early_beta_warning
from stockbook.inputs.plausibility import differ, out_of_scale
from stockbook.runtime.sentences import _, paragraph, stock_name, with_commas
from stockbook.runtime.words import amount, plain_digits

from .adviser import Adviser
from .curve_choice import doubt_about_adopted

LOWEST = {"target": 1 / 30, "limit": 1 / 100, "ban": 1 / 1000}
"""As shares of the median estimate: below any usual level, and above one that is 1,000 too low."""
HIGHEST = 10
"""Times the largest estimate."""
LOWEST_CATCH, HIGHEST_CATCH = 1 / 10, 3
"""Times the smallest recent catch, and times the largest on record."""
LOWEST_RECRUITS = 1 / 30
"""Times the fewest on record."""
FAR_BIOLOGY = 5
LOWEST_F = 1 / 50
"""Times the highest F on record."""


def _level(adviser: Adviser, key: str, value: float, quantity: str, lowest: float) -> str:
    own = adviser.estimates(quantity)
    unit = adviser.catches.unit if quantity == "biomass" else adviser.size.unit
    return out_of_scale(key, value, own, unit, lowest * own.median(), HIGHEST * own.max())


def _adopted_f(adviser: Adviser, f: float) -> str:
    if f > HIGHEST_F:
        return _(
            "The adopted f, up to {f}, would take every fish. Is it a percentage?",
            f=plain_digits(f),
        )
    if f < LOWEST_F * (seen := adviser.past_f.max(axis=None)):
        return _(
            "The adopted f, at most {f}, is far below this stock's own, which reaches {seen}.",
            f=plain_digits(f),
            seen=plain_digits(seen, 3),
        )
    return ""


def _future_biology(adviser: Adviser) -> Iterator[str]:
    for year, changes in adviser.future_biology.items():
        for name in [name for name in ("weight", "catch_weight", "m") if name in changes]:
            ratio = np.mean(changes[name]) / np.mean(getattr(adviser.current, name))
            if not 1 / FAR_BIOLOGY < ratio < FAR_BIOLOGY:
                yield _(
                    """'{key}' is on average {ratio} times that of the latest years. Is it in the
                    unit of the tables?""",
                    key=f"future_biology.{year}.{name}",
                    ratio=plain_digits(ratio, 2),
                )
                break


def doubtful_catch(adviser: Adviser, key: str, catch: float) -> str:
    """A warning if a future catch is out of scale with the stock's own, or else an empty string."""
    caught = adviser.catches.values[adviser.catches.values > 0]
    lowest, highest = LOWEST_CATCH * caught.tail(RECENT_YEARS).min(), HIGHEST_CATCH * caught.max()
    return out_of_scale(key, catch, caught, adviser.catches.unit, lowest, highest)


def doubtful_amounts(adviser: Adviser) -> Iterator[str]:
    """A warning for each amount that is out of scale, and an empty string for each other."""
    if adopted := adviser.adopted_points:
        for name, lowest in LOWEST.items():
            key, value = f"adopted_points.{name}", getattr(adopted, name)
            yield _level(adviser, key, value, adviser.size.quantity, lowest)
        if adopted.f:
            yield _adopted_f(adviser, max(adopted.f))
    if (target := adviser.management_target) and target.year is None:
        key = "management_target.value"
        yield _level(adviser, key, target.level, target.quantity, LOWEST["target"])
    caught = adviser.catches.values[adviser.catches.values > 0]
    if adopted and adopted.msy:
        unit, least = adviser.catches.unit, LOWEST["target"] * caught.median()
        yield out_of_scale(
            "adopted_points.msy", adopted.msy, caught, unit, least, HIGHEST * caught.max()
        )
    for year, given in adviser.catch_given.items():
        yield doubtful_catch(adviser, f"catch_given.{year}", given)
    recruits, unit = adviser.estimates("recruits"), adviser.recruitment.unit
    lowest, highest = LOWEST_RECRUITS * recruits.min(), HIGHEST * recruits.max()
    for year, given in adviser.recruits_given.items():
        yield out_of_scale(f"recruits_given.{year}", given, recruits, unit, lowest, highest)
    if releases := adviser.recruitment.releases:
        past = (releases.share * recruits).where(releases.share > 0).dropna()
        own, lowest = (past, LOWEST_RECRUITS * past.min()) if len(past) else (recruits, 0)
        yield out_of_scale("future_releases", releases.future, own, unit, lowest, recruits.max())
    yield from _future_biology(adviser)


# The advice against the stock's own history: where it goes beyond the data, or against them.


FAR = 1.5
"""A figure this many times another, or beyond all on record, differs by more than usual error."""
FAR_FROM_RECENT = 3  # a recovering stock may well double its catch
RECENT_YEARS, SUSTAINED_YEARS = 5, 10
USUAL_LAG = 1  # years by which a series may be late
FEW_SPAWNERS = 0.1  # half of 20%SPR, which is a common threshold of overfishing
POOR_RECRUITS, RICH_RECRUITS = 2 / 3, 3 / 2  # of the curve's, as a geometric mean
SKEWED = 1.2  # mean recruits over their median, which an SD of 0.6 gives


def series_that_end_early(
    catches: pd.Series, indices: Mapping[str, pd.Series], year: int
) -> Iterator[str]:
    """A warning for the catch, and for each index, that says nothing of the years up to `year`."""
    if (last := catches.index.max()) < year - USUAL_LAG:
        yield _(
            "The catch ends in {last}, so the fishing from then to {year} is only the model's.",
            last=last,
            year=year,
        )
    for name, values in indices.items():
        if (last := values[values > 0].index.max()) < year - USUAL_LAG:
            yield _(
                "The index {name} ends in {last}, so it says nothing of the stock in {year}.",
                name=name,
                last=last,
                year=year,
            )
        if (known := values.dropna()).iloc[-1] == 0:
            yield _(
                """The last value of the index {name}, for {year}, is zero and is left out. If no
                survey was made, leave it empty. If none were found, the stock may be far smaller
                than its estimate.""",
                name=name,
                year=known.index[-1],
            )


def _amount(value: float, unit: str) -> str:
    return amount(value, unit, plain_digits(value, 3))


def high_abc(abc: float, catches: pd.Series, unit: str, *, against_recent: bool = True) -> str:
    """Return a warning if the ABC is far above all past, or all recent, `catches`; or else ""."""
    recent = catches.tail(RECENT_YEARS)
    blanks = {"abc": _amount(abc, unit), "unit": _(unit)}
    if abc > FAR * catches.max():
        return _(
            "The ABC, {abc} {unit}, is far above the largest catch on record, {largest} {unit}.",
            largest=_amount(catches.max(), unit),
            **blanks,
        )
    if against_recent and abc > FAR_FROM_RECENT * recent.max():
        return _(
            """The ABC, {abc} {unit}, is far above the catches of {first} to {last}, which were at
            most {largest} {unit}.""",
            first=recent.index[0],
            last=recent.index[-1],
            largest=_amount(recent.max(), unit),
            **blanks,
        )
    return ""


def _beyond_the_data(adviser: Adviser, points: ReferencePoints) -> Iterator[str]:
    # Means over the ages, since the F of one age in one year can be wild.
    fmsy, seen = np.mean(points.f), adviser.past_f.mean(axis=1).max()
    if fmsy > FAR * seen:
        yield _(
            """Fmsy, which reaches {f}, is on average {ratio} times the heaviest fishing on record,
            so no data show that the stock can bear it.""",
            f=plain_digits(max(points.f), 3),
            ratio=f"{fmsy / seen:,.1f}",
        )
    if (share := adviser.managed.spawning_potential(points.multiplier)) < FEW_SPAWNERS - 1e-9:
        yield _(
            """Fishing at Fmsy would leave only {share} of the spawners per recruit that there
            are without fishing, so the advice relies on strong recruitment from a small
            stock.""",
            share=f"{share:.1%}",
        )
    if (ratio := points.target / adviser.size.values.max()) > FAR:
        yield _(
            """The target is {ratio} times the largest spawning stock on record, so no data
            show how the stock behaves there.""",
            ratio=f"{ratio:,.1f}",
        )


def _low_msy(adviser: Adviser, msy: float) -> str:
    """Return a warning if the stock has long given far more than its MSY without falling; or else
    ""."""
    catches = adviser.catches.values.reindex(adviser.recruitment.recruits.index).dropna()
    growth = adviser.estimates("biomass").diff().shift(-1).reindex(catches.index)
    sustained = catches.mean() + min(growth.mean(), 0)
    if len(catches) < SUSTAINED_YEARS or not sustained > FAR * msy:
        return ""
    low = _(
        """MSY, {msy} {unit}, is far below what the stock has sustained: its mean catch over {count}
        years was {catch} {unit}.""",
        msy=_amount(msy, adviser.catches.unit),
        count=len(catches),
        catch=_amount(catches.mean(), adviser.catches.unit),
        unit=_(adviser.catches.unit),
    )
    sd = adviser.recruitment.future.stationary_sd
    skew, recent = np.exp(sd**2 / 2), _recent_residuals(adviser)
    if len(recent) and np.exp(recent.mean()) > max(skew, RICH_RECRUITS):
        cause = _(
            "MSY rests on the stock-recruit curve, and the latest recruits are {ratio} times that.",
            ratio=f"{np.exp(recent.mean()):,.1f}",
        )
        return paragraph(low, cause)
    if adviser.assumptions.f_proxy or skew < SKEWED:
        return low
    cause = _(
        """A curve fitted to logs gives the median recruitment, and the agency's forecast takes it
        for the mean. With an SD of {sd}, the mean is {ratio} times the median.""",
        sd=f"{sd:.2f}",
        ratio=f"{skew:,.1f}",
    )
    return paragraph(low, cause)


def _recent_residuals(adviser: Adviser) -> pd.Series:
    """Return the log of the latest recruits over the forecast's curve, by year. It is empty if the
    forecast has no curve, or if too few of those years are in a row."""
    recent = adviser.recruitment.residuals_about(adviser.recruitment.future).tail(RECENT_YEARS)
    # The years of a new regime may be too few, and follow those of one long past.
    in_a_row = len(recent) == RECENT_YEARS and np.ptp(recent.index) < RECENT_YEARS
    return recent if in_a_row and not adviser.assumptions.f_proxy else recent.head(0)


def _unusual_recruits(adviser: Adviser) -> str:
    """Return a warning if the latest recruits are far from the forecast's curve; or else ""."""
    if (recent := _recent_residuals(adviser)).empty:
        return ""
    if adviser.recruitment.block and recent.index[-1] in adviser.recruitment.resampled.index:
        return ""  # the forecast starts from those very years
    ratio, years = np.exp(recent.mean()), {"first": recent.index[0], "last": recent.index[-1]}
    if ratio < POOR_RECRUITS:
        return _(
            """The recruits of {first} to {last} were only {share} of what the stock-recruit curve
            gives. The forecast assumes that they return to that curve.""",
            share=f"{ratio:.0%}",
            **years,
        )
    if ratio > RICH_RECRUITS:
        return _(
            """The recruits of {first} to {last} were {ratio} times what the stock-recruit curve
            gives. The forecast assumes that they return to that curve.""",
            ratio=f"{ratio:,.1f}",
            **years,
        )
    return ""


def against_history(adviser: Adviser) -> Iterator[str]:
    """Warnings about the ABC and the reference points, among empty strings. It needs a forecast."""
    if not (points := adviser.points):
        return
    # One year's catch of an annual species says little of the next generation's.
    lives_on = len(adviser.current.recruit_classes) > 1
    yield high_abc(
        adviser.abc, adviser.catches.values, adviser.catches.unit, against_recent=lives_on
    )
    yield from _beyond_the_data(adviser, points)
    yield _low_msy(adviser, ours.msy if (ours := adviser.estimated_points) else np.nan)
    yield _unusual_recruits(adviser)


# Reasons to distrust a stock's advice.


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
        abc=_amount(adviser.abc, "t"),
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
