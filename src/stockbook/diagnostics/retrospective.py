"""Retrospective analysis: refit without the latest years, and see how the estimates move."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from stockbook.inputs import InputError
from stockbook.runtime.parallel import run_all
from stockbook.stocks.fit import SeriesFit
from stockbook.stocks.laplace_fit import StateSpaceFit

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
