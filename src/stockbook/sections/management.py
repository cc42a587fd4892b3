"""What the choice of β does, the managers' own target, the risks, and the forecast's error."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Assessment, Forecast, TimeSeries
from stockbook.advice.forecast import abc_of, chance_of
from stockbook.advice.rule import beta_in
from stockbook.report import charts
from stockbook.report.exhibits import Figure
from stockbook.report.section import Section
from stockbook.report.tables import Table, across_years, in_columns
from stockbook.runtime.sentences import _, paragraph, with_unit
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import DASH, chance, interval, number, percent, plain, shown_unit, span

from .forecasts import (
    means_caption,
    named,
    rule_name,
    size_by_year,
    where_beta_varies,
    with_forecast,
)
from .points import level_lines
from .wording import against_the_managers_target, basis_of_chances, managers_level, which

YEARS = 10


def _by_beta(stock: Assessment, forecast: Forecast, column: str) -> pd.DataFrame:
    """Return one column of the scenarios by year: under each β, and then at current F."""
    at_current_f, _unfished, *ruled = named(stock, forecast, each_beta=True).items()
    values = {name: table[column] for name, table in (*ruled, at_current_f)}
    return pd.DataFrame(values).loc[: forecast.shown_until]


def means_table(
    stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries
) -> Table:
    """The agency's Table 5-2."""
    of_size = _("(a) {quantity}", quantity=size.heading)
    of_catch = _("(b) Catch ({unit})", unit=_(catch.unit))
    return across_years(
        paragraph(means_caption(stock, forecast), where_beta_varies(forecast)),
        [_("Quantity"), _("Fishing")],
        Variable(of_size, _by_beta(stock, forecast, "size"), size.unit),
        Variable(of_catch, _by_beta(stock, forecast, "catch"), catch.unit),
        banded=True,
        focus=forecast.judged_year,
    )


def convention(forecast: Forecast) -> str:
    """Return a sentence on what the chances of the agency's own tables take as known."""
    if forecast.uncertainty == "all":
        return basis_of_chances(forecast)
    return _("As in the agency's reports, these chances hold if this year's estimates are exact.")


def _chances_table(stock: Assessment, forecast: Forecast) -> Table:
    """The agency's Table 5-1."""
    blocks = {_("(a) Target"): "above_target", _("(b) Limit"): "above_limit"}
    caption = _(
        "The chance (%) of being above the target and above the limit{which}.", which=which(stock)
    )
    caption = paragraph(caption, convention(forecast), where_beta_varies(forecast))
    rows = [
        Variable(title, 100 * _by_beta(stock, forecast, column), decimals=0)
        for title, column in blocks.items()
    ]
    stub = [_("Level"), _("Fishing")]
    return across_years(caption, stub, *rows, banded=True, focus=forecast.judged_year)


def _rule_figure(
    stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries
) -> Figure:
    assert forecast.rule is not None and stock.points
    name = rule_name(stock, beta_in(forecast.beta, forecast.abc_year))
    curve, sizes = forecast.rule, size.shown(forecast.rule["size"])
    catches = catch.shown(curve[["catch", "catch_at_fmsy"]])
    lines = [
        (name, _("F / Fmsy"), curve["f"]),
        (name, catches.heading, catches.values["catch"]),
        ("Fmsy", _("F / Fmsy"), 1.0),
        ("Fmsy", catches.heading, catches.values["catch_at_fmsy"]),
    ]
    rows = pd.concat(
        pd.DataFrame({"size": sizes.values, "value": values, "rule": rule, "quantity": quantity})
        for rule, quantity, values in lines
    )
    chart = charts.plot(
        charts.lines(rows, "value", "size", by="rule"),
        *level_lines(stock.points, size),
        x=sizes.heading,
        y=None,
        panel="quantity",
        zero="xy",
    )
    caption = _(
        """The harvest rule in {year}{which}. The catch is that of a stock with the make-up that
        this F would leave in the long run, so it differs from the ABC.""",
        year=forecast.abc_year,
        which=which(stock),
    )
    if not stock.has_spawners:
        caption = _(
            "The harvest rule in {year}. The catch is F times the biomass.", year=forecast.abc_year
        )
    return Figure(caption, chart)


def _beta_for_the_target(forecast: Forecast) -> str:
    year = forecast.judged_year
    if not (
        enough := [b for b, one in forecast.by_beta.items() if one["above_target"][year] > 0.5]
    ):
        return _(
            """No β, not even zero, gives a better than even chance of being above the target in
            {year} (@2).""",
            year=year,
        )
    return _(
        """Of those tried, the highest β with a better than even chance of being above the target
        in {year} is {beta} (@2).""",
        year=year,
        beta=f"{max(enough):g}",
    )


@with_forecast
def rule_by_beta(
    stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries
) -> Section:
    """The picture of the rule and the agency's two tables by β. Empty without reference points."""
    if not (points := stock.points):
        return Section()
    levels = {"limit": size.amount(points.limit), "ban": size.amount(points.ban)}
    shape = _(
        """The rule cuts F once the spawning stock is below the limit of {limit}, and reaches zero
        at {ban} (@1).""",
        **levels,
    )
    if not stock.has_spawners:
        shape = _(
            """The rule cuts F once the biomass is below the limit of {limit}, and reaches zero at
            {ban} (@1).""",
            **levels,
        )
    if stock.has_own_rule:
        shape = _("This stock has a harvest rule of its own (@1).")
    varied = max(forecast.beta) if isinstance(forecast.beta, Mapping) else 0
    year = min(max(varied, forecast.abc_year), forecast.shown_until)
    catches = _(
        "The mean catch in {year} is {half} with β = 0.5, and {whole} with β = 1 (@3).",
        year=year,
        half=catch.amount(forecast.by_beta[0.5]["catch"][year]),
        whole=catch.amount(forecast.by_beta[1.0]["catch"][year]),
    )
    return Section(
        paragraph(shape, _beta_for_the_target(forecast), convention(forecast), catches),
        _rule_figure(stock, forecast, size, catch),
        _chances_table(stock, forecast),
        means_table(stock, forecast, size, catch),
    )


def management_target(stock: Assessment) -> Section:
    """The chance of meeting the managers' target, by year. Empty if the stock has none."""
    if not ((forecast := stock.forecast) and (found := managers_level(stock))):
        return Section()
    cases = {
        name: chance_of(one, "meets_management_target")
        for name, one in named(stock, forecast).items()
    }
    at_current_f, unfished, *ruled = (chance(one[forecast.judged_year]) for one in cases.values())
    blanks = {"year": forecast.judged_year, "at_current_f": at_current_f}
    if ruled:
        text = _(
            """The chance of meeting it in {year} is {under_rule} under the rule, and {at_current_f}
            at current F.""",
            under_rule=ruled[0],
            **blanks,
        )
    else:
        text = _(
            """The chance of meeting it in {year} is {at_current_f} at current F, and {unfished}
            with no fishing.""",
            unfished=unfished,
            **blanks,
        )
    rows = Variable("", 100 * pd.DataFrame(cases).loc[: forecast.shown_until], decimals=0)
    caption = _(
        "The chance (%) of meeting the management target{which}: {level}.",
        which=which(stock),
        level=found[2],
    )
    text = paragraph(plain(against_the_managers_target(stock)), text)
    caption = paragraph(caption, basis_of_chances(forecast))
    return Section(text, across_years(caption, [_("Fishing")], rows, focus=forecast.judged_year))


def harvest_rule(assessment: Assessment) -> Section:
    """The rule, the agency's tables of chances and means by β, and any target of the managers'."""
    section = rule_by_beta(assessment)
    section.parts.append(management_target(assessment))
    return section


@with_forecast
def uncertainty(
    stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries
) -> Section:
    """The agency's forecast, which takes the fit as known, beside one that carries its errors."""
    if not forecast.has_fit_error:
        return Section(
            _("""The fit has no errors or bootstrap, so the forecast cannot carry its uncertainty,
            and has no intervals.""")
        )
    known, drawn = forecast.by_uncertainty["recruitment"], forecast.by_uncertainty["all"]
    soon, later = forecast.abc_year, forecast.judged_year
    unit = _(shown_unit(size.unit).name)
    heading = with_unit(size.label, unit)

    def column(table: pd.DataFrame) -> dict[str, str]:
        items = {}
        for year in (soon, later):
            item = _("{spawners} in {year}: 80% interval", spawners=heading, year=year)
            row = size_by_year(table).loc[year]
            is_certain = number(row["lower"] / size.per) == number(row["upper"] / size.per)
            items[item] = DASH if is_certain else interval(row, size.per)
        if stock.points:
            items[_("Above the target in {year}", year=later)] = percent(
                table["above_target"][later]
            )
            items[_("Above the limit in {year}", year=later)] = percent(table["above_limit"][later])
            items[_("ABC for {year}", year=soon)] = catch.amount(abc_of(table))
        return items

    narrow, wide = (size_by_year(table).loc[soon] / size.per for table in (known, drawn))
    blanks = {"year": soon, "wide": interval(wide), "unit": unit}
    if not stock.has_spawners:
        text = _(
            """With the uncertainty of the fit, the 80% interval of the biomass in {year} is {wide}
            {unit}, against {narrow} {unit} without it.""",
            narrow=interval(narrow),
            **blanks,
        )
    elif number(narrow["lower"]) == number(narrow["upper"]):  # no future recruit spawns so soon
        text = _(
            """With the uncertainty of the fit, the 80% interval of the spawning stock in {year} is
            {wide} {unit}. Without it, that stock seems certain to be {value} {unit}.""",
            value=number(narrow["estimate"]),
            **blanks,
        )
    else:
        text = _(
            """With the uncertainty of the fit, the 80% interval of the spawning stock in {year} is
            {wide} {unit}, against {narrow} {unit} without it.""",
            narrow=interval(narrow),
            **blanks,
        )
    caption = _("The forecast at current F{which}, by what is uncertain in it.", which=which(stock))
    if stock.points:
        caption = _(
            "The forecast under the rule{which}, by what is uncertain in it.", which=which(stock)
        )
        reaching = _(
            """The chance of being above the target in {year} is {with_fit} with it, and {without}
            without.""",
            year=later,
            with_fit=chance(drawn["above_target"][later]),
            without=chance(known["above_target"][later]),
        )
        text = paragraph(text, reaching)
    names = _("Recruitment alone"), _("Recruitment and the fit")
    if not stock.has_spawners:
        names = _("Process error alone"), _("Process error and the fit")
    columns = dict(zip(names, (column(known), column(drawn)), strict=True))
    used = list(columns)[forecast.uncertainty == "all"]
    basis = _(
        """The ABC, the means and the agency's tables by β use the column “{column}”. Every other
        interval and chance has the fit's error.""",
        column=used,
    )
    caption = paragraph(caption, basis)
    return Section(text, Table(caption, pd.DataFrame(columns).rename_axis(_("Item")).reset_index()))


@with_forecast
def risk(stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries) -> Section:
    """For each β, the mean catch of ten years, its variation, and the chance of ever falling under
    the limit. Empty without reference points."""
    if not stock.points:
        return Section()
    first, last = forecast.abc_year, forecast.abc_year + YEARS - 1
    rows = {}
    for name, scenario in named(stock, forecast, each_beta=True).items():
        years = scenario.loc[first:last]
        mean, change = years["catch"].mean(), years["catch_change"].iloc[1:].mean()
        below = chance_of(years, "ever_below_limit").iloc[-1]
        rows[name] = mean, change / mean if mean else np.nan, below
    means, variations, risks = (column for _name, column in pd.DataFrame(rows).T.items())
    columns = (
        Variable(with_unit(_("Mean catch"), _(catch.unit)), means, catch.unit),
        Variable(_("Variation of the catch (%)"), 100 * variations, decimals=0),
        Variable(_("Ever below the limit (%)"), 100 * risks, decimals=0),
    )
    ours = forecast.scenarios["rule"].loc[first:last]
    text = _(
        """Under the rule the mean catch of {years} is {catch}, and the chance that the stock is
        below the limit in any of those years is {chance}.""",
        years=span((first, last)),
        catch=catch.amount(ours["catch"].mean()),
        chance=chance(chance_of(ours, "ever_below_limit").iloc[-1]),
    )
    caption = _(
        """Catch and risk in {years}{which}. The variation is the mean change from one year to the
        next, over the mean catch.""",
        years=span((first, last)),
        which=which(stock),
    )
    caption = paragraph(caption, basis_of_chances(forecast), where_beta_varies(forecast))
    return Section(text, in_columns(caption, _("Fishing"), *columns))
