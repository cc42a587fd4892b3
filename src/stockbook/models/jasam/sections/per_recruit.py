"""Yield and spawners per recruit: section 4(4) of the agency's report."""

import numpy as np
import pandas as pd

from stockbook.advice.per_recruit import f_01, f_for_spawning_potential, f_max, spawning_potential
from stockbook.advice.population import yield_per_recruit
from stockbook.report import Figure, Table
from stockbook.report.charts import layer, level, plot
from stockbook.runtime.sentences import _
from stockbook.runtime.words import number, percent

from ..fitted import CrabFit
from ..population import Crabs
from .series import FEMALE_GROUP, SEX_LABELS


def _crabs_by_sex(fit: CrabFit) -> dict[str, Crabs]:
    return {sex: Crabs.current(fit).per_recruit(sex) for sex in ("male", "female")}


def current_f_by_sex(fit: CrabFit) -> dict[str, float]:
    """Current F (per year). That of males is the mean of their two fishing groups."""
    by_group = Crabs.current(fit).group_f
    return {"male": np.delete(by_group, FEMALE_GROUP).mean(), "female": by_group[FEMALE_GROUP]}


def per_recruit_verdict(fit: CrabFit) -> str:
    """Each sex's current F against its F0.1."""
    current_f, crabs = current_f_by_sex(fit), _crabs_by_sex(fit)
    return _(
        """Current F is {male} for males and {female} for females, against an F0.1 of {male_point}
        and {female_point}.""",
        male=number(current_f["male"], 3),
        female=number(current_f["female"], 3),
        male_point=number(f_01(crabs["male"]), 3),
        female_point=number(f_01(crabs["female"]), 3),
    )


def per_recruit_table(fit: CrabFit) -> Table:
    """Each sex's current F beside its per-recruit reference points (per year)."""
    current_f = current_f_by_sex(fit)
    rows = [
        {
            _("Sex"): _(SEX_LABELS[sex]),
            _("Current F"): current_f[sex],
            _("F0.1"): f_01(crabs),
            _("Fmax"): f_max(crabs),
            _("F30%SPR"): f_for_spawning_potential(crabs, 0.3) if sex == "female" else np.nan,
        }
        for sex, crabs in _crabs_by_sex(fit).items()
    ]
    caption = _(
        """Per-recruit reference points at current M. The males' current F is the mean of their two
        groups'."""
    )
    return Table(caption, pd.DataFrame(rows), decimals=3)


def per_recruit_figure(fit: CrabFit) -> Figure:
    """Yield per recruit (g) of each sex, and %SPR, against F."""
    crabs_by_sex = _crabs_by_sex(fit)
    f_values = np.linspace(0, 1.5, 61)

    def curve(values: list[float], sex: str, title: str) -> pd.DataFrame:
        return pd.DataFrame({"x": f_values, "y": values, "sex": _(SEX_LABELS[sex]), "what": title})

    curves = []
    for sex, crabs in crabs_by_sex.items():
        grams = [1000 * yield_per_recruit(crabs, f) for f in f_values]
        curves.append(curve(grams, sex, _("Yield per recruit (g)")))
    spr = [100 * spawning_potential(crabs_by_sex["female"], f) for f in f_values]
    curves.append(curve(spr, "female", _("Spawners per recruit (%SPR)")))
    chart = plot(
        layer("line", pd.concat(curves), group="sex", panel="what"),
        level(current_f_by_sex(fit)["female"], axis="x"),
        x=_("F (per year)"),
        y=None,
    )
    caption = _(
        "Yield and spawners per recruit at current M. The dashed line is the current F of females."
    )
    return Figure(caption, chart)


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
