"""The data and the catch: sections 1 and 3 of the agency's report."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.runtime.sentences import N_, _, ngettext, paragraph
from stockbook.runtime.words import DASH, measure, percent, span, standing

from ..fit import AgeFit
from .labels import age_labels, estimate, fish, last_fished

CONTENTS = {
    "catch": N_("Catch in number"),
    "weight": N_("Body weight in the stock"),
    "catch_weight": N_("Body weight in the catch"),
    "maturity": N_("Share that is mature"),
    "mortality": N_("Natural mortality"),
    "spawning": N_("Shares of F and M before spawning"),
    "releases": N_("Hatchery fish among the recruits"),
}


def _extent(rows: pd.DataFrame, column: str, otherwise: str) -> str:
    known = rows[column].dropna() if column in rows else []
    return span((min(known), max(known))) if len(known) else otherwise


def _ages_seen(fit: AgeFit, index: str) -> str:
    """By an index whose table has no ages."""
    for series in (one for one in fit.indices if one.index == index):
        if series.assumptions.tracks == "ssb":
            return _("spawners")
        youngest, oldest = fit.data.ages[series.columns][[0, -1]]
        return span((youngest, oldest)) + ("+" if oldest == fit.data.ages[-1] else "")
    return DASH


def data_verdict(fit: AgeFit) -> str:
    """The years and ages of the catch, and how many indices are fitted, as Markdown."""
    catch = _(
        "The catch at age runs from {first} to {last}, for ages {youngest} to {oldest}+.",
        first=fit.data.years[0],
        last=last_fished(fit),
        youngest=fit.data.ages[0],
        oldest=fit.data.ages[-1],
    )
    if not (count := len({one.index for one in fit.indices})):
        return paragraph(catch, _("No abundance index is used."))
    indices = ngettext(
        "The assessment also uses {count} abundance index.",
        "The assessment also uses {count} abundance indices.",
        count,
    )
    return paragraph(catch, indices)


def data_sets(fit: AgeFit) -> Table:
    """Each table and each index, with its years and ages."""
    tables = fit.inputs.tables_in_use
    parts = [(_(CONTENTS[name]), tables[name]) for name in CONTENTS if name in tables]
    rows = [
        (contents, _extent(table, "year", _("all")), _extent(table, "age", DASH))
        for contents, table in parts
    ]
    if "index" in tables:
        for name, table in tables["index"].dropna(subset="value").groupby("index"):
            ages = _extent(table, "age", _ages_seen(fit, str(name)))
            rows.append((_("Index {name}", name=name), _extent(table, "year", DASH), ages))
    columns = [_("Data set"), _("Years"), _("Ages")]
    return Table(_("Data sets."), pd.DataFrame(rows, columns=columns))


def landed(fit: AgeFit) -> pd.Series:
    """Tonnes as reported, in the years that have a record at every age."""
    return pd.Series(fit.data.landed, pd.Index(fit.data.years, name="year")).dropna()


def _numbers_caught(fit: AgeFit) -> pd.DataFrame:
    """Years by ages, up to the last catch."""
    data = fit.data
    years, ages = pd.Index(data.years, name="year"), pd.Index(age_labels(fit), name="age")
    return pd.DataFrame(data.recorded_catch, years, ages)[: data.catch_years]


def fishery_verdict(fit: AgeFit) -> str:
    """The latest catch, and the age that makes up most of it, as Markdown."""
    tonnes, recent = landed(fit), _numbers_caught(fit).tail(3).sum()
    if recent.sum() > 0:
        commonest = _(
            "{age} made up {share} of the fish caught in the last three years.",
            age=recent.idxmax(),
            share=percent(recent.max() / recent.sum()),
        )
    else:
        commonest = _("Nothing was caught in the last three years.")
    if tonnes.empty:
        return commonest
    latest = _(
        "The catch was {tonnes} t in {year}, {standing}.",
        tonnes=measure(tonnes.iloc[-1]),
        year=tonnes.index[-1],
        standing=standing(tonnes),
    )
    return paragraph(latest, commonest)


def exploitation_verdict(fit: AgeFit) -> str:
    """The share of the biomass that was caught, lately and on average, as Markdown."""
    rates = estimate(fit, "exploitation_rate").loc[: last_fished(fit)]
    return _(
        "The catch of {year} was {rate} of the biomass, against a mean of {mean} since {first}.",
        year=rates.index[-1],
        rate=percent(rates.iloc[-1]),
        mean=percent(rates.mean()),
        first=rates.index[0],
    )


def _stacked(by_age: pd.DataFrame, y: str, caption: str) -> Figure:
    return Figure(caption, plot(layer("bar", by_age.stack().dropna(), group="age"), y=y))


def catch_figure(fit: AgeFit) -> Figure:
    """The reported catch (t), stacked by age."""
    tonnes = _numbers_caught(fit) * fit.data.catch_weight[: fit.data.catch_years]
    return _stacked(tonnes, _("Catch (t)"), _("Catch in weight, by age."))


def catch_at_age_figure(fit: AgeFit) -> Figure:
    """The reported catch in number, stacked by age."""
    y = _("Caught ({unit})", unit=fish(fit))
    return _stacked(_numbers_caught(fit), y, _("Catch in number, by age."))
