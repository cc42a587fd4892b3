"""Forecasts at a constant F or under Japan's harvest rule, for any dynamics."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from stockbook.inputs.equations import USUAL, Equations

from .assessment import Absent, Target
from .projection import Decision, Dynamics, Fishing, Rule, Year, by_year_and_run, constant, project
from .rule import (
    ABC_AFTER,
    Beta,
    ReferencePoints,
    beta_in,
    ending_in,
    last_beta,
    rule_in_use,
    within_limit,
)

BETAS = tuple(tenth / 10 for tenth in range(11))
JUDGED_AFTER = ABC_AFTER + 10
FIT_ERROR = "_with_fit_error"
OUT_OF_REACH = 0.5
"""If a larger share of the runs cannot take a given or limited catch, no ABC can rest on it."""


def usual_betas(beta: Beta) -> list[float]:
    """Every tenth from 0 to 1, and the last that the stock itself has. Largest first."""
    return sorted({*BETAS, last_beta(beta)}, reverse=True)


def abc_of(scenario: pd.DataFrame) -> float:
    """The mean catch in the ABC's year. NaN if it would rest on a catch that cannot be taken."""
    first = scenario.head(ABC_AFTER)
    return np.nan if first["fell_short"].max() > OUT_OF_REACH else float(first["catch"].iloc[-1])


def with_fit_error(means: pd.DataFrame, drawn: pd.DataFrame | None) -> pd.DataFrame:
    """Return a forecast's summary, with the intervals and single runs of one that draws the fit.

    It gains that one's chances, under names that end in `FIT_ERROR`. Where the fit cannot be drawn,
    the intervals are NaN, since those of recruitment alone would be too narrow.
    """
    columns = {name: means[name] for name in means}
    for name in ("size", "catch"):
        for end, outer in {"lower": np.minimum, "upper": np.maximum}.items():
            # The mean is another forecast's, and under a ridge it may lie outside.
            found = np.nan if drawn is None else drawn[f"{name}_{end}"]
            columns[f"{name}_{end}"] = outer(means[name], found)
    if drawn is not None:
        columns |= {name: drawn[name] for name in drawn.filter(like="size_in_run")}
        chances = drawn.filter(regex="^(above|meets|ever)_")
        columns |= {f"{name}{FIT_ERROR}": drawn[name] for name in chances}
    return pd.DataFrame(columns)


def chance_of(scenario: pd.DataFrame, name: str) -> pd.Series:
    """Return a chance such as `above_target` by year, with the fit's error if there is any."""
    return scenario[name + FIT_ERROR if name + FIT_ERROR in scenario else name]


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """What a stock's forecasts share. Each meets the same errors."""

    last_year: int
    current: Dynamics
    """Fished at current F."""
    managed: Dynamics
    """Fished with the selectivity that the reference points assume."""
    points: ReferencePoints | Absent
    current_f: float
    """On the spawners."""
    horizon: int = JUDGED_AFTER
    catch_given: Mapping[int, float] = field(default_factory=dict)
    """By year. Every forecast takes these."""
    change_limit: float | None = None
    """Of the catch from one year to the next, under the rule."""
    equations: Equations = USUAL
    levels: Mapping[str, float] = field(default_factory=dict)
    """Of the spawners, by name. Each forecast has the chance of being above them."""
    target: Target | None = None

    def _rule(
        self, fishing_in: Callable[[int], Fishing], change_limit: float | None = None
    ) -> Rule:
        """Each year's F, unless that year's catch is given or is held by the limit on change."""

        def rule(past: Sequence[Year]) -> Decision:
            year = self.last_year + 1 + len(past)
            if (given := self.catch_given.get(year)) is not None:
                return Decision(fishing_in(year), lambda catch: np.full_like(catch, given))
            if change_limit is None:
                return Decision(fishing_in(year))
            last = past[-1].catch
            return Decision(fishing_in(year), lambda catch: within_limit(catch, last, change_limit))

        return rule

    @cached_property
    def _first_year(self) -> list[Year]:
        """Advice comes too late for it, so it is fished at current F unless its catch is given."""
        return project(self.current, self._rule(lambda year: constant(1.0)), 1)

    def at_current_f(self, multiplier: float = 1.0) -> list[Year]:
        """Return the forecast at a multiple of current F, which applies from the second year on."""
        rule = self._rule(lambda year: constant(multiplier))
        return project(self.current, rule, self.horizon, self._first_year)

    def under_rule(self, beta: Beta, years: int | None = None) -> list[Year]:
        """Return the forecast under the harvest rule, which sets each year's F from the
        spawners."""
        if not (points := self.points):
            raise ValueError("the harvest rule needs reference points")

        def fishing_in(year: int) -> Fishing:
            arguments = points, beta_in(beta, year), self.equations
            return lambda spawners: points.multiplier * rule_in_use(spawners, *arguments)

        rule = self._rule(fishing_in, self.change_limit)
        return project(self.managed, rule, years or self.horizon, self._first_year)

    def under_quotas(
        self, quota_after: Callable[[Sequence[Year]], np.ndarray], years: int, least: float = 0.0
    ) -> list[Year]:
        """Return a forecast that takes, from the second year on, the quota that the earlier years
        give.

        A given catch comes first. However small the quota, the F multiplier is at `least` this.
        """

        def rule(past: Sequence[Year]) -> Decision:
            quota = quota_after(past) if past else None
            wanted = self.catch_given.get(self.last_year + 1 + len(past), quota)
            if wanted is None:
                return Decision(constant(1.0))
            return Decision(constant(least), lambda catch: np.maximum(catch, wanted))

        return project(self.managed, rule, years, project(self.current, rule, 1))

    def summary(self, years: Sequence[Year]) -> pd.DataFrame:
        """One forecast by year, with the columns that `Forecast.scenarios` has."""
        names = ("spawners", "catch", "biomass", "f", "multiplier", "fell_short")
        runs = {name: by_year_and_run(years, name) for name in names}
        runs["size"] = size = runs.pop("spawners")
        runs["relative_f"] = runs.pop("f") / (self.current_f or np.nan)
        with np.errstate(invalid="ignore"):
            runs["exploitation_rate"] = runs["catch"] / runs["biomass"]
        runs |= {f"above_{name}": size > level for name, level in self.levels.items()}
        if target := self.target:
            judged = runs["biomass"] if target.quantity == "biomass" else size
            runs["meets_management_target"] = judged >= target.level
        runs["catch_change"] = np.abs(np.diff(runs["catch"], axis=0, prepend=np.nan))
        if "limit" in self.levels:
            below = size < self.levels["limit"]
            below[: ABC_AFTER - 1] = False  # no advice can change those years
            runs["ever_below_limit"] = np.logical_or.accumulate(below)
        columns = {name: values.mean(axis=1) for name, values in runs.items()}
        for name in ("size", "catch"):
            ends = np.quantile(runs[name], [0.1, 0.9], axis=1)
            columns[f"{name}_lower"], columns[f"{name}_upper"] = ends
        columns |= {f"size_in_run_{run + 1}": size[:, run] for run in range(3)}
        index = pd.Index(self.last_year + 1 + np.arange(len(years)), name="year")
        return pd.DataFrame(columns, index)

    def by_age(self, years: Sequence[Year]) -> pd.DataFrame:
        """The means of one forecast by `year` and `age`, which counts from the first as zero."""
        means = {
            year: pd.DataFrame({name: runs.mean(axis=1) for name, runs in one.by_age().items()})
            for year, one in enumerate(years, self.last_year + 1)
        }
        return pd.concat(means, names=["year", "age"])

    def as_advised(self, beta: Beta) -> pd.DataFrame:
        """The summary under the rule, or at current F where there is none."""
        return self.summary(self.under_rule(beta) if self.points else self.at_current_f())

    def scenarios(self, beta: Beta) -> dict[str, pd.DataFrame]:
        """The summary of each forecast that a report has."""
        found = {"current_f": self.summary(self.at_current_f())}
        found["no_fishing"] = self.summary(self.at_current_f(0.0))
        if self.points:
            found["rule"] = self.as_advised(beta)
            for one in usual_betas(beta):
                name = f"beta_{one:.1f}" if one == round(one, 1) else f"beta_{one:g}"
                is_own = one == last_beta(beta)
                found[name] = found["rule"] if is_own else self.as_advised(ending_in(beta, one))
        return found

    def abc(self, beta: Beta) -> float:
        """The allowable biological catch, as `abc_of` gives it. NaN without reference points."""
        return abc_of(self.summary(self.under_rule(beta, ABC_AFTER))) if self.points else np.nan
