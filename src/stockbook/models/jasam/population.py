"""The crab population under constant conditions, as `advice` needs it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from stockbook.advice.population import Multiplier, Season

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
CURRENT_YEARS = 3
DISCARD_MORTALITY = 0.5
# For each row of the numbers: its class, and whether it holds the crabs with old shells.
_CLASS_OF_ROW = np.concatenate([np.arange(len(CLASSES)), np.flatnonzero(MATURE)])
_IS_OLD_SHELL = np.arange(len(_CLASS_OF_ROW)) >= len(CLASSES)


@dataclass(frozen=True)
class Crabs:
    """Numbers are the 17 classes, then the 7 mature ones again for crabs with old shells."""

    m: np.ndarray
    """By class, per year."""
    phi: float
    """What multiplies M for crabs with old shells."""
    f: np.ndarray
    """By class, whether the crabs are landed or die after release."""
    terminal: np.ndarray
    """By class, the chance that the next molt is the last."""
    large: float
    """The share of the males entering instar 11 that is wide enough to land."""
    weight: np.ndarray
    """By class, in grams."""
    recruiting: np.ndarray
    """A mask of the classes that a recruit adds to."""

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
        )

    @classmethod
    def current(cls, fit: CrabFit) -> Self:
        """With the mean rates and weights of the last three years."""
        return cls.during(fit, fit.year - CURRENT_YEARS + 1, fit.year)

    def per_recruit(self, sex: str) -> Self:
        """One sex at F = 1, where crabs too small to land are caught too and half of them die."""
        recruiting = RECRUIT & (FEMALE if sex == "female" else ~FEMALE)
        return replace(self, f=np.where(FISHED, 1, DISCARD_MORTALITY), recruiting=recruiting)

    @property
    def recruit_classes(self) -> np.ndarray:
        """One for each row that a recruit adds to."""
        return np.concatenate([self.recruiting, np.zeros(MATURE.sum())])

    @property
    def spawner_f(self) -> float:
        """F of the mature females."""
        return self.f[SPAWNER]

    @cached_property
    def _transition(self) -> np.ndarray:
        """From survivors to next year's numbers. The mature survivors' shells are then old."""
        each_class = np.eye(len(CLASSES))
        stayed = np.diag(MATURE.astype(float))
        molted = molt(each_class, self.terminal[:, None], self.large) - stayed
        return np.vstack([molted, each_class[MATURE]])[:, _CLASS_OF_ROW]

    def fish(self, numbers: np.ndarray, multiplier: Multiplier) -> Season:
        """One year, as in the likelihood. Spawners, catch and biomass are tonnes."""
        m = self.m[_CLASS_OF_ROW] * np.where(_IS_OLD_SHELL, self.phi, 1)
        tonnes = (FISHED * self.weight / 1000)[_CLASS_OF_ROW]
        unfished = np.exp(-self.f[_CLASS_OF_ROW, None] * multiplier)
        survivors = numbers * (np.exp(-m)[:, None] * unfished)
        at_season = np.exp(-m / (12 / MONTHS_TO_THE_SEASON))
        return Season(
            following=self._transition @ survivors,
            spawners=np.where(_CLASS_OF_ROW == SPAWNER, tonnes, 0) @ survivors,
            catch=(tonnes * at_season) @ (numbers * (1 - unfished)),
            biomass=tonnes @ numbers,
        )


def numbers_after(fit: CrabFit) -> np.ndarray:
    """The year after the last one, without its recruits."""
    number, old = fit.derived("by_class")[-1], fit.derived("old_shell")[-1]
    last = np.concatenate([number - old, old[MATURE]])
    return Crabs.during(fit, fit.year, fit.year).fish(last[:, None], 1.0).following[:, 0]


def biomass_two_years_on(fit: CrabFit) -> float:
    """Recruits take three years to become fishable, so this needs no stock-recruit curve."""
    crabs = Crabs.current(fit)
    next_year = crabs.fish(numbers_after(fit)[:, None], 1.0)
    return crabs.fish(next_year.following, 1.0).biomass.item()
