"""The crab population under constant conditions, as `advice` needs it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import expit

from stockbook.advice.population import Season

from .classes import FEMALE, FISHED, GROUP_OF, INSTAR, MATURE, MOLTING_INSTARS, RECRUIT, SPAWNER
from .fitted import CrabFit
from .likelihood import molt

RECRUITMENT_LAG = 5
CURRENT_YEARS = 3
DISCARD_MORTALITY = 0.5
_OLD = np.r_[np.arange(17), np.flatnonzero(MATURE)]


@dataclass(frozen=True)
class Crabs:
    """Numbers are the 17 classes, then the 7 mature ones again for crabs with old shells."""

    m: np.ndarray
    phi: float
    f: np.ndarray
    """By class, whether the crabs are landed or die after release."""
    terminal: np.ndarray
    large: float
    weight: np.ndarray
    recruiting: np.ndarray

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
        return cls.during(fit, fit.year - CURRENT_YEARS + 1, fit.year)

    def per_recruit(self, sex: str) -> Self:
        """One sex at F = 1, where crabs too small to land are caught too and half of them die."""
        recruiting = RECRUIT & (FEMALE if sex == "female" else ~FEMALE)
        return replace(self, f=np.where(FISHED, 1, DISCARD_MORTALITY), recruiting=recruiting)

    @property
    def recruit_classes(self) -> np.ndarray:
        return np.r_[self.recruiting, np.zeros(7)]

    @property
    def spawner_f(self) -> float:
        return self.f[SPAWNER]

    @cached_property
    def _transition(self) -> np.ndarray:
        """From survivors to next year's numbers. The mature survivors' shells are then old."""
        molted = molt(np.eye(17), self.terminal[:, None], self.large) - np.diag(1.0 * MATURE)
        return np.vstack([molted, np.eye(17)[MATURE]])[:, _OLD]

    def fish(self, numbers: np.ndarray, multiplier: Any) -> Season:
        m = self.m[_OLD] * np.where(np.arange(len(_OLD)) < 17, 1, self.phi)
        tonnes = (FISHED * self.weight / 1000)[_OLD]
        unfished = np.exp(-self.f[_OLD, None] * multiplier)
        survivors = numbers * (np.exp(-m)[:, None] * unfished)
        return Season(
            following=self._transition @ survivors,
            spawners=(tonnes * (_OLD == SPAWNER)) @ survivors,
            catch=(tonnes * np.exp(-m / 6)) @ (numbers * (1 - unfished)),
            biomass=tonnes @ numbers,
        )


def numbers_after(fit: CrabFit) -> np.ndarray:
    """The year after the last one, without its recruits."""
    number, old = fit.derived("by_class")[-1], fit.derived("old_shell")[-1]
    last = np.r_[number - old, old[MATURE]]
    return Crabs.during(fit, fit.year, fit.year).fish(last[:, None], 1.0).following[:, 0]


def biomass_two_years_on(fit: CrabFit) -> float:
    """Recruits take three years to become fishable, so this needs no stock-recruit curve."""
    crabs = Crabs.current(fit)
    return crabs.fish(crabs.fish(numbers_after(fit)[:, None], 1.0).following, 1.0).biomass.item()
