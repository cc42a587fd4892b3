"""Data by age that can be fitted, but that their own series or plain biology contradict."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.inputs.plausibility import differ, far_from_series, figure, outside_range
from stockbook.inputs.values import fold
from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import _, with_commas
from stockbook.stocks.vintages import read_settings
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import AgeData, arrange

LARGEST_CATCH, SMALLEST_CATCH = 14e6, 1.0  # tonnes: no stock has yielded more than the anchoveta
HEAVIEST, LIGHTEST = 700.0, 1e-4  # kg: a bluefin tuna, and a mysid
LOWEST_M, HIGHEST_M = 0.01, 4.0


def _units(assumptions: Assumptions, data: AgeData) -> Iterator[Message]:
    heaviest = data.weight.max() * 1000 / assumptions.number_unit
    largest = (np.where(data.catch > 0, data.catch, 0) * data.catch_weight).sum(axis=1).max()
    if not LIGHTEST <= heaviest <= HEAVIEST:
        reason = _("The heaviest fish would weigh {weight} kg.", weight=figure(heaviest))
        yield Message("warning", "weight_unit", reason)
    elif not SMALLEST_CATCH <= largest <= LARGEST_CATCH:
        reason = _(
            "The largest yearly catch would be {tonnes} t. Check weight_unit too.",
            tonnes=figure(largest),
        )
        yield Message("warning", "number_unit", reason)


def _catch_weights(inputs: Inputs[Assumptions], data: AgeData) -> Iterator[Message]:
    ours, theirs = np.median(data.catch_weight[:, -1]), np.median(data.weight[:, -1])
    if differ(ours, theirs, 5):
        table = inputs.tables["catch_weight"]
        reason = _("That is far from the stock's weight at this age. Are both in the same unit?")
        yield Message("warning", "weight", reason, rows=table[table["age"] == data.ages[-1]])


def _fitted(inputs: Inputs[Assumptions]) -> pd.DataFrame:
    """The rows of the indices, with any that run ahead and without the `years_left_out`."""
    rows = inputs.tables_in_use["index"]
    for name, keys in inputs.assumptions.indices.items():
        if keys.years_left_out:
            is_named = rows["index"].map(fold) == fold(name)
            rows = rows[~(is_named & rows["year"].isin(keys.years_left_out))]
    return rows


def _years_with_the_same_last_f(inputs: Inputs[Assumptions]) -> Iterator[int]:
    folder = inputs.folder.path
    for year in read_settings(folder).years:
        with suppress(InputError):  # which that year's own check names
            theirs = read_settings(folder, year).assumptions.get("last_f")
            if year != inputs.year and theirs == list(inputs.assumptions.last_f or ()):
                yield year


def _last_f(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    keys = inputs.assumptions
    if keys.method != "vpa" or keys.terminal_f != "given" or len(keys.last_f or ()) < 2:
        return
    if others := list(_years_with_the_same_last_f(inputs)):
        reason = _(
            """It is the F of one year, but the assessment of {years} has the same. Give each its
            own, by closing the earlier year first.""",
            years=with_commas(others),
        )
        yield Message("warning", "last_f", reason)
    *_younger, before, oldest = keys.last_f or ()
    if not np.isclose(oldest, keys.oldest_f_ratio * before, rtol=0.02, atol=0.01):
        reason = _(
            "Its two oldest ages are not in the oldest_f_ratio, {ratio}, that earlier years have.",
            ratio=f"{keys.oldest_f_ratio:g}",
        )
        yield Message("warning", "last_f", reason)


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Every value of the tables, and every unit, that is probably wrong."""
    tables, assumptions = inputs.tables, inputs.assumptions
    yield from far_from_series(tables["catch"], "number", ["age"], factor=30)
    if "index" in tables:
        yield from far_from_series(_fitted(inputs), "value", ["index", "age"], factor=30)
    for name in ("weight", "catch_weight"):
        if name in tables:
            yield from far_from_series(tables[name], "weight", ["age"], factor=4)
    reason = _("M is a rate per year, and few stocks have one outside 0.01 to 4.")
    if assumptions.m is not None and not LOWEST_M <= assumptions.m <= HIGHEST_M:
        yield Message("warning", "m", reason)
    if "mortality" in tables:
        yield from outside_range(tables["mortality"], "m", LOWEST_M, HIGHEST_M, reason)
    yield from _last_f(inputs)
    try:
        data = arrange(inputs)
    except InputError:
        return  # the fit names those problems
    yield from _units(assumptions, data)
    yield from _catch_weights(inputs, data)
