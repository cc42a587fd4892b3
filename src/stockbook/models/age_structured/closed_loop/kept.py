"""One run's data in one year, as a stock's folder that any command can take."""

import json
from pathlib import Path

import numpy as np

from stockbook.advice.rule import ABC_AFTER
from stockbook.inputs import yaml_file
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv

from ..tables import TABLES
from .future_data import Records
from .loop import run_loop
from .procedures import Assessed
from .world import TrueStock, World


def kept_files(
    world: World, assessor: Assessed, records: Records, run: int, year: int
) -> dict[Path, str | bytes | None]:
    """By their names in the folder. The run, which counts from 1, is made again by itself."""
    stock, years_on = TrueStock(world, range(run - 1, run)), year - world.schedule.today
    runs = run_loop(stock, assessor, years_on + ABC_AFTER)
    abc, estimated = runs.abc[:, 0], runs.estimated_ssb[-1, 0]
    keys = records.assumptions_in(year)
    # The loop limits the change from the catch of the year between, which a stock does not know.
    # So the stock has no limit, and is given the ABC where the limit set it.
    if years_on and keys.pop("catch_change_limit", None) is not None:
        ends = assessor.quotas.limits.hold(
            np.array([0, np.inf]), stock.last_catch, year + ABC_AFTER
        )
        if abc[-1] > 0 and abc[-1] in ends:
            keys["catch_given"] = keys.get("catch_given", {}) | {year + ABC_AFTER: abc[-1].item()}
    today = records.inputs.settings
    settings = {
        "name": str(_("{stock}, run {run} of a closed loop", stock=today.name[:150], run=run)),
        "model": today.model,
        "years": [year],
        "data": "simulated",
        "data_note": str(_("Its data after {year} are simulated.", year=world.schedule.today)),
        "language": today.language,
        "seed": today.seed,
        "assumptions": keys,
    }
    record = {
        "run": run,
        "year": year,
        "abc_year": year + ABC_AFTER,
        "abc": stock.last_abc.item(),
        "refit_failed": bool(np.isnan(abc[-1])),
        "estimated_ssb": None if np.isnan(estimated) else estimated,
        "true_ssb": runs.ssb[years_on - 1, 0] if years_on else None,
    }
    files: dict[str, str | bytes | None] = {f"{table.name}.csv": None for table in TABLES}
    for name, table in records.tables_in(year, stock.samples).items():
        files[f"{name}.csv"] = to_csv(table)
    for own in assessor.years[0].inputs.equations.own:
        files[own.given.replace("\\", "/").rpartition(":")[0]] = own.source
    files["stock.yml"] = yaml_file.written(settings)
    files["loop.json"] = json.dumps(record, indent=2) + "\n"
    return {Path(name): content for name, content in files.items()}
