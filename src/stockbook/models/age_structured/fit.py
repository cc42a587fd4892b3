"""One fit of an age-structured stock, by the method that its assumptions name."""

from stockbook.advice.curves import check_recruitment
from stockbook.assessing.checks import check_adopted_f, check_years
from stockbook.assessing.releases import check_releases
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import FEWEST_YEARS, age_names, future_changes
from .sam import fit as sam
from .sam.fit import SamFit
from .tables import agreed_ages, stock_ages
from .vpa import fit as vpa
from .vpa.fit import VpaFit
from .vpa.setup import prepare as prepare_vpa

AgeFit = VpaFit | SamFit
"""Both have `data`, `indices` and `observations()`, and the same rows in `estimates`."""


def check_advice(inputs: Inputs[Assumptions]) -> None:
    """Raise InputError for keys of the advice that do not suit the stock."""
    ages = stock_ages(inputs, agreed_ages(inputs.tables, inputs.assumptions))
    check_adopted_f(inputs, inputs.assumptions.adopted_points, age_names(ages))
    future_changes(inputs, ages)
    catch = inputs.tables["catch"]
    years = catch.loc[catch["number"] >= 0, "year"]
    if years.nunique() >= FEWEST_YEARS:  # or else the fit is refused
        check_years(inputs, years.min(), years.max())
    check_releases(inputs)


def check(inputs: Inputs[Assumptions]) -> None:
    """Raise InputError for anything that would stop the fit or the advice."""
    check_advice(inputs)
    if inputs.assumptions.method == "vpa":
        prepare_vpa(inputs)
    else:
        sam.prepare(inputs)


def fit(inputs: Inputs[Assumptions]) -> AgeFit:
    """By VPA or by SAM."""
    check_recruitment(inputs.equations)
    return vpa.fit(inputs) if inputs.assumptions.method == "vpa" else sam.fit(inputs)
