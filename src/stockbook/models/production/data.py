"""The catch, the indices and the priors, and any that are probably wrong or say too little."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from stockbook.advice.index_rule import SHORT_SERIES
from stockbook.inputs import InputError, where
from stockbook.inputs.plausibility import figure
from stockbook.inputs.values import fold
from stockbook.runtime.messages import Message
from stockbook.runtime.sentences import _
from stockbook.runtime.words import quoted, spans
from stockbook.stocks.catch_and_index import CATCH, INDICES, by_year, far_values, keys_by_index
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions, Index, Prior

TABLES = [CATCH, INDICES]
FEWEST_VALUES, MOST_INDICES, MOST_STEPS = 5, 100, 10_000


def _check_size(inputs: Inputs[Assumptions], years: int, indices: int) -> None:
    if indices > MOST_INDICES:
        cause = _(
            "has {count} indices, more than the limit of {limit}", count=indices, limit=MOST_INDICES
        )
        raise InputError(f"{where(inputs.tables['index'])}: {cause}")
    if (steps := years * inputs.assumptions.steps_per_year) > MOST_STEPS:
        cause = _(
            "gives {steps:,} steps in {years} years, more than the limit of {limit:,}",
            steps=steps,
            years=years,
            limit=MOST_STEPS,
        )
        raise inputs.refusal("steps_per_year", cause)


def series_of(inputs: Inputs[Assumptions]) -> tuple[pd.Series, pd.DataFrame]:
    """The catch, and a column for each index that has any value, by year. A zero is kept."""
    catch, table = by_year(inputs.tables["catch"], "tonnes"), inputs.tables["index"]
    named = table if "index" in table else table.assign(index="index")
    indices = named.pivot(index="year", columns="index", values="value")
    indices = indices.loc[:, (indices > 0).any()].dropna(how="all")
    for name, values in {"catch": catch, "index": indices.max(axis=1)}.items():
        if (values > 0).sum() < FEWEST_VALUES:
            cause = _(
                "needs {count} years of data up to {year}", count=FEWEST_VALUES, year=inputs.year
            )
            raise InputError(f"{where(inputs.tables[name])}: {cause}")
    years = pd.RangeIndex(min(catch.index[0], indices.index[0]), inputs.year + 1, name="year")
    _check_size(inputs, len(years), indices.shape[1])
    return catch.reindex(years), indices.reindex(years)


def keys_of(inputs: Inputs[Assumptions], names: pd.Index) -> list[Index]:
    """What stock.yml says of each of these indices. It may not name one that the table lacks."""
    known = (inputs.as_read or inputs.tables)["index"].get("index", ["index"])
    given = keys_by_index(inputs, list(dict.fromkeys(known)))
    return [given.get(fold(name), Index()) for name in names]


def priors_of(inputs: Inputs[Assumptions], names: pd.Index) -> dict[str, Prior]:
    """For all that may have one, in the order that the likelihood has them."""
    keys, own = inputs.assumptions.priors, zip(names, keys_of(inputs, names), strict=True)
    priors = {name: getattr(keys, name) for name in ("r", "k", "n", "catch_to_f")}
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


def weak_data(catch: pd.Series, indices: pd.DataFrame) -> Iterator[str]:
    """Warnings that the series cannot show how the stock answers to fishing."""
    if len(unknown := catch.index[~(catch > 0)]):
        yield _(
            """The catch of {years} is zero or missing, and is left out. The model takes those years
            to be fished like their neighbours.""",
            years=spans(unknown),
        )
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
