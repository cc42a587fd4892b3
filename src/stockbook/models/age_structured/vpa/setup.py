"""A VPA ready to solve, with its ridge's penalty, once it is known that its catches allow one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from stockbook.advice.per_recruit import HIGHEST_F
from stockbook.inputs import Problems, where
from stockbook.inputs.equations import USUAL, Equations
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.runtime.words import spans
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions
from ..data import AgeData, age_names, arrange, fbar_weights
from ..indices import IndexSeries, arrange_indices
from ..tables import about_plus_group, name_cells, short_periods
from .recursion import Cohorts, Recursion, free_rule, mean_rule, selectivity_rule, with_untuned_ages


@dataclass(frozen=True)
class Penalty:
    """A sum of squares, with a term for each age or else one for the highest F."""

    on_change: bool
    """Whether a term is the F's distance from its mean of the terminal years, or the F itself."""
    by_age: bool
    weights: np.ndarray
    """By age."""
    terminal_years: int
    own: Equations

    @classmethod
    def of(cls, inputs: Inputs[Assumptions], data: AgeData, rule: str) -> "Penalty":
        """Raises InputError if `ridge_weights` does not suit the ages or the rule."""
        keys, own = inputs.assumptions, inputs.equations.only("penalty")
        on_change = keys.ridge_is_on_change
        by_age, weights = on_change or rule == "free", np.ones(len(data.ages))
        if keys.ridge_weights is not None:
            names = age_names(data.ages[:-1])
            inputs.require_one_each("ridge_weights", _("weight"), keys.ridge_weights, names)
            weights[:-1] = keys.ridge_weights
            if keys.ridge and rule == "selectivity" and not by_age:
                cause = _(
                    """weighs the ages, but this ridge is on the highest F alone. Use terminal_f:
                    free, or ridge_penalty: f-change"""
                )
                raise inputs.refusal("ridge_weights", cause)
        return cls(on_change, by_age, weights, keys.terminal_years, own)

    def roots(self, f: np.ndarray, tuned_f: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """Trials by terms: the values whose squares add up to the penalty.

        `f` is trials by years by ages, up to the last catch. `ages` masks those that have a term.
        """
        roots = tuned_f
        if self.on_change:
            roots = (f[:, -1] - f[:, -self.terminal_years - 1 : -1].mean(axis=1))[:, ages]
        elif self.own:
            roots = np.sqrt(self.own.use("penalty", tuned_f**2, tuned_f))
        return roots * np.sqrt(self.weights[ages]) if self.by_age else roots


@dataclass(frozen=True)
class SelectivityPenalty:
    """In place of a ridge, for the bootstrap. It leaves the level of the last year's F free."""

    terminal_years: int
    weight: float
    own: Equations = USUAL

    def roots(self, f: np.ndarray, tuned_f: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """Trials by ages: each age's change in log F from the terminal years, less the mean one."""
        before = f[:, -self.terminal_years - 1 : -1].mean(axis=1)
        ages = ages & (before > 0).any(axis=0)
        change = np.log(f[:, -1, ages] / before[:, ages])
        return np.sqrt(self.weight) * (change - change.mean(axis=1, keepdims=True))


# A VPA ready to solve, once it is known that its catches allow one.


Rule = Literal["mean", "selectivity", "free", "given"]
TUNED = ("selectivity", "free")
FEWEST_FOR_A_POWER = 3


@dataclass(frozen=True)
class Vpa:
    """Its methods take the logs of the tuned F, as trials by tuned values."""

    data: AgeData
    """With the year after the assessment's, if an index runs ahead."""
    recursion: Recursion
    rule: Rule
    series: list[IndexSeries]
    untuned: dict[int, int]
    """For the column of each of the `untuned_ages`, the years that it averages."""
    given_f: np.ndarray
    """By age, under the rule `given`."""
    by_likelihood: bool
    fbar_weights: np.ndarray
    penalty: Penalty | SelectivityPenalty
    notices: list[str]
    warnings: list[str]

    @property
    def is_tuned(self) -> bool:
        """False if the indices are only compared with it."""
        return self.rule in TUNED

    @cached_property
    def tuned(self) -> np.ndarray:
        """A mask of the ages whose last F the tuning moves, but for the oldest, which follows."""
        tuned = ~self.recursion.uncaught
        tuned[-1] = False
        for column in self.untuned if self.rule == "free" else ():
            tuned[column] &= self.is_seen(column)
        return tuned

    def is_seen(self, column: int) -> bool:
        """Whether any index value bears on the cohort that has this age in the last year."""
        oldest = len(self.data.ages) - 1
        cohort = _cohort(self.data, column)
        if column == oldest - 1:  # its F is the plus group's too, and so bears on all older cohorts
            cohort = np.cumsum(cohort, axis=1) > 0
            cohort[: max(self.data.catch_years - 1 - column, 0)] = True
        return any(
            (cohort[:, one.columns] * one.per_fish)[np.isfinite(one.values)].any()
            for one in self.series
        )

    def last_f(self, log_tuned: np.ndarray) -> np.ndarray:
        """By the rule alone, as the tuning sees it."""
        if self.rule == "given":
            return self.given_f[None]
        if self.rule == "mean":
            return mean_rule(self.recursion)
        if self.rule == "selectivity":
            return selectivity_rule(self.recursion, np.exp(log_tuned[:, 0]))
        return free_rule(self.recursion, self.tuned, np.exp(log_tuned))

    def cohorts(self, last_f: np.ndarray) -> Cohorts:
        """For all the years of `data`."""
        cohorts = self.recursion.run(last_f, keep_oldest=self.rule == "given")
        runs_on = len(self.data.years) > self.data.catch_years
        return self.recursion.a_year_on(cohorts) if runs_on else cohorts

    def final(self, log_tuned: np.ndarray) -> Cohorts:
        """The result, in which the `untuned_ages` have been given their F."""
        last_f = with_untuned_ages(self.recursion, self.last_f(log_tuned), self.untuned)
        return self.cohorts(last_f)

    def with_catch(self, catch: np.ndarray) -> "Vpa":
        """With other catches, as trials by years by ages. They must be zero where its own are."""
        return replace(self, recursion=replace(self.recursion, catch=catch))


def _cohort(data: AgeData, column: int) -> np.ndarray:
    """Years by ages: the cells of the cohort that is in `column` in the last year of catch."""
    since = np.arange(len(data.years)) - (data.catch_years - 1)
    return np.arange(len(data.ages)) == (column + since)[:, None]


def _check_catches(inputs: Inputs[Assumptions], data: AgeData) -> None:
    catch, years = data.catch[: data.catch_years], data.years[: data.catch_years]
    causes, unexplained = [], np.ones(catch.shape, bool)
    if periods := short_periods(inputs.tables, inputs.assumptions.plus_group):
        if_not = _("If the older ages are only missing, enter them, since a VPA needs every catch.")
        causes.append(paragraph(about_plus_group(periods), if_not))
        for period in periods:
            unexplained[np.ix_(np.isin(years, period.years), data.ages > period.age)] = False
    if cells := name_cells(~(catch >= 0) & unexplained, years, data.ages):
        causes.append(
            _(
                """a VPA needs every catch, and that of {cells} is missing or negative. Enter it, or
                use method: sam""",
                cells=cells,
            )
        )
    oldest_two = (catch == 0) & (data.ages >= data.ages[-2]) & unexplained
    closed = np.isin(years, data.closed_years)[:, None]
    awaited = (years > years[(catch > 0).any(axis=1)][-1])[:, None]
    if cells := name_cells(oldest_two & awaited, years, data.ages):
        causes.append(
            _(
                """the catch of {cells} is zero, like that of every other age. If the catch of
                {years} is not known yet, delete its rows: an index may run a year beyond the
                catch. If the fishery was closed, a VPA has no solution""",
                cells=cells,
                years=spans(years[awaited[:, 0]]),
            )
        )
    if len(inner := years[(closed & ~awaited)[:, 0]]):
        causes.append(
            _(
                "nothing was caught in {years}, which leaves a VPA no solution. Use method: sam",
                years=spans(inner),
            )
        )
    if cells := name_cells(oldest_two & ~closed, years, data.ages):
        causes.append(
            _(
                """the catch of {cells} is zero, which leaves a VPA no solution, since the two
                oldest ages are known only by their catches. Start the plus group at a younger age,
                or use method: sam""",
                cells=cells,
            )
        )
    if len(data.years) > data.catch_years + 1:
        causes.append(
            _(
                """the catch ends in {last}, and a VPA can run only one year beyond it, not to
                {year}""",
                last=years[-1],
                year=inputs.year,
            )
        )
    Problems(f"{where(inputs.tables['catch'])}: {cause}" for cause in causes).raise_any()


def _check_averaged(
    inputs: Inputs[Assumptions], data: AgeData, key: str, years: int, columns: list[int]
) -> None:
    """These ages take their last F from so many years before, which must have one to give."""
    catch = data.catch[: data.catch_years]
    if years >= len(catch):
        cause = _("needs {count} years before the last, which the catch does not have", count=years)
        raise inputs.refusal(key, cause)
    for column in columns:
        if catch[-1, column] > 0 and not catch[-years - 1 : -1, column].any():
            cause = _(
                """gives age {age} no F for its last catch, since none was caught in the years
                before""",
                age=data.ages[column],
            )
            raise inputs.refusal(key, cause)


def _untuned(inputs: Inputs[Assumptions], data: AgeData) -> dict[int, int]:
    untuned = {}
    for age, years in inputs.assumptions.untuned_ages.items():
        if age not in data.ages[:-1]:
            cause = _(
                "has age {age}, but may have only ages {first} to {last}",
                age=age,
                first=data.ages[0],
                last=data.ages[-2],
            )
            raise inputs.refusal("untuned_ages", cause)
        column = int(age - data.ages[0])
        _check_averaged(inputs, data, "untuned_ages", years, [column])
        untuned[column] = years
    return untuned


def _given_f(inputs: Inputs[Assumptions], data: AgeData) -> np.ndarray:
    if (given := inputs.assumptions.last_f) is None:
        raise inputs.refusal("terminal_f", _("is given, which needs last_f: an F for each age"))
    inputs.require_one_each("last_f", "F", given, age_names(data.ages))
    f, caught = np.array(given), data.catch[data.catch_years - 1] > 0
    if len(ages := data.ages[caught & ((f == 0) | (f > HIGHEST_F))]):
        cause = _(
            "must be above 0 and at most {limit} at age {ages}, which had a catch in that year",
            limit=f"{HIGHEST_F:g}",
            ages=with_commas(ages),
        )
        raise inputs.refusal("last_f", cause)
    return f


def assumed_cells(data: AgeData) -> np.ndarray:
    """Years by ages: the cohorts whose size is a mean of others', and no estimate."""
    assumed = np.zeros(data.catch.shape, bool)
    for column in np.flatnonzero(data.catch[data.catch_years - 1] == 0):
        assumed |= _cohort(data, int(column))
    assumed[data.catch_years :, 0] = True
    return assumed


def _without_assumed(series: IndexSeries, data: AgeData, notices: list[str]) -> IndexSeries:
    """An index value that sees only assumed numbers can tune nothing."""
    estimated = np.where(assumed_cells(data)[:, series.columns], 0, series.per_fish)
    useless = np.isfinite(series.values) & ~estimated.any(axis=1)
    if useless.any():
        notices.append(
            _(
                "{series} is left out in {years}, when it sees only numbers that are assumed.",
                series=series.described().name,
                years=with_commas(data.years[useless]),
            )
        )
    return replace(series, values=np.where(useless, np.nan, series.values))


def _about_the_last_years(data: AgeData, terminal_years: int) -> list[str]:
    last, warnings = data.catch_years - 1, []
    if len(ages := data.ages[data.catch[last] == 0]):
        warnings.append(
            _(
                """The catch of age {ages} is zero in {year}, so the VPA cannot estimate those fish.
                Their number is assumed: the geometric mean of the same age in the {count} years
                before.""",
                ages=with_commas(ages),
                year=data.years[last],
                count=terminal_years,
            )
        )
    if len(data.years) > data.catch_years:
        warnings.append(
            _(
                """{year} has no catch yet. Its older fish are the survivors of the year before, but
                its F is assumed to stay, and its recruits to be the geometric mean of the last
                {count} years.""",
                year=data.years[-1],
                count=terminal_years,
            )
        )
    return warnings


def _rule(inputs: Inputs[Assumptions], series: list[IndexSeries]) -> Rule:
    assumptions = inputs.assumptions
    has_index = "index" in inputs.tables and (series or not assumptions.without_indices)
    rule = assumptions.terminal_f or ("selectivity" if has_index else "mean")
    if rule in TUNED and not series:
        cause = _(
            "is {rule}, which needs an index up to {year}; set it to mean",
            rule=rule,
            year=inputs.year,
        )
        raise inputs.refusal("terminal_f", cause)
    if rule == "mean" and assumptions.ridge:
        raise inputs.refusal("ridge", _("needs a tuned VPA, with terminal_f: selectivity or free"))
    for one in series:
        if one.assumptions.estimates_power and np.isfinite(one.values).sum() < FEWEST_FOR_A_POWER:
            cause = _("asks for a power of '{name}', which has under three values", name=one.name)
            raise inputs.refusal("indices", cause)
    return rule


def prepare(inputs: Inputs[Assumptions]) -> Vpa:
    """Raises InputError if the catches or the assumptions leave no VPA to make."""
    assumptions, data = inputs.assumptions, arrange(inputs)
    _check_catches(inputs, data)
    indices = arrange_indices(inputs, data)
    notices = [*data.notices, *indices.notices]
    series = [_without_assumed(one, data, notices) for one in indices.series]
    series = [one for one in series if np.isfinite(one.values).any()]
    rule = _rule(inputs, series)
    if series and rule not in TUNED:
        notices.append(_("The VPA is not tuned, so the indices are only compared with it."))
    averaged = [] if rule in ("free", "given") else list(range(len(data.ages)))
    _check_averaged(inputs, data, "terminal_years", assumptions.terminal_years, averaged)
    rows = slice(data.catch_years)
    return Vpa(
        data=data,
        recursion=Recursion(
            data.catch[None, rows],
            data.m[rows],
            assumptions.catch_equation,
            assumptions.terminal_years,
            inputs.equations.only("catch"),
            assumptions.oldest_f_ratio,
        ),
        rule=rule,
        series=series,
        untuned={} if rule == "given" else _untuned(inputs, data),
        given_f=_given_f(inputs, data) if rule == "given" else np.zeros(0),
        by_likelihood=assumptions.tuning_loss == "likelihood",
        fbar_weights=fbar_weights(inputs, data, data.fished),
        penalty=Penalty.of(inputs, data, rule),
        notices=notices,
        warnings=_about_the_last_years(data.until(inputs.year), assumptions.terminal_years),
    )
