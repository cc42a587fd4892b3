"""Where a stock's future recruits come from: a curve, or their past mean."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from stockbook.inputs.settings import Period
from stockbook.runtime.sentences import _

from .curves import CONSTANT, Curve
from .recruitment import FEWEST_PAIRS, FittedCurve


class Releases(NamedTuple):
    """Numbers are in the unit of the recruits."""

    share: pd.Series
    """Of each year's recruits."""
    future: float
    """Those that join each year's recruits in the forecasts."""
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class Recruitment:
    """A stock's recruits against their parents, and the curve that the advice takes from them."""

    by_year: pd.DataFrame
    """The wild `recruits` of each year, and the `ssb` of their parents, if that is known."""
    periods: Sequence[Period] = ()
    """The years that the future is taken to be like. By default, all."""
    unit: str
    lag: int
    """The years from spawning to recruitment."""
    curve: Curve | None
    """None if the series is too short to fit one."""
    source: Literal["model", "adopted", "named", "best"]
    """Whether the curve is the model's, is adopted, or is fitted in a named or the best form."""
    fitted: Sequence[FittedCurve] = ()
    """Our fit of each form, best first."""
    is_robust: bool = False
    """Whether those are by least absolute deviation."""
    is_mean: bool = False
    """Whether the future has the mean recruits, whatever the spawners."""
    is_resampled: bool = False
    resample_years: Period | None = None
    """Those whose residuals are drawn, if they are not the `periods`."""
    block: int = 0
    """If above zero, they are drawn backward, in blocks of so many years."""
    releases: Releases | None = None

    def drawn_by(self, errors: str, years: Period | None, block: int) -> Self:
        """Return it with the errors that the keys `recruitment_errors`, `resample_years` and
        `resample_block` choose."""
        block = block if errors == "backward" else 0
        return replace(self, is_resampled=errors != "lognormal", resample_years=years, block=block)

    def _within(self, periods: Sequence[Period]) -> pd.DataFrame:
        years = self.by_year.index
        inside = [(first <= years) & (years <= last) for first, last in periods]
        return self.by_year[np.any(inside, axis=0)] if periods else self.by_year

    @cached_property
    def recruits(self) -> pd.Series:
        """By year: those that the future is taken to be like."""
        return self._within(self.periods)["recruits"]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Those of them whose parents are known, as `ssb` and `recruits` by the recruits' year."""
        return self._within(self.periods).dropna()

    @cached_property
    def resampled(self) -> pd.DataFrame:
        """The same for the years whose residuals the future draws, if it does."""
        rows = self._within([self.resample_years] if self.resample_years else self.periods)
        return rows if self.is_mean else rows.dropna()

    def residuals_about(self, curve: Curve) -> pd.Series:
        """The log of the estimated recruits over the curve's, in the `periods` or outside them."""
        pairs = self.by_year.dropna()
        return np.log(pairs["recruits"] / curve(pairs["ssb"]))

    def last_residual(
        self, curve: Curve, years: pd.Index, spawners: np.ndarray, recruits: np.ndarray
    ) -> float | np.ndarray:
        """The residual that autocorrelated errors follow on from: that of the last estimated year,
        whichever years the curve was fitted to. The arrays have the `years` first, and may have
        runs after them."""
        if not (len(estimated := self.by_year.dropna()) and curve.rho):
            return 0.0
        last = years.get_indexer(estimated.index)[-1]
        residual = np.log(recruits[last] / curve(spawners[last - self.lag]))
        return residual * curve.rho ** (len(spawners) - 1 - last)  # it fades through assumed years

    @cached_property
    def future(self) -> Curve:
        """The curve of the reference points and the forecasts, with its errors."""
        if self.is_mean or self.curve is None:
            curve = Curve(CONSTANT, self.recruits.mean(), np.inf, np.log(self.recruits).std(ddof=0))
        else:
            curve = self.curve
        if not self.is_resampled:
            return curve
        residuals = np.log(self.resampled["recruits"] / curve(self.resampled["ssb"].fillna(0)))
        return replace(curve, resampled=tuple(residuals), block=self.block)

    @property
    def in_use(self) -> FittedCurve | None:
        """Our fit, if the future follows one."""
        return next(
            (one for one in self.fitted if one.curve is self.curve and not self.is_mean), None
        )

    @property
    def is_unbounded(self) -> bool:
        """Whether the curve in use is a line, whose b, and so its MSY, is only a search's limit."""
        fitted = self.in_use
        return bool(fitted and fitted.at_limit and fitted.curve.b > 2 * self.pairs["ssb"].max())

    def over(self, curve: Curve) -> float:
        """The estimated recruits over the curve's, as a geometric mean; one if there are none."""
        with np.errstate(divide="ignore", over="ignore"):
            residuals = self.residuals_about(curve)[self.pairs.index]
            mean = residuals.mean(skipna=False) if len(residuals) else 0
            return float(np.exp(mean))

    @property
    def shortage(self) -> str:
        """Why the years are too few for a forecast, in a sentence. Empty if they are enough."""
        if self.curve is None and not self.is_mean and self.periods:
            return _(
                "A stock-recruit curve needs {fewest} years; stock_recruit_years leaves {count}.",
                fewest=FEWEST_PAIRS,
                count=len(self.pairs),
            )
        if self.curve is None and not self.is_mean:
            return _(
                "A stock-recruit curve needs {count} years of data, or an adopted_curve.",
                count=FEWEST_PAIRS + self.lag,
            )
        if len(self.resampled) < self.block:
            return _(
                """Backward resampling has the residuals of {count} years, too few for a block of
                {block}.""",
                count=len(self.resampled),
                block=self.block,
            )
        counts = [len(self.recruits)] * self.is_mean + [len(self.resampled)] * self.is_resampled
        if (known := min(counts, default=FEWEST_PAIRS)) < FEWEST_PAIRS:
            return _(
                "Future recruitment would rest on only {count} years, and needs {fewest}.",
                count=known,
                fewest=FEWEST_PAIRS,
            )
        return ""
