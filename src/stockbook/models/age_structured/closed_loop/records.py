"""A stock's tables and stock.yml, as they will stand in each future year.

The loop fits what `inputs_in` gives, and `--keep` writes the same out, so the two cannot differ.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from stockbook.advice.curves import CONSTANT, OWN
from stockbook.advice.rule import ABC_AFTER, ReferencePoints
from stockbook.assessing.adviser import Adviser
from stockbook.assessing.releases import RELEASES
from stockbook.inputs.equations import Equations
from stockbook.inputs.values import fold
from stockbook.stocks.year import Inputs

from ..assumptions import Assumptions
from ..data import BIOLOGY, catch_as_given
from ..fitted import AgeFit
from ..layout import Layout
from ..population import Ages
from ..units import tonnes_per_unit
from .schedule import Samples, Schedule

SETTLED_KEYS = {"f_proxy", "stock_recruit", "ridge_criterion", "judged_year"}
SETTLED_KEYS |= {"forecast_uncertainty", "future_biology", "catch_given", "recruits_given"}
"""Keys of today's stock.yml that do not carry over as they are."""
IN_THE_TABLES = ("mortality", "future_biology")
"""Equations whose results the tables of biology already hold."""


def _for_the_data_so_far(indices: Mapping[str, Any], table: pd.DataFrame) -> dict[str, Any]:
    """Without keys about later real data, which a loop from an earlier year never meets."""
    last, found = table.dropna(subset="value").groupby(table["index"].map(fold))["year"].max(), {}
    for name, keys in indices.items():
        if fold(name) in last:
            years = [year for year in keys.get("years_left_out", ()) if year <= last[fold(name)]]
            found[name] = keys | {"years_left_out": years} if "years_left_out" in keys else keys
    return found


def _adopted(fit: AgeFit, adviser: Adviser[Ages], points: ReferencePoints) -> dict[str, Any]:
    """Today's assumptions, with its curve, reference points and λ as settled ones."""
    keys = fit.assumptions.model_dump(exclude_unset=True, exclude=SETTLED_KEYS)
    curve = adviser.recruitment.future
    form, a, b = "hockey-stick" if curve.form in (OWN, CONSTANT) else curve.form, curve.a, curve.b
    if curve.form == CONSTANT:  # which no key can adopt, but a stick that bends early is the same
        b = adviser.size.values.min() / 50
        a /= b
    keys["adopted_curve"] = {"form": form, "a": a, "b": b, "sd": curve.sd, "rho": curve.rho}
    keys["adopted_points"] = {name: getattr(points, name) for name in ("target", "limit", "ban")}
    keys["adopted_points"]["f"] = adviser.managed.f * points.multiplier
    if points.msy > 0:
        keys["adopted_points"]["msy"] = points.msy
    if keys.get("ridge") == "auto":
        keys["ridge"] = fit.statistics.get("ridge", 0.0)
    if releases := adviser.recruitment.releases:
        keys["future_releases"] = releases.future
    if keys.get("indices"):
        keys["indices"] = _for_the_data_so_far(keys["indices"], fit.inputs.tables_in_use["index"])
    spent = (*IN_THE_TABLES, "recruitment") if curve.form == CONSTANT else IN_THE_TABLES
    if own := {key: one for key, one in keys.pop("equations", {}).items() if key not in spent}:
        keys["equations"] = own
    return keys


def _as_written(value: Any) -> Any:
    """With lists for tuples and arrays, and Python's own numbers, as YAML has them."""
    if isinstance(value, Mapping):
        return {key: _as_written(one) for key, one in value.items()}
    if isinstance(value, tuple | list | np.ndarray):
        return [_as_written(one) for one in value]
    return value.item() if isinstance(value, np.generic) else value


def _long(years: np.ndarray, ages: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A table from arrays of years by ages, without the cells that have no value."""
    keys = {"year": np.repeat(years, len(ages)), "age": np.tile(ages, len(years))}
    values = {name: array[: len(years)].ravel() for name, array in columns.items()}
    return pd.DataFrame(keys | values).dropna()


@dataclass(frozen=True)
class Records:
    """Those of one assessor. Its future biology is that of its own forecast today."""

    inputs: Inputs[Assumptions]
    """Today's."""
    schedule: Schedule
    adopted: Mapping[str, Any]
    table_ages: np.ndarray
    """They go beyond the assessor's if it has a `plus_group`."""
    real_catch: np.ndarray
    """Years by `table_ages`."""
    biology: Mapping[str, np.ndarray]
    """By name, years by the assessor's ages, in the units of stock.yml."""
    hatchery_share: pd.Series | None

    @classmethod
    def of(
        cls, fit: AgeFit, adviser: Adviser[Ages], points: ReferencePoints, schedule: Schedule
    ) -> Self:
        """From today's fit and its advice."""
        future = adviser.each_year(adviser.current, schedule.years[-1] - fit.year)
        biology = {
            name: np.vstack([getattr(fit.data, name), *(getattr(one, name) for one in future)])
            for name in (*BIOLOGY, "f_before", "m_before")
        }
        for name in ("weight", "catch_weight"):
            biology[name] /= tonnes_per_unit(fit.assumptions)
        for name in ("maturity", "f_before", "m_before"):  # a mean of ones may round to more
            biology[name] = biology[name].clip(max=1)
        adopted = _adopted(fit, adviser, points)
        if not np.allclose(biology["m"], adopted.get("m") or 0, rtol=1e-12, atol=0):
            adopted.pop("m", None)
        layout, releases = Layout(fit.inputs, schedule.years), adviser.recruitment.releases
        catch, share = catch_as_given(layout), releases.share if releases else None
        return cls(fit.inputs, schedule, adopted, layout.ages, catch, biology, share)

    def _forecast_biology(self, year: int) -> dict[int, dict[str, np.ndarray]]:
        """For the key `future_biology`: whatever is not the mean of that year's latest."""
        row, last = self.schedule.row(year), self.schedule.row(year - self.schedule.catch_lag)
        latest = slice(last + 1 - self.inputs.assumptions.biology_years, last + 1)
        changed = [
            name
            for name in BIOLOGY
            if not np.allclose(
                self.biology[name][row + 1 : row + 1 + ABC_AFTER],
                self.biology[name][latest].mean(axis=0),
                rtol=1e-9,
                atol=0,
            )
        ]
        ahead = range(1, ABC_AFTER + 1) if changed else ()
        return {year + on: {name: self.biology[name][row + on] for name in changed} for on in ahead}

    def assumptions_in(self, year: int) -> dict[str, Any]:
        """What that year's stock.yml has under `assumptions`."""
        by_year: dict[str, dict[int, Any]] = {"future_biology": self._forecast_biology(year)}
        for key in ("catch_given", "recruits_given"):
            given = getattr(self.inputs.assumptions, key)
            by_year[key] = {then: value for then, value in given.items() if then > year}
        keys = {**self.adopted, **{key: one for key, one in by_year.items() if one}}
        if periods := keys.get("stock_recruit_years"):
            begun = [(first, min(last, year)) for first, last in periods if first <= year]
            keys["stock_recruit_years"] = begun or None
        if period := keys.get("resample_years"):
            keys["resample_years"] = period[0], min(period[1], year)
        return _as_written(keys)

    def _biology_tables(self, years: np.ndarray) -> dict[str, pd.DataFrame]:
        oldest = self.biology["m"].shape[1] - 1
        columns = np.arange(len(self.table_ages)).clip(max=oldest)

        def table(**names: str) -> pd.DataFrame:
            arrays = {column: self.biology[name][:, columns] for column, name in names.items()}
            return _long(years, self.table_ages, **arrays)

        tables = {"weight": table(weight="weight"), "maturity": table(proportion="maturity")}
        if (self.biology["catch_weight"] != self.biology["weight"]).any():
            tables["catch_weight"] = table(weight="catch_weight")
        if self.adopted.get("m") is None:
            tables["mortality"] = table(m="m")
        if "spawning" in self.inputs.tables:
            tables["spawning"] = table(f_before="f_before", m_before="m_before")
        return tables

    def _index_table(self, real: pd.DataFrame, year: int, values: np.ndarray) -> pd.DataFrame:
        parts = [real.reindex(columns=["year", "index", "age", "value"])]
        for (name, age, lag, _real), by_year in zip(self.schedule.sources, values.T, strict=True):
            rows = self.schedule.new_rows(lag, year)
            new = {"year": self.schedule.years[rows], "index": name, "value": by_year[rows]}
            parts.append(pd.DataFrame(new).assign(age=age))
        types = {"year": int, "age": "Int64", "value": float}
        return pd.concat([part.astype(types) for part in parts], ignore_index=True)

    def tables_in(self, year: int, samples: Samples) -> dict[str, pd.DataFrame]:
        """The real data, and those of the first run of `samples` that are known by that year."""
        schedule, catch = self.schedule, self.real_catch.copy()
        rows = schedule.new_rows(schedule.catch_lag, year)
        catch[rows] = np.nan
        catch[rows, : len(schedule.ages)] = samples.catch[0, rows]
        last = year + any(source.lag < 0 for source in schedule.sources)
        tables = self._biology_tables(schedule.years[schedule.years <= last])
        tables["catch"] = _long(schedule.years[: rows.stop], self.table_ages, number=catch)
        if schedule.real_index is not None:
            tables["index"] = self._index_table(schedule.real_index, year, samples.indices[0])
        if (share := self.hatchery_share) is not None:
            future = {"year": range(share.index[-1] + 1, year + 1)}
            future["number"] = self.adopted["future_releases"]
            parts = [share.rename("share").reset_index(), pd.DataFrame(future)]
            tables[RELEASES.name] = pd.concat(parts, ignore_index=True).astype({"year": int})
        return tables

    def inputs_in(self, year: int) -> Inputs[Assumptions]:
        """That year's, with the schedule's typical data."""
        whole, keys = self.tables_in(year, self.schedule.typical), self.assumptions_in(year)
        for table in whole.values():
            table["row"] = 0  # for any refusal, which names today's catch
            table.attrs = {"path": self.inputs.tables["catch"].attrs["path"]}
        own = (one for one in self.inputs.equations.own if one.key in keys.get("equations", {}))
        return replace(
            self.inputs,
            year=year,
            tables={name: table[table["year"] <= year] for name, table in whole.items()},
            as_read=whole,
            assumptions=Assumptions.model_validate(keys),
            equations=Equations(tuple(own)),
        )
