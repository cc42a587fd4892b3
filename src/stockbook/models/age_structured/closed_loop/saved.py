"""The files of an evaluation, and whether they are still those of the stock as it stands."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook.assessing.adviser import Adviser
from stockbook.inputs import InputError
from stockbook.runtime.hashes import digest
from stockbook.stocks.analysis import Analysis, Record, Saved
from stockbook.stocks.closing import recorded
from stockbook.stocks.loop_options import usual_folder
from stockbook.stocks.year import Inputs

from ..assumptions import USUAL_CATCH_SD
from ..tables import FISHERIES
from .plan import BASE, Plan, PlanKeys, plan_of, read_plan

TABLES = ("performance", "trajectories")
SAME = 0.005
"""The relative change in the ABC or the target that leaves a result standing."""


def _assumptions_hash(inputs: Inputs) -> str:
    """Of all but the data that a loop depends on. A key at its default counts as absent, so that a
    new key leaves old results standing."""
    unused = {"management_target", *inputs.closed_defaults}
    keys = inputs.assumptions.model_dump(mode="json", exclude_defaults=True, exclude=unused)
    own = [(one.key, one.source.replace("\r\n", "\n")) for one in inputs.named_equations.own]
    if named := inputs.assumptions.tables:  # a world's own files are not among the stock's hashes
        keys["tables"] = {name: inputs.data_hashes[name] for name in named}
    return digest(json.dumps([keys, own, inputs.settings.seed], sort_keys=True))


def analysis_of(inputs: Inputs, out: Path, plan: Plan | None = None) -> Analysis:
    """Return a closed loop, which rests on the stock's tables and `assumptions`."""
    parts = [*plan.worlds.values(), *plan.procedures.values()] if plan else []
    others = [value for part in parts for value in part if isinstance(value, Inputs)]
    hashes = inputs.data_hashes | {"assumptions": _assumptions_hash(inputs)}
    hashes.pop(FISHERIES.name, None)
    has_own = any(one.named_equations for one in (inputs, *others))
    return Analysis(inputs, out, hashes, "evaluation.json", has_own)


def part_hashes(plan: Plan) -> tuple[dict[str, str], dict[str, str]]:
    """By name, those of the worlds, and those of the user's procedures."""

    def of(keys: Any) -> str:
        if isinstance(keys, Inputs):
            return _assumptions_hash(keys)
        return digest(json.dumps(keys.model_dump(exclude_defaults=True), sort_keys=True))

    def catch_sd(world: Inputs) -> float | None:
        if plan.keys.catch_sd is not None or world.assumptions.estimates_catch_sd:
            return plan.keys.catch_sd
        return USUAL_CATCH_SD

    ceiling = plan.keys.model_dump(include={"f_ceiling"}, exclude_defaults=True).values()
    worlds = {
        name: digest(of(one.keys), of(one.inputs), catch_sd(one.inputs), *ceiling)
        for name, one in plan.worlds.items()
    }
    return worlds, {name: of(one.keys) for name, one in plan.procedures.items()}


def _check_figures(adviser: Adviser) -> dict[str, float]:
    """A change in the code that matters to the advice shows in these."""
    return {"abc": adviser.abc, "target": adviser.points.target if adviser.points else math.nan}


def notes(adviser: Adviser, plan: Plan, tables: Mapping[str, pd.DataFrame]) -> Record:
    """Return what the record keeps of a loop's plan, and all that the report shows of its result.

    The report does not read the CSV files, since those may be changed in Excel.
    """
    record: Record = {"year": adviser.fit.year, "plan": part_hashes(plan)}
    record["check"] = _check_figures(adviser)
    record["keys"] = plan.keys.model_dump(mode="json", exclude_unset=True)
    shown = tables["performance"], tables["trajectories"].loc[lambda t: t["world"] == BASE]
    for name, table in zip(TABLES, shown, strict=True):
        record[name] = json.loads(table.to_json(orient="split", index=False))
    return record


def _tables(record: Record) -> dict[str, pd.DataFrame]:
    performance, trajectories = (pd.DataFrame(**record[name]) for name in TABLES)
    return {
        "performance": performance.astype({"measure": str, "estimate": float, "se": float}),
        "trajectories": trajectories.astype({"quantity": str, "year": int, "mean": float}),
    }


def _plan_today(inputs: Inputs, record: Record) -> Plan | None:
    """evaluation.yml moves on with the stock, so a closed year has the keys that it ran with."""
    is_open = recorded(inputs.folder, inputs.year) is None
    with suppress(InputError):
        return read_plan(inputs) if is_open else plan_of(inputs, PlanKeys(**record["keys"]))
    return None


def _other_changes(adviser: Adviser, record: Record) -> list[str]:
    inputs = adviser.fit.inputs
    if record["year"] != inputs.year:
        return ["year"]
    if (plan := _plan_today(inputs, record)) is None or list(part_hashes(plan)) != record["plan"]:
        return ["plan"]
    figures = _check_figures(adviser).items()
    same = all(math.isclose(value, record["check"][name], rel_tol=SAME) for name, value in figures)
    return [] if same else ["advice"]


def read_saved(adviser: Adviser) -> Saved | None:
    """Return the loop that is kept with the stock for this year. Its trajectories are those of the
    base world. Raises InputError if it is damaged."""
    inputs = adviser.fit.inputs
    analysis = analysis_of(inputs, usual_folder(inputs.folder.path, inputs.year))
    if (saved := analysis.saved(_tables)) is None:
        return None
    with analysis.reading():
        return saved._replace(changed=saved.changed or _other_changes(adviser, saved.record))
