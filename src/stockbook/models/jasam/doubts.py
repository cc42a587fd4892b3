"""Snow crab data that can be fitted, but that the other tables or plain biology contradict."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.inputs.plausibility import (
    ZERO_CATCH,
    differ,
    each_series,
    far_from_series,
    figure,
    high_catch_limit,
    level_nearby,
    outside_range,
)
from stockbook.runtime.messages import (
    Message,
)
from stockbook.runtime.sentences import _
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .classes import CLASSES, FISHED_NAMES
from .observations import at_full_efficiency

SEX_OF = {crab.name: crab.sex for crab in CLASSES}
GRAMS_PER_CUBIC_MM = 1e-4, 1.6e-3
"""Weight over width cubed. Snow crab have about 0.0004."""
ROUNDING = 1.0
"""Tonnes by which two tables of one catch may always differ."""


def _sizes(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Widths should suit their classes, and weights their widths."""
    size = inputs.tables["size"]
    reason = _("Crabs of instars 8 to 14 are 15 to 200 mm wide. Is it in mm?")
    if (is_odd := (size["width"] < 15) | (size["width"] > 200)).any():
        yield Message("warning", "width", reason, rows=size[is_odd])
        size = size[~is_odd]
    plump = (size["weight"] / size["width"] ** 3).between(*GRAMS_PER_CUBIC_MM)
    if not plump.all():
        reason = _("No crab of that width has that weight. Is it in grams?")
        yield Message("warning", "weight", reason, rows=size[~plump])
    if (classes := inputs.tables.get("classes")) is not None:
        lowest, highest = (
            size["class"].map(classes.set_index("class")[end]) for end in ("width_from", "width_to")
        )
        misfits = size[(size["width"] < 0.8 * lowest) | (size["width"] > 1.25 * highest)]
        if len(misfits):
            reason = _("That is far outside the widths that the table of classes gives this class.")
            yield Message("warning", "width", reason, rows=misfits)
    yield from far_from_series(size[plump], "weight", ["class"], factor=2)


def _against_landings(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """The catch by class should add up to the landings by sex, and to those by prefecture."""
    catch = inputs.tables["catch"].dropna(subset="tonnes")
    catch = catch.assign(sex=catch["class"].map(SEX_OF))
    for name, keys in (("landings_by_sex", ["year", "sex"]), ("landings", ["year"])):
        if name not in inputs.tables:
            continue
        landed = dict(list(inputs.tables[name].dropna(subset="tonnes").groupby(keys)))
        clashes = [
            (rows, landed[key])
            for key, rows in catch.groupby(keys)
            if key in landed and _clash(rows["tonnes"].sum(), landed[key]["tonnes"].sum())
        ]
        if clashes:
            rows, other = clashes[0]
            ours, theirs = figure(rows["tonnes"].sum()), figure(other["tonnes"].sum())
            row = other.loc[other["tonnes"].idxmax(), "row"]
            reason = _(
                "The classes add up to {ours} t, but {table} has {theirs} t (its row {row}).",
                ours=ours,
                table=name,
                theirs=theirs,
                row=row,
            )
            largest = [rows["tonnes"].idxmax() for rows, _landed in clashes]
            yield Message("warning", "tonnes", reason, rows=catch.loc[largest])


def _clash(ours: float, theirs: float) -> bool:
    return differ(ours, theirs, 1.5) and abs(ours - theirs) > ROUNDING


def _against_survey(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """The catch should be a fair share of the fishable crabs that the survey implies."""
    catch = inputs.tables["catch"].dropna(subset="tonnes")
    crabs = inputs.tables["survey"].merge(inputs.tables["size"], on=["year", "class"])
    crabs = crabs[crabs["class"].isin(FISHED_NAMES)]
    number = at_full_efficiency(crabs["number"].to_numpy(), crabs["width"].to_numpy())
    biomass = (crabs["weight"] * number / 1000).groupby(crabs["year"]).sum()
    share = (catch.groupby("year")["tonnes"].sum() / biomass[biomass > 0]).dropna()
    rows = catch.sort_values("tonnes", ascending=False, kind="stable")
    if (share > 3).any():
        rows = rows[rows["year"].isin(share.index[share > 3])].drop_duplicates("year")
        implied = figure(biomass[rows["year"].iloc[0]])
        reason = _(
            "That year's survey implies only {tonnes} t of fishable crabs. Check both units.",
            tonnes=implied,
        )
        yield Message("warning", "tonnes", reason, rows=rows)
    elif 0 < share.max() < 1e-3:
        reason = _("No year's catch is even 0.1% of what the survey implies. Check both units.")
        yield Message("warning", "tonnes", reason, rows=rows)


def _zero_catches(catch: pd.DataFrame) -> Iterator[Message]:
    """A zero in a class that is seldom landed tells little. A closed season tells much."""
    catch = catch[catch["class"].isin(FISHED_NAMES)].dropna(subset="tonnes")
    telling = catch.groupby("year")["tonnes"].transform("max") == 0
    for series in each_series(catch, ["class"]):
        if len(series) > 1:
            usual = level_nearby(series["tonnes"].to_numpy())
            telling[series.index[(series["tonnes"] == 0) & (usual > 5 * ROUNDING)]] = True
    if telling.any():
        yield Message("warning", "tonnes", _(ZERO_CATCH), rows=catch[telling].sort_values("row"))


def doubts(inputs: Inputs[Assumptions]) -> Iterator[Message]:
    """Every value of the crab tables that is probably wrong."""
    survey, catch = inputs.tables["survey"], inputs.tables["catch"]
    yield from _sizes(inputs)
    yield from _against_landings(inputs)
    yield from _against_survey(inputs)
    yield from far_from_series(survey, "number", ["class"], factor=30)
    yield from outside_range(survey, "cv", 0, 3, _("A CV is a ratio. Is it in percent?"))
    # The fishery collapsed at the shock, so the years on either side are two series.
    eras = catch.assign(after_shock=catch["year"] >= (inputs.assumptions.shock_year or np.inf))
    yield from far_from_series(eras, "tonnes", ["class", "after_shock"], factor=30)
    yield from high_catch_limit(inputs.assumptions.catch_limit, catch["tonnes"], "t")
    if not inputs.assumptions.catch_limit:
        yield from _zero_catches(catch)
