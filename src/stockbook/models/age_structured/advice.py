"""From an age-structured fit to its stock-recruit curve, reference points and forecasts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.adviser import FIT_DRAWS, Drawn, Units, for_each_run
from stockbook.advice.curve_choice import CurveChoice
from stockbook.advice.record import chief_figures, whole_advice
from stockbook.advice.reference_points import Averaging
from stockbook.runtime.sentences import _, with_commas
from stockbook.stocks.advice import Advice as WholeAdvice
from stockbook.stocks.model import KeyNumber

from .assumptions import Assumptions
from .data import number_unit
from .fitted import AgeFit, check_advice
from .population import Ages
from .quantities import TONNES, at_age
from .vpa.fit import VpaFit
from .vpa.recursion import Cohorts
from .vpa.setup import assumed_cells

CURRENT_YEARS = 3
MSY_RUNS = 2000


@dataclass(frozen=True)
class Advice(CurveChoice[Assumptions]):
    """Recruits are in the stock's `number_unit`; SSB and catch are tonnes."""

    fit: AgeFit

    def __post_init__(self) -> None:
        self.fit.require()
        check_advice(self.fit.inputs)

    @property
    def assessment(self) -> AgeFit:
        return self.fit

    def of(self, fit: AgeFit) -> "Advice":
        return Advice(fit)

    @property
    def lag(self) -> int:
        return int(self.fit.data.ages[0])

    @property
    def units(self) -> Units:
        return Units(TONNES, TONNES, number_unit(self.assumptions))

    @property
    def catches(self) -> pd.Series:
        """SAM's are its estimates, since a year may lack the record of some age."""
        return self.estimates("catch").iloc[: self.fit.data.catch_years]

    @property
    def indices(self) -> dict[str, pd.Series]:
        fitted = dict.fromkeys(one.index for one in self.fit.indices)
        if not fitted:
            return {}
        largest = self.fit.inputs.tables["index"].groupby(["index", "year"])["value"].max()
        return {name: largest[name][largest[name] >= 0] for name in fitted}

    @property
    def past_f(self) -> pd.DataFrame:
        return pd.DataFrame(at_age(self.fit, "f"))

    @property
    def own_cautions(self) -> list[str]:
        if not (isinstance(self.fit, VpaFit) and self.fit.vpa.rule == "mean"):
            return super().own_cautions
        untuned = _(
            """No abundance index steers the latest estimates. They assume that fishing
            pressure has stayed as it was, and would miss a change in it."""
        )
        return [untuned, *super().own_cautions]

    @property
    def _assumed_years(self) -> np.ndarray:
        """Those whose recruits a VPA could not estimate."""
        if not isinstance(self.fit, VpaFit):
            return np.zeros(0, int)
        return self.fit.data.years[assumed_cells(self.fit.data)[:, 0]]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        return super().pairs.drop(self._assumed_years, errors="ignore")

    @property
    def usual_recruits(self) -> pd.Series:
        return super().usual_recruits.drop(self._assumed_years, errors="ignore")

    @property
    def current_rows(self) -> slice:
        """The last three years that have a catch."""
        return slice(self.fit.data.catch_years - CURRENT_YEARS, self.fit.data.catch_years)

    @property
    def why_no_forecast(self) -> str:
        """Only SAM comes this far with a closed year, since a VPA refuses one."""
        data = self.fit.data
        if not len(closed := np.intersect1d(data.closed_years, data.years[self.current_rows])):
            return super().why_no_forecast
        return _(
            """Current F would include {years}, when nothing was caught but SAM estimates an F.
            Enter any small catch that was taken, or leave the cells empty if it is unknown.""",
            years=with_commas(closed),
        )

    @cached_property
    def current(self) -> Ages:
        """The stock with its current F and biology."""
        return Ages.during(self.fit, self.current_rows)

    def in_year(self, row: int) -> Ages:
        """The stock with one year's F and biology."""
        return Ages.during(self.fit, slice(row, row + 1))

    @property
    def averaging(self) -> Averaging:
        # Long enough for several generations to replace the stock that the runs start with.
        years = int(np.clip(10 * (self.fit.data.ages[-1] + 1), 50, 400))
        return Averaging(years, kept=years // 5, runs=MSY_RUNS)

    @property
    def _last_year(self) -> Ages:
        return self.in_year(len(self.fit.data.years) - 1)

    @property
    def survivors(self) -> np.ndarray:
        return self._last_year.fish(at_age(self.fit, "number")[-1, :, None], 1.0).following[:, 0]

    def _drawn_cohorts(self, rng: np.random.Generator) -> Cohorts | None:
        if isinstance(self.fit, VpaFit):
            return self.fit.bootstrap
        return Cohorts(**self.fit.draws(["number", "f"], FIT_DRAWS, rng).derived)

    def drawn(self, runs: int, rng: np.random.Generator) -> Drawn | None:
        if (cohorts := self._drawn_cohorts(rng)) is None:
            return None
        number, f = cohorts
        ssb = for_each_run(self.fit.data.ssb(number, f), runs)
        recruits = for_each_run(number[:, :, 0], runs)
        last_year = replace(self._last_year, f=for_each_run(f[:, -1], runs))
        current_f = for_each_run(f[:, self.current_rows].mean(axis=1), runs)
        return Drawn(
            numbers=last_year.fish(for_each_run(number[:, -1], runs), 1.0).following,
            spawners=ssb,
            recruits=recruits,
            current=replace(self.current, f=current_f),
            curve=self.drawn_curve(ssb, recruits, rng),
        )

    @property
    def spawning_potential_at_msy(self) -> float:
        """%SPR at Fmsy, as a proportion."""
        return self.current.fished_at(self.fmsy).spawning_potential() if self.points else np.nan

    @cached_property
    def status(self) -> pd.DataFrame:
        """By year: SSB over its target, %SPR as a proportion, and F over Fmsy.

        That last is 1 / x, where x times the year's F at age gives the %SPR of Fmsy.
        """
        stocks = [self.in_year(row) for row in range(len(self.fit.data.years))]
        at_msy = self.spawning_potential_at_msy
        ssb = self.fit.series("ssb")["estimate"]
        return pd.DataFrame(
            {
                "spawners": ssb / (self.points.target if self.points else np.nan),
                "spr": [stock.spawning_potential() for stock in stocks],
                "f": [1 / stock.multiplier_for(at_msy) for stock in stocks],
            }
        )


def advise(fit: AgeFit) -> WholeAdvice:
    """For `Fit.advice`."""
    return whole_advice(fit, lambda: [Advice(fit)])


def advice_numbers(fit: AgeFit) -> list[KeyNumber]:
    """What comparisons show of the advice, and a closed year records."""
    return chief_figures(Advice(fit))
