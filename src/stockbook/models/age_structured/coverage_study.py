"""How often a forecast's 80% interval holds the truth, with and without the fit's uncertainty."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.advice.forecast import ABC_AFTER
from stockbook.inputs import InputError
from stockbook.inputs.settings import read_yaml
from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.stocks.analysis import Analysis, Record
from stockbook.stocks.year import Inputs

from .advice import adviser_of
from .assumptions import Assumptions
from .fit import fit
from .simulator import Simulation, simulate

ASSESSMENTS = 200


def one_assessment(inputs: Inputs[Assumptions], plan: Simulation, task: Record) -> Record:
    """Draw a stock, assess it, and forecast its SSB two years on at current F."""
    seed = int(np.random.default_rng([plan.seed, task["assessment"]]).integers(2**31))
    drawn = dict(simulate(plan.model_copy(update={"seed": seed}), years_ahead=ABC_AFTER))
    truth = drawn.pop("truth").query("quantity == 'ssb'")["value"].iloc[-1]
    for name in drawn.keys() & inputs.tables.keys():
        drawn[name] = drawn[name].astype({"age": "Int64"})  # as a file's would be read
        drawn[name].attrs = inputs.tables[name].attrs
    ours = replace(inputs, tables=drawn, as_read={}).until(plan.years[1])
    changes = {"method": task["method"], "catch_given": {}, "forecast_runs": 1000}
    result = fit(ours.assuming(changes, _("the study")))
    record: Record = {"status": result.status, "truth": truth}
    if result.status == "failed":
        return record
    # Only forecasts at current F are judged, and they need no simulation of MSY.
    quick = result.inputs.assuming({"msy_statistic": "deterministic"}, _("the study"))
    advice = adviser_of(replace(result, inputs=quick))
    for name, outlook in (("recruitment", advice.from_estimates), ("all", advice.from_draws)):
        if outlook is not None:
            ssb = outlook.summary(outlook.at_current_f()).iloc[ABC_AFTER - 1]
            record |= {f"{name}_lower": ssb["size_lower"], f"{name}_upper": ssb["size_upper"]}
    return record


def summarise(assessments: pd.DataFrame) -> pd.DataFrame:
    """A row for each method and kind of uncertainty. The standard error is the binomial's."""
    rows = []
    for method, group in assessments.groupby("method", sort=False):
        for name in ("recruitment", "all"):
            ends = group.reindex(columns=["truth", f"{name}_lower", f"{name}_upper"]).dropna()
            truth, lower, upper = ends.to_numpy().T
            if not len(truth):
                continue
            coverage = ((lower <= truth) & (truth <= upper)).mean()
            rows.append(
                {
                    "method": method,
                    "forecast_uncertainty": name,
                    "assessments": len(group),
                    "fitted": len(truth),
                    "coverage": coverage,
                    "coverage_se": np.sqrt(coverage * (1 - coverage) / len(truth)),
                    "truth_below": (truth < lower).mean(),
                    "truth_above": (truth > upper).mean(),
                }
            )
    return pd.DataFrame(rows)


def coverage_study(inputs: Inputs[Assumptions], out: Path, count: int | None) -> pd.DataFrame:
    """By both methods, on stocks drawn from the stock's simulation.yml with other seeds."""
    if not (path := inputs.folder.path / "simulation.yml").is_file():
        cause = _("the study draws its stocks from this file, which is missing")
        raise InputError(f"{path}: {cause}")
    plan = read_yaml(path, Simulation)[0]
    tasks = [
        {"method": method, "assessment": number}
        for method in ("vpa", "sam")
        for number in range(count or ASSESSMENTS)
    ]
    hashes = {"design": digest(plan, inputs.assumptions, inputs.settings.seed)}
    study = Analysis(inputs, out, hashes)
    table = study.table(partial(one_assessment, inputs, plan), tasks, _("Assessments"))
    summary = summarise(table).round(4)
    study.save({"assessments": table, "summary": summary})
    return summary
