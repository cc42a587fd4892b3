"""The advice of the index rule, for any model that can give it a catch and an index."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from stockbook.advice.assessment import (
    Abc,
    Absent,
    Assessment,
    Statement,
    TimeSeries,
    about_the_advice,
)
from stockbook.advice.index_rule import FEWEST_VALUES, Applied, IndexRule
from stockbook.advice.rule import ReferencePoints, early_beta_warning
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import number, percent, span
from stockbook.stocks.year import Inputs

from .checks import check_change_limit, check_count
from .warnings import high_abc


def check_keys(inputs: Inputs, rule: IndexRule) -> None:
    """Refuse a key that asks for more years than the data have, or a limit that has ended."""
    check_change_limit(inputs)
    check_count(inputs, "catch_years", rule.years_of_catch)
    check_count(inputs, "index_years", len(rule.abundance))
    if len(rule.reference) < FEWEST_VALUES:
        cause = _("leaves fewer than {count} values to set the levels", count=FEWEST_VALUES)
        raise inputs.refusal("level_until", cause)


def level_in_words(rule: IndexRule) -> str:
    """Return a sentence on where the index stands, against the rule's target and limit."""
    return _(
        """The index is at a level of {level}, against a target of {target} and a limit of {limit}.
        A level of 50% is the mean of the series.""",
        level=percent(rule.levels.iloc[-1]),
        target=percent(rule.keys.target),
        limit=percent(rule.keys.limit),
    )


def _against_the_catch(rule: IndexRule, applied: Applied) -> str:
    """The ABC as a multiple of the mean catch that it rests on, and as a change from the last."""
    years, last = rule.recent_catch.index, rule.catch.iloc[-1]
    multiple = _(
        "It is {ratio} times the mean catch of {years}.",
        ratio=number(applied.multiplier),
        years=span((years[0], years[-1])),
    )
    if not last > 0:
        return multiple
    share = percent(abs(applied.abc / last - 1))
    if applied.abc < last:
        return paragraph(multiple, _("That is a cut of {share} from the last catch.", share=share))
    return paragraph(multiple, _("That is a rise of {share} from the last catch.", share=share))


def by_index_rule(
    rule: IndexRule,
    size: TimeSeries,
    lacking: Absent,
    messages: Callable[[], Sequence[Message]] = list,
    **more: Any,
) -> Assessment:
    """Return the assessment under the index rule.

    Its points are the values of the `size` that the rule's levels stand for. `lacking` is why there
    is no forecast, and `more` are further fields of `Assessment`.
    """
    applied, keys = rule.applied, rule.keys
    assert applied is not None
    warnings = (
        high_abc(applied.abc, rule.catch, "t"),
        early_beta_warning(keys.beta, applied.abc_year),
    )
    target, limit, ban = map(rule.index_at, (keys.target, keys.limit, keys.ban))
    return Assessment(
        year=rule.year,
        size=size,
        catch=TimeSeries.of(_("Catch"), N_("t"), rule.catch),
        points=ReferencePoints(np.nan, np.nan, target, limit, ban),
        forecast=lacking,
        abc=Abc(applied.abc_year, applied.abc),
        beta=keys.beta,
        messages=lambda: [*messages(), *about_the_advice(warnings)],
        index_rule=rule,
        has_own_rule=bool(rule.equations),
        measure=Statement(_against_the_catch(rule, applied)),
        **more,
    )
