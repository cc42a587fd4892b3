"""The forecast by age: the agency's Supplementary Tables 3-6 and 3-7."""

from stockbook.advice.assessment import Forecast
from stockbook.report.section import Section
from stockbook.report.tables import Table, YearRow, across_years
from stockbook.runtime.sentences import _
from stockbook.runtime.words import percent

from ..fit import AgeFit
from .labels import age_labels, block_by_age, fish


def _table(fit: AgeFit, forecast: Forecast, scenario: str, caption: str) -> Table:
    means = forecast.by_age[scenario].loc[: forecast.shown_until]
    totals = forecast.scenarios[scenario].loc[: forecast.shown_until]

    def block(title: str, quantity: str) -> list[YearRow]:
        is_f = quantity == "f"
        by_year = means[quantity].unstack()
        return block_by_age(fit, title, by_year, total=not is_f, decimals=3 if is_f else None)

    biomass = block(_("Biomass (t)"), "biomass")
    rows = [
        *block(_("F"), "f"),
        *block(_("Number ({unit})", unit=fish(fit)), "number"),
        *biomass,
        YearRow((_("Biomass (t)"), _("SSB")), totals["size"], biomass[0].decimals),
        *block(_("Caught ({unit})", unit=fish(fit)), "catch_number"),
        *block(_("Catch (t)"), "catch"),
    ]
    stub = [_("Quantity"), _("Age")]
    return across_years(caption, rows, stub, banded=True, focus=forecast.judged_year)


def forecast_at_age(fit: AgeFit) -> Section:
    """The mean F, stock and catch of each age, under the rule and at current F."""
    if not (forecast := fit.assessment().forecast):
        return Section()
    captions = {
        "rule": _("Mean forecasts by age, under the rule."),
        "current_f": _("Mean forecasts by age, at current F."),
    }
    tables = [_table(fit, forecast, name, captions[name]) for name in forecast.by_age]
    catch = next(iter(forecast.by_age.values()))["catch"][forecast.abc_year]
    if not catch.sum():
        return Section(_("Nothing is caught in {year}.", year=forecast.abc_year), *tables)
    text = _(
        "{age} gives the largest share of the catch that is forecast for {year}, {share}.",
        age=age_labels(fit)[int(catch.argmax())],
        year=forecast.abc_year,
        share=percent(catch.max() / catch.sum()),
    )
    return Section(text, *tables)
