"""The tables by age."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.report.exhibits import YearRow, across_years
from stockbook.runtime.sentences import _

from ..advice import Advice
from ..data import tonnes_per_unit
from ..quantities import at_age
from .labels import age_labels, fish, whole_numbers_suit


def _weight_heading(advice: Advice) -> str:
    return _("Weight ({unit})", unit=advice.fit.assumptions.weight_unit)


def at_age_table(advice: Advice) -> Table:
    """The agency's Supplementary Table 2-1."""
    fit, data = advice.fit, advice.fit.data

    def block(
        title: str, values: np.ndarray, total: bool, decimals: int | None = None
    ) -> list[YearRow]:
        frame = pd.DataFrame(values, data.years, age_labels(fit))
        if total:
            frame[_("Total")] = frame.fillna(0).sum(axis=1).where(frame.notna().any(axis=1))
        if decimals is None:
            decimals = whole_numbers_suit(frame)
        return [YearRow((title, label), frame[label], decimals) for label in frame]

    caught, number = data.recorded_catch, at_age(fit, "number")
    rows = [
        *block(_("Catch ({unit})", unit=fish(fit)), caught, total=True),
        *block(_("Catch (t)"), caught * data.catch_weight, total=True),
        *block(_("F"), at_age(fit, "f"), total=False, decimals=3),
        YearRow((_("F"), _("%SPR")), 100 * advice.status["spr"], 1),
        YearRow((_("F"), _("F / Fmsy")), advice.status["f"], 2),
        *block(_("Number ({unit})", unit=fish(fit)), number, total=True),
        *block(_("Biomass (t)"), number * data.weight, total=True),
        *block(
            _weight_heading(advice), data.weight / tonnes_per_unit(fit.assumptions), total=False
        ),
    ]
    caption = _("The reported catch, and the estimates at the start of each year, by age.")
    return across_years(caption, rows, [_("Quantity"), _("Age")])


def biology_table(advice: Advice) -> Table:
    """The agency's Supplementary Table 2-3: what the reference points and the forecast assume."""
    stock, unit = advice.current, tonnes_per_unit(advice.fit.assumptions)
    columns = {
        _("Age"): age_labels(advice.fit),
        _("Selectivity"): stock.selectivity.f,
        _("Fmsy"): advice.fmsy,
        _("Current F"): stock.f,
        _weight_heading(advice): stock.weight / unit,
    }
    if not np.array_equal(stock.catch_weight, stock.weight):
        columns[_("Weight in the catch")] = stock.catch_weight / unit
    columns |= {_("M"): stock.m, _("Maturity"): stock.maturity}
    years = advice.fit.data.years[advice.current_rows]
    caption = _(
        "Parameters of the forecast: the means of {first} to {last}.",
        first=years[0],
        last=years[-1],
    )
    decimals = dict.fromkeys([_("Selectivity"), _("Maturity")], 2)
    decimals |= dict.fromkeys([_("Fmsy"), _("Current F"), _("M")], 3)
    return Table(caption, pd.DataFrame(columns), decimals)
