"""How well the data fix a fitted stock-recruit curve."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from .curves import Curve
from .recruitment import FEWEST_PAIRS, REFITS, fit_curve, profile_of_b, refit_curves


@dataclass(frozen=True)
class CurveChecks:
    """The `pairs` are those that the `curve` was fitted to: `ssb` and `recruits` by year."""

    curve: Curve
    pairs: pd.DataFrame
    is_robust: bool

    def bootstrap(self, seed: int) -> Curve:
        """With an a and a b for each resampling of the residuals."""
        ssb, recruits = (np.tile(self.pairs[[name]], REFITS) for name in ("ssb", "recruits"))
        return refit_curves(self.curve, ssb, recruits, self.is_robust, np.random.default_rng(seed))

    def each_year_left_out(self) -> pd.DataFrame:
        """`a` and `b`, by the year that is left out. Empty if too few would be left."""
        fit = partial(fit_curve, robust=self.is_robust, equations=self.curve.equations)
        years = self.pairs.index if len(self.pairs) > FEWEST_PAIRS else self.pairs.index[:0]
        curves = [fit(self.curve.form, *self.pairs.drop(year).to_numpy().T).curve for year in years]
        return pd.DataFrame([(one.a, one.b) for one in curves], years, ["a", "b"])

    def profile(self) -> pd.Series:
        """By b, the rise in the negative log-likelihood when a and the SD are fitted again."""
        ssb, recruits = self.pairs.to_numpy().T
        return profile_of_b(self.curve, ssb, recruits, self.is_robust)
