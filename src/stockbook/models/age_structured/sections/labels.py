"""The words for ages and for the estimated quantities."""

import pandas as pd

from stockbook.report.tables import YearRow
from stockbook.runtime.sentences import _
from stockbook.sections.state import whole_numbers_suit

from ..fit import AgeFit


def age_labels(fit: AgeFit) -> list[str]:
    """With the plus group marked."""
    *younger, oldest = fit.data.ages
    return [*(_("Age {age}", age=age) for age in younger), _("Age {age}+", age=oldest)]


def fish(fit: AgeFit) -> str:
    """The unit of numbers."""
    return _(fit.series("recruits")["unit"].iloc[0])


def estimate(fit: AgeFit, quantity: str) -> pd.Series:
    """A total, by year."""
    return fit.series(quantity)["estimate"]


def has_intervals(fit: AgeFit) -> bool:
    """False for a VPA without a bootstrap."""
    return bool(fit.series("ssb")["lower"].notna().any())


def last_fished(fit: AgeFit) -> int:
    """The last year with a catch. An index may run on."""
    return int(fit.data.years[fit.data.catch_years - 1])


def heading(fit: AgeFit, quantity: str) -> str:
    """A total's name, with its unit."""
    headings = {
        "catch": _("Catch (t)"),
        "biomass": _("Biomass (t)"),
        "ssb": _("SSB (t)"),
        "recruits": _("Recruits ({unit})", unit=fish(fit)),
        "fbar": _("Mean F (per year)"),
    }
    return headings[quantity]


def block_by_age(
    fit: AgeFit, title: str, by_year: pd.DataFrame, total: bool, decimals: int | None = None
) -> list[YearRow]:
    """The rows of one block of a table, from years by ages."""
    frame = by_year.set_axis(age_labels(fit), axis=1)
    if total:
        frame[_("Total")] = frame.sum(axis=1, min_count=1)
    if decimals is None:
        decimals = whole_numbers_suit(frame)
    return [YearRow((title, label), frame[label], decimals) for label in frame]
