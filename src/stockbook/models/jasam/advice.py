"""From a crab fit to its stock-recruit curve, reference points and forecasts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice import per_recruit
from stockbook.advice.curve_choice import CurveChoice
from stockbook.advice.forecast import Outlook
from stockbook.advice.population import Start
from stockbook.advice.reference_points import ReferencePoints, highest_m, stochastic_msy
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import _
from stockbook.stocks.model import KeyNumber

from .assumptions import Assumptions
from .classes import SPAWNER
from .fitted import CrabFit
from .population import CURRENT_YEARS, RECRUITMENT_LAG, Crabs, numbers_after

HORIZON = 32
_CODE = ("advice/*.py", "models/jasam/*.py")
Period = tuple[int, int]


@dataclass(frozen=True)
class Advice(CurveChoice[Assumptions]):
    """Recruits are thousands of one sex at instar 8; SSB and catch are tonnes."""

    fit: CrabFit

    def __post_init__(self) -> None:
        self.fit.require()

    @property
    def current_years(self) -> Period:
        """The years whose mean F is the current F."""
        return self.fit.year - CURRENT_YEARS + 1, self.fit.year

    @property
    def future_years(self) -> Period:
        """The years whose M and molting the future has."""
        return self.fit.assumptions.future_m_years or self.current_years

    @property
    def selectivity_years(self) -> Period:
        """The years whose pattern of F the reference points have."""
        return self.fit.assumptions.selectivity_years or self.current_years

    @property
    def assessment(self) -> CrabFit:
        return self.fit

    @property
    def lag(self) -> int:
        return RECRUITMENT_LAG

    def crabs(self, conditions: Period, fishing: Period) -> Crabs:
        """With today's weights, one period's M and molting, and another's F."""
        then, fished = Crabs.during(self.fit, *conditions), Crabs.during(self.fit, *fishing)
        return replace(Crabs.current(self.fit), m=then.m, terminal=then.terminal, f=fished.f)

    def msy(self, conditions: Period) -> ReferencePoints | None:
        """The reference points at one period's M and molting, if there are any."""
        if self.unbounded:
            return None
        crabs, seed = self.crabs(conditions, self.selectivity_years), self.fit.inputs.settings.seed
        key = (crabs, self.curve, RECRUITMENT_LAG, seed)
        return cached("msy", _CODE, key, lambda: stochastic_msy(*key))

    @cached_property
    def highest_m(self) -> float:
        """Of mature females, with any other group's M in today's proportion to theirs."""
        crabs, seed = Crabs.current(self.fit), self.fit.inputs.settings.seed

        def at(m: float) -> Crabs:
            return replace(crabs, m=crabs.m * m / crabs.m[SPAWNER])

        rest = (self.curve, RECRUITMENT_LAG, seed)
        return cached("highest-m", _CODE, (crabs, rest), lambda: highest_m(at, *rest))

    @cached_property
    def outlook(self) -> Outlook:
        """Where the forecasts start, and what they assume."""
        fit = self.fit
        return Outlook(
            last_year=fit.year,
            start=Start(
                numbers_after(fit), fit.derived("ssb")[-RECRUITMENT_LAG:], self.last_residual
            ),
            curve=self.curve,
            current=self.crabs(self.future_years, self.current_years),
            managed=self.crabs(self.future_years, self.selectivity_years),
            points=self.msy(self.future_years),
            horizon=HORIZON,
            runs=fit.assumptions.forecast_runs,
            seed=fit.inputs.settings.seed,
        )

    @property
    def fmsy(self) -> np.ndarray:
        """By fishing group."""
        first, last = self.selectivity_years
        years, points = self.fit.data.years, self.outlook.points
        f = self.fit.derived("f")[(first <= years) & (years <= last)].mean(axis=0)
        return f * (points.multiplier if points else np.nan)

    @cached_property
    def status(self) -> pd.DataFrame:
        """SSB over its target, and F over Fmsy. Spawning potential depends on the F of females
        alone, so theirs is the ratio that the agency's conversion through %SPR gives."""
        target = self.outlook.points.target if self.outlook.points else np.nan
        return pd.DataFrame(
            {
                "spawners": self.fit.series("ssb")["estimate"] / target,
                "f": self.fit.series("f", "female")["estimate"] / self.fmsy[-1],
            }
        )

    def spawning_potential(self, conditions: Period, f: float | None = None) -> float:
        """At a period's M, and at its own F of females unless another is given."""
        crabs = Crabs.during(self.fit, *conditions)
        f = crabs.f[SPAWNER] if f is None else f
        if np.isnan(f):
            return np.nan
        return per_recruit.spawning_potential(crabs.per_recruit("female"), f)


def advice_numbers(fit: CrabFit) -> list[KeyNumber]:
    """What a closed year records of the advice."""
    outlook = Advice(fit).outlook
    return [
        KeyNumber("msy[total]", _("MSY (t)"), outlook.msy),
        KeyNumber("abc[total]", _("ABC (t)"), outlook.abc(fit.assumptions.beta)),
    ]
