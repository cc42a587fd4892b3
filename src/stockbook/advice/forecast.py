"""Forecasts at a constant F or under Japan's harvest rule, for any dynamics."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from stockbook.inputs.equations import USUAL, Equations

from .assessment import Absent, Target
from .projection import Decision, Dynamics, Fishing, Rule, Year, by_year_and_run, constant, project
from .quota import Quotas
from .rule import ABC_AFTER, Beta, ReferencePoints, beta_in, ending_in, last_beta, rule_in_use

BETAS = tuple(tenth / 10 for tenth in range(11))
JUDGED_AFTER = ABC_AFTER + 10
FIT_ERROR = "_with_fit_error"
WITH_INTERVALS = ("size", "catch", "abc")
OUT_OF_REACH = 0.5
"""If a larger share of the runs cannot take a given or limited catch, no ABC can rest on it."""


def usual_betas(beta: Beta) -> list[float]:
    """Every tenth from 0 to 1, and the last that the stock itself has. Largest first."""
    return sorted({*BETAS, last_beta(beta)}, reverse=True)


def abc_of(scenario: pd.DataFrame) -> float:
    """The mean ABC of its first year. NaN if it would rest on a catch that cannot be taken."""
    first = scenario.head(ABC_AFTER)
    return np.nan if first["fell_short"].max() > OUT_OF_REACH else float(first["abc"].iloc[-1])


def with_fit_error(means: pd.DataFrame, drawn: pd.DataFrame | None) -> pd.DataFrame:
    """Return a forecast's summary, with the intervals and single runs of one that draws the fit.

    It gains that one's chances, under names that end in `FIT_ERROR`. Where the fit cannot be drawn,
    the intervals are NaN, since those of recruitment alone would be too narrow.
    """
    columns = {name: means[name] for name in means}
    for name in WITH_INTERVALS:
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


def _abc_in(year: Year) -> np.ndarray:
    """Return a year's ABC in each run. It is never more than the stock can give."""
    if year.abc is None:
        return year.catch
    return np.where(year.fell_short, np.minimum(year.abc, year.catch), year.abc)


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
    quotas: Quotas = Quotas()
    """How the rule's catch becomes the ABC, and how much of that is taken."""
    quota_errors: np.ndarray | None = None
    """Years by runs: the factors by which the fleet misses the catch that it aims at."""
    ceiling: float = np.inf
    """The highest multiplier of the F of `managed` that the fleet can reach."""
    equations: Equations = USUAL
    levels: Mapping[str, float] = field(default_factory=dict)
    """Of the spawners, by name. Each forecast has the chance of being above them."""
    target: Target | None = None

    def _unless_given(self, rule: Rule) -> Rule:
        """Return the same rule, but for the years whose catch is given. Those carry nothing
        over."""

        def with_given(past: Sequence[Year]) -> Decision:
            decision = rule(past)
            if (given := self.catch_given.get(self.last_year + 1 + len(past))) is None:
                return decision
            return decision._replace(quota=lambda catch: (np.full_like(catch, given),) * 2)

        return with_given

    def _at(self, multiplier: float) -> Rule:
        return self._unless_given(lambda past: Decision(constant(multiplier)))

    @cached_property
    def first_year(self) -> list[Year]:
        """Advice comes too late for it, so it is fished at current F unless its catch is given."""
        return project(self.current, self._at(1.0), 1)

    def at_current_f(self, multiplier: float = 1.0) -> list[Year]:
        """Return the forecast at a multiple of current F, which applies from the second year on."""
        return project(self.current, self._at(multiplier), self.horizon, self.first_year)

    def _by_rule(self, beta: Beta, year: int, last_catch: np.ndarray) -> Fishing:
        """Return a year's F under the harvest rule, as a function of the spawners."""
        if not (points := self.points):
            raise ValueError("the harvest rule needs reference points")
        arguments = points, beta_in(beta, year), self.equations

        def fishing(spawners: np.ndarray) -> np.ndarray:
            of_fmsy = rule_in_use(spawners, *arguments, year=year, last_catch=last_catch)
            return np.minimum(points.multiplier * of_fmsy, self.ceiling)

        return fishing

    def _quota(self, abc: np.ndarray, past: Sequence[Year]) -> tuple[np.ndarray, np.ndarray]:
        """Return the ABC of the year after the `past` ones, and the catch to take under it."""
        error = 1.0 if self.quota_errors is None else self.quota_errors[len(past)]
        return abc, error * self.quotas.catch_under(abc, past[-1])

    def under_rule(self, beta: Beta, years: int | None = None) -> list[Year]:
        """Return the forecast under the harvest rule, which sets each year's F from the
        spawners."""

        def rule(past: Sequence[Year]) -> Decision:
            year, last = self.last_year + 1 + len(past), past[-1].counted_catch
            return Decision(
                self._by_rule(beta, year, last),
                lambda catch: self._quota(self.quotas.limits.hold(catch, last, year), past),
                ceiling=self.ceiling,
            )

        count = years or self.horizon
        return project(self.managed, self._unless_given(rule), count, self.first_year)

    def abc_after(self, last_catch: np.ndarray, beta: Beta) -> np.ndarray:
        """Return each run's first ABC, where the catch of the year before it is known."""
        year = self.last_year + ABC_AFTER
        if year in self.catch_given:
            return np.full_like(last_catch, self.catch_given[year])
        fished = self.managed.advance(self.first_year, self._by_rule(beta, year, last_catch))
        return self.quotas.limits.hold(fished.catch, last_catch, year)

    def under_abcs(
        self, abc_after: Callable[[Sequence[Year]], np.ndarray], years: int, bycatch: float = 0.0
    ) -> list[Year]:
        """Return a forecast that has, from the second year on, the ABC that the earlier years give.

        However small the quota, the F multiplier is at least that of the `bycatch`.
        """

        def rule(past: Sequence[Year]) -> Decision:
            quota = self._quota(abc_after(past), past)
            return Decision(constant(bycatch), lambda catch: quota, True, self.ceiling)

        first = self.first_year
        if self.last_year + 1 in self.catch_given:  # which may be a closure
            least = Decision(constant(bycatch), is_bycatch=True)
            first = project(self.current, self._unless_given(lambda past: least), 1)
        return project(self.managed, self._unless_given(rule), years, first)

    def rule_by_size(self, beta: Beta) -> tuple[np.ndarray, np.ndarray]:
        """Return sizes from zero to well above the target, and the rule's F over Fmsy at each, in
        the ABC's year. An own rule is given the mean catch of the year before."""
        points, year = cast(ReferencePoints, self.points), self.last_year + ABC_AFTER
        size = np.union1d(np.linspace(0, 1.5 * points.target, 40), [points.ban, points.limit])
        last = np.full_like(size, self.first_year[0].catch.mean())
        arguments = size, points, beta_in(beta, year), self.equations
        return size, rule_in_use(*arguments, year=year, last_catch=last)

    def summary(self, years: Sequence[Year]) -> pd.DataFrame:
        """One forecast by year, with the columns that `Forecast.scenarios` has."""
        names = ("spawners", "catch", "biomass", "f", "multiplier", "fell_short")
        runs = {name: by_year_and_run(years, name) for name in names}
        runs["size"] = size = runs.pop("spawners")
        runs["abc"] = np.array([_abc_in(year) for year in years])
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
        for name in WITH_INTERVALS:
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
