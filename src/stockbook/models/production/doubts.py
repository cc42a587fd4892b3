"""Data and priors that are probably wrong, or that say too little to the model."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from stockbook.advice.index_rule import SHORT_SERIES
from stockbook.inputs import InputError
from stockbook.inputs.plausibility import figure
from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import _
from stockbook.runtime.words import quoted, spans
from stockbook.stocks.catch_and_index import far_values
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .setup import priors_of, series_of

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
