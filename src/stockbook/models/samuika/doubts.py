"""Squid data that can be fitted, but that their own series or plain biology contradict."""

from collections.abc import Iterator

from stockbook.inputs.plausibility import (
    ZERO_CATCH,
    far_from_series,
    high_catch_limit,
    outside_range,
)
from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Every value of the squid tables that is probably wrong."""
    catch, index, weight = (inputs.tables[name] for name in ("catch", "index", "weight"))
    reason = _("A landed squid weighs 2 to 20,000 g. Is it in grams?")
    yield from outside_range(weight, "grams", 2, 20_000, reason)
    possible = weight[weight["grams"].between(2, 20_000)]
    yield from far_from_series(possible, "grams", ["stock"], factor=2)
    reason = _("No squid stock has yielded 3 million t. Is it in thousands of tonnes?")
    yield from outside_range(catch, "thousand_tonnes", 0, 3000, reason)
    yield from far_from_series(catch, "thousand_tonnes", ["stock"], factor=7)
    yield from far_from_series(index, "value", ["stock", "index"], factor=7)
    limit = inputs.assumptions.catch_limit
    yield from high_catch_limit(limit, catch["thousand_tonnes"], "thousand t")
    zeros = catch[catch["thousand_tonnes"] == 0]
    if len(zeros) and not limit:
        yield Message("warning", "thousand_tonnes", _(ZERO_CATCH), rows=zeros)
