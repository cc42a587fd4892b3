"""Each year's estimates in one table: published ones, or those of a stock's own seasons."""

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import N_
from stockbook.stocks.fit import Fit
from stockbook.stocks.stock import Stock

from .assumptions import Assumptions
from .fitted import SeasonFit
from .history import relative_efficiency
from .quantities import LABELS, OKU, PARAMETERS
from .weights import condition_factor

TITLES = {
    **LABELS,
    "gear_efficiency": PARAMETERS["gear_efficiency"],
    "gear_efficiency_sd": PARAMETERS["sd_eta"],
    "selection_length_50": PARAMETERS["length_50"],
    "selection_range": PARAMETERS["length_range"],
    "length_weight_intercept": PARAMETERS["length_weight_intercept"],
    "length_weight_slope": PARAMETERS["length_weight_slope"],
    "length_weight_sd": PARAMETERS["length_weight_sd"],
    "condition_factor": N_("Condition factor at 75 mm"),
}
_PUBLISHED_NAMES = {
    "sd_eta": "gear_efficiency_sd",
    "length_50": "selection_length_50",
    "length_range": "selection_range",
}


def _fits_up_to(fit: Fit) -> list[Fit]:
    """A published table already holds the earlier years."""
    if not fit.was_fitted:
        return [fit]
    stock = Stock(fit.inputs.folder.path)
    earlier = [stock.fit(year) for year in fit.inputs.settings.years if year < fit.year]
    return [*earlier, fit]


def _rows(fits: list[Fit]) -> pd.DataFrame:
    """The estimates and parameters that have a title, from the fits that did not fail."""
    frames = []
    for fit in fits:
        if fit.status == "failed":
            continue
        frames.append(fit.estimates)
        if len(fit.parameters):
            quantity = fit.parameters["parameter"].replace(_PUBLISHED_NAMES)
            frames.append(fit.parameters.assign(quantity=quantity, year=fit.year))
    rows = pd.concat(frames) if frames else fits[-1].estimates.iloc[:0]
    return rows[rows["quantity"].isin(TITLES)]


class Years:
    """Each year's estimates up to the fit's. A season with no usable fit is left out."""

    fit: Fit[Assumptions]
    """Of the latest year."""
    fits: list[Fit[Assumptions]]
    """Of every year, with those that failed."""
    rows: pd.DataFrame
    """A row for each quantity and year, with its interval."""
    medians: pd.DataFrame
    """Years by quantities."""
    unit: str
    """Of abundance, as a fit's `estimates` name it."""

    def __init__(self, fit: Fit[Assumptions]) -> None:
        self.fit = fit
        self.fits = _fits_up_to(fit)
        self.rows = _rows(self.fits)
        self.medians = self.rows.pivot(index="year", columns="quantity", values="estimate")
        if {"length_weight_intercept", "length_weight_slope"} <= set(self.medians):
            self.medians["condition_factor"] = condition_factor(
                self.medians["length_weight_intercept"], self.medians["length_weight_slope"]
            )
        self.unit = fit.unit if isinstance(fit, SeasonFit) else OKU

    def series(self, quantity: str) -> pd.DataFrame:
        """The rows of one quantity, indexed by year."""
        return self.rows[self.rows["quantity"] == quantity].set_index("year")

    @property
    def failed(self) -> list[int]:
        """The years with no usable fit."""
        return [fit.year for fit in self.fits if fit.status == "failed"]

    @property
    def next_initial(self) -> pd.Series:
        """For each year, the initial abundance of the year after."""
        a_year_earlier = self.medians["initial_abundance"].rename(lambda year: year - 1)
        return a_year_earlier.reindex(self.medians.index)

    @property
    def relative_efficiency(self) -> pd.Series:
        """Relative reproductive efficiency. The expected stock is in oku: other units have none."""
        expected = self.fit.assumptions.expected_initial if self.unit == OKU else np.nan
        return relative_efficiency(self.next_initial, expected)
