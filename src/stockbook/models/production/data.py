"""The catch, the indices and the priors, and any that are probably wrong or say too little."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from stockbook.advice.index_rule import SHORT_SERIES
from stockbook.inputs import InputError, where
from stockbook.inputs.folder import Tables
from stockbook.inputs.plausibility import figure
from stockbook.inputs.values import fold
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _
from stockbook.runtime.words import quoted, spans
from stockbook.stocks.catch_and_index import CATCH, INDICES, by_year, far_values, keys_by_index
from stockbook.stocks.index_weights import with_sd_factors
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions, Index, Prior

TABLES = [CATCH, INDICES]
FEWEST_VALUES, MOST_INDICES, MOST_STEPS = 5, 100, 10_000


MONTH = 0.085
NOTHING_SEEN = 0.5
"""An index of zero counts as less than this share of its smallest other value."""
K_TIMES_THE_CATCH, K_SD = 8, 1.5
"""The prior `k: auto` has a median of so many times the largest catch, and this SD."""


def ahead(inputs: Inputs[Assumptions]) -> Tables:
    """Return next year's rows of the indices that run `ahead`."""
    names = {fold(name) for name, keys in inputs.assumptions.indices.items() if keys.ahead}
    if not (names and inputs.as_read):
        return {}
    table = inputs.as_read["index"]
    is_ahead = _named(table)["index"].map(fold).isin(names)
    return {"index": table[is_ahead & (table["year"] == inputs.year + 1) & table["value"].notna()]}


def _named(table: pd.DataFrame) -> pd.DataFrame:
    return table if "index" in table else table.assign(index="index")


def series_of(inputs: Inputs[Assumptions]) -> tuple[pd.Series, pd.DataFrame]:
    """Return the catch, and a column for each index that has any value, by year.

    A zero is kept. Both have the year after the report's, if an index runs ahead into it.
    """
    catch, table = by_year(inputs.tables["catch"], "tonnes"), inputs.tables_in_use["index"]
    indices = _named(table).pivot(index="year", columns="index", values="value")
    indices = indices.loc[:, (indices > 0).any()].dropna(how="all")
    for name, values in {"catch": catch, "index": indices.max(axis=1)}.items():
        if (values > 0).sum() < FEWEST_VALUES:
            cause = _(
                "needs {count} years of data up to {year}", count=FEWEST_VALUES, year=inputs.year
            )
            raise InputError(f"{where(inputs.tables[name])}: {cause}")
    if (count := indices.shape[1]) > MOST_INDICES:
        cause = _(
            "has {count} indices, more than the limit of {limit}", count=count, limit=MOST_INDICES
        )
        raise InputError(f"{where(table)}: {cause}")
    first, last = min(catch.index[0], indices.index[0]), max(inputs.year, indices.index[-1])
    years = pd.RangeIndex(first, last + 1, name="year")
    return catch.reindex(years), indices.reindex(years)


def sd_factors(inputs: Inputs[Assumptions], indices: pd.DataFrame) -> pd.DataFrame:
    """Return what multiplies the SD of each value of `indices`, by its CV."""
    table = _named(with_sd_factors(inputs))
    return table.pivot(index="year", columns="index", values="sd_factor").reindex_like(indices)


def steps_of(inputs: Inputs[Assumptions], years: int) -> int:
    """Return the steps of a year. By default, enough to have one within a month of each index."""
    keys = inputs.assumptions
    quarters = 4 * np.array([index.time for index in keys.indices.values()])
    steps = keys.steps_per_year or (
        8 if (abs(quarters - quarters.round()) > 4 * MONTH).any() else 4
    )
    if years * steps > MOST_STEPS:
        cause = _(
            "gives {steps:,} steps in {years} years, more than the limit of {limit:,}",
            steps=years * steps,
            years=years,
            limit=MOST_STEPS,
        )
        raise inputs.refusal("steps_per_year", cause)
    return steps


def keys_of(inputs: Inputs[Assumptions], names: pd.Index) -> list[Index]:
    """What stock.yml says of each of these indices. It may not name one that the table lacks."""
    known = (inputs.as_read or inputs.tables)["index"].get("index", ["index"])
    given = keys_by_index(inputs, list(dict.fromkeys(known)))
    return [given.get(fold(name), Index()) for name in names]


def priors_of(inputs: Inputs[Assumptions], names: pd.Index) -> dict[str, Prior]:
    """Return each prior, or None for a quantity without one, in the likelihood's order."""
    keys, own = inputs.assumptions.priors, zip(names, keys_of(inputs, names), strict=True)
    priors = {name: getattr(keys, name) for name in ("r", "k", "n", "catch_to_f")}
    if keys.k == "auto":
        priors["k"] = K_TIMES_THE_CATCH * float(inputs.tables["catch"]["tonnes"].max()), K_SD
    priors |= {f"q[{name}]": index.q or keys.q for name, index in own}
    priors |= {f"index_to_process[{name}]": keys.index_to_process for name in names}
    return priors | {"first_depletion": keys.first_depletion}


# Data and priors that are probably wrong, or that say too little to the model.


TIMES_THE_CATCH = (0.5, 200)
"""A biomass outside so many times the catch is more likely a slip of 1,000 than a real one."""
USUAL_MEDIANS = {"r": (0.01, 4), "n": (0.1, 20), "first_depletion": (0.02, 2)}
WIDEST_SD = 20


def _odd_assumptions(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    catch, indices = series_of(inputs)
    biomass = catch.max() * np.array(TIMES_THE_CATCH)
    ranges = {**USUAL_MEDIANS, "k": biomass * [2, 1], "m": catch.max() * np.array([0.02, 50])}
    ranges |= {f"q[{name}]": indices[name].max() / biomass[::-1] for name in indices}
    priors = {name: prior for name, prior in priors_of(inputs, indices.columns).items() if prior}
    given = [("priors", name, median) for name, (median, _sd) in priors.items()]
    for name, value in inputs.assumptions.fixed.items():
        plain, value = name.removeprefix("log_"), np.exp(value) if name[:4] == "log_" else value
        given += [("fixed", one, value) for one in ranges if plain in (one, one.partition("[")[0])]
    for key, name, value in given:
        lowest, highest = ranges.get(name, (0, np.inf))
        if not lowest <= value <= highest:
            reason = _(
                """It puts {name} at {value}, where {lowest} to {highest} would suit these data.
                Biomass is in tonnes, q is the index per tonne, and nothing is in percent.""",
                name=name,
                value=figure(value),
                lowest=figure(lowest),
                highest=figure(highest),
            )
            yield Message("warning", key, reason)
    for name, (_median, sd) in priors.items():
        if sd > WIDEST_SD:
            reason = _(
                "The SD of {name} is {value}. It should be that of the logarithm, such as 0.5.",
                name=name,
                value=figure(sd),
            )
            yield Message("warning", "priors", reason)


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Values that are far from the rest of their series, and assumptions in the wrong unit."""
    yield from far_values(inputs.tables)
    with suppress(InputError):  # which the fit raises itself
        yield from _odd_assumptions(inputs)


def _is_flat(log_index: pd.Series) -> bool:
    """Whether it hardly moves, or moves no more steadily than noise would (von Neumann's test)."""
    steadiness = 1 - (log_index.diff() ** 2).mean() / (2 * log_index.var() or 1)
    return bool(np.ptp(log_index) < np.log(1.2) or steadiness < 1.645 / np.sqrt(len(log_index)))


def _follows(log_index: pd.Series, log_catch: pd.Series) -> bool:
    """Whether it goes up and down with the catch, or both rise over the years."""
    both = pd.DataFrame({"index": log_index, "catch": log_catch}).dropna().reset_index()
    with np.errstate(all="ignore"):
        links = both.corr()
    return bool(links["index"]["catch"] > 0.8 or (links["year"] > 0.6).all())


def _weak_data(catch: pd.Series, indices: pd.DataFrame) -> Iterator[str]:
    """Yield warnings that the series cannot show how the stock answers to fishing."""
    if (count := min((catch > 0).sum(), (indices > 0).any(axis=1).sum())) < SHORT_SERIES:
        yield _(
            "The data cover only {count} years, which is too few to tell the stock's productivity.",
            count=count,
        )
    logs = [np.log(values[values > 0]) for _name, values in indices.items()]
    for values in logs:
        if len(values) < 3:
            yield _(
                """The index {name} has values only for {years}, so it tells the model next to
                nothing. Check that its name is not a slip for another's.""",
                name=quoted(str(values.name)),
                years=spans(values.index),
            )
    if not (moving := [one for one in logs if len(one) > 2 and not _is_flat(one)]):
        yield _(
            """The index is flat, apart from noise. So the data show neither the stock's size nor
            its level, and the ABC has no sound basis."""
        )
    elif all(_follows(one, np.log(catch[catch > 0])) for one in moving):
        yield _(
            """The index rises with the catch, where the model expects fishing to bring it down. So
            the data hardly show what the stock can bear, and the ABC has no sound basis."""
        )


def _newer_values(inputs: Inputs[Assumptions], indices: pd.DataFrame) -> Iterator[str]:
    """Yield a warning for each index whose newest value, of the next year, is not fitted."""
    table, year = _named((inputs.as_read or inputs.tables)["index"]), inputs.year + 1
    newer = table.loc[(table["year"] == year) & table["value"].notna(), "index"].tolist()
    for name, keys in zip(indices, keys_of(inputs, indices.columns), strict=True):
        if name in newer and not keys.ahead and inputs.last_listed == inputs.year:
            yield _(
                "The value of {name} for {year} is left out. To fit it, set {keys}.",
                name=quoted(name),
                year=year,
                keys=f"indices: {{{name}: {{ahead: true}}}}",
            )


def about_the_data(
    inputs: Inputs[Assumptions], catch: pd.Series, indices: pd.DataFrame
) -> tuple[list[str], list[str]]:
    """Return the warnings and the notices about gaps, zeros, and series that say too little."""
    warnings, notices, is_observed = [], [], inputs.assumptions.zeros == "observed"
    if len(unknown := catch.index[catch.isna() if is_observed else ~(catch > 0)]):
        left_out = _(
            """The catch of {years} is not known, and is left out. The model takes those years to be
            fished like their neighbours.""",
            years=spans(unknown),
        )
        warnings.append(left_out)
    if is_observed and len(closed := catch.index[catch == 0]):
        closure = _(
            """The catch of {years} is zero, so the fishery is taken to be closed. If that catch is
            only unknown, leave its cell empty.""",
            years=spans(closed),
        )
        notices.append(closure)
    for name, values in indices.items():
        if not len(years := indices.index[values == 0]):
            continue
        blanks = {"name": name, "years": spans(years)}
        if is_observed:
            nothing_seen = _(
                """The index {name} is zero in {years}, which counts as under {limit}, half of its
                smallest other value. If it was not measured then, leave its cell empty.""",
                limit=figure(NOTHING_SEEN * values[values > 0].min()),
                **blanks,
            )
            warnings.append(nothing_seen)
        else:
            notices.append(_("The index {name} is zero in {years}, which is left out.", **blanks))
    return [*warnings, *_weak_data(catch, indices), *_newer_values(inputs, indices)], notices
