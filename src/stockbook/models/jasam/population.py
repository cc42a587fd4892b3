"""The crab population under constant conditions, as `advice` needs it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from stockbook.advice.per_recruit import spawning_potential
from stockbook.advice.population import Population, Season, by_run
from stockbook.advice.projection import Multiplier
from stockbook.assessing.adviser import FIT_DRAWS, for_each_run
from stockbook.inputs.equations import USUAL, Equations
from stockbook.inputs.settings import Period

from .classes import (
    CLASSES,
    FEMALE,
    FISHED,
    GROUP_OF,
    INSTAR,
    MATURE,
    MOLTING_INSTARS,
    RECRUIT,
    SPAWNER,
)
from .fitted import CrabFit
from .observations import MONTHS_TO_THE_SEASON
from .processes import molt

RECRUITMENT_LAG = 5
DISCARD_MORTALITY = 0.5
# For each row of the numbers: its class, and whether it holds the crabs with old shells.
_CLASS_OF_ROW = np.concatenate([np.arange(len(CLASSES)), np.flatnonzero(MATURE)])
_IS_OLD_SHELL = np.arange(len(_CLASS_OF_ROW)) >= len(CLASSES)


def current_years(fit: CrabFit) -> Period:
    """The years whose mean F is the current F."""
    return fit.year - fit.assumptions.current_f_years + 1, fit.year


def biology_years(fit: CrabFit) -> Period:
    """The years whose mean M, molting and weights count as current."""
    return fit.year - fit.assumptions.biology_years + 1, fit.year


@dataclass(frozen=True)
class Crabs(Population):
    """Numbers are the 17 classes, then the 7 mature ones again for crabs with old shells.

    In a forecast that carries the uncertainty of the fit, the rates have a last axis of runs.
    """

    m: np.ndarray
    """By class, per year."""
    phi: float | np.ndarray
    """What multiplies M for crabs with old shells."""
    f: np.ndarray
    """By class, whether the crabs are landed or die after release."""
    terminal: np.ndarray
    """By class, the chance that the next molt is the last."""
    large: float | np.ndarray
    """The share of the males entering instar 11 that is wide enough to land."""
    weight: np.ndarray
    """By class, in grams."""
    recruiting: np.ndarray
    """A mask of the classes that a recruit adds to."""
    equations: Equations = USUAL
    biology = ("m", "weight", "terminal")

    @classmethod
    def during(cls, fit: CrabFit, first: int, last: int) -> Self:
        """With the fit's mean rates and weights over those years."""
        rows = (first <= fit.data.years) & (fit.data.years <= last)
        by_instar = fit.derived("terminal_molt")[rows].mean(axis=0)
        return cls(
            m=fit.derived("m_by_class")[rows].mean(axis=0),
            phi=expit(fit.parameter("logit_phi")) if fit.assumptions.m_post_molt else 1.0,
            f=GROUP_OF @ fit.derived("f")[rows].mean(axis=0),
            terminal=np.interp(INSTAR, MOLTING_INSTARS, by_instar),
            large=expit(fit.parameter("logit_large")),
            weight=fit.data.weight[rows].mean(axis=0),
            recruiting=RECRUIT,
            equations=fit.inputs.equations.only("catch"),
        )

    @classmethod
    def current(cls, fit: CrabFit) -> Self:
        """With the mean F of the `current_f_years`, and the biology of the `biology_years`."""
        fished = cls.during(fit, *current_years(fit))
        return replace(cls.during(fit, *biology_years(fit)), f=fished.f)

    def per_recruit(self, sex: str) -> Self:
        """One sex at F = 1, where crabs too small to land are caught too and half of them die."""
        recruiting = RECRUIT & (FEMALE if sex == "female" else ~FEMALE)
        return replace(self, f=np.where(FISHED, 1, DISCARD_MORTALITY), recruiting=recruiting)

    @property
    def recruit_classes(self) -> np.ndarray:
        """One for each row that a recruit adds to."""
        return np.concatenate([self.recruiting, np.zeros(MATURE.sum())])

    @property
    def spawner_f(self) -> Multiplier:
        """F of the mature females."""
        return self.f[SPAWNER]

    @property
    def group_f(self) -> np.ndarray:
        """Of immature males, mature males and females."""
        return self.f[GROUP_OF.argmax(axis=0)]

    def fished_at(self, group_f: np.ndarray) -> Self:
        """With another F for those three groups."""
        return replace(self, f=GROUP_OF @ group_f)

    def spawning_potential(self, multiplier: float = 1.0) -> float:
        """As the agency has it for crab: of females before the season, with their discards."""
        return spawning_potential(self.per_recruit("female"), multiplier * self.f[SPAWNER])

    def _molted(self, survivors: np.ndarray) -> np.ndarray:
        """From survivors to next year's numbers. The mature survivors' shells are then old."""
        by_class = np.eye(len(CLASSES))[:, _CLASS_OF_ROW] @ survivors
        molted = molt(by_class, by_run(self.terminal), np.reshape(self.large, (-1, 1)))
        return np.vstack([molted - MATURE[:, None] * by_class, by_class[MATURE]])

    @cached_property
    def _transition(self) -> np.ndarray:
        """`_molted` as one matrix, which is quicker where all runs molt alike."""
        return self._molted(np.eye(len(_CLASS_OF_ROW)))

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One year, as in the likelihood. Spawners, catch and biomass are tonnes."""
        m = by_run(self.m)[_CLASS_OF_ROW] * np.where(_IS_OLD_SHELL[:, None], self.phi, 1)
        tonnes = (FISHED * self.weight / 1000)[_CLASS_OF_ROW]
        f = by_run(self.f)[_CLASS_OF_ROW] * multiplier
        unfished = np.exp(-f)
        survive = np.exp(-m) * unfished
        caught = np.exp(-m / (12 / MONTHS_TO_THE_SEASON)) * (1 - unfished)
        caught = self.equations.use("catch", caught, f, m)
        if self.terminal.ndim == 1:
            following = _weighed(self._transition, survive, numbers)
        else:
            following = self._molted(survive * numbers)
        return Season(
            following=following,
            spawners=_weighed(np.where(_CLASS_OF_ROW == SPAWNER, tonnes, 0), survive, numbers),
            catch=_weighed(tonnes, caught, numbers),
            biomass=tonnes @ numbers,
        )


def _weighed(weights: np.ndarray, shares: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """`weights @ (shares * numbers)`, in the quicker order where all runs have the same shares."""
    if shares.shape[1] == 1:
        return (weights * shares[:, 0]) @ numbers
    return weights @ (shares * numbers)


def numbers_after(fit: CrabFit) -> np.ndarray:
    """The year after the last one, without its recruits."""
    number, old = fit.derived("by_class")[-1], fit.derived("old_shell")[-1]
    last = np.concatenate([number - old, old[MATURE]])
    return Crabs.during(fit, fit.year, fit.year).fish(last[:, None], 1.0).following[:, 0]


class DrawnCrabs:
    """The fit drawn at random, once for each run."""

    def __init__(self, fit: CrabFit, runs: int, rng: np.random.Generator) -> None:
        names = ["m_by_class", "f", "terminal_molt", "by_class", "old_shell", "ssb", "recruits"]
        self.fit, self.runs, self.draws = fit, runs, fit.draws(names, FIT_DRAWS, rng)

    def series(self, name: str) -> np.ndarray:
        """`ssb` or `recruits`, as years by runs."""
        return for_each_run(self.draws.derived[name], self.runs).reshape(-1, self.runs)

    def _mean(self, name: str, first: int, last: int) -> np.ndarray:
        rows = (first <= self.fit.data.years) & (self.fit.data.years <= last)
        return for_each_run(self.draws.derived[name][:, rows].mean(axis=1), self.runs)

    def _share(self, logit_name: str) -> np.ndarray:
        return for_each_run(expit(self.draws.parameters[logit_name]), self.runs)

    def during(self, first: int, last: int) -> Crabs:
        """As `Crabs.during`."""
        by_instar = self._mean("terminal_molt", first, last).clip(max=1)
        return replace(
            Crabs.during(self.fit, first, last),
            m=self._mean("m_by_class", first, last),
            phi=self._share("logit_phi") if self.fit.assumptions.m_post_molt else 1.0,
            f=GROUP_OF @ self._mean("f", first, last),
            terminal=by_instar[
                np.searchsorted(MOLTING_INSTARS, INSTAR).clip(max=len(by_instar) - 1)
            ],
            large=self._share("logit_large"),
        )

    def numbers_after(self) -> np.ndarray:
        """As `numbers_after`, as rows by runs."""
        year = self.fit.year
        number = self._mean("by_class", year, year)
        old = self._mean("old_shell", year, year).clip(max=number)
        last = np.concatenate([number - old, old[MATURE]])
        return self.during(year, year).fish(last, 1.0).following


def biomass_two_years_on(fit: CrabFit) -> float:
    """Recruits take three years to become fishable, so this needs no stock-recruit curve."""
    crabs = Crabs.current(fit)
    next_year = crabs.fish(numbers_after(fit)[:, None], 1.0)
    return crabs.fish(next_year.following, 1.0).biomass.item()


def m_of_all_shells(fit: CrabFit) -> np.ndarray:
    """The one M (per year) that gives the survival of mature females, new shells and old."""
    m, phi = fit.derived("m_by_class")[:, SPAWNER], Crabs.current(fit).phi
    old_share = (fit.derived("old_shell") / fit.derived("by_class"))[:, SPAWNER]
    survival = (1 - old_share) * np.exp(-m) + old_share * np.exp(-phi * m)
    return -np.log(survival)
