"""The advice as the template sees it: the summary, the reference points and the forecast."""

from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.advice.cautions import why_no_abc
from stockbook.advice.forecast import ABC_AFTER
from stockbook.advice.history import FAR
from stockbook.report import Figure, Table, stock_recruit
from stockbook.report.advice import Advised, kobe
from stockbook.report.exhibits import facts
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import DASH, amount, number, percent, standing, trend

from ..advice import Advice
from ..data import fbar_weights
from ..vpa.fit import VpaFit
from . import per_recruit
from .labels import estimate, fish, heading, last_fished, whole_numbers_suit


class Management(Advice):
    """The advice for one fit, as tables, figures and sentences."""

    # These functions take the advice as their only argument, so they serve as its methods.
    per_recruit_table = per_recruit.per_recruit_table
    per_recruit_figure = per_recruit.per_recruit_figure

    @cached_property
    def forecast(self) -> Advised:
        """The tables and figures of the forecast."""
        return Advised(self, _("SSB"))

    @property
    def _last_fished(self) -> int:
        return last_fished(self.fit)

    @property
    def target_over_largest(self) -> float:
        """The target over the largest SSB on record. NaN without one."""
        return self.points.target / estimate(self.fit, "ssb").max() if self.points else np.nan

    def headline(self) -> str:
        """The stock's size and the advice, as plain text."""
        ssb = estimate(self.fit, "ssb")
        size = _(
            "SSB is {ssb} t, {standing}, and {trend}.",
            ssb=number(ssb.iloc[-1]),
            standing=standing(ssb),
            trend=trend(ssb),
        )
        size = paragraph(size, self.forecast.target_verdict())
        if np.isnan(self.abc):
            return paragraph(size, _("There is no ABC."), why_no_abc(self))
        advice = _(
            """SSB is {ratio} times the target reference point, and the ABC for {year} is {tonnes}
            t.""",
            ratio=number(self.status["spawners"].iloc[-1], 2),
            year=self.forecast.abc_year,
            tonnes=number(self.abc),
        )
        return paragraph(size, advice)

    def msy_verdict(self) -> str:
        """MSY and the stock's place against it, or why there is none, as Markdown."""
        if (points := self.points) is None:
            consequence = _("So there are no reference points, no Kobe plot and no ABC.")
            return paragraph(_("**No MSY can be given.**"), self.why_no_msy, consequence)
        msy = _(
            "MSY is {msy} t at an SSB of {target} t.",
            msy=number(points.msy),
            target=number(points.target),
        )
        sentences = [
            self.forecast.origin(),
            "" if self.adopted_points else msy,
            _(
                """SSB in {year} is {ssb_ratio} times the target, and F in {fished} is {f_ratio}
                times Fmsy.""",
                year=self.fit.year,
                ssb_ratio=number(self.status["spawners"].iloc[-1], 2),
                fished=self._last_fished,
                f_ratio=number(self.status["f"][self._last_fished], 2),
            ),
            stock_recruit.break_point_caution(self),
        ]
        if self.target_over_largest > FAR:
            sentences.append(
                _(
                    """The target is {ratio} times the largest SSB on record, so it is an
                    extrapolation.""",
                    ratio=number(self.target_over_largest, 1),
                )
            )
        return paragraph(*sentences)

    def headline_table(self) -> Table:
        """The last four years and, if there is a forecast, the years up to that of the ABC."""
        fit = self.fit
        frame = pd.DataFrame({name: estimate(fit, name) for name in ("biomass", "ssb", "catch")})
        frame = frame.assign(f=self.status["f"]).tail(4)
        caption = _("The last four years.")
        if not self.why_no_forecast:
            runs = self.forecast.at_current_f
            for ahead, year in enumerate(self.outlook.years[:ABC_AFTER]):
                fished = self.current.fished_at(self.current.f * runs.multiplier[ahead].mean())
                frame.loc[year] = {
                    "biomass": runs.biomass[ahead].mean(),
                    "ssb": runs.spawners[ahead].mean(),
                    "catch": runs.catch[ahead].mean(),
                    "f": 1 / fished.multiplier_for(self.spawning_potential_at_msy),
                }
            caption = _(
                "The last four years, and forecasts at current F for {next_year} and {year_after}.",
                next_year=fit.year + 1,
                year_after=fit.year + 2,
            )
            if self.catch_given:
                caption = paragraph(caption, self.forecast.plan)
        if fit.year > self._last_fished:
            forecast = _("{year} has no catch yet, so its F is assumed too.", year=fit.year)
            caption = paragraph(caption, forecast)
        if not isinstance(fit, VpaFit):
            caption = paragraph(caption, _("The catch is the model's."))
        columns = {heading(fit, name): frame[name] for name in ("biomass", "ssb", "catch")}
        decimals = {title: whole_numbers_suit(values) for title, values in columns.items()}
        columns[_("F / Fmsy")] = frame["f"]
        columns[_("Exploitation rate (%)")] = 100 * frame["catch"] / frame["biomass"]
        decimals |= {_("F / Fmsy"): 2, _("Exploitation rate (%)"): 1}
        return Table(caption, pd.DataFrame(columns).rename_axis(_("Year")).reset_index(), decimals)

    def curve_table(self) -> Table:
        """The agency's Supplementary Table 3-1."""
        return stock_recruit.curve_table(self, _("a ({unit} per t)", unit=fish(self.fit)))

    def curve_figure(self) -> Figure:
        """Recruits against the SSB that they came from, with the curve that the advice uses."""
        x = _("SSB that they came from (t)")
        return stock_recruit.curve_figure(self, x=x, y=heading(self.fit, "recruits"))

    def reference_table(self) -> Table:
        """The agency's Supplementary Table 3-2."""
        multiplier = self.current.multiplier_for(self.spawning_potential_at_msy)
        fbar = self.fmsy @ fbar_weights(self.fit.inputs, self.fit.data, self.fit.data.fished)
        spr = percent(self.spawning_potential_at_msy, 1)
        rows = [
            *self.forecast.levels(),
            ("Fmsy", number(fbar), _("As a mean F")),
            (_("Fmsy / current F"), number(multiplier), _("The ratio at equal %SPR")),
            ("%SPR (Fmsy)", spr, _("Spawners per recruit, over those without fishing")),
        ]
        return facts(_("Reference points."), rows)

    def _levels(self) -> list[tuple[str, str, str]]:
        ssb, f = self.status["spawners"].iloc[-1], self.status["f"][self._last_fished]
        of_ssb = _("above SBmsy") if ssb >= 1 else _("below SBmsy")
        of_f = _("above Fmsy") if f > 1 else _("below Fmsy")
        return [
            (f"SB{self.fit.year} / SBtarget", number(ssb), _("SSB over its target")),
            (f"F{self._last_fished} / Fmsy", number(f), _("The ratio at equal %SPR")),
            (_("Level of SSB"), DASH if np.isnan(ssb) else of_ssb, ""),
            (_("Level of F"), DASH if np.isnan(f) else of_f, ""),
        ]

    def status_table(self) -> Table:
        """The agency's Supplementary Table 3-3."""
        fit, year = self.fit, self._last_fished
        rate = estimate(fit, "exploitation_rate").get(year, np.nan)
        spr = _("Spawners per recruit, over those without fishing")
        rows = [
            (f"SB{fit.year}", amount(fit.last("ssb"), _("t")), _("SSB")),
            (f"F{year}", number(estimate(fit, "fbar")[year]), _("Mean F")),
            (f"U{year}", percent(rate, 1), _("Exploitation rate")),
            (f"%SPR (F{year})", percent(self.status["spr"][year], 1), spr),
            (_("%SPR (current F)"), percent(self.current.spawning_potential(), 1), spr),
            *self._levels(),
            (_("Trend in SSB"), trend(estimate(fit, "ssb")), _("Over the last five years")),
        ]
        return facts(_("The latest SSB and fishing pressure."), rows)

    def kobe_figure(self) -> Figure | None:
        """SSB and F over their levels at MSY, in the years with a catch. None without an MSY."""
        return kobe(self.status.loc[: self._last_fished], _("SSB"))

    def forecast_figure(self) -> Figure:
        """SSB and catch (t), past and forecast."""
        return self.forecast.forecast_figure(estimate(self.fit, "ssb"), estimate(self.fit, "catch"))
