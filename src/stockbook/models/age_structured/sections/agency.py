"""Our estimates and advice beside the official ones, which `import` keeps in `published`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice.assessment import Assessment
from stockbook.inputs import AGE, YEAR, Column
from stockbook.report import Table
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.report.rescaling import rescaled
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import measure, percent
from stockbook.sections.agency import forecasts_compared, other_years, series_compared

from ..fit import AgeFit
from ..quantities import at_age
from .labels import age_labels, estimate, heading

SERIES = ("ssb", "biomass", "recruits")
Pair = tuple[str, float, float]
"""A figure's name, our value and the agency's, in the unit that the report shows."""


def _last_year(fit: AgeFit, theirs: pd.DataFrame) -> Iterator[Pair]:
    """The figures that the advice starts from."""
    by_year, year = fit.assessment().by_year, fit.year
    assert by_year is not None
    ours = {name: (heading(fit, name), fit.last(name)) for name in SERIES}
    ours["spr"] = _("%SPR"), 100 * by_year["spr"].iloc[-1]
    ours["f_over_fmsy"] = _("F / Fmsy"), by_year["f"].iloc[-1]
    for name in (name for name in ours if name in theirs):
        title, per = rescaled(ours[name][0])
        label = _("{quantity} in {year}", quantity=title, year=year)
        yield label, ours[name][1] / per, theirs[name][year] / per
    if (
        by_age := comparison_table(fit, "published/at_age", YEAR, AGE, *_optional("f", "number"))
    ) is None:
        return
    f = by_age[by_age["year"] == year].set_index("age").get("f", pd.Series())
    if list(f.index) == list(fit.data.ages):
        for age, our_f, their_f in zip(age_labels(fit), at_age(fit, "f")[-1], f, strict=True):
            yield _("F in {year}: {age}", year=year, age=age), our_f, their_f


def _optional(*names: str) -> list[Column]:
    return [replace(column, optional=True) for column in numbers(*names)]


def _official_abc(fit: AgeFit, stock: Assessment) -> float:
    """NaN unless there is one for the year of ours."""
    table = comparison_table(fit, "published/advice", *labels("quantity"), YEAR, *numbers("value"))
    if table is None or not stock.abc:
        return np.nan
    return table.loc[
        (table["quantity"] == "abc") & (table["year"] == stock.abc.year), "value"
    ].max()


def _chief_figures(fit: AgeFit, theirs: pd.DataFrame) -> Section:
    stock, pairs, text = fit.assessment(), list(_last_year(fit, theirs)), ""
    if stock.abc and np.isfinite(abc := _official_abc(fit, stock)):
        name, per = rescaled(_("ABC for {year} (t)", year=stock.abc.year))
        pairs.insert(0, (name, stock.abc.value / per, abc / per))
        text = _(
            "Our ABC is {ours} t, and the official one is {theirs} t.",
            ours=measure(stock.abc.value),
            theirs=measure(abc),
        )
    if "ssb" in theirs:
        ssb = _(
            "Our SSB in {year} is {ours} t, and the official one is {theirs} t.",
            year=fit.year,
            ours=measure(fit.last("ssb")),
            theirs=measure(theirs["ssb"][fit.year]),
        )
        text = paragraph(text, ssb)
    rows = [
        (name, ours, official, percent(ours / official - 1, 1, signed=True))
        for name, ours, official in pairs
        if official
    ]
    frame = pd.DataFrame(rows, columns=[_("Item"), _("Ours"), _("Agency"), _("Gap")])
    return Section(text, Table(_("The chief figures, ours and the official ones."), frame))


def beside_the_agency(fit: AgeFit) -> Section:
    """The ABC, the estimates and the forecasts. Empty for a stock without `published/series`."""
    columns = _optional(*SERIES, "spr", "f_over_fmsy")
    if (published := comparison_table(fit, "published/series", YEAR, *columns)) is None:
        return Section()
    theirs = published.set_index("year")
    titles = {name: heading(fit, name) for name in SERIES if name in theirs}
    ours = pd.DataFrame({name: estimate(fit, name) for name in titles})
    series = series_compared(fit, ours, theirs, titles)
    if other := other_years(fit, published):
        return Section(other, parts=[series])
    section = _chief_figures(fit, theirs)
    section.parts += [series, forecasts_compared(fit)]
    return section
