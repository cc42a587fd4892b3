"""Rates that make a matrix, but that plain biology or another assumption contradicts."""

from collections.abc import Iterator

from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions

LEAST_FISHING_SURVIVAL = 0.002
FEWEST_SHRIMP = 10_000


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Survivals and counts that were probably given in another unit."""
    assumptions = inputs.assumptions
    if min(assumptions.natural_survival) < 0.02 or max(assumptions.natural_survival) > 0.9:
        reason = _("Between 2% and 90% of shrimp would survive a year. Is it a yearly survival?")
        yield Message("warning", "natural_survival", reason)
    for key in ("discard_survival", "summer_discard_survival", "landing_survival"):
        survival = getattr(assumptions, key)
        if survival is not None and survival < LEAST_FISHING_SURVIVAL:
            yield Message(
                "warning", key, _("That is an F of over 6 a year. Is it a yearly survival?")
            )
    for key in ("fishable_population", "landings"):
        count = getattr(assumptions, key)
        if count is not None and count < FEWEST_SHRIMP:
            reason = _("That is too few for a fishery. Is it a count of shrimp?")
            yield Message("warning", key, reason)
