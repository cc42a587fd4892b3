"""The data, the production curve, and what changed the biomass in each year."""

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, labelled, with_unit
from stockbook.runtime.words import amount, interval, measure, number, percent, shown_unit, standing
from stockbook.sections.estimates import median_miss, observed_and_fitted, with_bands
from stockbook.sections.state import whole_numbers_suit

from ..advice import reference_points
from ..data import series_of
from ..fit import ProductionFit
from ..model import growth


def data(fit: ProductionFit) -> Section:
    """The last catch, and a chart of all of them."""
    catch = series_of(fit.inputs)[0].dropna()
    text = _(
        "The catch was {tonnes} t in {year}, {standing}.",
        tonnes=measure(catch.iloc[-1]),
        year=catch.index[-1],
        standing=standing(catch),
    )
    return Section(text, Figure(_("The catch."), plot(layer("bar", catch), y=_("Catch (t)"))))


def _index_title(name: str) -> str:
    return _("Index") if name == "index" else labelled(_("Index"), name)


def fit_to_data(fit: ProductionFit) -> Section:
    """The catch and each index, beside the model's."""
    rows = fit.observations()
    is_catch = rows["unit"] == "t"
    names = rows["label"].map(_index_title)
    chart = observed_and_fitted(rows.assign(panel=np.where(is_catch, _("Catch (t)"), names)), None)
    text = _(
        "The fitted values miss the catch by a median of {catch}, and the index by {index}.",
        catch=median_miss(rows[is_catch]),
        index=median_miss(rows[~is_catch]),
    )
    return Section(text, with_bands(_("The data, and the model's fit to them."), fit, chart))


def _points(fit: ProductionFit) -> Table:
    rows = []
    for name, label in {"bmsy": _("Bmsy"), "fmsy": _("Fmsy"), "msy": _("MSY")}.items():
        row = fit.series(name).iloc[-1]
        unit, per = shown_unit(row["unit"])
        rows.append((with_unit(label, _(unit)), number(row["estimate"] / per), interval(row, per)))
    columns = [_("Item"), _("Estimate"), _("95% interval")]
    caption = _("The reference points at MSY, which allow for process error.")
    return Table(caption, pd.DataFrame(rows, columns=columns))


def production(fit: ProductionFit) -> Section:
    """MSY and its reference points, and the production curve with each year's surplus about it."""
    (k, r, p), points = fit.curve, fit.once(reference_points)
    depletion, biomass = np.linspace(1e-9, 1, 101), fit.series("biomass")["estimate"]
    curve = pd.DataFrame({"x": k * depletion, "y": k * depletion * growth(np.log(depletion), r, p)})
    surplus = biomass.diff().shift(-1) + fit.series("catch")["estimate"]
    years = pd.DataFrame({"x": biomass, "y": surplus}).dropna()
    chart = plot(
        layer("line", curve, _("Fitted curve")),
        layer("point", years, _("Estimates"), label="year"),
        level(points.target, _("Bmsy"), axis="x"),
        x=_("Biomass (t)"),
        y=with_unit(_("Surplus production"), _("t")),
        zero="xy",
    )
    text = _(
        """MSY is {msy}, at a biomass of {bmsy}. That is {share} of the carrying capacity, {k}. The
        biomass that produces 60% of MSY is {limit}, and 10% is produced at {ban}.""",
        msy=amount(points.msy, "t"),
        bmsy=amount(points.target, "t"),
        share=percent(points.target / k),
        k=amount(k, "t"),
        limit=amount(points.limit, "t"),
        ban=amount(points.ban, "t"),
    )
    caption = _("The production curve. Each point is a year's change in biomass plus its catch.")
    return Section(text, _points(fit), Figure(caption, chart))


def changes_in_biomass(fit: ProductionFit) -> pd.DataFrame:
    """For each year but the last, in tonnes: the `production`, `catch` and `process` error that
    together make its change."""
    biomass, catch = fit.derived("biomass"), fit.derived("catch")[:-1]
    process = (
        fit.derived("errors_within_year")[:-1]
        + biomass[1:]
        - fit.derived("expected_next_biomass")[:-1]
    )
    parts = {"production": np.diff(biomass) + catch - process, "catch": -catch, "process": process}
    return pd.DataFrame(parts, pd.Index(fit.setup.years[:-1], name="year")).loc[: fit.year - 1]


def yearly_change(fit: ProductionFit) -> Section:
    """Each year's change in biomass, in its three parts."""
    parts = changes_in_biomass(fit)
    names = {
        "production": _("Surplus production"),
        "catch": _("Catch"),
        "process": _("Process error"),
    }
    sizes = {name: amount(values.abs().mean(), "t") for name, values in parts.items()}
    text = _(
        """In a mean year, production moves the biomass by {production}, the catch by {catch}, and
        process error by {process}.""",
        **sizes,
    )
    bars = layer(
        "bar",
        parts.rename(columns=names).melt(value_name="estimate", ignore_index=False),
        group="variable",
    )
    chart = plot(
        bars, layer("line", parts.sum(axis=1), _("Change")), y=with_unit(_("Change"), _("t"))
    )
    return Section(text, Figure(_("Each year's change in biomass, and its three parts."), chart))


def by_year(fit: ProductionFit) -> Section:
    """The data and the chief estimates of every year."""
    catch, indices = series_of(fit.inputs)
    columns = {_("Catch (t)"): catch}
    for name in indices:
        columns[_index_title(name)] = indices[name]
    columns |= {fit.heading(line): fit.series(line.quantity)["estimate"] for line in fit.headlines}
    columns[_("F")] = fit.series("f")["estimate"]
    decimals = {name: whole_numbers_suit(values) for name, values in columns.items()}
    frame = pd.DataFrame(columns).rename_axis(_("Year")).reset_index()
    text = _("The biomass is that at the start of each year, and F is the year's mean.")
    return Section(text, Table(_("The data and the estimates by year."), frame, decimals))
