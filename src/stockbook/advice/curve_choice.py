"""Which stock-recruit curve the advice uses: an adopted one, a named form, or the best by AICc."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from stockbook.runtime.errors import FitError
from stockbook.runtime.sentences import _
from stockbook.stocks.fit import Fit

from .assumptions import CurveAssumptions
from .curves import Curve
from .recruitment import FEWEST_PAIRS, FORMS, FittedCurve, fit_curve

ItsAssumptions = TypeVar("ItsAssumptions", bound=CurveAssumptions)


class CurveChoice(ABC, Generic[ItsAssumptions]):
    """A part of a model's advice. Its fit must estimate `ssb` and `recruits`."""

    @property
    @abstractmethod
    def assessment(self) -> Fit[ItsAssumptions]:
        """The fit whose estimates the curve describes."""

    @property
    @abstractmethod
    def lag(self) -> int:
        """The years from spawning to recruitment."""

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Recruits by their year, with the SSB that they came from."""
        ssb = self.assessment.series("ssb")["estimate"].shift(self.lag)
        recruits = self.assessment.series("recruits")["estimate"]
        return pd.DataFrame({"ssb": ssb, "recruits": recruits}).dropna()

    @property
    def last_residual(self) -> float:
        """Of the log recruits in the last pair, from which autocorrelated errors go on."""
        latest = self.pairs.tail(1)
        return np.log(latest["recruits"] / self.curve(latest["ssb"])).sum()

    @cached_property
    def fitted_curves(self) -> list[FittedCurve]:
        """Best first."""
        if len(self.pairs) < FEWEST_PAIRS:
            return []
        ssb, recruits = self.pairs.to_numpy().T
        robust = self.assessment.assumptions.stock_recruit_loss == "least-absolute-deviation"
        ar1 = self.assessment.assumptions.stock_recruit_ar1
        curves = [fit_curve(form, ssb, recruits, robust=robust, ar1=ar1) for form in FORMS]
        return sorted(curves, key=lambda fitted: fitted.aicc)

    @property
    def adopted(self) -> bool:
        """Naming a form in `stock_recruit` asks for our fit of it, even beside an adopted curve."""
        assumptions = self.assessment.assumptions
        return assumptions.adopted_curve is not None and assumptions.stock_recruit is None

    @cached_property
    def curve(self) -> Curve:
        """The stock-recruit curve that the advice uses."""
        assumptions = self.assessment.assumptions
        if assumptions.adopted_curve and self.adopted:
            return Curve(**assumptions.adopted_curve.model_dump())
        for fitted in self.fitted_curves:
            if assumptions.stock_recruit in (None, fitted.curve.form):
                return fitted.curve
        needed = FEWEST_PAIRS + self.lag
        raise FitError(
            _(
                "A stock-recruit curve needs {count} years of data, or an adopted_curve.",
                count=needed,
            )
        )

    @property
    def unbounded(self) -> bool:
        """Whether the curve in use is a line, whose b, and so its MSY, is only a search's limit."""
        fitted = [one for one in self.fitted_curves if one.curve is self.curve]
        return any(one.at_limit and one.curve.b > 2 * self.pairs["ssb"].max() for one in fitted)
