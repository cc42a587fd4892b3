"""The tables and figures of catch advice, for any stock with an outlook."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.forecast import ABC_AFTER, BETAS, JUDGED_AFTER, Outlook
from stockbook.advice.population import Trajectories

from . import Figure, Table, number, percent
from .charts import Layer, layer, plot
from .exhibits import across_years, facts
from .words import DASH, chance

GREEN, YELLOW, RED = "#2ca02c", "#f0c800", "#d62728"


def amount(value: float, unit: str) -> str:
    return DASH if np.isnan(value) else f"{number(value)} {unit}"


def kobe(status: pd.DataFrame, spawners: str, **columns: str) -> Figure | None:
    """`status` has `spawners` and `f` by year, each over its level at MSY."""
    status = status.reset_index().dropna(subset=["spawners", "f"])
    if status.empty:
        return None
    right, top = (max(2.0, 1.08 * status[column].max()) for column in ("spawners", "f"))
    corners = [
        (0, 1, 1, top, RED),
        (1, right, 0, 1, GREEN),
        (0, 1, 0, 1, YELLOW),
        (1, right, 1, top, YELLOW),
    ]
    at: dict[str, Any] = {"x": "spawners", "y": "f", "label": "year", "panel": columns.get("panel")}
    years = status["year"]
    marked = status[years.isin([years.min(), years.max()])]
    chart = plot(
        Layer("area", pd.DataFrame(corners, columns=["x", "x2", "y", "y2", "fill"])),
        layer("path", status, **at),
        layer("point", status, **at, group=columns.get("group")),
        layer("text", marked, **at),
        x=f"{spawners} / target",
        y="F / Fmsy",
        zero="xy",
        shared=True,
        height=250,
    )
    caption = (
        "Kobe plot, with the first and last years named. Green is above the target "
        "with F under "
        "Fmsy, and red is the opposite."
    )
    return Figure(caption, chart)


@dataclass(frozen=True)
class Advised:
    """One stock's outlook, with the words and units that its report uses."""

    outlook: Outlook
    beta: float
    spawners: str
    spawner_unit: str
    catch_unit: str
    stock: str = ""

    @cached_property
    def runs(self) -> dict[str, Trajectories]:
        return self.outlook.scenarios(self.beta)

    @property
    def abc_year(self) -> int:
        return self.outlook.last_year + ABC_AFTER

    @property
    def _of(self) -> str:
        return f" ({self.stock})" if self.stock else ""

    def levels(self) -> list[tuple[str, str, str]]:
        points = self.outlook.points
        target, limit, ban, msy = (
            (points.target, points.limit, points.ban, points.msy) if points else [np.nan] * 4
        )
        return [
            ("SBtarget", amount(target, self.spawner_unit), f"{self.spawners} at MSY (SBmsy)"),
            ("SBlimit", amount(limit, self.spawner_unit), "Gives 60% of MSY when overfished"),
            ("SBban", amount(ban, self.spawner_unit), "Gives 10% of MSY when overfished"),
            ("MSY", amount(msy, self.catch_unit), "Maximum sustainable yield"),
        ]

    def abc_table(self) -> Table:
        ruled, at = self.outlook.points is not None, ABC_AFTER - 1
        runs = list(self.runs.values())[-1 if ruled else 0]
        rate = (runs.catch[at] / runs.biomass[at]).mean() if ruled else np.nan
        rows = [
            (
                "ABC",
                amount(self.outlook.abc(self.beta), self.catch_unit),
                f"Mean catch under the rule, β = {self.beta:g}",
            ),
            (
                self.spawners,
                amount(runs.spawners[at].mean(), self.spawner_unit),
                "Mean under the rule" if ruled else "Mean at current F",
            ),
            (
                "F / current F",
                number(self.outlook.relative_f(self.beta)),
                "Of the spawners, under the rule",
            ),
            ("Exploitation rate", percent(rate, 1), "Under the rule"),
            (
                "Catch at current F",
                amount(self.runs["Current F"].catch[at].mean(), self.catch_unit),
                "For reference",
            ),
        ]
        return facts(f"Allowable biological catch (ABC) for {self.abc_year}{self._of}.", rows)

    def _long(self) -> pd.DataFrame:
        panels = {
            "spawners": f"{self.spawners} ({self.spawner_unit})",
            "catch": f"Catch ({self.catch_unit})",
        }
        return pd.concat(
            self.outlook.summarise(getattr(runs, name)).assign(scenario=scenario, what=panel)
            for name, panel in panels.items()
            for scenario, runs in self.runs.items()
        )

    def forecast_table(self) -> Table:
        after = self.outlook.years - self.outlook.last_year
        shown = self.outlook.years[(after <= JUDGED_AFTER) | (after % 10 == JUDGED_AFTER % 10)]
        rows = [
            (*names, group["estimate"][shown], 1 if group["estimate"].max() >= 2 else 3)
            for names, group in self._long().groupby(["what", "scenario"], sort=False)
        ]
        caption = (
            f"Mean of {self.outlook.runs:,} forecasts{self._of}. The first year is fished "
            "at current F."
        )
        return across_years(caption, rows, ["Quantity", "Scenario"])

    def forecast_figure(self, past_spawners: pd.Series, past_catch: pd.Series) -> Figure:
        future = self._long()
        panels = future["what"].unique()
        past = pd.concat(
            series.tail(10).rename_axis("year").to_frame("estimate").assign(what=panel)
            for series, panel in zip((past_spawners, past_catch), panels, strict=True)
        )
        examples = pd.concat(
            pd.DataFrame({"year": self.outlook.years, "estimate": runs.spawners[:, run]}).assign(
                scenario=name, run=run, what=panels[0]
            )
            for name, runs in self.runs.items()
            for run in range(3)
        )
        chart = plot(
            layer("line", future, group="scenario", panel="what"),
            layer("thin", examples, group="scenario", panel="what", run="run"),
            layer("line", past, "Past", panel="what"),
            y="Amount",
            height=220,
        )
        caption = (
            f"Forecasts{self._of}: the mean, the 80% prediction interval and three single runs."
        )
        return Figure(f"{caption} Only future recruitment is uncertain in them.", chart)

    def outcome_table(self) -> Table:
        """Ten years on, for the constant rates and for each β."""
        outlook, at = self.outlook, JUDGED_AFTER - 1
        cases = dict(list(self.runs.items())[:2])
        betas = sorted({*BETAS, self.beta}, reverse=True) if outlook.points else []
        cases |= {f"Rule, β = {beta:g}": outlook.under_rule(beta) for beta in betas}
        rows = [
            [
                name,
                runs.catch[ABC_AFTER - 1].mean(),
                *outlook.summarise(runs.spawners).iloc[at],
                *(100 * share for share in outlook.chances(runs)),
            ]
            for name, runs in cases.items()
        ]
        above = [f"Above {name} (%)" for name in ("SBtarget", "SBlimit", "SBban")]
        columns = [
            f"Catch in {self.abc_year} ({self.catch_unit})",
            f"{self.spawners} ({self.spawner_unit})",
            "10th percentile",
            "90th percentile",
        ]
        frame = pd.DataFrame(rows, columns=["Fishing", *columns, *above])
        caption = (
            f"{self.spawners} in {outlook.years[at]}, and the chance of being above "
            "each reference "
            f"point{self._of}."
        )
        return Table(caption, frame, dict.fromkeys(above, 0))

    def verdict(self) -> str:
        """Markdown."""
        outlook, at = self.outlook, JUDGED_AFTER - 1
        current, unfished = (
            outlook.summarise(self.runs[name].spawners).iloc[at]
            for name in ("Current F", "No fishing")
        )
        text = f"""At current F the mean forecast of the spawning stock for {outlook.years[at]} is
        {amount(current["estimate"], self.spawner_unit)} (80% interval {number(current["lower"])} to
        {number(current["upper"])}). With no fishing from {self.abc_year} it is
        {amount(unfished["estimate"], self.spawner_unit)}."""
        if outlook.points is None:
            return f"{text} Without reference points there is no harvest rule, and so no ABC."
        above = outlook.chances(list(self.runs.values())[-1])[0]
        return f"""{text} The harvest rule with β = {self.beta:g} gives **an ABC for {self.abc_year}
        of {amount(outlook.abc(self.beta), self.catch_unit)}**, and
        the chance of being above the target in {outlook.years[at]} is {chance(above)}."""
