"""The indices, and how the estimates fit them and the catch."""

import pandas as pd

from stockbook.report import Figure, Table
from stockbook.report.charts import layer
from stockbook.report.tables import YearRow, across_years
from stockbook.runtime.sentences import _, labelled
from stockbook.runtime.words import listed, number, plain
from stockbook.sections.estimates import median_miss, observed_and_fitted

from ..fit import AgeFit
from ..indices import IndexSeries
from ..vpa.fit import VpaFit
from .labels import age_labels, fish


def index_verdict(fit: AgeFit) -> str:
    """The years that the indices cover, as Markdown. Empty if there is no index."""
    if not fit.indices:
        return ""
    years = _index_rows(fit).dropna(subset="observed")["year"]
    return _(
        "The indices give {count} values in all, from {first} to {last}.",
        count=len(years),
        first=years.min(),
        last=years.max(),
    )


def _what_it_sees(fit: AgeFit, series: IndexSeries) -> str:
    label, ages = series.described().label, age_labels(fit)[series.columns]
    if series.age is not None or len(ages) == len(fit.data.ages):
        return label
    seen = ages[0] if len(ages) == 1 else _("{first}–{last}", first=ages[0], last=ages[-1])
    return labelled(label, seen)


def index_table(fit: AgeFit) -> Table | None:
    """The agency's Supplementary Table 2-2. None if there is no index."""
    rows = []
    for series, q, b in zip(fit.indices, *fit.catchabilities, strict=True):
        values = pd.Series(series.values, series.years).dropna()
        is_number = series.assumptions.tracks in (None, "number")
        unit = fit.series("recruits" if is_number else "ssb")["unit"].iloc[0]
        sees = _("{quantity}, in {unit}", quantity=_what_it_sees(fit, series), unit=_(unit))
        labels = (series.index, sees, number(q), number(b, 2))
        rows.append(YearRow(labels, values, None))
        if len(left_out := pd.Series(series.left_out, series.years).dropna()):
            rows.append(YearRow((series.index, _("Not fitted"), "", ""), left_out, None))
    if not rows:
        return None
    caption = _(
        """The indices as they are fitted. Each is q times the abundance that it sees, to the power
        b."""
    )
    return across_years(caption, rows, [_("Index"), _("Sees"), "q", "b"])


def _index_rows(fit: AgeFit) -> pd.DataFrame:
    """Those of the observations, with the `name` of each one's index."""
    names = {one.described().kind: one.index for one in fit.indices}
    rows = fit.observations()
    return rows.assign(name=rows["kind"].map(names)).dropna(subset="name")


def _catch_rows(fit: AgeFit) -> pd.DataFrame:
    """Those of the observations. A VPA has none."""
    rows = fit.observations()
    return rows[~rows["kind"].isin([one.described().kind for one in fit.indices])]


def index_fit_verdict(fit: AgeFit) -> str:
    """How far each index typically is from its fitted values, as Markdown."""
    if not fit.indices:
        return _("With no abundance index, the latest estimates rest on the catches alone.")
    misses = [
        _("{error} for {quantity}", error=median_miss(rows), quantity=plain(name))
        for name, rows in _index_rows(fit).groupby("name", sort=False)
    ]
    return _(
        """The observed indices (Supplementary Table 2-2) differ from the fitted ones by a median of
        {misses}.""",
        misses=listed(misses),
    )


def index_figure(fit: AgeFit) -> Figure | None:
    """Each series of the indices, observed and fitted. None if there is no index."""
    if not fit.indices:
        return None
    rows = _index_rows(fit)
    rows = rows.assign(panel=list(map(labelled, rows["name"], rows["label"])))
    by_panel = {
        labelled(one.index, one.described().label): pd.Series(one.left_out, one.years)
        for one in fit.indices
    }
    left_out = pd.concat(by_panel, names=["panel", "year"]).dropna()
    more = [layer("point", left_out, _("Not fitted"), panel="panel")] if len(left_out) else []
    chart = observed_and_fitted(rows, _("Index (in its own unit)"), *more)
    return Figure(_("The indices, observed and fitted."), chart)


def catch_fit_verdict(fit: AgeFit) -> str:
    """How far the catches typically are from the model's, as Markdown. Empty for a VPA."""
    if isinstance(fit, VpaFit):
        return ""
    return _(
        "The reported catches at age differ from the fitted ones by a median of {miss}.",
        miss=median_miss(_catch_rows(fit)),
    )


def catch_fit_figure(fit: AgeFit) -> Figure | None:
    """The catch of each age, observed and fitted. None for a VPA, which takes it as exact."""
    if isinstance(fit, VpaFit):
        return None
    rows = _catch_rows(fit)
    chart = observed_and_fitted(
        rows.assign(panel=rows["label"]), _("Caught ({unit})", unit=fish(fit))
    )
    return Figure(_("The catch by age, observed and fitted."), chart)
