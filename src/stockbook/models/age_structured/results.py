"""The numbers that only this model's report shows, as pandas tables in the fit's units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stockbook.advice.per_recruit import Recruit
from stockbook.runtime.sentences import _, labelled
from stockbook.runtime.words import DASH, span

from .advice import Ages, adviser_of, mean_f_weights
from .closed_loop.reported import Loop as Loop
from .closed_loop.reported import saved_loop as saved_loop
from .fit import AgeFit
from .indices import IndexSeries
from .quantities import age_groups, at_age
from .tables import FISHERIES, tonnes_per_unit
from .vpa.fit import VpaFit


def age_labels(fit: AgeFit) -> dict[str, str]:
    """Return each age's label, with the plus group marked, by its group in `Fit.estimates`."""
    *younger, oldest = fit.data.ages
    labels = [*(_("Age {age}", age=age) for age in younger), _("Age {age}+", age=oldest)]
    return dict(zip(age_groups(fit.data.ages), labels, strict=True))


def ages(fit: AgeFit) -> np.ndarray:
    """Return the ages, of which the last is the plus group."""
    return fit.data.ages


def fished_years(fit: AgeFit) -> np.ndarray:
    """Return the years that have a catch. An index may run on."""
    return fit.data.years[: fit.data.catch_years]


def by_age(fit: AgeFit, name: str) -> pd.DataFrame:
    """Return `number`, `f`, `biomass`, `weight`, or the reported `catch_number` or `catch` (t).

    Each has a row for each year and a column for each age.
    """
    data = fit.data
    values = {
        "number": at_age(fit, "number"),
        "f": at_age(fit, "f"),
        "biomass": at_age(fit, "number") * data.weight,
        "weight": data.weight / tonnes_per_unit(fit.assumptions),
        "catch_number": data.recorded_catch,
        "catch": data.recorded_catch * data.catch_weight,
    }[name]
    labels = pd.Index(age_labels(fit).values(), name="age")
    return pd.DataFrame(values, pd.Index(data.years, name="year"), labels)


def landed(fit: AgeFit) -> pd.Series:
    """Return the tonnes that were reported, in the years that have a record at every age."""
    return pd.Series(fit.data.landed, pd.Index(fit.data.years, name="year")).dropna()


def catch_by_fishery(fit: AgeFit) -> pd.DataFrame:
    """Return tonnes as years by fisheries, for the years with any. It is empty without that
    table."""
    if (table := fit.inputs.tables.get(FISHERIES.name)) is None:
        return pd.DataFrame()
    wide = table.pivot(index="year", columns="fishery", values="tonnes")[table["fishery"].unique()]
    return wide[wide.sum(axis=1) > 0]


def extents(fit: AgeFit) -> dict[str, tuple[str, str]]:
    """Return the years and the ages of each table, and of each index as `index: NAME`, in words."""

    def extent(rows: pd.DataFrame, column: str, otherwise: str) -> str:
        known = rows[column].dropna() if column in rows else []
        return span((min(known), max(known))) if len(known) else otherwise

    def ages_seen(index: str) -> str:
        for series in (one for one in fit.indices if one.index == index):
            if series.assumptions.tracks == "ssb":
                return _("spawners")
            youngest, oldest = fit.data.ages[series.columns][[0, -1]]
            return span((youngest, oldest)) + ("+" if oldest == fit.data.ages[-1] else "")
        return DASH

    tables = dict(fit.inputs.tables_in_use)
    index = tables.pop("index", None)
    found = {
        name: (extent(one, "year", _("all")), extent(one, "age", DASH))
        for name, one in tables.items()
    }
    for name, rows in () if index is None else index.dropna(subset="value").groupby("index"):
        found[f"index: {name}"] = (
            extent(rows, "year", DASH),
            extent(rows, "age", ages_seen(str(name))),
        )
    return found


def indices(fit: AgeFit) -> list[dict[str, Any]]:
    """Return a record of each fitted series of an index.

    It has the `index`, the `panel` that names it, what it `sees` and in which `unit`, its `weight`,
    `q` and `b`, and by year its `values` and those that are `left_out`.
    """

    def sees(series: IndexSeries) -> str:
        label, ages = series.described().label, list(age_labels(fit).values())[series.columns]
        if series.age is not None or len(ages) == len(fit.data.ages):
            return label
        seen = ages[0] if len(ages) == 1 else _("{first}–{last}", first=ages[0], last=ages[-1])
        return labelled(label, seen)

    def unit(series: IndexSeries) -> str:
        is_number = series.assumptions.tracks in (None, "number")
        return fit.unit_of("recruits" if is_number else "ssb")

    return [
        {"index": one.index, "panel": labelled(one.index, one.described().label), "sees": sees(one)}
        | {"unit": unit(one), "weight": one.assumptions.weight, "q": q, "b": b}
        | {"values": pd.Series(one.values, one.years).dropna()}
        | {"left_out": pd.Series(one.left_out, one.years).dropna()}
        for one, q, b in zip(fit.indices, *fit.catchabilities, strict=True)
    ]


def observations(fit: AgeFit) -> pd.DataFrame:
    """Return each `observed` value beside its `estimate`, with its `index`, or none for a catch."""
    rows = fit.observations()
    return rows.assign(
        index=rows["kind"].map({one.described().kind: one.index for one in fit.indices})
    )


def tuning(fit: VpaFit) -> dict[str, Any]:
    """Return a VPA's `rule` for the last year, whether it `is_tuned`, any `untuned_ages`, the λ of
    its `ridge`, and Mohn's rho by λ as `rho_by_ridge`."""
    rho = pd.Series(fit.solution.rho_by_ridge or {}, dtype=float).dropna().rename_axis("ridge")
    untuned = fit.assumptions.untuned_ages if fit.vpa.untuned else {}
    found = {"rule": fit.vpa.rule, "is_tuned": fit.vpa.is_tuned, "untuned_ages": untuned}
    return found | {"ridge": fit.solution.ridge, "rho_by_ridge": rho}


def ages_of_mean_f(fit: AgeFit) -> np.ndarray:
    """Return the ages that the mean F is taken over."""
    return fit.data.ages[mean_f_weights(fit) > 0]


def recruit(fit: AgeFit) -> Recruit:
    """Return the life of one recruit at current selectivity, for the yield and %SPR at any F."""
    stock, at_msy = Ages.current(fit), fit.assessment().rates.get("msy")
    return Recruit(
        population=stock.selectivity,
        current=stock.f.max(),
        quoted_f=float(mean_f_weights(fit) @ stock.selectivity.f),
        grams=1e6 / fit.assumptions.number_unit,
        spr=stock.selectivity.spawning_potential,
        spr_at_msy=at_msy.spr if at_msy else np.nan,
    )


def future_biology(fit: AgeFit) -> dict[int, pd.DataFrame]:
    """Return what the forecast assumes by age: now, as year 0, and any change from a later year.

    The columns are `weight`, `catch_weight`, `m` and `maturity`; and now `f` and `selectivity`.
    """
    adviser, unit = fit.once(adviser_of), tonnes_per_unit(fit.assumptions)
    stock = adviser.current
    now = {name: getattr(stock, name) for name in ("weight", "catch_weight", "m", "maturity", "f")}
    now["selectivity"] = stock.selectivity.f

    def table(values: Mapping[str, np.ndarray]) -> pd.DataFrame:
        shown = {name: one / unit if "weight" in name else one for name, one in values.items()}
        return pd.DataFrame(shown, list(age_labels(fit).values()))

    return {year: table(values) for year, values in {0: now, **adviser.future_biology}.items()}
