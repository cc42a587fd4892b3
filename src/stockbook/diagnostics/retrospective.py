"""Retrospective analysis: refit without the latest years, and see how the estimates move."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from stockbook.inputs import InputError
from stockbook.runtime.parallel import run_all
from stockbook.stocks.laplace_fit import StateSpaceFit

PEELS = 5


def _peel(fit: StateSpaceFit, years: int) -> StateSpaceFit | None:
    try:
        return fit.peel(years)
    except InputError:  # too few years are left
        return None


@dataclass(frozen=True)
class Retrospective:
    fit: StateSpaceFit
    peels: Sequence[StateSpaceFit]

    @classmethod
    def of(cls, fit: StateSpaceFit, count: int = PEELS) -> "Retrospective":
        peels = run_all(partial(_peel, fit), range(1, count + 1))
        return cls(fit, [peel for peel in peels if peel is not None])

    @property
    def usable(self) -> list[StateSpaceFit]:
        return [peel for peel in self.peels if peel.status != "failed" and peel.has_scale]

    def error(self, peel: StateSpaceFit, quantity: str, group: str = "total") -> float:
        """A peel's relative difference from the full fit, in the peel's own last year."""
        if peel.status == "failed" or not peel.has_scale:
            return np.nan
        return (
            peel.last(quantity, group) / self.fit.series(quantity, group)["estimate"][peel.year] - 1
        )

    def rho(self, quantity: str, group: str = "total") -> float:
        """Mohn's rho over the first five peels, without any that failed or lost their scale."""
        peels = [peel for peel in self.usable if self.fit.year - peel.year <= PEELS]
        return _mean([self.error(peel, quantity, group) for peel in peels])

    def forecast_rho(self, quantity: str, two_years_on: Callable[..., float]) -> float:
        """The same for two-year forecasts from peels of three years or more (equation 42)."""
        full = self.fit.series(quantity)["estimate"]
        peels = [peel for peel in self.usable if self.fit.year - peel.year >= 3]
        return _mean([two_years_on(peel) / full[peel.year + 2] - 1 for peel in peels])


def _mean(errors: list[float]) -> float:
    return float(np.mean(errors)) if errors else np.nan
