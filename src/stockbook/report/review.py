"""The review of a state-space fit, as a part of its report: each diagnostic, and its check."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from stockbook.diagnostics import refits
from stockbook.diagnostics.residuals import TESTS, one_step_ahead, residual_tests
from stockbook.diagnostics.retrospective import Retrospective
from stockbook.runtime.cache import cached
from stockbook.stocks.laplace_fit import StateSpaceFit

from . import Figure, Table, number, percent
from .charts import layer, level, plot
from .checklist import Check, Finding
from .words import listed

LONG_LIVED_RHO, SHORT_LIVED_RHO = (-0.15, 0.20), (-0.22, 0.30)  # Hurtado-Ferro et al. (2015)
TOLERANCE, MOVED = 0.01, 0.2


def retrospective_figure(retro: Retrospective, quantity: str, groups: list[str], y: str) -> Figure:
    def estimates(fit: StateSpaceFit) -> pd.DataFrame:
        return pd.concat([fit.series(quantity, group) for group in groups])

    panel = "group" if len(groups) > 1 else None
    layers = [layer("line", estimates(retro.fit), "All data", panel=panel)]
    for peel in retro.usable:
        name = f"To {peel.year}" + " (boundary)" * (peel.status == "boundary")
        layers.append(layer("line", estimates(peel), name, panel=panel, band=False))
    band = percent(retro.fit.setup.level)
    caption = f"Retrospective analysis: {y}. The band is the full fit's {band} interval."
    return Figure(caption, plot(*layers, y=y))


def self_test_figure(
    runs: pd.DataFrame, quantities: dict[tuple[str, str], str], title: str
) -> Figure:
    usable = runs[runs["status"] != "failed"]
    labels = [quantities.get(key) for key in zip(usable["quantity"], usable["group"], strict=True)]
    ratios = (usable["estimate"] / usable["truth"]).groupby(
        [pd.Series(labels, usable.index), usable["year"]], sort=False
    )
    summary = (
        ratios.quantile([0.5, 0.1, 0.9]).unstack().set_axis(["estimate", "lower", "upper"], axis=1)
    )
    chart = plot(
        layer("line", summary.rename_axis(["label", "year"]), "Median", panel="label"),
        level(1.0),
        y="Refit / truth",
        log="y",
    )
    count = f"{usable['run'].nunique()} of {runs['run'].nunique()} refits that did not fail"
    return Figure(f"{title} on simulated data: median and 80% range of the {count}.", chart)


@dataclass(frozen=True)
class Review:
    fit: StateSpaceFit

    @cached_property
    def retrospective(self) -> Retrospective:
        return Retrospective.of(self.fit)

    def findings(self) -> Iterator[Finding]:
        yield self._residuals()
        yield self._retrospective()
        for name in dict.fromkeys(self.fit.inputs.settings.diagnostics):
            yield getattr(self, f"_{name}")()

    def _residuals(self) -> Finding:
        setup, optimum = self.fit.setup, self.fit.solution.optimum
        arguments = (setup.problem, optimum.x, optimum.mode.effects)
        residuals = cached(
            "residuals",
            ("diagnostics/residuals.py",),
            (self.fit.inputs.code_hash, arguments),
            lambda: one_step_ahead(*arguments, second=setup.bias_correct),
        )[: len(setup.years)]
        kinds = np.array([series.kind for series in setup.series])
        pooled = {
            f"{kind}: all": residual_tests(residuals[:, kinds == kind])
            for kind in dict.fromkeys(kinds)
        }
        each = {s.name: residual_tests(residuals[:, [i]]) for i, s in enumerate(setup.series)}
        frame = pd.DataFrame(pooled | each).T.astype({"count": int}).reset_index()
        frame.columns = ["Series", "Count", "Mean", "SD", *(f"p, {test}" for test in TESTS)]
        long = self.fit.observations().assign(residual=residuals.ravel()).dropna(subset="residual")
        ranks = long.groupby("kind")["residual"].transform(lambda r: (r.rank() - 0.5) / len(r))
        diagonal = pd.DataFrame({"x": [-3.0, 3.0], "y": [-3.0, 3.0]})
        quantiles = plot(
            layer(
                "point",
                long.assign(normal=ndtri(ranks)),
                "Residuals",
                x="normal",
                y="residual",
                panel="kind",
                label="label",
                band=False,
            ),
            layer("dashed", diagonal),
            x="Normal quantile",
            y="Residual (SD)",
        )
        by_year = plot(
            layer(
                "point", long, "Residuals", y="residual", panel="kind", label="label", band=False
            ),
            level(0.0),
            y="Residual (SD)",
        )
        checks = [
            Check(
                f"Residuals: {test}",
                all(tests[test] >= 0.05 for tests in pooled.values()),
                "; ".join(
                    f"{name.removesuffix(': all')} p = {number(t[test], 3)}"
                    for name, t in pooled.items()
                ),
                remedy,
            )
            for test, remedy in zip(
                TESTS,
                (
                    "Look for a trend that the random walks follow too slowly.",
                    "Check the largest residuals for errors in the data; treat intervals as rough.",
                    "Look for a change over time in catchability or in a process.",
                ),
                strict=True,
            )
        ]
        text = """### One-step-ahead residuals

        Each observation is compared with its prediction from the observations before it. If the
        model is right, these residuals are independent and standard normal. @1 tests that, and
        @2 and @3 show them. The first three years only set the starting states."""
        exhibits: list[Table | Figure] = [
            Table(
                "Tests of the one-step-ahead residuals.",
                frame,
                {"Mean": 2, "SD": 2} | dict.fromkeys(frame.columns[4:], 3),
            ),
            Figure("One-step-ahead residuals by year.", by_year),
            Figure("The same residuals against the normal distribution.", quantiles),
        ]
        return Finding(checks, text, exhibits)

    def _retrospective(self) -> Finding:
        retro, lines = self.retrospective, self.fit.headlines
        rows = [
            [
                f"To {peel.year}",
                *(100 * retro.error(peel, *line[:2]) for line in lines),
                peel.status,
            ]
            for peel in retro.peels
        ]
        rho = {line.label: retro.rho(line.quantity, line.group) for line in lines}
        rows.append(["Mohn's rho", *(100 * value for value in rho.values()), ""])
        table = Table(
            "Each peel's difference from the full fit in the peel's own last year (%), "
            "and the mean.",
            pd.DataFrame(rows, columns=["Data", *rho, "Status"]),
            1,
        )
        low, high = SHORT_LIVED_RHO if self.fit.setup.short_lived else LONG_LIVED_RHO
        allowed = f"{percent(low)} to {percent(high, signed=True)}"
        outside = [f"{k} {percent(v, signed=True)}" for k, v in rho.items() if not low <= v <= high]
        troubled = [peel for peel in retro.peels if peel.status != "converged"]
        checks = [
            Check(
                "Retrospective pattern",
                not outside,
                f"Mohn's rho is outside {allowed} for {listed(outside)}"
                if outside
                else f"Mohn's rho is within {allowed}",
                (
                    "Expect this year's estimates to be revised the other way, and allow for it in "
                    "the advice."
                ),
            ),
            Check(
                "Peels converge",
                not troubled and len(retro.peels) == 5,
                listed(f"{peel.year}: {peel.status}" for peel in troubled)
                or f"{len(retro.peels)} of 5",
                "Read Mohn's rho with care: it rests on boundary peels, or on fewer than five.",
            ),
        ]
        text = (
            "### Retrospective analysis\n\nThe model is fitted again without its latest years (@1)."
        )
        exhibits: list[Table | Figure] = [table]
        if troubled:
            text += " @2 says why some peels did not simply converge."
            reasons = [(f"To {peel.year}", peel.status, peel.reason) for peel in troubled]
            frame = pd.DataFrame(reasons, columns=["Data", "Status", "Reason"])
            caption = (
                "Peels at a boundary count, unless abundance has no bound. Failed ones do not."
            )
            exhibits.append(Table(caption, frame))
        return Finding(checks, text, exhibits)

    def _runs(self, caption: str, runs: pd.DataFrame, first: str) -> Table:
        frame = runs.rename(columns={"status": "Status", "log_likelihood": "Log-likelihood"})
        caption = f"{caption}, with the estimates for {self.fit.year}."
        return Table(caption, frame.rename_axis(first).reset_index(), {"Log-likelihood": 3})

    def _jitter(self) -> Finding:
        runs = refits.jitter(self.fit).rename(index=lambda run: run + 1)
        gain = runs["log_likelihood"] - self.fit.statistics["log_likelihood"]
        same, better = int((gain.abs() <= TOLERANCE).sum()), int((gain > TOLERANCE).sum())
        check = Check(
            "Jittered starts",
            not better and same >= len(runs) / 2,
            f"{same} of {len(runs)} reach the same optimum, and {better} a better one",
            "The likelihood has several optima: compare their estimates, and simplify the model.",
        )
        text = (
            "### Jittered starts\n\nThe fit is repeated from starting values moved at random (@1)."
        )
        return Finding([check], text, [self._runs("Fits from jittered starts", runs, "Run")])

    def _profile(self) -> Finding:
        table = refits.profile(self.fit)
        ends = table.dropna(subset="drop").groupby("parameter", sort=False)["drop"]
        vague = ends.agg(lambda drop: min(drop.iloc[0], drop.iloc[-1]) < 1.92)
        better, found = (
            ends.min() < -TOLERANCE,
            f"{len(vague)} parameters are bounded on both sides",
        )
        if better.any():
            found = f"Holding {listed(better.index[better])} finds a better optimum than the fit's"
        elif vague.any():
            found = f"Not bounded within the range tried: {listed(vague.index[vague])}"
        check = Check(
            "Likelihood profiles",
            len(vague) > 0 and not (vague.any() or better.any()),
            found,
            "Do not trust these parameters' standard errors; try holding them at other values.",
        )
        if table.empty:
            return Finding([check], "", [])
        chart = plot(
            layer("line", table, "Profile", x="value", y="drop", panel="parameter"),
            level(1.92),
            x="Value of the parameter",
            y="Log-likelihood lost",
            own_x=True,
        )
        text = (
            "### Likelihood profiles\n\nOne parameter is held while the rest are fitted again (@1)."
        )
        caption = "Likelihood profiles. Values under the dashed line are in the 95% interval."
        return Finding([check], text, [Figure(caption, chart)])

    def _leave_out(self) -> Finding:
        runs, lines = refits.leave_out(self.fit), self.fit.headlines
        full = {line.label: self.fit.last(line.quantity, line.group) for line in lines}
        change = (runs[list(full)] / pd.Series(full) - 1).abs().max(axis=1)
        heavy = change.index[~(change <= MOVED)]
        check = Check(
            "Leaving out a series",
            heavy.empty,
            f"The fit fails, or a headline estimate moves over 20%, without {listed(heavy)}"
            if len(heavy)
            else f"The headline estimates move by at most {percent(change.max())}",
            "The result rests on these series: check them with most care.",
        )
        text = "### Leaving out one series\n\nEach series of abundance is left out in turn (@1)."
        return Finding([check], text, [self._runs("Fits without one series", runs, "Left out")])

    def _self_test(self) -> Finding:
        runs, lines = (
            refits.self_test(self.fit),
            {line[:2]: line.label for line in self.fit.headlines},
        )
        usable = runs[runs["status"] != "failed"]
        bias = (
            (usable["estimate"] / usable["truth"] - 1)
            .groupby([usable["quantity"], usable["group"]])
            .median()
        )
        biased = [
            f"{label} {percent(bias.get(key, np.nan), signed=True)}"
            for key, label in lines.items()
            if not abs(bias.get(key, np.nan)) <= MOVED
        ]
        check = Check(
            "Simulation self-test",
            not biased,
            f"Median bias is over 20%: {listed(biased)}" if biased else "Median bias is within 20%",
            "The model does not recover its own truth: simplify it, or hold a parameter.",
        )
        text = (
            "### Simulation self-test\n\nThe model is fitted to data simulated from its own "
            "estimates (@1)."
        )
        if usable.empty:
            return Finding([check], "", [])
        return Finding([check], text, [self_test_figure(runs, lines, "Self-test")])

    def _hindcast(self) -> Finding:
        skill = refits.hindcast(self.retrospective)
        median = skill["mase"].median()
        check = Check(
            "Hindcast skill",
            median < 1,
            f"The median MASE is {number(median, 3)}",
            "The model predicts no better than the last observation: be wary of its forecasts.",
        )
        text = """### Hindcast skill

        Each peel predicts the next year's observations (@1). A mean absolute scaled error (MASE)
        under 1 beats carrying the last observation forward."""
        frame = skill.reset_index().set_axis(["Series", "Predictions", "MASE"], axis=1)
        return Finding([check], text, [Table("Skill of one-year predictions.", frame, 2)])
