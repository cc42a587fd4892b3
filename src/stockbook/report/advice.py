"""The tables and figures of catch advice, for any stock with an outlook."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.forecast import ABC_AFTER, BETAS, JUDGED_AFTER, Outlook
from stockbook.advice.population import Trajectories
from stockbook.advice.reference_points import ReferencePoints
from stockbook.runtime.sentences import _, paragraph

from .charts import Layer, layer, plot
from .exhibits import Figure, Table, YearRow, across_years, facts
from .words import amount, chance, number, percent

GREEN, YELLOW, RED = "#2ca02c", "#f0c800", "#d62728"
ABC_YEAR, JUDGED_YEAR = ABC_AFTER - 1, JUDGED_AFTER - 1  # as rows of a forecast
NO_POINTS = ReferencePoints(np.nan, np.nan, np.nan, np.nan, np.nan)


def kobe(
    status: pd.DataFrame, spawners: str, *, panel: str | None = None, group: str | None = None
) -> Figure | None:
    """`status` has `spawners` and `f` by year, each over its level at MSY.

    `panel` and `group` name its columns that split the plot, and that colour the points.
    """
    status = status.reset_index().dropna(subset=["spawners", "f"])
    if status.empty:
        return None
    right = max(2.0, 1.08 * status["spawners"].max())
    top = max(2.0, 1.08 * status["f"].max())
    quadrants = pd.DataFrame(
        [
            (0, 1, 1, top, RED),
            (1, right, 0, 1, GREEN),
            (0, 1, 0, 1, YELLOW),
            (1, right, 1, top, YELLOW),
        ],
        columns=["x", "x2", "y", "y2", "fill"],
    )
    years = status["year"]
    first_and_last = status[years.isin([years.min(), years.max()])]
    chart = plot(
        Layer("area", quadrants),
        layer("path", status, x="spawners", y="f", label="year", panel=panel),
        layer("point", status, x="spawners", y="f", label="year", panel=panel, group=group),
        layer("text", first_and_last, x="spawners", y="f", label="year", panel=panel),
        x=_("{spawners} / target", spawners=spawners),
        y=_("F / Fmsy"),
        zero="xy",
        shared=True,
        height=250,
    )
    caption = _(
        """Kobe plot, with the first and last years named. Green is above the target with F under
        Fmsy, and red is the opposite."""
    )
    return Figure(caption, chart)


def _rule(beta: float) -> str:
    return _("Rule, β = {beta}", beta=f"{beta:g}")


@dataclass(frozen=True)
class Advised:
    """One stock's outlook, with the words and units that its report uses."""

    outlook: Outlook
    beta: float
    spawners: str
    """What the report calls them, such as "SSB"."""
    spawner_unit: str
    catch_unit: str
    stock: str = ""
    """Its name, where the report has several."""

    @cached_property
    def at_current_f(self) -> Trajectories:
        """The forecast if fishing stays as it is."""
        return self.outlook.at_current_f()

    @cached_property
    def unfished(self) -> Trajectories:
        """The forecast if fishing stops."""
        return self.outlook.at_current_f(0.0)

    @cached_property
    def under_rule(self) -> Trajectories | None:
        """The forecast under the harvest rule, which needs reference points."""
        return self.outlook.under_rule(self.beta) if self.outlook.points else None

    @property
    def _constant_runs(self) -> dict[str, Trajectories]:
        return {_("Current F"): self.at_current_f, _("No fishing"): self.unfished}

    @property
    def runs(self) -> dict[str, Trajectories]:
        """Each forecast, by the name that the report gives it."""
        runs = self._constant_runs
        if self.under_rule is not None:
            runs[_rule(self.beta)] = self.under_rule
        return runs

    @cached_property
    def _by_beta(self) -> dict[str, Trajectories]:
        """The rule at each usual β and at the stock's own, if there are reference points."""
        betas = sorted({*BETAS, self.beta}, reverse=True) if self.outlook.points else []
        return {_rule(beta): self.outlook.under_rule(beta) for beta in betas}

    @property
    def abc_year(self) -> int:
        """The first year that the advice can change."""
        return self.outlook.last_year + ABC_AFTER

    @property
    def _which(self) -> str:
        """For a caption: the stock's name in brackets, where the report has several."""
        return f" ({self.stock})" if self.stock else ""

    @property
    def _spawners_heading(self) -> str:
        return f"{self.spawners} ({self.spawner_unit})"

    def levels(self) -> list[tuple[str, str, str]]:
        """The reference points, as rows for `facts`."""
        points, unit = self.outlook.points or NO_POINTS, self.spawner_unit
        at_msy = _("{spawners} at MSY (SBmsy)", spawners=self.spawners)
        return [
            (_("SBtarget"), amount(points.target, unit), at_msy),
            (_("SBlimit"), amount(points.limit, unit), _("Gives 60% of MSY when overfished")),
            (_("SBban"), amount(points.ban, unit), _("Gives 10% of MSY when overfished")),
            (_("MSY"), amount(points.msy, self.catch_unit), _("Maximum sustainable yield")),
        ]

    def abc_table(self) -> Table:
        """The ABC, with the stock and the fishing that go with it."""
        if (runs := self.under_rule) is not None:
            rate = (runs.catch[ABC_YEAR] / runs.biomass[ABC_YEAR]).mean()
            which_mean = _("Mean under the rule")
        else:
            runs, rate, which_mean = self.at_current_f, np.nan, _("Mean at current F")
        abc = amount(self.outlook.abc(self.beta), self.catch_unit)
        relative_f = number(self.outlook.relative_f(self.beta))
        at_current_f = amount(self.at_current_f.catch[ABC_YEAR].mean(), self.catch_unit)
        rows = [
            (_("ABC"), abc, _("Mean catch under the rule, β = {beta}", beta=f"{self.beta:g}")),
            (self.spawners, amount(runs.spawners[ABC_YEAR].mean(), self.spawner_unit), which_mean),
            (_("F / current F"), relative_f, _("Of the spawners, under the rule")),
            (_("Exploitation rate"), percent(rate, 1), _("Under the rule")),
            (_("Catch at current F"), at_current_f, _("For reference")),
        ]
        caption = _(
            "Allowable biological catch (ABC) for {year}{which}.",
            year=self.abc_year,
            which=self._which,
        )
        return facts(caption, rows)

    def _summaries(self) -> pd.DataFrame:
        """The mean and interval by year: of the spawners in each forecast, then of the catch."""
        spawners, catches = [], []
        catch_heading = _("Catch ({unit})", unit=self.catch_unit)
        for name, runs in self.runs.items():
            summary = self.outlook.summarise(runs.spawners)
            spawners.append(summary.assign(scenario=name, what=self._spawners_heading))
            summary = self.outlook.summarise(runs.catch)
            catches.append(summary.assign(scenario=name, what=catch_heading))
        return pd.concat(spawners + catches)

    @property
    def _means_caption(self) -> str:
        return _(
            "Mean of {runs} forecasts{which}. The first year is fished at current F.",
            runs=number(self.outlook.runs, 0),
            which=self._which,
        )

    def forecast_table(self) -> Table:
        """Every year until the rule is judged, and then every tenth."""
        after = self.outlook.years - self.outlook.last_year
        shown = self.outlook.years[(after <= JUDGED_AFTER) | (after % 10 == JUDGED_AFTER % 10)]
        rows = [
            YearRow(labels, group["estimate"][shown], 1 if group["estimate"].max() >= 2 else 3)
            for labels, group in self._summaries().groupby(["what", "scenario"], sort=False)
        ]
        return across_years(self._means_caption, rows, [_("Quantity"), _("Scenario")])

    def forecast_figure(self, past_spawners: pd.Series, past_catch: pd.Series) -> Figure:
        """The forecasts, after the last ten years of the two past series."""
        future = self._summaries()
        panels = future["what"].unique()
        past = pd.concat(
            series.tail(10).rename_axis("year").to_frame("estimate").assign(what=panel)
            for series, panel in zip((past_spawners, past_catch), panels, strict=True)
        )
        examples = pd.concat(
            pd.DataFrame({"year": self.outlook.years, "estimate": runs.spawners[:, run]}).assign(
                scenario=name, run=run, what=self._spawners_heading
            )
            for name, runs in self.runs.items()
            for run in range(3)
        )
        chart = plot(
            layer("line", future, group="scenario", panel="what"),
            layer("thin", examples, group="scenario", panel="what", run="run"),
            layer("line", past, _("Past"), panel="what"),
            y=_("Amount"),
            height=220,
        )
        caption = _(
            """Forecasts{which}: the mean, the 80% prediction interval and three single runs. Only
            future recruitment is uncertain in them.""",
            which=self._which,
        )
        return Figure(caption, chart)

    def outcome_table(self) -> Table:
        """Ten years on, for the constant rates and for each β."""
        outlook, cases = self.outlook, self._constant_runs | self._by_beta
        above = [_("Above SBtarget (%)"), _("Above SBlimit (%)"), _("Above SBban (%)")]
        catch_heading = _("Catch in {year} ({unit})", year=self.abc_year, unit=self.catch_unit)
        rows = []
        for name, runs in cases.items():
            spawners = outlook.summarise(runs.spawners).iloc[JUDGED_YEAR]
            row = {
                _("Fishing"): name,
                catch_heading: runs.catch[ABC_YEAR].mean(),
                self._spawners_heading: spawners["estimate"],
                _("10th percentile"): spawners["lower"],
                _("90th percentile"): spawners["upper"],
            }
            for heading, share in zip(above, outlook.chances(runs), strict=True):
                row[heading] = 100 * share
            rows.append(row)
        caption = _(
            "{spawners} in {year}, and the chance of being above each reference point{which}.",
            which=self._which,
            spawners=self.spawners,
            year=outlook.years[JUDGED_YEAR],
        )
        return Table(caption, pd.DataFrame(rows), dict.fromkeys(above, 0))

    def _by_beta_and_year(
        self, label: str, by_year: Callable[[Trajectories], np.ndarray], decimals: int | None
    ) -> list[YearRow]:
        cases = self._by_beta | {_("Current F"): self.at_current_f}
        return [
            YearRow((label, name), pd.Series(by_year(runs), self.outlook.years), decimals)
            for name, runs in cases.items()
        ]

    def chances_table(self) -> Table | None:
        """The agency's Table 5-1. None without reference points."""
        if (points := self.outlook.points) is None:
            return None

        def above(label: str, level: float) -> list[YearRow]:
            return self._by_beta_and_year(
                label, lambda runs: 100 * (runs.spawners > level).mean(1), 0
            )

        rows = above(_("(a) Target"), points.target) + above(_("(b) Limit"), points.limit)
        caption = _(
            "The chance (%) that {spawners} is above the target and above the limit{which}.",
            which=self._which,
            spawners=self.spawners,
        )
        return across_years(caption, rows, [_("Level"), _("Fishing")])

    def means_table(self) -> Table:
        """The agency's Table 5-2."""
        spawners, catch = (
            f"(a) {self._spawners_heading}",
            _("(b) Catch ({unit})", unit=self.catch_unit),
        )
        rows = self._by_beta_and_year(spawners, lambda runs: runs.spawners.mean(1), None)
        rows += self._by_beta_and_year(catch, lambda runs: runs.catch.mean(1), None)
        return across_years(self._means_caption, rows, [_("Quantity"), _("Fishing")])

    def verdict(self) -> str:
        """What the forecasts say, and the ABC, in Markdown."""
        outlook, year = self.outlook, self.outlook.years[JUDGED_YEAR]
        current = outlook.summarise(self.at_current_f.spawners).iloc[JUDGED_YEAR]
        forecasts = _(
            """At current F the mean forecast of the spawning stock for {year} is {mean} (80%
            interval {lower} to {upper}). With no fishing from {abc_year} it is {unfished}.""",
            year=year,
            mean=amount(current["estimate"], self.spawner_unit),
            lower=number(current["lower"]),
            upper=number(current["upper"]),
            abc_year=self.abc_year,
            unfished=amount(self.unfished.spawners[JUDGED_YEAR].mean(), self.spawner_unit),
        )
        if self.under_rule is None:
            advice = _("Without reference points there is no harvest rule, and so no ABC.")
        else:
            advice = _(
                """The harvest rule with β = {beta} gives **an ABC for {abc_year} of {abc}**, and
                the chance of being above the target in {year} is {chance}.""",
                beta=f"{self.beta:g}",
                abc_year=self.abc_year,
                abc=amount(outlook.abc(self.beta), self.catch_unit),
                year=year,
                chance=chance(outlook.chances(self.under_rule).target),
            )
        return paragraph(forecasts, advice)
