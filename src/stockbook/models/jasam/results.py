"""The numbers that only this model's report shows, as pandas tables in the fit's units."""

from functools import partial

import numpy as np
import pandas as pd

from stockbook.advice.per_recruit import Recruit, spawning_potential
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import quoted, span

from . import data
from .advice import RECRUITMENT_LAG as RECRUITMENT_LAG
from .advice import Crabs, adviser_of, future_crabs
from .advice import current_years as current_years
from .advice import highest_spawner_m as highest_spawner_m
from .classes import (
    FEMALE,
    FISHED,
    FISHED_NAMES,
    FISHING_GROUP_LABELS,
    FISHING_GROUPS,
    LABELS,
    MATURE,
    NAMES,
    SPAWNER,
    m_group_in_words,
)
from .fit import CrabFit
from .saved_search import Search as Search
from .saved_search import beside_the_paper as beside_the_paper
from .saved_search import biases as biases
from .saved_search import search as search
from .selection import retrospective_scores as retrospective_scores
from .swept_area import mean_efficiency as mean_efficiency
from .swept_area import swept_area as swept_area

# Those of the North Pacific stock are translated. Any other is shown as the data have it.
PREFECTURES = [N_("Aomori"), N_("Iwate"), N_("Miyagi"), N_("Fukushima"), N_("Ibaraki")]


def class_labels() -> dict[str, str]:
    """Return the words for each class, by its name in the tables."""
    return {name: _(label) for name, label in LABELS.items()}


def fishing_labels() -> dict[str, str]:
    """Return the words for each group of `f`."""
    return {name: _(label) for name, label in FISHING_GROUP_LABELS.items()}


def m_labels(fit: CrabFit) -> dict[str, str]:
    """Return the words for each group of `m`. One that holds all the crabs has none."""
    return {one: "" if one == "total" else m_group_in_words(one) for one in fit.table("m")}


def notices(fit: CrabFit) -> list[str]:
    """Return what was left out of the data or filled in, with the classes in words."""
    return list(
        data.notices(fit.data, fit.assumptions.catch_limit, lambda one: quoted(_(LABELS[one])))
    )


def classes(fit: CrabFit) -> pd.DataFrame:
    """Return whether each class is `fished`, `female` and `mature`, and the `m`, `f` and `weight`
    (g) that the forecast gives it."""
    crabs = fit.once(adviser_of).current
    kinds = {"fished": FISHED, "female": FEMALE, "mature": MATURE}
    return pd.DataFrame(kinds | {"m": crabs.m, "f": crabs.f, "weight": crabs.weight}, NAMES)


def by_class(fit: CrabFit, name: str) -> pd.DataFrame:
    """Return the `survey`, `expected_survey` or `catch_number` (thousands), or the `catch` (t).

    Each has a row for each year and a column for each class.
    """
    values = {
        "survey": fit.data.survey,
        "expected_survey": np.exp(fit.derived("expected")[:, : len(NAMES)]),
        "catch": fit.data.catch,
        "catch_number": 1000 * fit.data.catch / fit.data.weight[:, FISHED],
    }[name]
    names = pd.Index(FISHED_NAMES if "catch" in name else NAMES, name="class")
    return pd.DataFrame(values, pd.Index(fit.data.years, name="year"), names)


def landed(fit: CrabFit) -> pd.DataFrame:
    """Return the landings (t) by year, of `male`, `female` and `total`."""
    return pd.DataFrame(fit.landings).rename_axis("year")


def landings(fit: CrabFit) -> pd.DataFrame:
    """Return the tonnes by year and prefecture or, without that table, by sex; the largest
    first."""
    if (table := fit.inputs.tables.get("landings")) is None:
        tonnes = landed(fit)[["male", "female"]].set_axis([_("male"), _("female")], axis=1)
    else:
        tonnes = table.pivot(index="year", columns="prefecture", values="tonnes")
        tonnes = tonnes.rename(columns={name: _(name) for name in PREFECTURES})
    return tonnes[tonnes.sum().sort_values(ascending=False).index]


def spawner_m(fit: CrabFit) -> pd.Series:
    """Return the natural mortality of mature females (per year), by year."""
    return pd.Series(fit.derived("m_by_class")[:, SPAWNER], pd.Index(fit.data.years, name="year"))


def old_shell_ratio(fit: CrabFit) -> float:
    """Return the M of crabs from a year after their terminal molt, over that of new shells."""
    return float(Crabs.current(fit).phi)


def recruits(fit: CrabFit) -> list[Recruit]:
    """Return the lives of a male and a female. The males' F is the mean of their two groups'."""
    crabs, females = Crabs.current(fit), FISHING_GROUPS.index("female")
    male, female = map(crabs.per_recruit, ("male", "female"))
    male_f, spr = np.delete(crabs.group_f, females).mean(), partial(spawning_potential, female)
    return [
        Recruit(population=male, current=male_f, grams=1000, spr=None, sex=_("male")),
        Recruit(
            population=female, current=crabs.group_f[females], grams=1000, spr=spr, sex=_("female")
        ),
    ]


def spr_by_year(fit: CrabFit) -> pd.Series:
    """Return %SPR as a proportion, at each year's own F and M."""
    years = pd.Index(fit.data.years, name="year")
    return pd.Series([Crabs.during(fit, year, year).spawning_potential() for year in years], years)


def msy_by_period(fit: CrabFit) -> pd.DataFrame:
    """Return the `years`, `m`, `msy` (t) and its `ssb` (t) of the periods of the paper's Table
    5."""
    first, rows = int(fit.data.years[0]), {}
    periods = {
        N_("first three years"): (first, first + 2),
        N_("all years"): (first, fit.year),
        N_("last three years"): (fit.year - 2, fit.year),
    }
    for name, period in periods.items():
        points = fit.once(adviser_of).points_of(future_crabs(fit, period))
        at_msy = (points.msy, points.target) if points else (np.nan, np.nan)
        rows[name] = span(period), Crabs.during(fit, *period).m[SPAWNER], *at_msy
    return pd.DataFrame.from_dict(rows, "index", columns=["years", "m", "msy", "ssb"])
