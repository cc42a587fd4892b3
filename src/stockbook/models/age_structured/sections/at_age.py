"""The tables by age."""

import numpy as np
import pandas as pd

from stockbook.report import Table
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed, number, percent, spans

from ..advice import adviser_of
from ..fit import AgeFit
from ..quantities import at_age
from ..tables import tonnes_per_unit
from .labels import age_labels, block_by_age, fish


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
        return block_by_age(fit, title, pd.DataFrame(values, data.years), total, decimals)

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
    return across_years(caption, rows, [_("Quantity"), _("Age")], banded=True)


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


def _latest_years(fit: AgeFit, count: int) -> str:
    return spans(fit.data.years[fit.data.latest(count)])


def current_verdict(fit: AgeFit) -> str:
    """The years whose F and biology count as current, as Markdown."""
    keys, adviser = fit.assumptions, fit.once(adviser_of)
    sentences = [
        _("Current F is the mean of {years}.", years=_latest_years(fit, keys.current_f_years))
    ]
    if keys.selectivity_years:
        sentences.append(
            _(
                "It is given the pattern of {years}, at the same %SPR.",
                years=_latest_years(fit, keys.selectivity_years),
            )
        )
    sentences.append(
        _(
            "Body weight, maturity and M are the means of {years}.",
            years=_latest_years(fit, keys.biology_years),
        )
    )
    if changes := adviser.future_biology:
        sentences.append(
            _(
                "Other values hold from {years}, and the reference points have the last.",
                years=listed(changes),
            )
        )
    return paragraph(*sentences)


def biology_table(fit: AgeFit) -> Table:
    """The agency's Supplementary Table 2-3: what the reference points and the forecast assume."""
    adviser, unit = fit.once(adviser_of), tonnes_per_unit(fit.assumptions)
    stock = adviser.current
    columns = {
        _("Age"): age_labels(fit),
        _("Selectivity"): stock.selectivity.f,
        _("Fmsy"): points.f if (points := fit.assessment().points) else np.nan,
        _("Current F"): stock.f,
    }
    decimals = {_("Selectivity"): 2, _("Fmsy"): 3, _("Current F"): 3}
    biology = {
        "weight": (_weight_heading(fit), unit, None),
        "catch_weight": (_("Weight in the catch"), unit, None),
        "m": (_("M"), 1, 3),
        "maturity": (_("Maturity"), 1, 2),
    }
    now = {name: getattr(stock, name) for name in biology}
    for name, (title, size, digits) in biology.items():
        for year, values in {0: now, **adviser.future_biology}.items():
            same = name == "catch_weight" and np.array_equal(
                values.get(name, 0), values.get("weight", 0)
            )
            if name in values and not same:
                heading = _("{quantity}, from {year}", quantity=title, year=year) if year else title
                columns[heading] = values[name] / size
                decimals |= {heading: digits} if digits else {}
    return Table(_("Parameters of the forecast."), pd.DataFrame(columns), decimals)
