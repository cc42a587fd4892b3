"""What any method gives for one season."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from stockbook.runtime.errors import Status
from stockbook.runtime.sentences import _

LEVEL = 0.9
MEDIAN_AND_ENDS = [0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2]
ABUNDANCES = {"initial": "initial_abundance", "final": "final_abundance"}
"""Their names among the draws, and in tables."""


class Estimate(NamedTuple):
    """A value, with its standard error and the ends of its 90% interval where they are known."""

    value: float
    se: float = np.nan
    lower: float = np.nan
    upper: float = np.nan


@dataclass(frozen=True)
class Outcome:
    """One season, by one method."""

    status: Status
    reason: str = ""
    """Why it failed, or is at a boundary."""
    table: dict[str, Estimate] = field(default_factory=dict)
    """Abundances, rates and parameters, by name."""
    statistics: dict[str, Any] = field(default_factory=dict)
    """For summary.json. They differ by method."""
    draws: dict[str, np.ndarray] = field(default_factory=dict)
    """From the posterior, by name, with draws along the first axis."""
    notices: list[str] = field(default_factory=list)
    """What was left out of the data."""
    warnings: list[str] = field(default_factory=list)
    """Reasons to distrust the estimates, short of a failure."""
    bounded: bool = True
    """False if the posterior runs to the prior's limit. `table` and `draws` then reflect that
    limit, so `reportable` removes them."""

    def reportable(self) -> "Outcome":
        """Without any number that only the prior's limit has set."""
        if self.bounded:
            return self
        cause = _("""the data do not bound the stock left, which could be over ten times the
        season's catch""")
        return replace(no_estimate(cause), notices=self.notices, bounded=False)


def no_estimate(cause: str) -> Outcome:
    """The outcome of a season that gives no abundance at all."""
    return Outcome("failed", _("no abundance can be estimated: {cause}", cause=cause))
