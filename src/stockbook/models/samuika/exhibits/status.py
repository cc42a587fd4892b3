"""Each stock's abundance and fishing pressure, and how well they are known."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import Layer, layer, plot
from stockbook.report.published import truth
from stockbook.runtime.sentences import N_, _, paragraph, stock_name, with_commas
from stockbook.runtime.words import interval, number, percent, plain, standing

from ..advice import scale_is_known
from ..fitted import SquidFit
from ..parameters import regime_name


class Plotted(NamedTuple):
    """A quantity that has a figure."""

    name: str
    title: str
    """The name, with its unit."""
    at_msy: str
    """The derived quantity that is its level at MSY."""


PLOTTED = {
    "catch": Plotted(N_("Catch"), N_("Catch (thousand t)"), at_msy="msy"),
    "recruits": Plotted(N_("Recruits"), N_("Recruits (billions)"), at_msy="nmsy"),
    "spawners": Plotted(N_("Spawners"), N_("Spawners (billions)"), at_msy="smsy"),
    "f": Plotted(N_("F"), N_("F (per season)"), at_msy="fmsy"),
}
CORRECTED = ("recruits", "spawners", "f")
IN_A_SENTENCE = {
    "catch": N_("catch"),
    "recruits": N_("recruits"),
    "spawners": N_("spawners"),
    "f": N_("F"),
    "biomass": N_("biomass"),
}
FINDINGS = {
    "catch": N_("The catch of the {stock} in {year} was {value} thousand t, {standing}."),
    "recruits": N_("Recruitment to the {stock} in {year} is {value} billion, {standing}."),
    "spawners": N_("Spawners of the {stock} in {year} number {value} billion, {standing}."),
    "f": N_("F on the {stock} in {year} is {value} per season, {standing}."),
    "biomass": N_("The biomass of the {stock} in {year} is {value} thousand t, {standing}."),
}


def by_year_and_stock(fit: SquidFit, values: np.ndarray) -> pd.Series:
    """An array of years by stocks, indexed by `year` and `group` as the estimates are."""
    years, stocks = pd.Index(fit.data.years, name="year"), pd.Index(fit.data.stocks, name="group")
    return pd.DataFrame(values, years, stocks).stack().rename("estimate")


def recorded_catch(fit: SquidFit, stock: str) -> pd.Series:
    """Thousand tonnes by year, with NaN where there is no record."""
    return pd.Series(fit.data.catch[:, fit.data.stocks.index(stock)], fit.data.years)


def lacks_last_catch(fit: SquidFit, stock: str) -> bool:
    """Whether the last year's is unknown, or a zero that is left out and not taken as a closure."""
    catch = recorded_catch(fit, stock).iloc[-1]
    return bool(np.isnan(catch) or (catch == 0 and not fit.assumptions.catch_limit))


def recruits_by_index(fit: SquidFit, index: int) -> pd.Series:
    """Billions of recruits as one index tells them: its values above zero, over its q."""
    values = pd.Series(fit.data.abundance[:, index], pd.Index(fit.data.years, name="year"))
    catchability = np.exp(fit.parameter(f"log_q[{fit.data.indices[index]}]"))
    return values[values > 0] / catchability


def _index_points(fit: SquidFit) -> list[Layer]:
    layers = []
    for index, name in enumerate(fit.data.indices):
        stock = fit.data.stocks[fit.data.stock_of_index[index]]
        points = recruits_by_index(fit, index).to_frame("estimate")
        points = points.assign(stock=stock, index_name=name)
        layers.append(layer("point", points, _("Index / q"), panel="stock", label="index_name"))
    return layers


def _series_verdict(fit: SquidFit, quantity: str, stock: str) -> str:
    if quantity == "catch":
        values = recorded_catch(fit, stock).dropna()
    else:
        values = fit.series(quantity, stock)["estimate"]
    return _(
        FINDINGS[quantity],
        stock=plain(stock_name(stock)),
        year=values.index[-1],
        value=number(values.iloc[-1]),
        standing=standing(values),
    )


def series_verdict(fit: SquidFit, quantity: str) -> str:
    """Where each stock's latest value of a `series_figure` stands in its series, as Markdown."""
    return paragraph(*(_series_verdict(fit, quantity, stock) for stock in fit.data.stocks))


def stock_verdict(fit: SquidFit, stock: str) -> str:
    """Where one stock's latest biomass stands in its series, as Markdown."""
    return _series_verdict(fit, "biomass", stock)


def series_figure(fit: SquidFit, quantity: str) -> Figure:
    """One of catch, recruits, spawners and f by stock, with what was observed or is known of it."""
    title = _(PLOTTED[quantity].title)
    caption = _("{quantity}, with 80% intervals.", quantity=title)
    estimates = fit.estimates[fit.estimates["quantity"] == quantity]
    layers = [layer("line", estimates, _("Estimate"), panel="group")]
    if scale_is_known(fit):
        at_msy = by_year_and_stock(fit, fit.derived(PLOTTED[quantity].at_msy))
        layers.append(layer("dashed", at_msy, _("At MSY"), panel="group"))
    if quantity == "catch":
        catch = by_year_and_stock(fit, fit.data.catch)
        layers.append(layer("point", catch[catch > 0], _("Observed"), panel="group"))
        gaps = _("A year without a point has no recorded catch; the line there is a prediction.")
        caption = paragraph(caption, gaps)
    if quantity == "recruits":
        layers += _index_points(fit)
    known = truth(fit)
    if known is not None and (known["quantity"] == quantity).any():
        true_values = known[known["quantity"] == quantity]
        layers.append(layer("line", true_values, _("Simulated truth"), y="value", panel="group"))
    return Figure(caption, plot(*layers, y=title))


def median_ratio(estimates: pd.Series, true_values: pd.Series) -> float:
    """How many times the truth the estimates typically are."""
    return (estimates / true_values).median()


def coverage(estimates: pd.DataFrame, true_values: pd.Series) -> float:
    """The share of the estimates' intervals that hold the truth."""
    return true_values.between(estimates["lower"], estimates["upper"]).mean()


def truth_verdict(fit: SquidFit) -> str:
    """How near the estimates are to a simulation's truth. Empty for real data."""
    known = truth(fit)
    if known is None:
        return ""
    both = known.merge(fit.estimates, on=["quantity", "group", "year"])
    findings = [
        _(
            """The estimates of {quantity} are a median {ratio} times the truth, and {share} of
            their 80% intervals hold it.""",
            quantity=_(IN_A_SENTENCE[quantity]),
            ratio=number(median_ratio(rows["estimate"], rows["value"])),
            share=percent(coverage(rows, rows["value"])),
        )
        for quantity, rows in both.groupby("quantity", sort=False)
    ]
    return paragraph(_("These data are simulated, so the truth is known."), *findings)


def estimates_table(fit: SquidFit, stock: str, *, corrected: bool = True) -> Table:
    """One stock's numbers (billions), F, and biomass and catch (thousand t), by year.

    Without the bias-`corrected` values, which `corrected_table` has, it fits on a screen.
    """
    columns = {_("Regime"): pd.Series(map(regime_name, fit.regime), fit.data.years)}
    for quantity in CORRECTED:
        name, series = _(PLOTTED[quantity].name), fit.series(quantity, stock)
        columns[name] = series["estimate"]
        if corrected:
            columns[_("{quantity}, corrected", quantity=name)] = series["bias_corrected"]
    columns[_("Biomass")] = fit.series("biomass", stock)["estimate"]
    columns[_("Recorded catch")] = recorded_catch(fit, stock)
    if scale_is_known(fit):
        columns[_("F / Fmsy")] = fit.series("f_over_fmsy", stock)["estimate"]
        columns[_("S / Smsy")] = fit.series("s_over_smsy", stock)["estimate"]
    caption = _(
        "Estimates ({stock}). Numbers are billions; biomass and catch are thousand tonnes.",
        stock=stock,
    )
    if corrected:
        note = _("Corrected values are the bias-corrected means, which the paper plots.")
        caption = paragraph(caption, note)
    return Table(caption, pd.DataFrame(columns).rename_axis(_("Year")).reset_index())


def correction_verdict(fit: SquidFit) -> str:
    """How much the bias correction changes the estimates, as Markdown."""

    def change(quantity: str) -> str:
        rows = fit.estimates[fit.estimates["quantity"] == quantity]
        return percent((rows["bias_corrected"] / rows["estimate"]).median() - 1, 1, signed=True)

    return _(
        """Bias correction changes the recruits by a median of {recruits}, the spawners by
        {spawners} and F by {f}. The advice uses the estimates without it.""",
        **{quantity: change(quantity) for quantity in CORRECTED},
    )


def corrected_table(fit: SquidFit) -> Table:
    """Every stock's bias-corrected numbers (billions) and F, by year."""
    columns = {
        with_commas([_(PLOTTED[quantity].name), stock]): fit.series(quantity, stock)[
            "bias_corrected"
        ]
        for stock in fit.data.stocks
        for quantity in CORRECTED
    }
    caption = _("Bias-corrected means, which the paper plots. Numbers are billions.")
    return Table(caption, pd.DataFrame(columns).rename_axis(_("Year")).reset_index())


def status_verdict(fit: SquidFit, stock: str) -> str:
    """One stock's latest recruits, and its place against MSY, as Markdown."""
    recruits = fit.series("recruits", stock).iloc[-1]
    spawner_ratio = fit.series("s_over_smsy", stock).iloc[-1]
    f_ratio = fit.series("f_over_fmsy", stock).iloc[-1]
    size = _(
        "The {stock} has {recruits} billion recruits in {year} (80% interval {interval}).",
        stock=plain(stock_name(stock)),
        year=fit.year,
        recruits=number(recruits["estimate"]),
        interval=interval(recruits),
    )
    against_msy = ""
    if not scale_is_known(fit):
        against_msy = _("That number is arbitrary, since the data set no bound on it.")
    elif np.isfinite(f_ratio["estimate"]):
        against_msy = _(
            """Spawners are {spawner_ratio} times their level at MSY ({spawner_interval}), and F is
            {f_ratio} times Fmsy ({f_interval}).""",
            spawner_ratio=number(spawner_ratio["estimate"], 2),
            spawner_interval=interval(spawner_ratio),
            f_ratio=number(f_ratio["estimate"], 2),
            f_interval=interval(f_ratio),
        )
    no_catch = ""
    if lacks_last_catch(fit, stock):
        no_catch = _(
            "No catch is fitted for {year}, so that year's F only continues the earlier years'.",
            year=fit.year,
        )
    return paragraph(size, against_msy, no_catch)


def mean_cv(fit: SquidFit) -> pd.Series:
    """By quantity, the mean of the standard errors over the bias-corrected estimates."""
    estimates = fit.estimates
    cv = estimates["se"] / estimates["bias_corrected"]
    return cv.groupby(estimates["quantity"]).mean()


def recruitment_correlation(fit: SquidFit) -> float:
    """The correlation ρ between the stocks' recruitment errors."""
    return np.tanh(fit.parameter("atanh_rho"))


def precision_verdict(fit: SquidFit) -> str:
    """The mean CVs and, for several stocks, how far their recruitment moves together."""
    cv = mean_cv(fit)
    precision = _(
        """The mean CV is {recruits} for recruits and {spawners} for spawners, relative to the
        bias-corrected estimates.""",
        recruits=number(cv["recruits"], 2),
        spawners=number(cv["spawners"], 2),
    )
    if len(fit.data.stocks) == 1:
        return precision
    correlation = _(
        "Recruitment errors have a correlation of {rho} between stocks.",
        rho=number(recruitment_correlation(fit)),
    )
    return paragraph(precision, correlation)
