"""Refuse keys of the advice that do not suit the stock's years or classes. No fit is needed."""

from collections.abc import Sequence
from typing import Any

from stockbook.advice.assumptions import AdoptedPoints, FutureBiology
from stockbook.advice.forecast import ABC_AFTER
from stockbook.advice.quota import ChangeLimits
from stockbook.inputs.settings import Period
from stockbook.runtime.sentences import _
from stockbook.runtime.words import span
from stockbook.stocks.year import Inputs

LONGEST_FORECAST = 100


def check_adopted_f(inputs: Inputs, points: AdoptedPoints | None, groups: Sequence[str]) -> None:
    """Refuse an adopted Fmsy that does not have one value for each of the groups."""
    if points and points.f:
        inputs.require_one_each("adopted_points", "f", points.f, groups)


def check_future_biology(
    inputs: Inputs, given: FutureBiology, names: Sequence[str], classes: Sequence[str]
) -> None:
    """Refuse what is not among the model's `names`, or lacks a value for each of its classes."""
    for year, biology in given.items():
        for name, values in biology.model_dump().items():
            if name not in names:
                cause = _("gives {name} in {year}, which this model lacks", name=name, year=year)
                raise inputs.refusal("future_biology", cause)
            if not (name == "m" and len(values) == 1):
                inputs.require_one_each("future_biology", f"{name} ({year})", values, classes)


def check_period(inputs: Inputs, key: str, period: Period, first: int, last: int) -> None:
    """Refuse a first and last year unless they are within those of the data."""
    if not first <= period[0] <= period[1] <= last:
        cause = _("must lie within the years of data, {first}-{last}", first=first, last=last)
        raise inputs.refusal(key, cause)


def check_count(inputs: Inputs, key: str, count: int) -> None:
    """Refuse a number of years that is above the `count` that the data have."""
    if (asked := getattr(inputs.assumptions, key)) > count:
        cause = _("is {asked}, but the data have only {count} years", asked=asked, count=count)
        raise inputs.refusal(key, cause)


def check_years(inputs: Inputs, first: int, last_fished: int) -> None:
    """Every key of the advice that names years or counts them, against the years that have an F.

    A period may run to the end of the whole tables, since earlier assessments share stock.yml.
    """
    keys, catch = inputs.assumptions, (inputs.as_read or inputs.tables)["catch"]
    last, count = max(inputs.year, catch["year"].max()), last_fished - first + 1
    for key in ("current_f_years", "biology_years", "selectivity_years"):
        if isinstance(getattr(keys, key, None), int):
            check_count(inputs, key, count)
    for period in getattr(keys, "stock_recruit_years", None) or ():
        check_period(inputs, "stock_recruit_years", period, first, last)
    if period := keys.resample_years:
        check_period(inputs, "resample_years", period, first, last)
        if (
            keys.recruitment_errors == "backward"
            and period[1] - period[0] + 1 < keys.resample_block
        ):
            cause = _(
                """is {years}, too few years for a block of {block}. Widen it, or lower
                resample_block""",
                years=span(period),
                block=keys.resample_block,
            )
            raise inputs.refusal("resample_years", cause)
    check_future_years(inputs)


def ended_limit(keys: Any, abc_year: int) -> str:
    """Return why the `catch_change_limit` of these keys ends too soon to limit any ABC, or ""."""
    if (until := ChangeLimits.of(keys.catch_change_limit).until) is None or until >= abc_year:
        return ""
    return _(
        "has 'until: {until}', which is before the ABC's year, {year}. Remove it, or extend it",
        until=until,
        year=abc_year,
    )


def check_change_limit(inputs: Inputs) -> None:
    """Refuse a limit on change that has already ended."""
    if cause := ended_limit(inputs.assumptions, inputs.year + ABC_AFTER):
        raise inputs.refusal("catch_change_limit", cause)


def check_future_years(inputs: Inputs) -> None:
    """Refuse a judged year, or an end of the limit on change, that is outside the forecast."""
    check_change_limit(inputs)
    soonest, latest = inputs.year + ABC_AFTER, inputs.year + LONGEST_FORECAST
    if (year := inputs.assumptions.judged_year) and not soonest <= year <= latest:
        cause = _("must be from the ABC's year, {first}, to {last}", first=soonest, last=latest)
        raise inputs.refusal("judged_year", cause)
