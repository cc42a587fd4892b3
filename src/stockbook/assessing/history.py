"""The advice against the stock's own history: where it goes beyond the data, or against them."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from stockbook.advice.rule import ReferencePoints
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import measure

from .adviser import Adviser

FAR = 1.5
"""A figure this many times another, or beyond all on record, differs by more than usual error."""
FAR_FROM_RECENT = 3  # a recovering stock may well double its catch
RECENT_YEARS, SUSTAINED_YEARS = 5, 10
USUAL_LAG = 1  # years by which a series may be late
FEW_SPAWNERS = 0.1  # half of 20%SPR, which is a common threshold of overfishing
POOR_RECRUITS = 2 / 3  # of the curve's, as a geometric mean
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


def _measure(value: float, unit: str) -> str:
    return measure(value, unit, plain_digits(value, 3))


def high_abc(abc: float, catches: pd.Series, unit: str, *, against_recent: bool = True) -> str:
    """Empty unless the ABC is far above every catch, or every recent one. `catches` are by year."""
    recent = catches.tail(RECENT_YEARS)
    blanks = {"abc": _measure(abc, unit), "unit": _(unit)}
    if abc > FAR * catches.max():
        return _(
            "The ABC, {abc} {unit}, is far above the largest catch on record, {largest} {unit}.",
            largest=_measure(catches.max(), unit),
            **blanks,
        )
    if against_recent and abc > FAR_FROM_RECENT * recent.max():
        return _(
            """The ABC, {abc} {unit}, is far above the catches of {first} to {last}, which were at
            most {largest} {unit}.""",
            first=recent.index[0],
            last=recent.index[-1],
            largest=_measure(recent.max(), unit),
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
    """Empty unless the stock has long given far more than its MSY, without being run down."""
    catches = adviser.catches.values.reindex(adviser.recruitment.recruits.index).dropna()
    growth = adviser.estimates("biomass").diff().shift(-1).reindex(catches.index)
    sustained = catches.mean() + min(growth.mean(), 0)
    if len(catches) < SUSTAINED_YEARS or not sustained > FAR * msy:
        return ""
    low = _(
        """MSY, {msy} {unit}, is far below what the stock has sustained: its mean catch over {count}
        years was {catch} {unit}.""",
        msy=_measure(msy, adviser.catches.unit),
        count=len(catches),
        catch=_measure(catches.mean(), adviser.catches.unit),
        unit=_(adviser.catches.unit),
    )
    sd = adviser.recruitment.future.stationary_sd
    if adviser.assumptions.f_proxy or np.exp(sd**2 / 2) < SKEWED:
        return low
    cause = _(
        """A curve fitted to logs gives the median recruitment, and the agency's forecast takes it
        for the mean. With an SD of {sd}, the mean is {ratio} times the median.""",
        sd=f"{sd:.2f}",
        ratio=f"{np.exp(sd**2 / 2):,.1f}",
    )
    return paragraph(low, cause)


def _poor_recruits(adviser: Adviser) -> str:
    """Empty unless the latest recruits are well under the curve that the forecast follows."""
    recent = adviser.recruitment.residuals_about(adviser.recruitment.future).tail(RECENT_YEARS)
    # The years of a new regime may be too few, and follow those of one long past.
    in_a_row = len(recent) == RECENT_YEARS and np.ptp(recent.index) < RECENT_YEARS
    if adviser.assumptions.f_proxy or not in_a_row or not np.exp(recent.mean()) < POOR_RECRUITS:
        return ""
    if adviser.recruitment.block and recent.index[-1] in adviser.recruitment.resampled.index:
        return ""  # the forecast starts from those very years
    return _(
        """The recruits of {first} to {last} were only {share} of what the stock-recruit curve
        gives. The forecast assumes that they return to that curve.""",
        first=recent.index[0],
        last=recent.index[-1],
        share=f"{np.exp(recent.mean()):.0%}",
    )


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
    yield _poor_recruits(adviser)
