"""The files of an evaluation, and whether they are still those of the stock as it stands."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from stockbook.assessing.adviser import Adviser
from stockbook.inputs import InputError
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv
from stockbook.stocks.closing import recorded
from stockbook.stocks.trial import Trial, usual_folder
from stockbook.stocks.year import Inputs

from .plan import BASE, Plan, PlanKeys, plan_of, read_plan

RECORD, TABLES = "evaluation.json", ("performance", "trajectories")
SAME = 0.005
"""The relative change in the ABC or the target that leaves a result standing."""


def _assumptions_hash(inputs: Inputs) -> str:
    """Of all but the data that a loop depends on. A key at its default counts as absent, so that a
    new key leaves old results standing."""
    unused = {"management_target"}
    keys = inputs.assumptions.model_dump(mode="json", exclude_defaults=True, exclude=unused)
    own = [(one.key, one.source.replace("\r\n", "\n")) for one in inputs.named_equations.own]
    return digest(json.dumps([keys, own, inputs.settings.seed], sort_keys=True))


def input_hashes(inputs: Inputs) -> dict[str, str]:
    """By name, those of the stock's tables, and that of its `assumptions`."""
    return inputs.data_hashes | {"assumptions": _assumptions_hash(inputs)}


def part_hashes(plan: Plan) -> tuple[dict[str, str], dict[str, str]]:
    """By name, those of the worlds, and those of the user's procedures."""

    def of(keys: Any) -> str:
        if isinstance(keys, Inputs):
            return _assumptions_hash(keys)
        return digest(json.dumps(keys.model_dump(exclude_defaults=True), sort_keys=True))

    worlds = {
        name: digest(of(one.keys), of(one.inputs), plan.keys.catch_sd)
        for name, one in plan.worlds.items()
    }
    return worlds, {name: of(one.keys) for name, one in plan.procedures.items()}


def _check_figures(adviser: Adviser) -> dict[str, float]:
    """A change in the code that matters to the advice shows in these."""
    return {"abc": adviser.abc, "target": adviser.points.target if adviser.points else math.nan}


def files(
    adviser: Adviser, plan: Plan, trial: Trial, tables: Mapping[str, pd.DataFrame], **notes: object
) -> dict[Path, str | bytes | None]:
    """The tables as CSV, and the record of what they rest on, with any `notes`.

    The record also has all that the report shows, since a CSV file may be changed in Excel.
    """
    inputs = adviser.fit.inputs
    hashes = input_hashes(inputs)
    record = {"format": 1, "year": inputs.year, "runs": trial.runs, "years": trial.years, **notes}
    record |= {"hashes": hashes, "plan": part_hashes(plan), "check": _check_figures(adviser)}
    record["keys"] = plan.keys.model_dump(mode="json", exclude_unset=True)
    record["code"] = inputs.code_hash
    shown = tables["performance"], tables["trajectories"].loc[lambda t: t["world"] == BASE]
    for name, table in zip(TABLES, shown, strict=True):
        record[name] = json.loads(table.to_json(orient="split", index=False))
    lines = [f' "{key}": {json.dumps(one, ensure_ascii=False)}' for key, one in record.items()]
    written = {trial.out / RECORD: "{\n" + ",\n".join(lines) + "\n}\n"}
    return {**written, **{trial.out / f"{name}.csv": to_csv(tables[name]) for name in TABLES}}


class Saved(NamedTuple):
    """An evaluation, as it was read back."""

    performance: pd.DataFrame
    trajectories: pd.DataFrame
    """Those of the base world."""
    record: Mapping[str, Any]
    changed: list[str]
    """What differs from when it was made. If anything does, it is out of date."""


def _plan_has_changed(inputs: Inputs, record: Mapping[str, Any]) -> bool:
    """evaluation.yml moves on with the stock, so a closed year has the keys that it ran with."""
    is_open = recorded(inputs.folder, inputs.year) is None
    try:
        plan = read_plan(inputs) if is_open else plan_of(inputs, PlanKeys(**record["keys"]))
        return list(part_hashes(plan)) != record["plan"]
    except InputError:
        return True


def _changes(adviser: Adviser, record: Mapping[str, Any]) -> list[str]:
    inputs, then = adviser.fit.inputs, record["hashes"]
    now = input_hashes(inputs)
    changed = [name for name in now | then if now.get(name) != then.get(name)]
    changed += ["year"] * (record["year"] != inputs.year)
    if changed or _plan_has_changed(inputs, record):
        return changed or ["plan"]
    figures = _check_figures(adviser).items()
    same = all(math.isclose(value, record["check"][name], rel_tol=SAME) for name, value in figures)
    return [] if same else ["advice"]


def read_saved(adviser: Adviser) -> Saved | None:
    """The one that is kept with the stock for this year. Raises InputError if it is damaged."""
    folder = usual_folder(adviser.fit.inputs.folder.path, adviser.fit.year)
    if not (folder / RECORD).is_file():
        return None
    try:
        record = json.loads((folder / RECORD).read_bytes())
        performance, trajectories = (pd.DataFrame(**record[name]) for name in TABLES)
        performance = performance.astype({"measure": str, "estimate": float, "se": float})
        trajectories = trajectories.astype({"quantity": str, "year": int, "mean": float})
        return Saved(performance, trajectories, record, _changes(adviser, record))
    except (ValueError, KeyError, TypeError) as error:
        cause = _("the saved closed loop is damaged ({error}); run it again", error=error)
        raise InputError(f"{adviser.fit.inputs.folder.relative(folder)}: {cause}") from None
