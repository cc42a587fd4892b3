"""Per-recruit analysis, reference points and forecasts: sections 4(4) to 7 of the agency's
report."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.advice import per_recruit
from stockbook.advice.forecast import ABC_AFTER
from stockbook.report import Figure, Table, number, percent, standing, trend
from stockbook.report.advice import Advised, amount, kobe
from stockbook.report.charts import layer, level, plot
from stockbook.report.exhibits import facts
from stockbook.report.words import DASH, span

from ..advice import Advice
from ..classes import FEMALE, FISHED, FISHING_GROUPS, LABELS, MATURE, SPAWNER
from ..fitted import CrabFit
from ..population import Crabs
from .status import estimate


def _triple(values: np.ndarray) -> str:
    return DASH if np.isnan(values).any() else ", ".join(number(value, 3) for value in values)


def advice_figures(fit: CrabFit) -> dict[str, float]:
    """For the table of scenarios."""
    outlook = Advice(fit).outlook
    msy = outlook.points.msy if outlook.points else np.nan
    return {"MSY (t)": msy, "ABC (t)": outlook.abc(fit.assumptions.beta)}


class Management(Advice):
    """The advice for one fit, as tables, figures and sentences."""

    @cached_property
    def forecast(self) -> Advised:
        return Advised(self.outlook, self.fit.assumptions.beta, "SSB", "t", "t")

    @property
    def _future_m(self) -> str:
        m = Crabs.during(self.fit, *self.future_years).m[SPAWNER]
        return f"the M of {span(self.future_years)} ({number(m)})"

    def headline(self) -> str:
        fit, abc = self.fit, self.outlook.abc(self.forecast.beta)
        advice = f"The ABC for {self.forecast.abc_year} is {number(abc)} t, given {self._future_m}."
        if self.outlook.points is None:
            advice = f"With {self._future_m} the stock declines even unfished, so no MSY exists."
        if self.unbounded:
            advice = "The stock-recruit curve does not level off, so MSY cannot be estimated."
        return (
            f"Biomass is {number(fit.last('biomass'))} t, {standing(estimate(fit, 'biomass'))}. "
            f"SSB is {number(fit.last('ssb'))} t and {trend(estimate(fit, 'ssb'))}. {advice}"
        )

    def msy_verdict(self) -> str:
        verdict = self._msy_finding()
        for fitted in self.fitted_curves:
            if fitted.curve is self.curve and fitted.alike:
                lowest, highest = map(number, fitted.alike)
                verdict += f""" Every break point of the hockey stick from {lowest} to {highest} t
                fits alike, and this report takes the middle, {number(self.curve.b)} t."""
        return verdict

    def _msy_finding(self) -> str:
        if self.unbounded:
            return f"""**MSY cannot be estimated.** The {self.curve.form} curve fits these data as a
            straight line, which puts no bound on the stock, in the forecast too. So there are no
            reference points and no ABC. The hockey stick, or an adopted curve, would give them."""
        if (points := self.outlook.points) is None:
            return f"""**No MSY exists.** With {self._future_m}, a crab leaves too few spawners to
            replace itself under the stock-recruit curve, even with no fishing. So there are no
            reference points, no Kobe plot and no ABC, and the tables show dashes."""
        last = self.status.iloc[-1]
        return f"""With {self._future_m}, MSY is {number(points.msy)} t at an SSB of
        {number(points.target)} t. SSB in {self.fit.year} is {number(last["spawners"], 2)} times
        that target, and F is {number(last["f"], 2)} times Fmsy (Figure 4-13)."""

    def persistence_verdict(self) -> str:
        m = Crabs.current(self.fit).m[SPAWNER]
        if np.isnan(self.highest_m):
            return "No M between 0.01 and 3 marks the edge of persistence at current F."
        return f"""At current F the stock persists only while M is at most
        **{number(self.highest_m)}**. Current M, {number(m)}, is
        {"above" if m > self.highest_m else "below"} that."""

    def reference_table(self) -> Table:
        spr = self.spawning_potential(self.future_years, self.fmsy[-1])
        rows = [
            *self.forecast.levels(),
            ("Fmsy", _triple(self.fmsy), "Immature males, mature males, females"),
            ("%SPR (Fmsy)", percent(spr, 1), "Spawners per recruit, over those without fishing"),
        ]
        return facts(f"Reference points, given {self._future_m}.", rows)

    def status_table(self) -> Table:
        fit, year, last = self.fit, self.fit.year, self.status.iloc[-1]
        known = self.outlook.points is not None
        rows = [
            (f"SB{year}", amount(fit.last("ssb"), "t"), "SSB after the season"),
            (f"F{year}", _triple(fit.derived("f")[-1]), "Immature males, mature males, females"),
            (f"U{year}", percent(fit.last("exploitation_rate"), 1), "Exploitation rate"),
            (
                f"%SPR (F{year})",
                percent(self.spawning_potential((year, year)), 1),
                f"At the M of {year}",
            ),
            (
                f"%SPR (F{span(self.current_years)})",
                percent(self.spawning_potential(self.current_years), 1),
                "At current F and M",
            ),
            (f"SB{year} / SBtarget", number(last["spawners"]), ""),
            (f"F{year} / Fmsy", number(last["f"]), "Of females, which is the ratio at equal %SPR"),
            (
                "Level of SSB",
                ("above" if last["spawners"] >= 1 else "below") + " SBmsy" if known else DASH,
                "",
            ),
            (
                "Level of F",
                ("above" if last["f"] > 1 else "below") + " Fmsy" if known else DASH,
                "",
            ),
            ("Trend in SSB", trend(estimate(fit, "ssb")), "Over the last five years"),
        ]
        return facts(f"SSB and fishing pressure in {year}.", rows)

    def headline_table(self) -> Table:
        fit, runs = self.fit, self.forecast.runs["Current F"]
        past = [
            estimate(fit, "biomass"),
            estimate(fit, "ssb"),
            fit.landings["total"],
            self.status["f"],
        ]
        frame = (
            pd.concat(past, axis=1)
            .tail(4)
            .set_axis(["Biomass (t)", "SSB (t)", "Catch (t)", "F / Fmsy"], axis=1)
        )
        for i, year in enumerate(self.outlook.years[:ABC_AFTER]):
            means = (values[i].mean() for values in (runs.biomass, runs.spawners, runs.catch))
            frame.loc[year] = [*means, self.outlook.current.spawner_f / self.fmsy[-1]]
        frame["Exploitation rate (%)"] = 100 * frame["Catch (t)"] / frame["Biomass (t)"]
        caption = (
            f"The last four years, and forecasts at current F for {fit.year + 1} and "
            f"{fit.year + 2}."
        )
        decimals = dict(zip(frame.columns, (0, 0, 1, 2, 1), strict=True))
        return Table(caption, frame.rename_axis("Fishing year").reset_index(), decimals)

    def kobe_figure(self) -> Figure | None:
        return kobe(self.status, "SSB")

    @cached_property
    def _per_recruit(self) -> dict[str, Crabs]:
        return {sex: Crabs.current(self.fit).per_recruit(sex) for sex in ("male", "female")}

    def _current_f(self) -> dict[str, float]:
        f = self.fit.derived("f")[self.current_years[0] - self.fit.year - 1 :].mean(axis=0)
        return {"male": f[:2].mean(), "female": f[FISHING_GROUPS.index("female")]}

    def per_recruit_table(self) -> Table:
        rows = [
            (
                sex,
                self._current_f()[sex],
                per_recruit.f_01(crabs),
                per_recruit.f_max(crabs),
                per_recruit.f_for_spawning_potential(crabs, 0.3) if sex == "female" else np.nan,
            )
            for sex, crabs in self._per_recruit.items()
        ]
        frame = pd.DataFrame(rows, columns=["Sex", "Current F", "F0.1", "Fmax", "F30%SPR"])
        caption = (
            "Per-recruit reference points at current M. The males' current F is the "
            "mean of their "
            "two groups'."
        )
        return Table(caption, frame, 3)

    def per_recruit_figure(self) -> Figure:
        grid, grams, share = np.linspace(0, 1.5, 61), "Yield per recruit (g)", "%SPR"
        rows = [
            (f, 1000 * per_recruit.yield_per_recruit(crabs, f), sex, grams)
            for sex, crabs in self._per_recruit.items()
            for f in grid
        ]
        rows += [
            (
                f,
                100 * per_recruit.spawning_potential(self._per_recruit["female"], f),
                "female",
                share,
            )
            for f in grid
        ]
        curves = layer(
            "line", pd.DataFrame(rows, columns=["x", "y", "sex", "what"]), group="sex", panel="what"
        )
        chart = plot(
            curves, level(self._current_f()["female"], axis="x"), x="F (per year)", y="Per recruit"
        )
        return Figure(
            "Yield and spawners per recruit at current M. The dashed line is the current F "
            "of females.",
            chart,
        )

    def spr_figure(self) -> Figure:
        spr = pd.Series(
            {year: 100 * self.spawning_potential((year, year)) for year in self.fit.data.years}
        )
        layers = (layer(mark, spr.rename_axis("year"), "%SPR") for mark in ("line", "point"))
        return Figure("%SPR at each year's own F and M.", plot(*layers, y="%SPR"))

    def curve_table(self) -> Table:
        rows = [("Adopted", self.curve, np.nan, "used")] if self.adopted else []
        for fitted in self.fitted_curves:
            remarks = []
            if fitted.curve is self.curve:
                remarks.append("used")
            if fitted.at_limit:
                remarks.append("b at the end of its range")
            if fitted.alike:
                lowest, highest = map(number, fitted.alike)
                remarks.append(f"every b from {lowest} to {highest} t fits alike; b is the middle")
            rows.append(("Our fit", fitted.curve, fitted.aicc, "; ".join(remarks)))
        frame = pd.DataFrame(
            [
                (source, c.form, c.a, c.b, c.sd, c.rho, aicc, remark)
                for source, c, aicc, remark in rows
            ],
            columns=["Curve", "Form", "a (crabs per kg)", "b (t)", "SD", "ρ", "AICc", "Remark"],
        )
        loss = self.fit.assumptions.stock_recruit_loss.replace("-", " ")
        caption = f"Stock-recruit curves. Ours are fitted by {loss}; SD is that of the innovations."
        return Table(caption, frame, {"a (crabs per kg)": 3, "b (t)": 1, "AICc": 1})

    def curve_figure(self) -> Figure:
        ssb = np.linspace(0, 1.3 * max(estimate(self.fit, "ssb").max(), 1), 80)
        spread = np.exp(ndtri(0.95) * self.curve.stationary_sd)
        used = pd.DataFrame({"x": ssb, "y": self.curve(ssb)})
        used = used.assign(lower=used["y"] / spread, upper=used["y"] * spread)
        layers = [layer("line", used, "Adopted curve" if self.adopted else "Fitted curve")]
        if self.adopted and self.fitted_curves:
            refit = pd.DataFrame({"x": ssb, "y": self.fitted_curves[0].curve(ssb)})
            layers.append(layer("dashed", refit, "Our best refit"))
        at: dict = {"x": "ssb", "y": "recruits", "label": "year"}
        layers += [
            layer("point", self.pairs, "Estimates", **at),
            layer("text", self.pairs.iloc[[0, self.pairs["recruits"].argmax(), -1]], **at),
        ]
        chart = plot(
            *layers, x="SSB five years before (t)", y="Recruits (thousands)", zero="xy", height=260
        )
        return Figure(
            "Stock and recruitment, with the first, best and last years named. The band "
            "should hold "
            "90% of years.",
            chart,
        )

    def forecast_figure(self) -> Figure:
        return self.forecast.forecast_figure(estimate(self.fit, "ssb"), self.fit.landings["total"])

    def forecast_parameters(self) -> Table:
        crabs = self.crabs(self.future_years, self.current_years)
        frame = pd.DataFrame(
            {
                "Sex and instar": LABELS.values(),
                "M": crabs.m,
                "Spawning": np.where(MATURE & FEMALE, "yes", "no"),
                "Weight (g)": np.where(FISHED, crabs.weight, np.nan),
                "Current F": np.where(FISHED, crabs.f, np.nan),
            }
        )
        if self.fit.assumptions.m_post_molt:
            frame.insert(2, "M of old shells", np.where(MATURE, crabs.phi * crabs.m, np.nan))
        return Table(
            "Parameters of the forecast.", frame, {"M": 3, "Weight (g)": 0, "Current F": 3}
        )
