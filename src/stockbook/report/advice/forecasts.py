"""A stock's forecasts, as tables, a figure and a verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.adviser import Adviser
from stockbook.advice.cautions import why_no_abc
from stockbook.advice.forecast import ABC_AFTER, JUDGED_AFTER, Outlook, usual_betas
from stockbook.advice.population import Trajectories
from stockbook.advice.rule import Beta, beta_in_words
from stockbook.runtime.languages import current
from stockbook.runtime.sentences import _, paragraph, with_unit
from stockbook.runtime.words import amount, chance, number, percent, plain

from ..charts import Chart, layer, level, plot
from ..exhibits import Figure, Table, YearRow, across_years, facts

ABC_YEAR, JUDGED_YEAR = ABC_AFTER - 1, JUDGED_AFTER - 1  # as rows of a forecast


def rule_name(beta: Beta) -> str:
    """As tables and legends name the forecast under it."""
    return _("Rule, β = {beta}", beta=beta_in_words(beta))


@dataclass(frozen=True)
class Forecasts:
    """One stock's advice, with the words that its report uses."""

    adviser: Adviser
    spawners: str
    """What the report calls them, such as "SSB"."""

    @property
    def outlook(self) -> Outlook:
        """Where the forecasts start, and what they assume."""
        return self.adviser.outlook

    @property
    def beta(self) -> Beta:
        """Of the stock's own rule."""
        return self.adviser.assumptions.beta

    @property
    def stock(self) -> str:
        """Its name, where the report may have several."""
        return "" if self.adviser.name == "total" else self.adviser.name

    @property
    def spawner_unit(self) -> str:
        """As the report shows it."""
        return _(self.adviser.units.spawners)

    @property
    def catch_unit(self) -> str:
        """As the report shows it. Biomass has the same."""
        return _(self.adviser.units.catch)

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
            runs[rule_name(self.beta)] = self.under_rule
        return runs

    @cached_property
    def at_each_beta(self) -> dict[float, Trajectories]:
        """The rule at each usual β, largest first. It needs reference points."""
        return {beta: self.outlook.under_rule(beta) for beta in usual_betas(self.beta)}

    @property
    def _by_beta(self) -> dict[str, Trajectories]:
        """By name, with the stock's own rule. Empty without reference points."""
        if self.under_rule is None:
            return {}
        runs = {rule_name(beta): one for beta, one in self.at_each_beta.items()}
        return runs | {rule_name(self.beta): self.under_rule}

    @property
    def abc_year(self) -> int:
        """The first year that the advice can change."""
        return self.adviser.assessment.year + ABC_AFTER

    @property
    def which(self) -> str:
        """For a caption: the stock's name in brackets, where the report has several."""
        return current().space + _("({stock})", stock=self.stock) if self.stock else ""

    @property
    def spawners_heading(self) -> str:
        """With its unit."""
        return with_unit(self.spawners, self.spawner_unit)

    def abc_table(self) -> Table:
        """The ABC, with the stock and the fishing that go with it."""
        if (runs := self.under_rule) is not None and not np.isnan(self.adviser.abc):
            rate = (runs.catch[ABC_YEAR] / runs.biomass[ABC_YEAR]).mean()
            which_mean = _("Mean under the rule")
        else:
            runs, rate, which_mean = self.at_current_f, np.nan, _("Mean at current F")
        abc = amount(self.adviser.abc, self.catch_unit)
        relative_f = number(self.outlook.relative_f(self.beta))
        at_current_f = amount(self.at_current_f.catch[ABC_YEAR].mean(), self.catch_unit)
        rows = [
            (
                _("ABC"),
                abc,
                _("Mean catch under the rule, β = {beta}", beta=beta_in_words(self.beta)),
            ),
            (self.spawners, amount(runs.spawners[ABC_YEAR].mean(), self.spawner_unit), which_mean),
            (_("F / current F"), relative_f, _("Of the spawners, under the rule")),
            (_("Exploitation rate"), percent(rate, 1), _("Under the rule")),
            (_("Catch at current F"), at_current_f, _("For reference")),
        ]
        caption = _(
            "Allowable biological catch (ABC) for {year}{which}.",
            year=self.abc_year,
            which=self.which,
        )
        return facts(caption, rows)

    def _summaries(self) -> pd.DataFrame:
        """The mean and interval by year: of the spawners in each forecast, then of the catch."""
        spawners, catches = [], []
        catch_heading = _("Catch ({unit})", unit=self.catch_unit)
        for name, runs in self.runs.items():
            summary = self.outlook.summarise(runs.spawners)
            spawners.append(summary.assign(scenario=name, what=self.spawners_heading))
            summary = self.outlook.summarise(runs.catch)
            catches.append(summary.assign(scenario=name, what=catch_heading))
        return pd.concat(spawners + catches)

    @property
    def _means_caption(self) -> str:
        means = _(
            "Mean of {runs} forecasts{which}.", runs=number(self.outlook.runs, 0), which=self.which
        )
        return paragraph(means, self.plan)

    @property
    def plan(self) -> str:
        """What the forecasts assume of the fishing, beyond their own F."""
        outlook, sentences = self.outlook, []
        if outlook.years[0] not in outlook.catch_given:
            sentences.append(_("The first year is fished at current F."))
        for year in sorted(set(outlook.catch_given) & set(outlook.years)):
            catch = amount(outlook.catch_given[year], self.catch_unit)
            sentences.append(_("The catch of {year} is given as {catch}.", year=year, catch=catch))
        if outlook.change_limit is not None and outlook.points:
            sentences.append(
                _(
                    "Under the rule the catch changes by at most {share} a year.",
                    share=percent(outlook.change_limit),
                )
            )
        return paragraph(*sentences)

    def forecast_table(self) -> Table:
        """Every year until the rule is judged, and then every tenth."""
        after = self.outlook.years - self.outlook.last_year
        shown = self.outlook.years[(after <= JUDGED_AFTER) | (after % 10 == JUDGED_AFTER % 10)]
        rows = [
            YearRow(labels, group["estimate"][shown], 1 if group["estimate"].max() >= 2 else 3)
            for labels, group in self._summaries().groupby(["what", "scenario"], sort=False)
        ]
        return across_years(self._means_caption, rows, [_("Quantity"), _("Scenario")], banded=True)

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
                scenario=name, run=run, what=self.spawners_heading
            )
            for name, runs in self.runs.items()
            for run in range(3)
        )
        chart = plot(
            layer("line", future, group="scenario", panel="what"),
            layer("thin", examples, group="scenario", panel="what", run="run"),
            layer("line", past, _("Past"), panel="what"),
            y=None,
            height=220,
        )
        caption = _(
            "Forecasts{which}: the mean, the 80% prediction interval and three single runs.",
            which=self.which,
        )
        if self.adviser.assumptions.forecast_uncertainty == "all":
            uncertain = _("Both future recruitment and the fit are uncertain in them.")
        else:
            uncertain = _("Only future recruitment is uncertain in them.")
        return Figure(paragraph(caption, uncertain), chart)

    def small_forecast(self, past_spawners: pd.Series) -> Chart:
        """For the summary sheet: ten years back and ten on, under the rule if there is one."""
        shown = {_("Current F"): self.at_current_f}
        if self.under_rule is None:
            shown[_("No fishing")] = self.unfished
        else:
            shown[_("Rule")] = self.under_rule
        layers = [layer("line", past_spawners.tail(10).rename_axis("year"), _("Past"))]
        for name, runs in shown.items():
            future = self.outlook.summarise(runs.spawners).head(JUDGED_AFTER)
            layers.append(layer("line", future, name))
        if points := self.outlook.points:
            layers.append(level(points.target, _("Target")))
        title = _("Forecast: {quantity}", quantity=self.spawners_heading)
        return plot(*layers, y=title)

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
                self.spawners_heading: spawners["estimate"],
                _("10th percentile"): spawners["lower"],
                _("90th percentile"): spawners["upper"],
            }
            for heading, share in zip(above, outlook.chances(runs), strict=True):
                row[heading] = 100 * share
            rows.append(row)
        caption = _(
            "{spawners} in {year}, and the chance of being above each reference point{which}.",
            which=self.which,
            spawners=self.spawners,
            year=outlook.years[JUDGED_YEAR],
        )
        return Table(caption, pd.DataFrame(rows), dict.fromkeys(above, 0))

    def _by_beta_and_year(
        self, label: str, by_year: Callable[[Trajectories], np.ndarray], decimals: int | None
    ) -> list[YearRow]:
        cases = self._by_beta | {_("Current F"): self.at_current_f}
        return [
            YearRow(
                (label, name),
                pd.Series(by_year(runs), self.outlook.years).head(JUDGED_AFTER),
                decimals,
            )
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
            "The chance (%) of being above the target and above the limit{which}.",
            which=self.which,
        )
        return across_years(caption, rows, [_("Level"), _("Fishing")], banded=True)

    def means_table(self) -> Table:
        """The agency's Table 5-2."""
        spawners, catch = (
            _("(a) {quantity}", quantity=self.spawners_heading),
            _("(b) Catch ({unit})", unit=self.catch_unit),
        )
        rows = self._by_beta_and_year(spawners, lambda runs: runs.spawners.mean(1), None)
        rows += self._by_beta_and_year(catch, lambda runs: runs.catch.mean(1), None)
        return across_years(self._means_caption, rows, [_("Quantity"), _("Fishing")], banded=True)

    def verdict(self) -> str:
        """What the forecasts say, and the ABC, in Markdown."""
        outlook, year = self.outlook, self.outlook.years[JUDGED_YEAR]
        at_current_f = outlook.summarise(self.at_current_f.spawners).iloc[JUDGED_YEAR]
        forecasts = _(
            """At current F the mean forecast of the spawning stock for {year} is {mean} (80%
            interval {lower} to {upper}). With no fishing from {abc_year} it is {unfished}.""",
            year=year,
            mean=amount(at_current_f["estimate"], self.spawner_unit),
            lower=number(at_current_f["lower"]),
            upper=number(at_current_f["upper"]),
            abc_year=self.abc_year,
            unfished=amount(self.unfished.spawners[JUDGED_YEAR].mean(), self.spawner_unit),
        )
        if self.under_rule is None:
            advice = _("Without reference points there is no harvest rule, and so no ABC.")
        elif np.isnan(self.adviser.abc):
            advice = paragraph(_("**There is no ABC.**"), plain(why_no_abc(self.adviser)))
        else:
            advice = _(
                """The harvest rule with β = {beta} gives **an ABC for {abc_year} of {abc}**, and
                the chance of being above the target in {year} is {chance}.""",
                beta=beta_in_words(self.beta),
                abc_year=self.abc_year,
                abc=amount(self.adviser.abc, self.catch_unit),
                year=year,
                chance=chance(outlook.chances(self.under_rule).target),
            )
        return paragraph(forecasts, advice)
