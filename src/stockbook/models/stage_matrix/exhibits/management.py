"""What would stop the decline, the landings, and the supplement's scenarios."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stockbook.report import Figure, Table, number, percent
from stockbook.report.charts import Layer, layer, level, plot
from stockbook.report.exhibits import facts

from ..calibration import seasonal
from ..fitted import MatrixFit
from ..life_history import popes_population, share_landed
from ..matrix import AGE, LARGE, Rates, eigenvectors, growth_rate, projection
from ..scenarios import (
    WIDER_MESH,
    crossing,
    cut_to_stop_decline,
    outcomes,
    unfished_growth_rate,
    with_cut,
)

_LEVERS = {
    "Discard mortality alone": {"discard": True, "landing": False},
    "Landing mortality alone": {"discard": False, "landing": True},
    "Both together": {"discard": True, "landing": True},
}


def headline(fit: MatrixFit) -> str:
    rate = fit.last("growth_rate")
    text = f"The population growth rate is {number(rate, 3)}"
    if fit.cautions:
        return f"{text}, which is not credible: do not advise on it."
    if rate >= 1:
        return f"{text}, so the stock does not decline."
    discard, landing, both = (cut_to_stop_decline(fit.rates, **lever) for lever in _LEVERS.values())
    text += f", a decline of {percent(1 - rate)} a year."
    if np.isnan(both):
        return f"{text} It would decline even with no fishing."
    alone = [
        f"{name} mortality alone by {percent(cut, 1)}"
        for name, cut in (("discard", discard), ("landing", landing))
        if np.isfinite(cut)
    ]
    return (
        f"{text} To stop it, all fishing mortality must fall by "
        f"{percent(both, 1)}{''.join(f', or {way}' for way in alone)}."
    )


def cut_table(fit: MatrixFit) -> Table:
    rows = []
    for name, lever in _LEVERS.items():
        cut = cut_to_stop_decline(fit.rates, **lever)
        after = with_cut(fit.rates, cut, **lever)
        rows.append(
            (
                name,
                100 * cut,
                after.discard if np.isfinite(cut) else cut,
                after.landing if np.isfinite(cut) else cut,
                float(growth_rate(with_cut(fit.rates, 1.0, **lever))),
            )
        )
    columns = [
        "Cut in",
        "Needed for λ = 1 (%)",
        "Discard survival then",
        "Landing survival then",
        "λ if cut to nothing",
    ]
    caption = (
        "The cut in the mortality coefficient that stops the decline. A dash means that no "
        "cut is enough."
    )
    return Table(
        caption,
        pd.DataFrame(rows, columns=columns),
        dict(zip(columns[1:], (1, 3, 3, 3), strict=True)),
    )


def _contours(
    rates_at: Callable[[float], Rates], now: float, levels: list[float], panel: str | None
) -> list[Layer]:
    """For each landing survival, the discard survival that gives each λ."""
    current = rates_at(now)
    grid = np.unique(np.r_[np.linspace(0.01, 1, 60), current.landing])

    def discard(landing: float, rate: float) -> float:
        return crossing(lambda x: rates_at(x)._replace(landing=landing), rate)

    rows = [
        (discard(y, rate), y, f"λ = {rate:.3g}", panel) for rate in levels for y in grid.tolist()
    ]
    curves = pd.DataFrame(rows, columns=["x", "y", "rate", "what"]).dropna(subset="x")
    here = pd.DataFrame({"x": [now], "y": [current.landing], "what": [panel], "name": ["Now"]})
    where: dict = {"panel": "what" if panel else None}
    return [
        layer("path", curves, group="rate", **where),
        layer("point", here, **where),
        layer("text", here, label="name", **where),
    ]


def contour_figure(fit: MatrixFit) -> Figure:
    rates = fit.rates
    ratio = rates.summer_discard / rates.discard
    layers = _contours(
        lambda x: rates._replace(discard=x, summer_discard=min(x * ratio, 1.0)),
        rates.discard,
        [1, 0.8, 1.2],
        None,
    )
    chart = plot(
        *layers, x="Survival from discarding", y="Survival from landing", zero="xy", height=280
    )
    return Figure("Contours of λ. The stock declines below and to the left of λ = 1.", chart)


def seasonal_contour_figure(fit: MatrixFit) -> Figure:
    rates = seasonal(fit.rates)
    levels = [1, float(growth_rate(rates))]
    layers = _contours(
        lambda x: rates._replace(summer_discard=x),
        rates.summer_discard,
        levels,
        "Discards in July and August",
    )
    layers += _contours(
        lambda x: rates._replace(discard=x), rates.discard, levels, "Discards in other months"
    )
    chart = plot(
        *layers,
        x="Survival from discarding",
        y="Survival from landing",
        zero="xy",
        shared=True,
        height=220,
    )
    return Figure(
        "The same contours when discard survival differs by season (the supplement's Figure S5).",
        chart,
    )


def landings_table(fit: MatrixFit) -> Table:
    a, rates = fit.assumptions, fit.rates
    rate, structure, _ = eigenvectors(projection(rates))
    natural = np.average(rates.natural[AGE][LARGE], weights=structure[LARGE] + 1e-300)
    per_landing = popes_population(1, natural, rates.landing)
    large = a.landings * per_landing if a.landings else a.fishable_population
    landed = large * share_landed(natural, rates.landing)
    rows = [
        (
            "Large shrimp",
            large,
            "From the landings, by Pope's approximation (S6)"
            if a.landings
            else "The assumed fishable_population; the supplement's is for 2003",
        ),
        (
            "Landings behind that number",
            large / per_landing,
            "As entered" if a.landings else "Equation S6, inverted",
        ),
        ("Landings by the catch equation", landed, "Equation S3"),
        ("Whole population", large / structure[LARGE].sum(), "At the stable structure"),
        ("Landings ten years on", landed * rate**10, "Equation S3, at the growth rate λ"),
    ]
    return facts(
        "Population size and landings, in millions of shrimp.",
        [(name, value / 1e6, text) for name, value, text in rows],
    )


def scenario_exhibits(fit: MatrixFit) -> tuple[Table, Figure]:
    a = fit.assumptions
    eggs = "Eggs" if a.larval_survival else "Eggs (illustrative)"
    frame = pd.DataFrame(
        {
            "Scenario": one.name,
            "λ": one.growth_rate,
            "Recruits": one.recruits.sum(),
            "From summer (%)": 100 * one.recruits[2:].sum() / one.recruits.sum(),
            "From small (%)": 100 * one.recruits[::2].sum() / one.recruits.sum(),
            eggs: one.eggs.sum(),
            "Rests on": "illustrative values"
            if one.illustrative
            else "calibrated values"
            if fit.calibrated
            else "entered values",
        }
        for one in outcomes(a, fit.rates)
    )
    caption = (
        "The supplement's scenarios (its Figure S3). Recruits and eggs are per "
        "individual at the "
        "stable structure."
    )
    unfished = unfished_growth_rate(fit.rates)
    if frame["λ"][frame["Scenario"] == WIDER_MESH].item() > unfished:
        caption += (
            f" The wider mesh gives more than no fishing at all (λ = {number(unfished, 3)}), which"
            " cannot be: its printed multipliers do not suit these survivals. Do not advise on it."
        )
    bars = layer("bar", frame, x="λ", y="Scenario", group="Rests on")
    chart = plot(bars, level(1.0, axis="x"), x="Growth rate λ", y="Scenario", zero="x")
    return Table(caption, frame, {"λ": 3, "From summer (%)": 1, "From small (%)": 1}), Figure(
        "Growth rate by scenario. The stock grows to the right of the dashed line.", chart
    )
