"""Find how a published forecast drew its recruits, by forecasting in each usual way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.advice.curves import Curve
from stockbook.advice.dynamics import Recruiting, expected_errors, recruitment_errors
from stockbook.advice.forecast import Outlook
from stockbook.advice.projection import Year, by_year_and_run
from stockbook.advice.recruitment import FEWEST_PAIRS
from stockbook.advice.rule import ending_in, last_beta
from stockbook.assessing.adviser import Adviser
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import _

Keys = dict[str, Any]
BLOCKS = (5, 3, 4, 6, 7, 8, 10)
LATEST_LEFT_OUT = (0, 1, 2, 3)
"""An assessment may not draw its latest years, whose recruits are the least sure."""
GIVES_BACK, AS_NEAR = 0.02, 0.002
"""The widest typical gap that is a fit; and how much wider a simpler fit's may be."""
FEW_RUNS, AT_ONCE, LEADERS = 100, 200, 10


class Trial(NamedTuple):
    """One way of drawing recruits, and how near its forecast comes."""

    keys: Keys
    gap: float
    """The root mean square of the gaps, as shares: in the means, and in the chances."""


@dataclass(frozen=True)
class Search:
    """The adviser has the published VPA and curve, with lognormal errors."""

    adviser: Adviser
    published: pd.DataFrame
    """The forecasts, by `scenario`, `quantity` and `year`."""

    @cached_property
    def _outlook(self) -> Outlook:
        return self.adviser.from_estimates

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """The published values at current F and under the stock's own β, where we have them too."""
        names, rows = ["current_f"], self.published
        if self._outlook.points:
            betas = sorted({float(one[5:]) for one in rows["scenario"] if one != "current_f"})
            own = last_beta(self.adviser.assumptions.beta)
            names += [f"beta_{one:g}" for one in sorted(betas, key=lambda one: abs(one - own))[:1]]
        is_chance = rows["quantity"].str.startswith("above")
        is_usable = np.where(is_chance, bool(self.adviser.adopted_points), rows["value"] > 0)
        years = (rows["year"] - self._outlook.last_year).between(1, self._outlook.horizon)
        return rows[rows["scenario"].isin(names) & is_usable & years]

    def _curve(self, keys: Keys) -> Curve:
        years, block = keys.get("resample_years"), keys.get("resample_block", BLOCKS[0])
        return self.adviser.recruitment.drawn_by(keys["recruitment_errors"], years, block).future

    def _errors(self, keys: Keys, runs: int) -> np.ndarray:
        """Return years by runs. A few runs are scaled to the mean that many would have."""
        curve, years, usual = self._curve(keys), self._outlook.horizon, self._outlook.current
        assert isinstance(usual, Recruiting)
        if not curve.resampled:
            return usual.errors
        errors = recruitment_errors(curve, years, runs, self.adviser.fit.inputs.settings.seed)
        if runs > FEW_RUNS:
            return errors
        means = expected_errors(curve, years, np.array(curve.resampled)[:, None])
        return errors * means / errors.mean(axis=1, keepdims=True)

    def _forecasts(self, errors: np.ndarray) -> Iterator[tuple[pd.DataFrame, list[Year]]]:
        """Yield each scenario's published rows, with our forecast under these errors."""
        usual: Any = self._outlook
        dynamics = {
            name: replace(getattr(usual, name), errors=errors) for name in ("current", "managed")
        }
        outlook = replace(usual, **dynamics)
        for name, rows in self.evidence.groupby("scenario"):
            if name == "current_f":
                yield rows, outlook.at_current_f()
            else:
                beta = ending_in(self.adviser.assumptions.beta, float(str(name)[5:]))
                yield rows, outlook.under_rule(beta)

    def _trials(self, ways: list[Keys], runs: int) -> list[Trial]:
        """Return a trial of each way. They are forecast side by side, as the runs of one."""
        errors, gaps = np.hstack([self._errors(keys, runs) for keys in ways]), []
        for rows, years in self._forecasts(errors):
            ssb, catch = (by_year_and_run(years, name) for name in ("spawners", "catch"))
            ours = {"ssb": ssb, "catch": catch}
            ours |= {f"above_{name}": ssb > one for name, one in self._outlook.levels.items()}
            for quantity, year, value in rows[["quantity", "year", "value"]].to_numpy():
                means = (
                    ours[quantity][year - self._outlook.last_year - 1]
                    .reshape(len(ways), -1)
                    .mean(1)
                )
                if quantity in ("ssb", "catch"):
                    gaps.append(means / value - 1)
                elif runs > FEW_RUNS:  # or else a chance is mostly noise
                    gaps.append(means - value)
        typical = np.sqrt(np.mean(np.square(gaps), axis=0))
        return [Trial(*one) for one in zip(ways, typical, strict=True)]

    def _backward_ways(self) -> Iterator[Keys]:
        years = self.adviser.recruitment.pairs.index.tolist()
        for first, left_out, block in product(years, LATEST_LEFT_OUT, BLOCKS):
            if (last := years[-1] - left_out) - first + 1 >= max(2 * block, FEWEST_PAIRS):
                period = (
                    {}
                    if [first, last] == [years[0], years[-1]]
                    else {"resample_years": [first, last]}
                )
                own_block = {} if block == BLOCKS[0] else {"resample_block": block}
                yield {"recruitment_errors": "backward", **period, **own_block}

    def _length(self, keys: Keys) -> int:
        """Return how much a way takes to state. A last year that is not the latest counts too."""
        latest = self.adviser.recruitment.pairs.index[-1]
        is_early = keys.get("resample_years", [latest])[-1] < latest
        return len(keys) + is_early + (keys["recruitment_errors"] != "lognormal")

    def trials(self) -> list[Trial]:
        """Return the leading ways: first those as near as the best, in order of simplicity.

        Each way of resampling backward gets a few runs, and the leaders then get them all.
        """
        ways = list(self._backward_ways())
        parts = [ways[i : i + AT_ONCE] for i in range(0, len(ways), AT_ONCE)]
        found = run_all(partial(self._trials, runs=FEW_RUNS), parts, _("Drawing recruits"))
        rough = sorted(chain(*found), key=lambda one: one.gap)
        simplest = {self._length(one.keys): one for one in reversed(rough)}
        leaders: list[Keys] = [{"recruitment_errors": one} for one in ("lognormal", "resampled")]
        leaders += [one.keys for one in rough if one in rough[:LEADERS] or one in simplest.values()]
        trials = self._trials(leaders, self.adviser.assumptions.forecast_runs)
        near = min(one.gap for one in trials) + AS_NEAR
        return sorted(trials, key=lambda one: (max(one.gap, near), self._length(one.keys), one.gap))
