"""Each stock's abundance and fishing pressure, and how well they are known."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice.assessment import TimeSeries
from stockbook.report import Figure, Table
from stockbook.report.charts import Layer, layer, plot
from stockbook.report.published import truth
from stockbook.report.section import Section
from stockbook.runtime.sentences import N_, _, paragraph, with_commas
from stockbook.runtime.words import number, percent
from stockbook.sections.estimates import against_the_truth
from stockbook.sections.state import latest_in_words

from ..advice import recorded_catch, scale_is_known
from ..fit import SquidFit, regime_name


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


def by_year_and_stock(fit: SquidFit, values: np.ndarray) -> pd.Series:
    """An array of years by stocks, indexed by `year` and `group` as the estimates are."""
    years, stocks = pd.Index(fit.data.years, name="year"), pd.Index(fit.data.stocks, name="group")
    return pd.DataFrame(values, years, stocks).stack().rename("estimate")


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
    name = _("Biomass") if quantity == "biomass" else _(PLOTTED[quantity].name)
    series = TimeSeries.estimated(
        fit, _("{name} ({value})", name=name, value=stock), quantity, stock
    )
    if quantity == "catch":
        series = TimeSeries.of(series.label, series.unit, recorded_catch(fit, stock))
    return latest_in_words(series)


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


def abundance(fit: SquidFit) -> Section:
    """Each stock's catch, recruits, F and spawners, in figures and then in a table."""
    parts = [
        Section(series_verdict(fit, quantity), series_figure(fit, quantity))
        for quantity in ("catch", "recruits", "f", "spawners")
    ]
    parts.append(Section(paragraph(precision_verdict(fit), against_the_truth(fit))))
    for stock in fit.data.stocks:
        parts.append(
            Section(stock_verdict(fit, stock), estimates_table(fit, stock, corrected=False))
        )
    return Section(parts=parts)
