"""Yield and spawners per recruit: section 4(4) of the agency's report."""

from functools import partial

import numpy as np
import pandas as pd

from stockbook.advice.per_recruit import f_01, spawning_potential
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, plot
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number, percent
from stockbook.sections.per_recruit import Recruit, curves_figure, rates_table

from ..advice import Crabs
from ..fit import CrabFit
from .series import FEMALE_GROUP, SEX_LABELS


def _recruits(fit: CrabFit) -> list[Recruit]:
    """Return a male and a female. The males' current F is the mean of their two groups'."""
    crabs = Crabs.current(fit)
    current = {
        "male": np.delete(crabs.group_f, FEMALE_GROUP).mean(),
        "female": crabs.group_f[FEMALE_GROUP],
    }
    spr = partial(spawning_potential, crabs.per_recruit("female"))
    return [
        Recruit(
            population=crabs.per_recruit(sex),
            current=f,
            grams=1000,
            spr=spr if sex == "female" else None,
            sex=_(SEX_LABELS[sex]),
        )
        for sex, f in current.items()
    ]


def per_recruit_verdict(fit: CrabFit) -> str:
    """Each sex's current F against its F0.1."""
    male, female = fit.once(_recruits)
    return _(
        """Current F is {male} for males and {female} for females, against an F0.1 of {male_point}
        and {female_point}.""",
        male=number(male.current, 3),
        female=number(female.current, 3),
        male_point=number(f_01(male.population), 3),
        female_point=number(f_01(female.population), 3),
    )


def per_recruit_table(fit: CrabFit) -> Table:
    """Each sex's current F beside its per-recruit reference points (per year)."""
    caption = _(
        """Per-recruit reference points at current M. The males' current F is the mean of their two
        groups'."""
    )
    return rates_table(caption, fit.once(_recruits), _("F (per year)"))


def per_recruit_figure(fit: CrabFit) -> Figure:
    """Yield per recruit (g) of each sex, and %SPR, against F."""
    caption = _(
        "Yield and spawners per recruit at current M. The dashed line is the current F of females."
    )
    return curves_figure(caption, fit.once(_recruits), _("F (per year)"), most=1.5)


def _spr_by_year(fit: CrabFit) -> pd.Series:
    """As a proportion, at each year's own F and M."""
    years = pd.Index(fit.data.years, name="year")
    return pd.Series([Crabs.during(fit, year, year).spawning_potential() for year in years], years)


def spr_verdict(fit: CrabFit) -> str:
    """The latest %SPR, and the lowest."""
    spr = _spr_by_year(fit)
    return _(
        """The fishing of {year} leaves {share} of the spawners that a recruit would give unfished.
        The lowest %SPR in the series is {lowest}, in {lowest_year}.""",
        year=spr.index[-1],
        share=percent(spr.iloc[-1], 1),
        lowest=percent(spr.min(), 1),
        lowest_year=spr.idxmin(),
    )


def spr_figure(fit: CrabFit) -> Figure:
    """%SPR by year."""
    spr = 100 * _spr_by_year(fit)
    chart = plot(
        layer("line", spr, _("%SPR")),
        layer("point", spr, _("%SPR")),
        y=_("Spawners per recruit (%SPR)"),
    )
    return Figure(_("%SPR at each year's own F and M."), chart)
