"""Our results beside those that the agency and the paper published."""

import numpy as np
import pandas as pd

from stockbook.inputs import YEAR
from stockbook.report import Figure, Table, number, percent
from stockbook.report.charts import layer, plot
from stockbook.report.exhibits import across_years
from stockbook.report.page import Page
from stockbook.report.published import comparison_table, labels, numbers
from stockbook.report.words import span

from ..advice import Advice
from ..classes import SPAWNER
from ..fitted import CrabFit
from ..population import Crabs
from .management import Management
from .status import estimate

_SERIES = {"biomass": "Biomass (t)", "ssb": "SSB (t)", "m": "M (per year)"}


def compare_with_agency(page: Page, advice: Management) -> None:
    fit = advice.fit
    if (theirs := comparison_table(fit, "published/series", YEAR, *numbers(*_SERIES))) is None:
        return page.say("This stock has no published results to compare with.")
    last = int(theirs["year"].max())
    ours = pd.DataFrame({name: estimate(fit, name) for name in ("biomass", "ssb")})
    ours["m"] = fit.derived("m_by_class")[:, SPAWNER]
    theirs = theirs.set_index("year").reindex(ours.index)
    gaps = ours / theirs - 1
    rows = [
        (title, source, frame[name] * scale, decimals if scale == 1 else 0)
        for (name, title), decimals in zip(_SERIES.items(), (0, 0, 3), strict=True)
        for source, frame, scale in (
            ("ours", ours, 1),
            ("agency", theirs, 1),
            ("gap (%)", gaps, 100),
        )
    ]
    series = [
        fit.series(name) if len(fit.series(name)) else ours[name].to_frame("estimate")
        for name in _SERIES
    ]
    model = pd.concat(
        one.assign(what=title) for one, title in zip(series, _SERIES.values(), strict=True)
    )
    agency = (
        theirs.rename(columns=_SERIES)
        .rename_axis(columns="what")
        .stack()
        .dropna()
        .rename("estimate")
    )
    chart = plot(
        layer("line", model, "Ours", panel="what"),
        layer("point", agency, "Agency", panel="what"),
        y="Estimate",
        height=170,
    )
    other_data = f" The agency's figures use data to {last}, and ours to {fit.year}." * (
        last != fit.year
    )
    page.present(
        "A",
        f"""Our biomass differs from the agency's by {percent(gaps["biomass"].abs().mean(), 1)} on
        average and by {percent(gaps["biomass"].abs().max())} at most. SSB differs by
        {percent(gaps["ssb"].abs().mean(), 1)} on average, and M by at most
        {number((ours - theirs)["m"].abs().max(), 3)} (@1, @2).{other_data}""",
        across_years("Our estimates beside the agency's.", rows, ["Quantity", "Source"]),
        Figure("Our estimates, with 95% intervals, and the agency's.", chart),
    )
    columns = [*labels("scenario", "quantity"), YEAR, *numbers("mean_tonnes")]
    forecast = comparison_table(fit, "published/forecast", *columns)
    if forecast is not None and forecast["year"].min() == fit.year + 1:
        theirs, rows = forecast[forecast["scenario"] == "current_f"].set_index("year"), []
        for name, field, title in (("ssb", "spawners", "SSB (t)"), ("catch", "catch", "Catch (t)")):
            published = theirs.loc[theirs["quantity"] == name, "mean_tonnes"]
            mean = advice.outlook.summarise(getattr(advice.forecast.runs["Current F"], field))[
                "estimate"
            ]
            rows += [
                (title, "ours", mean.reindex(published.index), 1),
                (title, "agency", published, 1),
            ]
        table = across_years(
            "Mean forecasts at current F: ours and the agency's.", rows, ["Quantity", "Source"]
        )
        page.present("A", "@1 compares the forecasts.", table)


def parameter_table(fit: CrabFit) -> Table:
    """The paper's Table 4."""
    frame = fit.parameters.set_axis(["Parameter", "Estimate", "Standard error"], axis=1)
    caption = "Parameters. One that is held, or at a limit, has no standard error."
    paper = comparison_table(
        fit, "published/paper_parameters", *labels("parameter"), *numbers("estimate", "se")
    )
    if paper is not None:
        paper = paper.set_index("parameter").set_axis(["Paper", "Paper's error"], axis=1)
        frame = frame.join(paper, on="Parameter")
        caption += " The paper's (its Table 4) are from data to 2018."
    return Table(caption, frame, 3)


def msy_table(advice: Advice) -> Table:
    """The paper's Table 5."""
    fit, first = advice.fit, int(advice.fit.data.years[0])
    periods = {
        "first three years": (first, first + 2),
        "all years": (first, fit.year),
        "last three years": advice.current_years,
    }
    rows = []
    for name, period in periods.items():
        points = advice.msy(period)
        found = (points.msy, points.target) if points else (np.nan, np.nan)
        rows.append((name, span(period), Crabs.during(fit, *period).m[SPAWNER], *found))
    frame = pd.DataFrame(rows, columns=["M and molting of", "Years", "M", "MSY (t)", "SSBmsy (t)"])
    cause = "the curve does not level off" if advice.unbounded else "the stock declines unfished"
    caption = f"MSY under three periods' conditions. A dash means that {cause}."
    paper = comparison_table(
        fit, "published/paper_msy", *labels("period"), *numbers("m", "msy", "ssb")
    )
    if paper is not None:
        paper = paper.set_index("period").set_axis(
            ["Paper's M", "Paper's MSY", "Paper's SSBmsy"], axis=1
        )
        frame = frame.join(paper, on="M and molting of")
        caption += " The paper's (its Table 5) are from data to 2018."
    return Table(caption, frame)
