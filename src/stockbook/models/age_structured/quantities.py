"""What both methods estimate, under the same names."""

import numpy as np

from stockbook.runtime.sentences import N_, _
from stockbook.stocks.fit import Fit, Headline
from stockbook.stocks.setup import Quantity

from .assumptions import Assumptions
from .data import AgeData
from .units import number_unit

LEVEL = 0.95
TONNES, PER_YEAR = N_("t"), N_("per year")


def age_groups(ages: np.ndarray) -> list[str]:
    """As `estimates` names them."""
    return [f"age_{age}" for age in ages]


def quantities(assumptions: Assumptions, ages: np.ndarray) -> dict[str, Quantity]:
    """The rows of `estimates`."""
    total, fish = ["total"], number_unit(assumptions)
    return {
        "biomass": Quantity(total, TONNES),
        "ssb": Quantity(total, TONNES),
        "recruits": Quantity(total, fish),
        "fbar": Quantity(total, PER_YEAR),
        "catch": Quantity(total, TONNES),
        "exploitation_rate": Quantity(total, N_("proportion")),
        "number": Quantity(age_groups(ages), fish),
        "f": Quantity(age_groups(ages), PER_YEAR),
    }


def headlines() -> list[Headline]:
    """The quantities that comparisons between fits show."""
    return [
        Headline("ssb", "total", _("SSB")),
        Headline("biomass", "total", _("Biomass")),
        Headline("recruits", "total", _("Recruits")),
        Headline("fbar", "total", _("Mean F")),
    ]


def at_age(fit: Fit, quantity: str) -> np.ndarray:
    """`number` or `f`, as years by ages."""
    table = fit.estimates
    values = table["estimate"].to_numpy()[(table["quantity"] == quantity).to_numpy()]
    return values.reshape(-1, fit.year - table["year"].to_numpy().min() + 1).T


def years_without_f(data: AgeData, quantity: str) -> list[int]:
    """For a measure of fishing, the years after the last catch. An index may run on into them."""
    of_fishing = quantity in ("fbar", "f", "catch", "exploitation_rate")
    return data.years[data.catch_years :].tolist() if of_fishing else []
