"""The initial stock against the environment."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.report.section import Section
from stockbook.runtime.sentences import N_, _, paragraph, with_semicolons
from stockbook.runtime.words import plain
from stockbook.stocks.fit import Fit

from ..years import Years, correlation, environment_series, runs_test

MOST_PLOTTED = 12
_HEADINGS = {
    "series": N_("Series"),
    "trend_p": N_("Trend p"),
    "same_years": N_("Years"),
    "same_rho": N_("ρ, same year"),
    "same_p": N_("p"),
    "next_years": N_("Years, next"),
    "next_rho": N_("ρ, next year"),
    "next_p": N_("p, next"),
}


def _tests(series: pd.DataFrame, years: Years) -> pd.DataFrame:
    rows = []
    for name, values in series.items():
        same_year = correlation(values, years.medians["initial_abundance"])
        next_year = correlation(values, years.next_initial)
        rows.append((name, runs_test(values.dropna().to_numpy()), *same_year, *next_year))
    return pd.DataFrame(rows, columns=list(_HEADINGS))


def _figure(series: pd.DataFrame, tests: pd.DataFrame, years: Years) -> Figure:
    least_p = tests.set_index("series")[["same_p", "next_p"]].min(axis=1)
    responses = {
        _("Initial abundance"): years.medians["initial_abundance"],
        _("Next initial abundance"): years.next_initial,
    }
    layers = []
    for name in least_p.sort_values().index[:MOST_PLOTTED]:
        for label, abundance in responses.items():
            points = pd.DataFrame({"x": series[name], "y": abundance, "what": name}).dropna()
            layers.append(layer("point", points, label, panel="what", label="year"))
    chart = plot(
        *layers,
        x=_("The panel's series (unit as entered)"),
        y=_("Abundance ({unit})", unit=_(years.unit)),
        own_x=True,
        height=130,
    )
    return Figure(_("The initial stock against the series that go with it most closely."), chart)


def _verdict(tests: pd.DataFrame) -> str:
    least_p = tests.set_index("series")[["same_p", "next_p"]].min(axis=1).dropna()
    if least_p.empty:
        return _("No series varies over enough years to be compared with the stock.")
    related = least_p.index[least_p < 0.05]
    if related.empty:
        return _("""No series is significantly correlated with the initial stock of the same year or
        of the next.""")
    found = _(
        """The initial stock of the same year or of the next is correlated (p < 0.05) with:
        {series}.""",
        series=with_semicolons(map(plain, related)),
    )
    return paragraph(_("Among many tests, some are significant by chance."), found)


def environment(fit: Fit) -> Section:
    """Each series' trend and its correlations with the initial stock, if there are any."""
    years = fit.once(Years)
    table = years.fit.inputs.tables.get("environment")
    if table is None or years.medians.empty or (series := environment_series(table)).empty:
        return Section()
    tests = _tests(series, years)
    return Section(
        _verdict(tests),
        Table(
            _("""Runs tests of the environment, and Spearman's correlations with the initial stock.
            The next year's has the ranks of relative reproductive efficiency."""),
            tests.rename(columns=lambda name: _(_HEADINGS[name])),
            decimals=3,
        ),
        _figure(series, tests, years),
    )
