"""A stock's forecasts, and its ABC."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Absent, Assessment, Forecast, TimeSeries
from stockbook.advice.forecast import chance_of
from stockbook.advice.rule import Beta, beta_in, beta_in_words, earlier_betas
from stockbook.report import charts
from stockbook.report.exhibits import Figure
from stockbook.report.section import Section
from stockbook.report.tables import across_years, facts, in_columns
from stockbook.runtime.sentences import N_, _, paragraph, with_unit
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import amount, chance, listed, number, percent, plain

from .wording import (
    abc_in_words,
    basis_of_chances,
    of_stock,
    ten_years_on,
    which,
    without_fit_error,
)


def with_forecast(
    write: Callable[[Assessment, Forecast, TimeSeries, TimeSeries], Section],
) -> Callable[[Assessment], Section]:
    """Make a section that is empty without a forecast. Otherwise `write` gets that, with the
    series of the size and the catch."""

    def section(assessment: Assessment) -> Section:
        forecast, size, catch = assessment.forecast, assessment.size, assessment.catch
        return (
            write(assessment, forecast, size, catch) if forecast and size and catch else Section()
        )

    section.__name__, section.__doc__ = write.__name__, write.__doc__
    return section


def rule_name(stock: Assessment, beta: Beta) -> str:
    """As tables and legends name the forecast under it."""
    if isinstance(beta, Mapping):
        return _("Own rule, β by year") if stock.has_own_rule else _("Rule, β by year")
    if stock.has_own_rule:
        return _("Own rule, β = {beta}", beta=beta_in_words(beta))
    return _("Rule, β = {beta}", beta=beta_in_words(beta))


def named(
    stock: Assessment, forecast: Forecast, *, each_beta: bool = False
) -> dict[str, pd.DataFrame]:
    """The scenarios, by the names that a report gives them."""
    tables = forecast.scenarios
    found = {_("Current F"): tables["current_f"], _("No fishing"): tables["no_fishing"]}
    if each_beta:
        return found | {rule_name(stock, beta): one for beta, one in forecast.by_beta.items()}
    return found | ({rule_name(stock, forecast.beta): tables["rule"]} if "rule" in tables else {})


def size_by_year(scenario: pd.DataFrame, name: str = "size") -> pd.DataFrame:
    """Return the size, or the catch, by year: its `estimate`, and any `lower` and `upper`."""
    columns = scenario[[name, f"{name}_lower", f"{name}_upper"]]
    return columns.set_axis(["estimate", "lower", "upper"], axis=1).dropna(axis=1, how="all")


def _fish(stock: Assessment, recruits: float) -> str:
    return amount(recruits, _(stock.recruitment.unit) if stock.recruitment else "")


def plan(stock: Assessment, forecast: Forecast) -> str:
    """What the forecasts assume of the fishing, beyond their own F."""
    given, years, sentences = forecast.catch_given, forecast.scenarios["current_f"].index, []
    if years[0] not in given:
        sentences.append(_("The first year is fished at current F."))
    for year in sorted(set(given) & set(years)):
        catch = stock.catch and stock.catch.amount(given[year])
        sentences.append(_("The catch of {year} is given as {catch}.", year=year, catch=catch))
    for year in sorted(set(forecast.recruits_given) & set(years)):
        recruits = _fish(stock, forecast.recruits_given[year])
        sentences.append(
            _("The recruits of {year} are given as {recruits}.", year=year, recruits=recruits)
        )
    if stock.points and (quotas := forecast.quotas.in_words()):
        sentences.append(_("Under the rule: {terms}", terms=quotas))
    return paragraph(*sentences)


def where_beta_varies(forecast: Forecast) -> str:
    """For a table by β. Empty unless some years keep a β of their own."""
    if not isinstance(beta := forecast.beta, Mapping) or len(beta) == 1 or not forecast.by_beta:
        return ""
    earlier = listed(earlier_betas(beta))
    return _("β is {earlier}, and each row's own from {year}.", earlier=earlier, year=max(beta))


def means_caption(stock: Assessment, forecast: Forecast) -> str:
    """For a table of the forecasts' means."""
    means = _("Mean of {runs} forecasts{which}.", runs=number(forecast.runs, 0), which=which(stock))
    return paragraph(means, plan(stock, forecast))


def _figure(stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries) -> Figure:
    scenarios, future, examples, past = named(stock, forecast), [], [], []

    def panel(series: TimeSeries, rows: pd.DataFrame, **more: str) -> pd.DataFrame:
        shown = series.shown(rows)
        return shown.values.assign(quantity=shown.heading, **more)

    for column, series in {"size": size, "catch": stock.fitted_catch or catch}.items():
        past.append(panel(series, series.rows[["estimate"]].loc[stock.year - 9 :]))
        for name, table in scenarios.items():
            future.append(panel(series, size_by_year(table, column), fishing=name))
    for name, table in scenarios.items():
        runs = table.filter(like="size_in_run")
        runs = runs.melt(ignore_index=False, var_name="run", value_name="estimate")
        examples.append(panel(size, runs, fishing=name))
    chart = charts.plot(
        charts.lines(pd.concat(future), by="fishing"),
        charts.lines(pd.concat(examples), by="fishing", each="run", strokeWidth=0.6, opacity=0.7),
        charts.lines(pd.concat(past), name=_("Past")),
        y=None,
        panel="quantity",
        height=220,
    )
    caption = _(
        "Forecasts{which}: the mean, the 80% prediction interval and three single runs.",
        which=which(stock),
    )
    if not forecast.has_fit_error:
        caption = _("Forecasts{which}: the mean and three single runs.", which=which(stock))
        uncertain = _("Only future recruitment is uncertain in them.")
    elif stock.has_spawners:
        uncertain = _("Both future recruitment and the fit are uncertain in them.")
    else:
        uncertain = _("Both future process error and the fit are uncertain in them.")
    return Figure(paragraph(caption, uncertain), chart)


@with_forecast
def _without_releases(
    stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries
) -> Section:
    """The forecast with and without its hatchery fish. Empty if it has none."""
    without = forecast.scenarios.get("no_releases")
    if without is None or not (stock.recruitment and (releases := stock.recruitment.releases)):
        return Section()
    ours = forecast.scenarios["rule" if stock.points else "current_f"]
    text = _(
        """The forecasts add {released} from hatcheries to each year's recruits. Without them, the
        mean catch in {abc_year} is {catch} in place of {our_catch}, and the spawning stock in
        {year} is {size} in place of {our_size}.""",
        released=_fish(stock, releases.future),
        abc_year=forecast.abc_year,
        catch=catch.amount(without["catch"][forecast.abc_year]),
        our_catch=catch.amount(ours["catch"][forecast.abc_year]),
        year=forecast.judged_year,
        size=size.amount(without["size"][forecast.judged_year]),
        our_size=size.amount(ours["size"][forecast.judged_year]),
    )

    def both(column: str) -> pd.DataFrame:
        sides = {_("With"): chance_of(ours, column), _("Without"): chance_of(without, column)}
        return pd.DataFrame(sides).loc[: forecast.shown_until]

    rows = [size.shown(both("size")), catch.shown(both("catch"))]
    caption = _("Mean forecasts at current F, with and without releases.")
    if stock.points:
        rows.append(Variable(_("Above SBtarget (%)"), 100 * both("above_target"), decimals=0))
        caption = _("Mean forecasts under the rule, with and without releases.")
    stub, caption = [_("Quantity"), _("Releases")], paragraph(caption, without_fit_error(forecast))
    return Section(
        text, across_years(caption, stub, *rows, banded=True, focus=forecast.judged_year)
    )


def forecast(assessment: Assessment) -> Section:
    """The size and the catch at current F, with no fishing and under the rule; or why there is no
    forecast."""
    stock, size = assessment, assessment.size
    if isinstance(future := stock.forecast, Absent):
        return Section(paragraph(_("There is no forecast."), plain(future.reason)))
    assert size and stock.catch
    at_current_f = future.scenarios["current_f"].loc[future.judged_year]
    of_spawners = N_(
        """At current F the mean forecast of the spawning stock for {year} is {mean} (80%
        interval {lower} to {upper}). With no fishing from {abc_year} it is {unfished}."""
    )
    of_biomass = N_(
        """At current F the mean forecast of the biomass for {year} is {mean} (80% interval {lower}
        to {upper}). With no fishing from {abc_year} it is {unfished}."""
    )
    without_interval = N_(
        """At current F the mean forecast of the spawning stock for {year} is {mean}. With no
        fishing from {abc_year} it is {unfished}."""
    )
    wording = of_spawners if stock.has_spawners else of_biomass
    if not future.has_fit_error:
        wording = without_interval
    text = _(
        wording,
        year=future.judged_year,
        mean=size.amount(at_current_f["size"]),
        lower=number(at_current_f["size_lower"] / size.per),
        upper=number(at_current_f["size_upper"] / size.per),
        abc_year=future.abc_year,
        unfished=size.amount(future.scenarios["no_fishing"]["size"][future.judged_year]),
    )
    advice = plain(abc_in_words(stock))
    if stock.abc:
        advice = _(
            """The harvest rule with β = {beta} gives **an ABC for {abc_year} of {abc}**, and
            the chance of being above the target in {year} is {chance}.""",
            beta=beta_in_words(future.beta),
            abc_year=stock.abc.year,
            abc=stock.catch.amount(stock.abc.value),
            year=future.judged_year,
            chance=chance(chance_of(future.scenarios["rule"], "above_target")[future.judged_year]),
        )
    figure = _figure(stock, future, size, stock.catch)
    return Section(
        paragraph(text, advice, without_fit_error(future)), figure, parts=[_without_releases(stock)]
    )


@with_forecast
def forecast_by_year(
    stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries
) -> Section:
    """The mean size and catch in each year of the rule's first ten, and then in every tenth."""
    years, judged, rows = forecast.scenarios["current_f"].index, forecast.judged_year, []
    shown = years[(years <= forecast.shown_until) | (years % 10 == judged % 10)]
    for column, series in {"size": size, "catch": catch}.items():
        for name, table in named(stock, forecast).items():
            decimals = 1 if table[column].max() >= 2 else 3
            rows.append(series.shown(table[column][shown].to_frame(name), decimals=decimals))
    at_current_f = forecast.scenarios["current_f"]["catch"]
    text = _(
        "At current F the mean catch is {soon} in {abc_year}, and {later} in {year}.",
        soon=catch.amount(at_current_f[forecast.abc_year]),
        abc_year=forecast.abc_year,
        later=catch.amount(at_current_f[judged]),
        year=judged,
    )
    stub = [_("Quantity"), _("Scenario")]
    caption = means_caption(stock, forecast)
    return Section(text, across_years(caption, stub, *rows, banded=True, focus=judged))


@with_forecast
def outcome(stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries) -> Section:
    """The size ten years on, and the chance of being above each reference point, for each β."""
    above = {
        _("Above SBtarget (%)"): "above_target",
        _("Above SBlimit (%)"): "above_limit",
        _("Above SBban (%)"): "above_ban",
    }
    cases = named(stock, forecast, each_beta=True)

    def in_year(column: str, year: int = forecast.judged_year) -> pd.Series:
        values = [
            chance_of(one, column)[year] if column in one else np.nan for one in cases.values()
        ]
        return pd.Series(values, list(cases))

    soon = _("Catch in {year} ({unit})", year=forecast.abc_year, unit=_(catch.unit))
    columns = [Variable(soon, in_year("catch", forecast.abc_year), catch.unit)]
    columns.append(size.shown(in_year("size")))
    for title, end in {_("10th percentile"): "lower", _("90th percentile"): "upper"}.items():
        if forecast.has_fit_error:
            heading = with_unit(title, _(size.unit))
            columns.append(Variable(heading, in_year(f"size_{end}"), size.unit))
    columns += [Variable(title, 100 * in_year(name), decimals=0) for title, name in above.items()]
    caption = _(
        "{spawners} in {year}, and the chance of being above each reference point{which}.",
        which=which(stock),
        spawners=size.label,
        year=forecast.judged_year,
    )
    caption = paragraph(caption, basis_of_chances(forecast), where_beta_varies(forecast))
    return Section(ten_years_on(stock), in_columns(caption, _("Fishing"), *columns))


@with_forecast
def abc(stock: Assessment, forecast: Forecast, size: TimeSeries, catch: TimeSeries) -> Section:
    """The ABC, with the size and the fishing that go with it; or why there is none."""
    at_current_f = forecast.scenarios["current_f"].loc[forecast.abc_year]
    ruled = (
        forecast.scenarios["rule"].loc[forecast.abc_year] if stock.abc else np.nan * at_current_f
    )
    of_size = _("Mean under the rule") if stock.abc else _("Mean at current F")
    of_f = _("Of the spawners, under the rule") if stock.has_spawners else _("Under the rule")
    beta = beta_in_words(beta_in(forecast.beta, forecast.abc_year))
    under_rule = _("Mean catch under the rule, β = {beta}", beta=beta)
    if (used := forecast.quotas.used) < 1 and forecast.abc_year not in forecast.catch_given:
        under_rule = _(
            "Mean under the rule, β = {beta}. The forecast takes {share} of it",
            beta=beta,
            share=percent(used),
        )
    unchanged = catch.amount(at_current_f["catch"])
    rows = [
        (_("ABC"), catch.amount(ruled["abc"]), under_rule),
        (size.label, size.amount((ruled if stock.abc else at_current_f)["size"]), of_size),
        (_("F / current F"), number(ruled["relative_f"]), of_f),
        (_("Exploitation rate"), percent(ruled["exploitation_rate"], 1), _("Under the rule")),
        (_("Catch at current F"), unchanged, _("For reference")),
    ]
    caption = _(
        "Allowable biological catch (ABC) for {year}{which}.",
        year=forecast.abc_year,
        which=which(stock),
    )
    beside = _("At current F the catch would be {catch}.", catch=unchanged)
    return Section(
        paragraph(plain(of_stock(stock, abc_in_words(stock))), beside), facts(caption, rows)
    )
