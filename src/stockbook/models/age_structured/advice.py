"""From an age-structured fit to its stock-recruit curve, reference points and forecasts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.curve_choice import CurveChoice
from stockbook.advice.forecast import JUDGED_AFTER, Outlook
from stockbook.advice.per_recruit import HIGHEST_F
from stockbook.advice.population import Start
from stockbook.advice.reference_points import Averaging, ReferencePoints, stochastic_msy
from stockbook.runtime.cache import cached
from stockbook.runtime.sentences import _
from stockbook.stocks.model import KeyNumber

from .assumptions import Assumptions
from .fitted import AgeFit
from .population import Ages
from .quantities import at_age
from .vpa.fit import VpaFit
from .vpa.setup import assumed_cells

CURRENT_YEARS = 3
MSY_RUNS = 2000
_CODE = ("advice/*.py", "models/age_structured/*.py")


@dataclass(frozen=True)
class Advice(CurveChoice[Assumptions]):
    """Recruits are in the stock's `number_unit`; SSB and catch are tonnes."""

    fit: AgeFit

    def __post_init__(self) -> None:
        self.fit.require()

    @property
    def assessment(self) -> AgeFit:
        return self.fit

    @property
    def lag(self) -> int:
        return int(self.fit.data.ages[0])

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Recruits by their year, with the SSB that they came from. None is an assumed number."""
        pairs = super().pairs
        if isinstance(self.fit, VpaFit):
            assumed = self.fit.data.years[assumed_cells(self.fit.data)[:, 0]]
            return pairs.drop(assumed, errors="ignore")
        return pairs

    @property
    def has_curve(self) -> bool:
        """False if the series is too short to fit one, and none is adopted."""
        return self.adopted or bool(self.fitted_curves)

    @property
    def current_rows(self) -> slice:
        """The last three years that have a catch."""
        return slice(self.fit.data.catch_years - CURRENT_YEARS, self.fit.data.catch_years)

    @cached_property
    def current(self) -> Ages:
        """The stock with its current F and biology."""
        return Ages.during(self.fit, self.current_rows)

    def in_year(self, row: int) -> Ages:
        """The stock with one year's F and biology."""
        return Ages.during(self.fit, slice(row, row + 1))

    @cached_property
    def _at_most_yield(self) -> ReferencePoints | None:
        # Long enough for several generations to replace the stock that the runs start with.
        years = int(np.clip(10 * (self.fit.data.ages[-1] + 1), 50, 400))
        by_mean = self.fit.assumptions.msy_statistic == "mean"
        averaging = Averaging(years, kept=years // 5, runs=MSY_RUNS, by_mean=by_mean)
        key = (self.current, self.curve, self.lag, self.fit.inputs.settings.seed, averaging)
        return cached("msy", _CODE, key, lambda: stochastic_msy(*key))

    @property
    def why_no_msy(self) -> str:
        """A whole sentence, or nothing if there is an MSY."""
        if not self.has_curve:
            return _("The series is too short for a stock-recruit curve, and none is adopted.")
        if self.unbounded:
            return _("The stock-recruit curve does not level off.")
        if (points := self._at_most_yield) is None:
            return _("Under the stock-recruit curve, the stock declines even with no fishing.")
        if points.multiplier * self.current.f.max() > HIGHEST_F:
            return _("The long-run catch goes on rising with F, however high that is.")
        return ""

    @property
    def points(self) -> ReferencePoints | None:
        """At current selectivity and biology."""
        return None if self.why_no_msy else self._at_most_yield

    @cached_property
    def outlook(self) -> Outlook:
        """Where the forecasts start, and what they assume. It needs a curve."""
        fit, last = self.fit, len(self.fit.data.years) - 1
        numbers = self.in_year(last).fish(at_age(fit, "number")[last, :, None], 1.0).following
        ssb = fit.series("ssb")["estimate"].to_numpy()
        parents = ssb[np.arange(len(ssb) - self.lag, len(ssb)).clip(min=0)]
        return Outlook(
            last_year=fit.year,
            start=Start(numbers[:, 0], parents, self.last_residual),
            curve=self.curve,
            current=self.current,
            managed=self.current,
            points=self.points,
            horizon=JUDGED_AFTER,
            runs=fit.assumptions.forecast_runs,
            seed=fit.inputs.settings.seed,
        )

    @property
    def fmsy(self) -> np.ndarray:
        """By age."""
        return self.current.f * (self.points.multiplier if self.points else np.nan)

    @property
    def spawning_potential_at_msy(self) -> float:
        """%SPR at Fmsy, as a proportion."""
        return self.current.spawning_potential(self.points.multiplier) if self.points else np.nan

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


def advice_numbers(fit: AgeFit) -> list[KeyNumber]:
    """What a closed year records of the advice."""
    advice, msy, abc = Advice(fit), np.nan, np.nan
    if advice.points:
        msy, abc = advice.points.msy, advice.outlook.abc(fit.assumptions.beta)
    return [KeyNumber("msy[total]", _("MSY (t)"), msy), KeyNumber("abc[total]", _("ABC (t)"), abc)]
