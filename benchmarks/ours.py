"""Stockbook's side of each benchmark. `python ours.py JOB` prints one JSON line."""

import json
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import stockbook
from stockbook.stocks.vintages import read_inputs

ROOT = Path(__file__).parents[1]
Result = dict[str, Any]
REPEATS = 25  # of a job so short that other work on the machine would decide one run


def timed(function: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = function()
    return time.perf_counter() - began, result


def load(name: str) -> stockbook.Stock:
    return stockbook.load(ROOT / "data" / name)


def crab_once() -> Result:
    return {"log_likelihood": load("snow-crab").fit(2020).summary["log_likelihood"]}


def crab() -> Result:
    crab_once()
    seconds, result = timed(crab_once)
    return result | {"seconds": seconds}


def crab_peels() -> Result:
    from stockbook.diagnostics.retrospective import Retrospective

    crab_once()
    seconds, retro = timed(lambda: Retrospective.of(load("snow-crab").fit(2020)))
    fits = [retro.fit, *retro.peels]
    return {"seconds": seconds, "log_likelihood": [f.summary["log_likelihood"] for f in fits]}


def cod_once() -> Result:
    return {"log_likelihood": load("north-sea-cod").fit().summary["log_likelihood"]}


def cod() -> Result:
    """From the arranged arrays, as TMB is timed; and with reading and checking the tables."""
    from stockbook.models.age_structured.sam.fit import SamFit, prepare

    fit = partial(SamFit.of, prepare(read_inputs(load("north-sea-cod").path)))
    return {
        "log_likelihood": fit().summary["log_likelihood"],
        "seconds": min(timed(fit)[0] for _ in range(REPEATS)),
        "with_reading": min(timed(cod_once)[0] for _ in range(REPEATS)),
    }


def production() -> Result:
    """With 16 steps a year and spict's priors, from the arranged arrays, as TMB is timed."""
    from stockbook.models.production.fit import ProductionFit

    priors = {"r": None, "k": None, "n": [2, 2], "first_depletion": [0.8, 10]}
    priors |= dict.fromkeys(("index_to_process", "catch_to_f"), [1, 2])
    first = load("production-simulated").fit(steps_per_year=16, priors=priors)
    fit = partial(ProductionFit.of, first.setup)
    seconds = min(timed(fit)[0] for _ in range(REPEATS))
    return {"log_likelihood": first.summary["log_likelihood"], "seconds": seconds}


def sand_lance() -> Result:
    fit = stockbook.load(ROOT / "tests/reference/sand-lance-season").fit()
    summary = fit.summary
    return {
        "initial": fit.last("initial_abundance"),
        "final": fit.last("final_abundance"),
        "effective": summary["effective_sample_size"]["final_abundance"],
        "fewest_effective": min(summary["effective_sample_size"].values()),
        "r_hat": max(summary["r_hat"].values()),
        "divergences": summary["divergences"],
    }


def advice() -> Result:
    from stockbook.models.jasam.advice import adviser_of
    from stockbook.models.jasam.results import msy_by_period

    fit = load("snow-crab").fit(2020)
    seconds, table = timed(lambda: msy_by_period(fit))
    forecast = timed(fit.once(adviser_of).from_estimates.at_current_f)[0]
    return {"msy": seconds, "forecast": forecast, "found": int(table.frame["MSY (t)"].count())}


def reference_points(files: str) -> Result:
    """Of frasyr's second example, whose files are in this folder. No saved result is read."""
    from stockbook.importers.new_stock import import_stock
    from stockbook.models.age_structured.advice import adviser_of

    with tempfile.TemporaryDirectory() as folder:
        import_stock(Path(files), Path(folder, "stock"))
        units = {"m": 0.5, "terminal_years": 2, "number_unit": 1e6, "weight_unit": "g"}
        advised = adviser_of(
            stockbook.load(Path(folder, "stock")).fit(**units, stock_recruit_ar1=False)
        )
        seconds, points = timed(lambda: advised.points)
    return {"seconds": seconds, **asdict(points), **advised.averaging._asdict()}


def candidates(count: str = "200") -> Result:
    """One fit of each of the twelve shapes comes first, so that compiling is timed apart."""
    from stockbook.models.jasam import selection
    from stockbook.runtime.parallel import as_finished, run_all

    inputs = read_inputs(load("snow-crab").path, 2020)
    score, every = selection.Candidates.of(inputs).score, selection.all_candidates()
    shapes = {(max(one["m_groups"]), one["m_post_molt"]): one for one in reversed(every)}
    compiling = timed(lambda: run_all(score, list(shapes.values())))[0]
    sample = random.Random(1).sample(every, int(count))
    seconds, scores = timed(lambda: [s for _, s in as_finished(score, sample, "Candidates")])
    counts = Counter("held" if one["held"] else one["status"] for one in scores)
    lowest = min(one["aic"] for one in scores if one["status"] != "failed" and not one["held"])
    return {"seconds": seconds, "compiling": compiling, "lowest_aic": lowest, **counts}


def scale(model: str, times: str) -> Result:
    """The second of two fits is timed, since compiling does not grow with the data."""
    import larger

    with tempfile.TemporaryDirectory() as folder:
        fit = getattr(larger, model)(Path(folder), int(times))
        if model == "sand_lance":  # too slow to run twice
            seconds, result = timed(fit)
        else:
            fit()
            seconds, result = timed(fit)
    return {"seconds": seconds, "status": result.status}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
