"""Rates that make a matrix, but that plain biology or another assumption contradicts."""

from collections.abc import Iterator

from stockbook.inputs.plausibility import AssumptionDoubt
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions


def doubts(inputs: Inputs[Assumptions]) -> Iterator[AssumptionDoubt]:
    a = inputs.assumptions
    if min(a.natural_survival) < 0.02 or max(a.natural_survival) > 0.9:
        reason = "Between 2% and 90% of shrimp would survive a year. Is it a yearly survival?"
        yield AssumptionDoubt("natural_survival", reason)
    for key in ("discard_survival", "summer_discard_survival", "landing_survival"):
        if (getattr(a, key) or 1) < 0.002:
            yield AssumptionDoubt(key, "That is an F of over 6 a year. Is it a yearly survival?")
    for key in ("fishable_population", "landings"):
        if (getattr(a, key) or 1e4) < 1e4:
            yield AssumptionDoubt(key, "That is too few for a fishery. Is it a count of shrimp?")
