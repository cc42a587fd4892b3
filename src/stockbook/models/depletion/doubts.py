"""A season's data that can be fitted, but that the other tables or plain biology contradict."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.inputs import units
from stockbook.inputs.plausibility import far_from_series, outside_range
from stockbook.runtime.digits import plain_digits
from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions

THINNEST, PLUMPEST = 2e-7, 1e-4
"""Grams over cubic mm, of a thread-like larva and of a deep fish. Sand lance have 0.000003."""
SHORTEST_KEPT = 15  # mm
LIGHTEST_KEPT = 0.002  # g


def look_like_cm(lengths: pd.DataFrame) -> bool:
    """The nets keep few fish under 20 mm, and no sand lance reaches 20 cm."""
    return bool(lengths["length"].median() < SHORTEST_KEPT)


def _lengths(lengths: pd.DataFrame) -> Iterator[Message]:
    if look_like_cm(lengths):
        reason = _("Most of the fish are too short for any net. Are the lengths in cm, not mm?")
        yield Message("warning", "length", reason, rows=lengths[lengths["length"] < SHORTEST_KEPT])
    elif "mean_weight" in lengths:
        samples = [lengths[key] for key in ("date", "day", "sample") if key in lengths]
        count = lengths.get("count", pd.Series(1.0, lengths.index))
        cubes = (count * lengths["length"] ** 3).groupby(samples).transform("sum")
        plumpness = lengths["mean_weight"] * count.groupby(samples).transform("sum") / cubes
        if len(rows := lengths[(plumpness < THINNEST) | (plumpness > PLUMPEST)]):
            reason = _("No fish of that sample's lengths have that weight. Is it in grams?")
            yield Message("warning", "mean_weight", reason, rows=rows)


def _far_catches(catch: pd.DataFrame) -> Iterator[Message]:
    """A day with few boats out, or many, rightly has a catch far from the others."""
    rates = catch.assign(catch=catch["catch"] / catch["effort"].where(catch["effort"] > 0))
    far_rates = far_from_series(rates, "catch", ["fleet"], factor=30)
    explained = set(rates.dropna(subset="catch").index) - set(map(_row_of, far_rates))
    for doubt in far_from_series(catch, "catch", ["fleet"], factor=50):
        if _row_of(doubt) not in explained:
            yield doubt


def _row_of(doubt: Message) -> object:
    return None if doubt.rows is None else doubt.rows.index[0]


def _catch(catch: pd.DataFrame, lengths: pd.DataFrame | None) -> Iterator[Message]:
    yield from _far_catches(catch)
    yield from far_from_series(catch, "effort", ["fleet"], factor=30)
    yield from far_from_series(catch, "mean_weight", ["fleet"], factor=8)
    yield from outside_range(catch, "hours", 0, 24, _("A day has only 24 hours."))
    reason = _("No net keeps fish so light. Is it in grams?")
    if too_light := list(outside_range(catch, "mean_weight", LIGHTEST_KEPT, np.inf, reason)):
        yield from too_light
    elif lengths is not None and len(lengths) and not look_like_cm(lengths):
        lightest = THINNEST * lengths["length"].min() ** 3
        heaviest = PLUMPEST * lengths["length"].quantile(0.75) ** 3
        reason = _("No fish of the sampled lengths have that weight. Is it in grams?")
        yield from outside_range(catch, "mean_weight", lightest, heaviest, reason)


def _published(table: pd.DataFrame) -> Iterator[Message]:
    median = table["median"]
    if len(rows := table[(median < table["lower_5"]) | (median > table["upper_95"])]):
        yield Message("warning", "median", _("That lies outside its own interval."), rows=rows)
    initial = table[table["quantity"] == "initial_abundance"]
    final = table[table["quantity"] == "final_abundance"]
    grown = final["median"] > final["year"].map(initial.set_index("year")["median"])
    if grown.any():
        yield Message(
            "warning", "median", _("That is more than the season began with."), rows=final[grown]
        )
    yield from far_from_series(pd.concat([initial, final]), "median", ["quantity"], factor=50)


def _catch_unit(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """The catch is never converted, so a unit in its file must be the one in stock.yml."""
    given = set((inputs.assumptions.catch_unit_kg or {}).values())
    if not given:
        return
    for text in dict.fromkeys(inputs.tables["catch"].attrs["units"]["catch"]):
        unit = units.parse(text)
        if unit and unit.dimension == "mass":
            kg = unit.size / units.named("kg").size
            if not np.allclose(list(given), kg):
                reason = _(
                    "The table gives the catch in '{unit}', which is {kg} kg.",
                    unit=text,
                    kg=plain_digits(kg).replace(",", ""),  # as stock.yml takes it
                )
                yield Message("warning", "catch_unit_kg", reason)
        elif unit and unit.dimension == "number":
            reason = _(
                "The table gives the catch in '{unit}', which is a count and has no weight.",
                unit=text,
            )
            yield Message("warning", "catch_unit_kg", reason)


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Values that could be fitted, but are probably wrong."""
    tables = inputs.tables
    if "lengths" in tables:
        yield from _lengths(tables["lengths"])
    if "catch" in tables:
        yield from _catch(tables["catch"], tables.get("lengths"))
        yield from _catch_unit(inputs)
    if "published/estimates" in tables:
        yield from _published(tables["published/estimates"])
    if "environment" in tables:
        reason = _("A month is from 1 to 12.")
        yield from outside_range(tables["environment"], "month", 1, 12, reason)
