"""Where a stock's future recruits come from: a curve, or their past mean."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import _

from .curves import CONSTANT, Curve
from .recruitment import FEWEST_PAIRS, FittedCurve


@dataclass(frozen=True, kw_only=True)
class Recruitment:
    """A stock's recruits against their parents, and the curve that the advice takes from them."""

    recruits: pd.Series
    """By year: those that the future is taken to be like."""
    pairs: pd.DataFrame
    """Those of them whose parents are known, as `recruits` and `ssb` by the recruits' year."""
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

    def residuals_about(self, curve: Curve) -> pd.Series:
        """By year, the log of the estimated recruits over the curve's."""
        return np.log(self.pairs["recruits"] / curve(self.pairs["ssb"]))

    @cached_property
    def future(self) -> Curve:
        """The curve of the reference points and the forecasts, with its errors."""
        if self.is_mean or self.curve is None:
            curve = Curve(CONSTANT, self.recruits.mean(), np.inf, np.log(self.recruits).std(ddof=0))
            residuals = np.log(self.recruits / curve.a)
        else:
            curve, residuals = self.curve, self.residuals_about(self.curve)
        return replace(curve, resampled=tuple(residuals)) if self.is_resampled else curve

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
            mean = self.residuals_about(curve).mean(skipna=False) if len(self.pairs) else 0
            return float(np.exp(mean))

    @property
    def shortage(self) -> str:
        """Why the years are too few for a forecast, in a sentence. Empty if they are enough."""
        if self.curve is None and not self.is_mean:
            return _(
                "A stock-recruit curve needs {count} years of data, or an adopted_curve.",
                count=FEWEST_PAIRS + self.lag,
            )
        known = len(self.recruits if self.is_mean else self.pairs)
        if (self.is_mean or self.is_resampled) and known < FEWEST_PAIRS:
            return _(
                "Future recruitment would rest on only {count} years, and needs {fewest}.",
                count=known,
                fewest=FEWEST_PAIRS,
            )
        return ""
