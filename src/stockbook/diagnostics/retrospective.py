"""Refit without the latest years, and see how the estimates move and how well they predict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import labelled
from stockbook.stocks.fit import SeriesFit
from stockbook.stocks.laplace_fit import StateSpaceFit

from .residuals import predict, until

PEELS = 5
ItsFit = TypeVar("ItsFit", bound=SeriesFit)


def _peel(fit: ItsFit, years: int) -> ItsFit | None:
    try:
        return fit.peel(years)
    except InputError:  # too few years are left
        return None


@dataclass(frozen=True)
class Retrospective(Generic[ItsFit]):
    """A fit, and its peels: refits without the last year, the last two, and so on."""

    fit: ItsFit
    peels: Sequence[ItsFit]

    @classmethod
    def of(cls, fit: ItsFit, count: int = PEELS) -> "Retrospective[ItsFit]":
        """Fit so many peels, or as many as the data are long enough for."""
        each = run_all if isinstance(fit, StateSpaceFit) else map  # only compiled code gains
        peels = each(partial(_peel, fit), range(1, count + 1))
        return cls(fit, [peel for peel in peels if peel is not None])

    @property
    def usable(self) -> list[ItsFit]:
        """The peels that neither failed nor lost their scale."""
        return [peel for peel in self.peels if peel.status != "failed" and peel.has_scale]

    def error(self, peel: SeriesFit, quantity: str, group: str = "total") -> float:
        """A peel's relative difference from the full fit, in the peel's own last year."""
        if peel.status == "failed" or not peel.has_scale:
            return np.nan
        with_all_data = self.fit.series(quantity, group)["estimate"][peel.year]
        return peel.last(quantity, group) / with_all_data - 1 if with_all_data else np.nan

    def rho(self, quantity: str, group: str = "total") -> float:
        """Mohn's rho over the first five peels, without any that failed or lost their scale."""
        peels = [peel for peel in self.usable if self.fit.year - peel.year <= PEELS]
        return _mean([self.error(peel, quantity, group) for peel in peels])

    def forecast_rho(self, quantity: str, two_years_on: Callable[[ItsFit], float]) -> float:
        """The same for two-year forecasts from peels of three years or more."""
        full = self.fit.series(quantity)["estimate"]
        peels = [peel for peel in self.usable if self.fit.year - peel.year >= 3]
        return _mean([two_years_on(peel) / full[peel.year + 2] - 1 for peel in peels])


def _mean(errors: list[float]) -> float:
    return float(np.mean(errors)) if errors else np.nan


def _next_year(fit: StateSpaceFit, peel: StateSpaceFit) -> np.ndarray | None:
    """The log observations that a peel expects in the next year, if it can say."""
    setup, optimum = fit.setup, peel.solution.optimum
    same_parameters = set(optimum.values) == set(fit.solution.optimum.values)
    if not same_parameters or peel.setup.problem.model != setup.problem.model:
        return None  # the peel has not met a regime, shock or index that the later years have
    x = np.array([optimum.values[parameter.name] for parameter in setup.problem.parameters.free])
    year, effects = len(peel.setup.years), optimum.mode.effects.copy()
    effects[year:] = effects[year - 1]
    as_known_then = {name: peel.setup.problem.data.yearly[name] for name in setup.unforeseen}
    problem = until(setup.with_yearly(**as_known_then).problem, year)
    prediction = predict(problem, x, effects, peel.setup.used, setup.bias_correct)
    return None if prediction is None else prediction.mean[year]


def hindcast(retro: Retrospective[StateSpaceFit]) -> pd.DataFrame:
    """Mean absolute scaled error (MASE) of the predictions of each series of abundance.

    Below 1, the model predicts better than "the same as the last observation".
    """
    setup, errors = retro.fit.setup, []
    observed = setup.problem.data.yearly["observed"]
    for peel in retro.peels:
        if peel.status == "failed" or (predicted := _next_year(retro.fit, peel)) is None:
            continue
        year = len(peel.setup.years)
        for i, series in enumerate(setup.series):
            seen = np.flatnonzero(peel.setup.used[:, i])
            if series.measures_abundance and len(seen) and setup.used[year, i]:
                actual, last_seen = observed[year, i], observed[seen[-1], i]
                name = labelled(series.kind, series.label)
                errors.append((name, abs(actual - predicted[i]), abs(actual - last_seen)))
    table = pd.DataFrame(errors, columns=["series", "model", "naive"])
    by_series = table.groupby("series", sort=False)
    sums = by_series.sum()
    return pd.DataFrame({"predictions": by_series.size(), "mase": sums["model"] / sums["naive"]})
