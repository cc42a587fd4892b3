"""The tables by age."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.report.exhibits import YearRow, across_years
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent
from stockbook.sections.state import whole_numbers_suit

from ..advice import adviser_of, current_rows
from ..fitted import AgeFit
from ..quantities import at_age
from ..units import tonnes_per_unit
from .labels import age_labels, fish


def _weight_heading(fit: AgeFit) -> str:
    return _("Weight ({unit})", unit=fit.assumptions.weight_unit)


def at_age_verdict(fit: AgeFit) -> str:
    """The age that holds most of the latest biomass, as Markdown."""
    biomass = at_age(fit, "number")[-1] * fit.data.weight[-1]
    return _(
        "{age} holds the largest share of the biomass in {year}, {share}.",
        age=age_labels(fit)[int(biomass.argmax())],
        year=fit.year,
        share=percent(biomass.max() / biomass.sum()),
    )


def at_age_table(fit: AgeFit) -> Table:
    """The agency's Supplementary Table 2-1."""
    data, by_year = fit.data, fit.assessment().by_year
    assert by_year is not None

    def block(
        title: str, values: np.ndarray, total: bool, decimals: int | None = None
    ) -> list[YearRow]:
        frame = pd.DataFrame(values, data.years, age_labels(fit))
        if total:
            frame[_("Total")] = frame.fillna(0).sum(axis=1).where(frame.notna().any(axis=1))
        if decimals is None:
            decimals = whole_numbers_suit(frame)
        return [YearRow((title, label), frame[label], decimals) for label in frame]

    caught, numbers = data.recorded_catch, at_age(fit, "number")
    rows = [
        *block(_("Caught ({unit})", unit=fish(fit)), caught, total=True),
        *block(_("Catch (t)"), caught * data.catch_weight, total=True),
        *block(_("F"), at_age(fit, "f"), total=False, decimals=3),
        YearRow((_("F"), _("%SPR")), 100 * by_year["spr"], 1),
        YearRow((_("F"), _("F / Fmsy")), by_year["f"], 2),
        *block(_("Number ({unit})", unit=fish(fit)), numbers, total=True),
        *block(_("Biomass (t)"), numbers * data.weight, total=True),
        *block(_weight_heading(fit), data.weight / tonnes_per_unit(fit.assumptions), total=False),
    ]
    caption = _("The reported catch, and the estimates at the start of each year, by age.")
    return across_years(caption, rows, [_("Quantity"), _("Age")])


def biology_verdict(fit: AgeFit) -> str:
    """When the fish mature, and how fast they die unfished, as Markdown."""
    stock, ages = fit.once(adviser_of).current, fit.data.ages
    if len(mature := ages[stock.maturity >= 0.5]):
        maturity = _(
            "The youngest age at which at least half of the fish are mature is {age}.",
            age=mature[0],
        )
    else:
        maturity = _("Fewer than half of the fish are mature at every age.")
    lowest, highest = number(stock.m.min()), number(stock.m.max())
    if lowest == highest:
        mortality = _(
            """Natural mortality (M) is taken to be {m} per year at every age (Supplementary Table
            2-3).""",
            m=lowest,
        )
    else:
        mortality = _(
            """Natural mortality (M) is taken to be {lowest} to {highest} per year, by age
            (Supplementary Table 2-3).""",
            lowest=lowest,
            highest=highest,
        )
    return paragraph(maturity, mortality)


def current_verdict(fit: AgeFit) -> str:
    """The years whose F and biology count as current, as Markdown."""
    years = fit.data.years[current_rows(fit)]
    return _(
        "Current F, body weight, maturity and M are the means of {first} to {last}.",
        first=years[0],
        last=years[-1],
    )


def biology_table(fit: AgeFit) -> Table:
    """The agency's Supplementary Table 2-3: what the reference points and the forecast assume."""
    stock, unit = fit.once(adviser_of).current, tonnes_per_unit(fit.assumptions)
    columns = {
        _("Age"): age_labels(fit),
        _("Selectivity"): stock.selectivity.f,
        _("Fmsy"): points.f if (points := fit.assessment().points) else np.nan,
        _("Current F"): stock.f,
        _weight_heading(fit): stock.weight / unit,
    }
    if not np.array_equal(stock.catch_weight, stock.weight):
        columns[_("Weight in the catch")] = stock.catch_weight / unit
    columns |= {_("M"): stock.m, _("Maturity"): stock.maturity}
    years = fit.data.years[current_rows(fit)]
    caption = _(
        "Parameters of the forecast: the means of {first} to {last}.",
        first=years[0],
        last=years[-1],
    )
    decimals = dict.fromkeys([_("Selectivity"), _("Maturity")], 2)
    decimals |= dict.fromkeys([_("Fmsy"), _("Current F"), _("M")], 3)
    return Table(caption, pd.DataFrame(columns), decimals)
