"""The advice as the template sees it, with the summary and the forecast of the agency's report."""

from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.cautions import why_no_abc
from stockbook.advice.forecast import ABC_AFTER
from stockbook.report import Figure, Table, stock_recruit
from stockbook.report.advice import Advised
from stockbook.report.comparison import advice_values
from stockbook.report.exhibits import facts
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import number, percent, span, standing, trend

from ..advice import Advice
from ..classes import FEMALE, FISHED, LABELS, MATURE, SPAWNER
from ..fitted import CrabFit
from . import per_recruit, reference_points
from .reference_points import by_fishing_group, declines_unfished, future_m
from .series import FEMALE_GROUP, estimate


def advice_figures(fit: CrabFit) -> dict[str, float]:
    """MSY and the ABC (t) by their headings, for the table of scenarios."""
    return advice_values(fit)


class Management(Advice):
    """The advice for one fit, as tables, figures and sentences."""

    # These functions take the advice as their only argument, so they serve as its methods.
    per_recruit_table = per_recruit.per_recruit_table
    per_recruit_figure = per_recruit.per_recruit_figure
    per_recruit_verdict = per_recruit.per_recruit_verdict
    spr_verdict = per_recruit.spr_verdict
    curve_verdict = reference_points.curve_verdict
    level_verdict = reference_points.level_verdict
    spr_figure = per_recruit.spr_figure
    msy_verdict = reference_points.msy_verdict
    persistence_verdict = reference_points.persistence_verdict
    status_table = reference_points.status_table
    kobe_figure = reference_points.kobe_figure

    @cached_property
    def forecast(self) -> Advised:
        """The tables and figures of the forecast that every model with an ABC shares."""
        return Advised(self, _("SSB"))

    def curve_table(self) -> Table:
        """The adopted curve if it is in use, then our fit of each form, best first."""
        return stock_recruit.curve_table(self, _("a (crabs per kg)"), a_decimals=3)

    def curve_figure(self) -> Figure:
        """Recruits (thousands) against SSB (t), with the curve that the advice uses."""
        return stock_recruit.curve_figure(
            self, x=_("SSB five years before (t)"), y=_("Recruits (thousands)")
        )

    def headline(self) -> str:
        """The stock's size and the advice, as plain text."""
        fit = self.fit
        size = _(
            "Biomass is {biomass} t, {standing}. SSB is {ssb} t and {trend}.",
            biomass=number(fit.last("biomass")),
            standing=standing(estimate(fit, "biomass")),
            ssb=number(fit.last("ssb")),
            trend=trend(estimate(fit, "ssb")),
        )
        return paragraph(size, self.forecast.target_verdict(), self._abc_verdict())

    def _abc_verdict(self) -> str:
        if np.isnan(self.abc) and (self.adopted_points or self.points or self.assumptions.f_proxy):
            return paragraph(_("There is no ABC."), why_no_abc(self))
        if self.points is None and self.unbounded:
            return _("The stock-recruit curve does not level off, so MSY cannot be estimated.")
        if self.points is None and not declines_unfished(self):
            return paragraph(_("There is no ABC."), why_no_abc(self))
        if self.points is None:
            return _(
                "With the M of {years} ({m}) the stock declines even unfished, so no MSY exists.",
                years=span(self.future_years),
                m=number(future_m(self)),
            )
        return _(
            "The ABC for {abc_year} is {tonnes} t, given the M of {years} ({m}).",
            abc_year=self.forecast.abc_year,
            tonnes=number(self.abc),
            years=span(self.future_years),
            m=number(future_m(self)),
        )

    def catch_verdict(self) -> str:
        """The ABC, if there is one, beside the catch that current F would give in its year."""
        year = self.forecast.abc_year
        at_current_f = number(self.forecast.at_current_f.catch[ABC_AFTER - 1].mean())
        if np.isnan(self.abc):
            return _(
                "There is no ABC for {year}. At current F the catch would be {tonnes} t.",
                year=year,
                tonnes=at_current_f,
            )
        return _(
            "The ABC for {year} is {abc} t. At current F the catch would be {tonnes} t.",
            year=year,
            abc=number(self.abc),
            tonnes=at_current_f,
        )

    def _recent_and_coming_years(self) -> pd.DataFrame:
        """Four years of estimates, then the mean forecasts at current F up to the ABC's year."""
        fit, runs = self.fit, self.forecast.at_current_f
        past = {
            "biomass": estimate(fit, "biomass"),
            "ssb": estimate(fit, "ssb"),
            "catch": fit.landings["total"],
            "f_ratio": self.status["f"],
        }
        frame = pd.DataFrame(past).tail(4)
        for ahead, year in enumerate(self.outlook.years[:ABC_AFTER]):
            f = runs.multiplier[ahead].mean() * self.current.spawner_f
            frame.loc[year] = {
                "biomass": runs.biomass[ahead].mean(),
                "ssb": runs.spawners[ahead].mean(),
                "catch": runs.catch[ahead].mean(),
                "f_ratio": f / self.fmsy[FEMALE_GROUP],
            }
        return frame

    def headline_table(self) -> Table:
        """Biomass, SSB and catch (t) and the fishing pressure, in the latest years and the next."""
        years = self._recent_and_coming_years()
        columns = {
            _("Biomass (t)"): years["biomass"],
            _("SSB (t)"): years["ssb"],
            _("Catch (t)"): years["catch"],
            _("F / Fmsy"): years["f_ratio"],
            _("Exploitation rate (%)"): 100 * years["catch"] / years["biomass"],
        }
        decimals = {
            _("Biomass (t)"): 0,
            _("SSB (t)"): 0,
            _("Catch (t)"): 1,
            _("F / Fmsy"): 2,
            _("Exploitation rate (%)"): 1,
        }
        caption = _(
            "The last four years, and forecasts at current F for {next_year} and {year_after}.",
            next_year=self.fit.year + 1,
            year_after=self.fit.year + 2,
        )
        if self.catch_given:
            caption = paragraph(caption, self.forecast.plan)
        frame = pd.DataFrame(columns).rename_axis(_("Fishing year")).reset_index()
        return Table(caption, frame, decimals)

    def reference_table(self) -> Table:
        """The reference points: SSB and MSY (t), and Fmsy (per year) with its %SPR."""
        spr = self.spawning_potential(self.future_years, self.fmsy[FEMALE_GROUP])
        rows = [
            *self.forecast.levels(),
            ("Fmsy", by_fishing_group(self.fmsy), _("Immature males, mature males, females")),
            ("%SPR (Fmsy)", percent(spr, 1), _("Spawners per recruit, over those without fishing")),
        ]
        caption = _(
            "Reference points, given the M of {years} ({m}).",
            years=span(self.future_years),
            m=number(future_m(self)),
        )
        return facts(caption, rows)

    def forecast_figure(self) -> Figure:
        """SSB and catch (t), past and forecast."""
        return self.forecast.forecast_figure(estimate(self.fit, "ssb"), self.fit.landings["total"])

    def forecast_rates_verdict(self) -> str:
        """The M and the F that the forecast gives the spawners."""
        return _(
            "The forecast gives mature females an M of {m} and a current F of {f}.",
            m=number(self.current.m[SPAWNER], 3),
            f=number(self.current.f[SPAWNER], 3),
        )

    def forecast_parameters(self) -> Table:
        """The rates (per year) and weights (g) that the forecast gives each class."""
        crabs = self.crabs(self.future_years, self.current_years)
        frame = pd.DataFrame({_("Sex and instar"): [_(label) for label in LABELS.values()]})
        frame[_("M")] = crabs.m
        if self.fit.assumptions.m_post_molt:
            frame[_("M of old shells")] = np.where(MATURE, crabs.phi * crabs.m, np.nan)
        frame[_("Spawning")] = np.where(MATURE & FEMALE, _("yes"), _("no"))
        frame[_("Weight (g)")] = np.where(FISHED, crabs.weight, np.nan)
        frame[_("Current F")] = np.where(FISHED, crabs.f, np.nan)
        decimals = {_("M"): 3, _("Weight (g)"): 0, _("Current F"): 3}
        return Table(_("Parameters of the forecast."), frame, decimals)
