"""What both methods estimate, under the same names, and their parameters in words."""

from collections.abc import Collection

import numpy as np

from stockbook.runtime.sentences import N_, _, with_commas
from stockbook.stocks.fit import Fit, Headline
from stockbook.stocks.setup import Quantity

from .assumptions import Assumptions
from .data import AgeData
from .tables import number_unit

LEVEL = 0.95
TONNES, PER_YEAR = N_("t"), N_("per year")
MEANINGS = {
    "highest_f": N_("Highest F of the last year"),
    "f": N_("F of the last year"),
    "b": N_("Power b"),
    "sd": N_("SD of the log residuals"),
    "ridge": N_("Weight λ of the ridge"),
    "log_sd_recruit": N_("Log SD of recruitment"),
    "log_sd_survival": N_("Log SD of survival"),
    "log_a": N_("Log a of the stock-recruit curve"),
    "log_b": N_("Log b of the stock-recruit curve"),
    "log_sd_f": N_("Log SD of the steps in F"),
    "atanh_rho_f": N_("Correlation of the steps in F, as atanh"),
    "log_sd_catch": N_("Log SD of the catch"),
    "log_catch_scale": N_("Log of the true catch over the reported"),
    "log_q": N_("Log catchability"),
    "log_power": N_("Log of the power b"),
    "log_sd_index": N_("Log SD of the index"),
    "logit_rho_index": N_("Correlation between ages, as logit"),
}
OF_AN_INDEX = ("b", "sd", "log_q", "log_power", "log_sd_index", "logit_rho_index")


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


def _ages(label: str) -> str:
    """From `3` or `4-6`."""
    first, _dash, last = label.partition("-")
    if last:
        return _("ages {first} to {last}", first=first, last=last)
    return _("age {age}", age=first)


def _whose(block: str, label: str, indices: Collection[str]) -> str:
    """`label` is what stands in the square brackets."""
    if block == "log_catch_scale":
        return label
    if block == "log_sd_f":  # its label has only the first age of each group of F
        return _("the group from age {age}", age=label.partition("-")[0])
    if block not in OF_AN_INDEX:
        return _ages(label)
    index, _comma, ages = label.rpartition(",")
    if label in indices or not index:  # an index's own name may have a comma
        return label
    return with_commas([index, _ages(ages)])


def in_words(parameter: str, indices: Collection[str]) -> str:
    """Such as "Log catchability (survey, age 1)" for `log_q[survey,1]`."""
    block, _bracket, label = parameter.removesuffix("]").partition("[")
    if block not in MEANINGS:
        return parameter
    if not label:
        return _(MEANINGS[block])
    return _("{meaning} ({whose})", meaning=_(MEANINGS[block]), whose=_whose(block, label, indices))
