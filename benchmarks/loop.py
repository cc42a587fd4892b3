"""The refits of a closed loop. `python loop.py JOB ARGUMENT ...` prints one JSON line.

`refits` times ours, and writes the data of its first runs. `one_by_one` and baselines/tmb.R then
fit those same data year by year, each from the fit of the year before.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import stockbook
from stockbook.stocks.vintages import read_inputs

YEARS = 20
Result = dict[str, Any]


def refits(stock: str, runs: str, kept: str, out: str) -> Result:
    """The CPU seconds for a refit, with its share of the true stock and the advice, once compiled.

    `ssb` is the estimate of each year's refit, in each of the `kept` runs.
    """
    from stockbook.models.age_structured.advice import adviser_of
    from stockbook.models.age_structured.closed_loop.evaluation import set_up
    from stockbook.models.age_structured.closed_loop.future_data import Records
    from stockbook.models.age_structured.closed_loop.loop import run_loop
    from stockbook.models.age_structured.closed_loop.plan import read_plan
    from stockbook.models.age_structured.closed_loop.world import TrueStock
    from stockbook.stocks.loop_options import LoopOptions

    fit = stockbook.load(stock).fit()
    adviser = fit.once(adviser_of)
    loop = set_up(read_plan(fit.inputs), adviser, LoopOptions(Path(out), int(runs), YEARS))
    world, assessor = loop.worlds["base"], loop.procedures["assessment"]
    records = Records.of(fit, adviser, adviser.points, world.schedule)
    for run in range(int(kept)):
        run_loop(one := TrueStock(world, range(run, run + 1)), assessor, YEARS)
        (folder := Path(out, str(run))).mkdir(parents=True)
        for name, table in records.tables_in(fit.year + YEARS - 2, one.samples).items():
            table.to_csv(folder / f"{name}.csv", index=False)
        settings = {"name": "run", "model": "age-structured"}
        settings["years"] = list(range(fit.year, fit.year + YEARS - 1))
        settings["assumptions"] = dict(fit.inputs.settings.assumptions)
        (folder / "stock.yml").write_text(yaml.safe_dump(settings))
    began = time.process_time()
    ssb = run_loop(TrueStock(world, range(int(runs))), assessor, YEARS).estimated_ssb[1:]
    seconds = (time.process_time() - began) / ssb.size
    return {"seconds": seconds, "ssb": ssb[:, : int(kept)].T.ravel().tolist()}


def rules(stock: str) -> Result:
    """The CPU seconds for 1,000 runs of each procedure in the base world: the best of three."""
    from stockbook.models.age_structured.advice import adviser_of
    from stockbook.models.age_structured.closed_loop.evaluation import set_up, some_runs
    from stockbook.models.age_structured.closed_loop.plan import PlanKeys, plan_of
    from stockbook.stocks.loop_options import LoopOptions

    procedures = {
        "carry-over": {"quota_used": 0.9, "carry_over": 0.1},
        "limits each way": {"catch_change_limit": {"up": 0.2, "down": 0.1, "until": 2030}},
        "both": {"quota_used": 0.8, "carry_over": 0.15, "catch_change_limit": 0.3},
        "index rule": {"index_rule": "cpue"},
    }
    fit = stockbook.load(stock).fit()
    plan = plan_of(fit.inputs, PlanKeys(procedures=procedures))
    loop = set_up(plan, fit.once(adviser_of), LoopOptions(Path(), 1000, YEARS))

    def seconds(name: str) -> float:
        began = time.process_time()
        for runs in ([0, 500], [500, 1000]):
            some_runs(loop, {"world": "base", "procedure": name, "runs": runs})
        return time.process_time() - began

    names = ["assessment", *procedures]
    best = np.min([[seconds(name) for name in names] for _round in range(3)], axis=0)
    return {"seconds": dict(zip(names, best, strict=True))}


def one_by_one(out: str) -> Result:
    """For the code of b77fb2f, which tunes one VPA at a time. It has our tolerance and our check
    of the solution, and its time leaves out reading the files and setting the model up."""
    from stockbook.models.age_structured.vpa.setup import prepare
    from stockbook.models.age_structured.vpa.tuning import Tuning

    seconds, ssb = 0.0, []
    for folder in sorted(Path(out).iterdir()):
        today, *later = (prepare(read_inputs(folder, one)) for one in stockbook.load(folder).years)
        log_tuned = Tuning.of(today, 0).best()
        for vpa in later:
            began, tuning = time.process_time(), Tuning.of(vpa, 0)
            log_tuned = tuning.descend(log_tuned, 1e-4)
            cohorts = vpa.final(log_tuned[None])
            ssb.append(np.nan if tuning.flaw(log_tuned) else vpa.data.ssb(*cohorts)[0, -1])
            seconds += time.process_time() - began
    return {"seconds": seconds / len(ssb), "ssb": ssb}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
