"""From a crab fit to its stock-recruit curve, reference points and forecasts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice import per_recruit
from stockbook.advice.adviser import Drawn, Units
from stockbook.advice.curve_choice import CurveChoice
from stockbook.advice.population import Population
from stockbook.advice.record import chief_figures, whole_advice
from stockbook.advice.reference_points import Averaging, highest_m
from stockbook.advice.rule import ReferencePoints
from stockbook.inputs.plausibility import differ
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import N_, _
from stockbook.stocks.advice import Advice as WholeAdvice
from stockbook.stocks.model import KeyNumber

from .assumptions import Assumptions
from .classes import SPAWNER
from .fitted import CrabFit
from .population import CURRENT_YEARS, RECRUITMENT_LAG, Crabs, DrawnCrabs, numbers_after
from .setup import check_advice

Period = tuple[int, int]
ALIKE = 1.1
"""A future M within this factor of the current one needs no warning."""


@dataclass(frozen=True)
class Advice(CurveChoice[Assumptions]):
    """Recruits are thousands of one sex at instar 8; SSB and catch are tonnes."""

    fit: CrabFit
    horizon = 32
    units = Units(N_("t"), N_("t"), N_("thousands"))
    averaging = Averaging()

    def __post_init__(self) -> None:
        self.fit.require()
        check_advice(self.fit.inputs, self.fit.data.years)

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

    def of(self, fit: CrabFit) -> "Advice":
        return Advice(fit)

    @property
    def lag(self) -> int:
        return RECRUITMENT_LAG

    @property
    def catches(self) -> pd.Series:
        by_class = pd.DataFrame(self.fit.data.catch, self.fit.data.years).dropna(how="all")
        return self.fit.landings["total"][by_class.index].fillna(by_class.sum(axis=1))

    @property
    def indices(self) -> dict[str, pd.Series]:
        return {"survey": pd.DataFrame(self.fit.data.survey, self.fit.data.years).max(axis=1)}

    @property
    def past_f(self) -> pd.DataFrame:
        return pd.DataFrame(self.fit.derived("f"))

    def _about_future_m(self) -> str:
        """A future M that is not today's can decide the advice by itself."""
        assumed, now = self.current.m[SPAWNER], Crabs.current(self.fit).m[SPAWNER]
        if self.why_no_forecast or not differ(assumed, now, ALIKE):
            return ""
        years = _("{first}–{last}", first=self.current_years[0], last=self.current_years[1])
        blanks = {"assumed": f"{assumed:.3f}", "now": f"{now:.3f}", "years": years}
        if assumed < now:
            return _(
                """The advice assumes a natural mortality of {assumed} a year, but that of {years}
                was {now}. If it stays so high, the stock will be smaller than forecast.""",
                **blanks,
            )
        return _(
            """The advice assumes a natural mortality of {assumed} a year, but that of {years} was
            {now}. If it stays so low, the stock will be larger than forecast.""",
            **blanks,
        )

    @property
    def own_cautions(self) -> list[str]:
        return [self._about_future_m(), *super().own_cautions]

    def crabs(self, conditions: Period, fishing: Period) -> Crabs:
        """With today's weights, one period's M and molting, and another's F."""
        then, fished = Crabs.during(self.fit, *conditions), Crabs.during(self.fit, *fishing)
        return replace(Crabs.current(self.fit), m=then.m, terminal=then.terminal, f=fished.f)

    def msy(self, conditions: Period) -> ReferencePoints | None:
        """The reference points at one period's M and molting, if there are any."""
        return self.points_of(self.crabs(conditions, self.selectivity_years))

    @cached_property
    def highest_m(self) -> float:
        """Of mature females, with any other group's M in today's proportion to theirs."""
        if not self.has_curve:
            return np.nan
        crabs, seed = Crabs.current(self.fit), self.fit.inputs.settings.seed

        def at(m: float) -> Crabs:
            return replace(crabs, m=crabs.m * m / crabs.m[SPAWNER])

        rest, code = (self.curve, RECRUITMENT_LAG, seed), (self.fit.inputs.model,)
        return cached("highest-m", code, (crabs, rest), lambda: highest_m(at, *rest))

    @cached_property
    def current(self) -> Crabs:
        return self.crabs(self.future_years, self.current_years)

    @cached_property
    def selected(self) -> Crabs:
        return self.crabs(self.future_years, self.selectivity_years)

    @property
    def survivors(self) -> np.ndarray:
        return numbers_after(self.fit)

    def drawn(self, runs: int, rng: np.random.Generator) -> Drawn:
        draws = DrawnCrabs(self.fit, runs, rng)
        ssb, recruits = draws.series("ssb"), draws.series("recruits")
        then, now = draws.during(*self.future_years), draws.during(*self.current_years)
        current = replace(now, m=then.m, terminal=then.terminal)
        return Drawn(
            draws.numbers_after(), ssb, recruits, current, self.drawn_curve(ssb, recruits, rng)
        )

    def potential_of(self, population: Population, multiplier: float) -> float:
        """As the agency has it for crab: of females before the season, with their discards."""
        assert isinstance(population, Crabs)
        f = multiplier * population.f[SPAWNER]
        return per_recruit.spawning_potential(population.per_recruit("female"), f)

    @cached_property
    def status(self) -> pd.DataFrame:
        """SSB over its target, and F over Fmsy. Spawning potential depends on the F of females
        alone, so theirs is the ratio that the agency's conversion through %SPR gives."""
        target = self.points.target if self.points else np.nan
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


def advise(fit: CrabFit) -> WholeAdvice:
    """For `Fit.advice`."""
    return whole_advice(fit, lambda: [Advice(fit)])


def advice_numbers(fit: CrabFit) -> list[KeyNumber]:
    """What comparisons show of the advice, and a closed year records."""
    return chief_figures(Advice(fit))
