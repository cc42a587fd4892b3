"""What any method gives for one season, with the names and units of its quantities."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from stockbook.runtime.errors import Status
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import Headline

OKU, UNITS_OF_CATCH, PROPORTION = N_("oku"), N_("units of catch"), N_("proportion")
LABELS = {
    "initial_abundance": N_("Initial abundance"),
    "final_abundance": N_("Final abundance"),
    "exploitation_rate": N_("Exploitation rate"),
    "recruitment_rate": N_("Share recruited in the season"),
}
PARAMETERS = {
    "q": N_("Gear efficiency (per unit of effort)"),
    "beta": N_("Power of the mean catch in its variance"),
    "gear_efficiency": N_("Gear efficiency (F per vessel)"),
    "sd_eta": N_("SD of log gear efficiency"),
    "length_50": N_("Length at 50% selection (mm)"),
    "length_range": N_("Selection range (mm)"),
    "omega0": N_("Logit of the daily chance of staying in a length class"),
    "sd_omega": N_("SD of that logit among length classes"),
    "sd_tau": N_("SD of the daily drift of larvae"),
    "sd_zeta": N_("SD of length composition among schools"),
    "length_weight_intercept": N_("Length-weight intercept"),
    "length_weight_slope": N_("Length-weight slope"),
    "length_weight_sd": N_("Length-weight SD"),
}
BELOW_REFERENCE_POINT = "probability_below_reference_point"
"""Its key among a fit's statistics."""
LEVEL = 0.9
MEDIAN_AND_ENDS = [0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2]
ABUNDANCES = {"initial": "initial_abundance", "final": "final_abundance"}
"""Their names among the draws, and in tables."""


def headlines() -> list[Headline]:
    """The quantities that comparisons between fits show."""
    names = ("initial_abundance", "final_abundance", "exploitation_rate")
    return [Headline(name, "total", _(LABELS[name])) for name in names]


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
