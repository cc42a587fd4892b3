"""Abundance, mortality and recruitment: section 4 of the agency's report, and the fit to data."""

import numpy as np
import pandas as pd

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.report import Figure, Table, number, percent, standing, trend
from stockbook.report.charts import Chart, layer, level, plot
from stockbook.report.exhibits import across_years
from stockbook.report.review import retrospective_figure
from stockbook.report.words import interval, listed, span
from stockbook.stocks.laplace_fit import StateSpaceFit

from ..classes import FEMALE, FISHED, FISHING_GROUPS, MOLTING_INSTARS, NAMES, SPAWNER
from ..fitted import CrabFit
from ..likelihood import EFFICIENCY_MEAN, log_catch_efficiency
from ..population import CURRENT_YEARS, RECRUITMENT_LAG, Crabs
from .fishery import by_class

GROUP_NAMES = dict(zip(FISHING_GROUPS, ["Immature males", "Mature males", "Females"], strict=True))
_SEXES = {"male": FISHED & ~FEMALE, "female": FISHED & FEMALE, "total": FISHED}
BAND = "Bands are 95% intervals."


def swept_area(fit: CrabFit) -> pd.DataFrame:
    """The survey alone, at the trawl's mean efficiency. Its SSB is equation 46."""
    data = fit.data
    crabs = data.survey / np.exp(log_catch_efficiency(EFFICIENCY_MEAN, data.width))
    columns = {}
    for sex, classes in _SEXES.items():
        columns[f"number_{sex}"] = crabs[:, classes].sum(axis=1)
        columns[f"biomass_{sex}"] = (crabs * data.weight)[:, classes].sum(axis=1) / 1000
    m, phi = fit.derived("m_by_class")[:, SPAWNER], Crabs.current(fit).phi
    old = (fit.derived("old_shell") / fit.derived("by_class"))[:, SPAWNER]
    m = -np.log((1 - old) * np.exp(-m) + old * np.exp(-phi * m))
    ssb = columns["biomass_female"] * np.exp(-m) - fit.landings["female"] * np.exp(-5 * m / 6)
    return pd.DataFrame(columns, data.years).assign(ssb=ssb.where(ssb > 0)).rename_axis("year")


def estimate(fit: CrabFit, quantity: str, group: str = "total") -> pd.Series:
    return fit.series(quantity, group)["estimate"]


def _m_groups(fit: StateSpaceFit) -> list[str]:
    return list(fit.setup.quantities["m"].groups)


def _named(fit: CrabFit, quantity: str, names: dict[str, str]) -> pd.DataFrame:
    return pd.concat(fit.series(quantity, group).assign(name=name) for group, name in names.items())


def stock_table(fit: CrabFit) -> Table:
    trawl, rows = swept_area(fit), []
    for quantity, title in (("number", "Number (thousands)"), ("biomass", "Biomass (t)")):
        for sex in _SEXES:
            rows.append((title, f"{sex}, trawl", trawl[f"{quantity}_{sex}"], 0))
            rows.append((title, f"{sex}, model", estimate(fit, quantity, sex), 0))
    rows += [("SSB (t)", "trawl", trawl["ssb"], 0), ("SSB (t)", "model", estimate(fit, "ssb"), 0)]
    rows += [("Catch (t)", sex, fit.landings[sex], 1) for sex in _SEXES]
    rows += [
        ("F", name.lower(), estimate(fit, "f", group), 3) for group, name in GROUP_NAMES.items()
    ]
    rate = estimate(fit, "exploitation_rate")
    rows.append(("F", "total", -np.log1p(-rate.where(rate < 1)), 3))
    rows += [
        ("Exploitation (%)", sex, 100 * estimate(fit, "exploitation_rate", sex), 1)
        for sex in _SEXES
    ]
    caption = (
        "The fishable stock (males of 80 mm or more, and mature females) by the swept-area method "
        "(trawl) and by the model, with SSB after the season. Total F is −ln(1 − "
        "exploitation rate)."
    )
    return across_years(caption, rows, ["Quantity", "Part"])


def m_table(fit: CrabFit) -> Table:
    rows = [
        (group.replace("_", " ").replace("total", "all"), estimate(fit, "m", group), 3)
        for group in _m_groups(fit)
    ]
    if fit.assumptions.m_female:
        females = pd.Series(fit.derived("m_by_class")[:, SPAWNER], fit.data.years)
        rows.append(("mature female", females, 3))
    table = across_years(
        f"Natural mortality M (per year). Current is the mean of the last {CURRENT_YEARS} years.",
        rows,
        ["Crabs"],
    )
    table.frame["Current"] = [row[1].tail(CURRENT_YEARS).mean() for row in rows]
    return table


def molt_table(fit: CrabFit) -> Table:
    rows = [
        (f"Instar {i}", estimate(fit, "terminal_molt", f"instar_{i}"), 2) for i in MOLTING_INSTARS
    ]
    return across_years("The chance that a male's next molt is its terminal one.", rows, ["From"])


def molt_figure(fit: CrabFit) -> Figure:
    rates = _named(fit, "terminal_molt", {f"instar_{i}": f"Instar {i}" for i in MOLTING_INSTARS})
    return Figure(
        f"Terminal molt rate of males. {BAND}",
        plot(layer("line", rates, group="name"), y="Terminal molt rate"),
    )


def survey_figure(fit: CrabFit) -> Figure:
    trawl = swept_area(fit)
    names = {"biomass_total": "Fishable stock", "ssb": "SSB"}
    layers = [
        layer(mark, trawl[key], name) for key, name in names.items() for mark in ("line", "point")
    ]
    return Figure(
        "Standing stock in the bottom-trawl survey.", plot(*layers, y="Swept-area biomass (t)")
    )


def _with_survey(fit: CrabFit, quantity: str, column: str, y: str) -> Chart:
    return plot(
        layer("line", fit.series(quantity), "Model"),
        layer("point", swept_area(fit)[column], "Survey"),
        y=y,
    )


def biomass_figure(fit: CrabFit) -> Figure:
    return Figure(
        f"Fishable biomass. {BAND}", _with_survey(fit, "biomass", "biomass_total", "Biomass (t)")
    )


def ssb_figure(fit: CrabFit) -> Figure:
    return Figure(
        f"Spawning stock biomass after the season. {BAND}",
        _with_survey(fit, "ssb", "ssb", "SSB (t)"),
    )


def sex_figure(fit: CrabFit) -> Figure:
    sexes = _named(fit, "biomass", {"male": "Males", "female": "Females"})
    return Figure(
        f"Fishable biomass by sex. {BAND}",
        plot(layer("line", sexes, group="name"), y="Biomass (t)"),
    )


def m_figure(fit: CrabFit) -> Figure:
    names = {
        group: "M" if group == "total" else group.replace("_", " ") for group in _m_groups(fit)
    }
    layers = [layer("line", _named(fit, "m", names), group="name")]
    if len(names) == 1:
        layers.append(level(estimate(fit, "m").tail(CURRENT_YEARS).mean(), "Current M"))
    return Figure(f"Natural mortality. {BAND}", plot(*layers, y="M (per year)"))


def exploitation_figure(fit: CrabFit) -> Figure:
    rates = _named(
        fit, "exploitation_rate", {"total": "Total", "male": "Males", "female": "Females"}
    )
    rates[["estimate", "lower", "upper"]] *= 100
    caption = f"Exploitation rate: catch over fishable biomass. {BAND}"
    return Figure(caption, plot(layer("line", rates, group="name"), y="Exploitation rate (%)"))


def f_figure(fit: CrabFit) -> Figure:
    chart = plot(
        layer("line", _named(fit, "f", GROUP_NAMES), group="name"), y="F (per year)", log="y"
    )
    return Figure(f"Fishing mortality, on a logarithmic axis. {BAND}", chart)


def recruitment_figure(fit: CrabFit) -> Figure:
    recruits = fit.series("recruits")
    per_spawner = (recruits["estimate"] / estimate(fit, "ssb").shift(RECRUITMENT_LAG)).dropna()
    chart = plot(
        layer("line", recruits.assign(what="Recruits (thousands)"), "Estimate", panel="what"),
        layer(
            "bar",
            per_spawner.to_frame("estimate").assign(what="Recruits per kg of SSB"),
            "Estimate",
            panel="what",
        ),
        y="Crabs of one sex",
    )
    return Figure(
        f"Recruits at instar 8, and per kg of the SSB {RECRUITMENT_LAG} years before. {BAND}", chart
    )


def varying(fit: CrabFit) -> str:
    """The rates that this model lets change over time."""
    a = fit.assumptions
    rates = ["recruitment", "fishing mortality F"]
    rates += ["natural mortality M"] * (a.m_process != "constant")
    return listed(rates + ["the terminal molt rate"] * a.molt_varies)


def status_verdict(fit: CrabFit) -> str:
    biomass, ssb = fit.series("biomass"), fit.series("ssb")
    return f"""Fishable biomass in {fit.year} is {number(fit.last("biomass"))} t (95% interval
    {interval(biomass.iloc[-1])}), {standing(biomass["estimate"])}. SSB after the season is
    {number(fit.last("ssb"))} t ({interval(ssb.iloc[-1])}), {standing(ssb["estimate"])}, and its
    trend over five years is **{trend(ssb["estimate"])}**."""


def mortality_verdict(fit: CrabFit) -> str:
    m, years = fit.derived("m_by_class")[:, SPAWNER], fit.data.years
    shells = (
        f""" Every M in this report is that of new shells: from a year after the terminal molt,
    crabs die at {number(Crabs.current(fit).phi)} times it."""
        * fit.assumptions.m_post_molt
    )
    return f"""Natural mortality of mature females is {number(m[0])} in {years[0]} and
    {number(m[-1])} in {fit.year}, with a mean of {number(m[-CURRENT_YEARS:].mean())} for
    {span((years[-CURRENT_YEARS], fit.year))}.{shells} The exploitation rate in {fit.year} is
    {percent(fit.last("exploitation_rate"), 1)}."""


def fitted_survey_table(fit: CrabFit) -> Table:
    caption = (
        "Crabs that the model expects in the survey (thousands), at each year's catch efficiency."
    )
    return by_class(caption, fit, np.exp(fit.derived("expected")[:, : len(NAMES)]), 0)


def efficiency_figure(fit: CrabFit) -> Figure:
    width = np.arange(20.0, 122, 2)
    curve = pd.DataFrame({"x": width, "y": np.exp(log_catch_efficiency(EFFICIENCY_MEAN, width))})
    chart = plot(layer("line", curve, "Mean"), x="Carapace width (mm)", y="Share caught")
    return Figure("Mean catch efficiency of the survey trawl (Hattori et al. 2014).", chart)


def fit_figure(fit: CrabFit, kind: str) -> Figure:
    """`kind` is Survey or Catch."""
    rows = fit.observations().loc[lambda table: table["kind"] == kind]
    chart = plot(
        layer("line", rows, "Model", panel="label"),
        layer("point", rows, "Observed", y="observed", panel="label", band=False),
        y="Thousands" if kind == "Survey" else "Catch (t)",
        log="y" * (kind == "Catch"),
    )
    return Figure(f"{kind} by class: observed and fitted. {BAND}", chart)


def residual_figure(fit: CrabFit, kind: str) -> Figure:
    rows = fit.observations().loc[lambda table: table["kind"] == kind]
    points = layer("point", rows, "Residual", y="residual", panel="label", band=False)
    chart = plot(points, level(0.0), y="Log residual", shared=True)
    return Figure(f"{kind} by class: the log of observed over fitted.", chart)


def retrospective_biomass(retro: Retrospective) -> Figure:
    return retrospective_figure(retro, "biomass", ["total"], "Biomass (t)")


def retrospective_m(retro: Retrospective) -> Figure:
    return retrospective_figure(retro, "m", _m_groups(retro.fit), "M (per year)")


def retrospective_verdict(retro: Retrospective) -> str:
    m = float(np.mean([retro.rho("m", group) for group in _m_groups(retro.fit)]))
    statuses = [peel.status for peel in retro.peels]
    return f"""Mohn's rho is {percent(retro.rho("biomass"), 1, signed=True)} for biomass and
    {percent(m, 1, signed=True)} for M. It is the mean of {len(retro.usable)} of the
    {len(statuses)} peels, {statuses.count("boundary")} of them at a boundary."""
