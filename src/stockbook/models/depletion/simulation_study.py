"""The paper's simulation study (its Table 4): how far each method is from a known truth."""

import shlex
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.stocks.analysis import Analysis, Record
from stockbook.stocks.year import Inputs

from . import simulator
from .assumptions import Assumptions
from .data import arrange
from .estimate import Effort, estimate
from .outcome import ABUNDANCES
from .simulator import BUCKET_KG, LENGTH_WEIGHT, SCENARIOS, simulate_season

EFFORT = Effort(Assumptions().draws, seed=0)
"""An assessment's own."""


def study_season(seed: int, scenario: str, number: int) -> simulator.Simulated:
    rng = np.random.default_rng([seed, list(SCENARIOS).index(scenario), number])
    return simulate_season(SCENARIOS[scenario], rng, date(2000, 3, 6))


def analysis_of(inputs: Inputs[Assumptions], out: Path) -> Analysis:
    """Return the study, which rests on the sampler's settings and on what the simulator draws."""
    catches = [study_season(inputs.settings.seed, name, 0).catch for name in SCENARIOS]
    return Analysis(inputs, out, {"design": digest(EFFORT, catches)}, "study.json")


def without_its_data(inputs: Inputs[Assumptions]) -> Inputs[Assumptions]:
    """A stock's seed, with the simulator's buckets and no tables."""
    plain = replace(inputs, tables={}, assumptions=Assumptions())
    return plain.assuming({"catch_unit_kg": BUCKET_KG}, _("the study"))


def run_season(inputs: Inputs[Assumptions], task: Record) -> Record:
    """Simulate the task's season, fit it by the task's method, and compare with the truth."""
    seed, method = inputs.settings.seed, task["method"]
    simulated = study_season(seed, task["scenario"], task["season"])
    tables = {"catch": simulated.catch, "lengths": simulated.lengths}
    season = arrange(replace(inputs, tables=tables))
    effort = EFFORT._replace(seed=seed + task["season"])
    outcome = estimate(season, LENGTH_WEIGHT, method, "bayes", effort)
    result: Record = {"fished_days": season.fished_days}
    if not outcome.table:
        return result
    result["status"] = outcome.status
    for name in ABUNDANCES.values():
        found, truth = outcome.table[name], simulated.truth[name]
        result[f"{name}_ratio"] = found.value / truth
        result[f"{name}_covered"] = bool(found.lower <= truth <= found.upper)
        result[f"{name}_r_hat"] = outcome.statistics["r_hat"][name]
    return result


def _accuracy(fitted: pd.DataFrame, name: str, rng: np.random.Generator) -> Record:
    """The median ratio's Monte Carlo error is by the bootstrap, and the coverage's binomial."""
    ratios = fitted[f"{name}_ratio"]
    resampled = np.median(rng.choice(ratios, (2000, len(ratios))), axis=1)
    coverage = fitted[f"{name}_covered"].astype(float).mean()
    return {
        "estimated": len(fitted),
        "unconverged": int((fitted["status"] == "failed").sum()),
        "unbounded": int((fitted["status"] == "boundary").sum()),
        "ratio": ratios.median(),
        "ratio_se": resampled.std(),
        "coverage": coverage,
        "coverage_se": np.sqrt(coverage * (1 - coverage) / len(fitted)),
    }


def summarise(seasons: pd.DataFrame) -> pd.DataFrame:
    """A row for each method, scenario and abundance that has any estimate."""
    rng, rows = np.random.default_rng(0), []
    for (method, scenario), group in seasons.groupby(["method", "scenario"], sort=False):
        for name in ABUNDANCES.values():
            fitted = group.dropna(subset=f"{name}_ratio")
            if len(fitted):
                keys = {"method": method, "scenario": scenario, "quantity": name}
                rows.append({**keys, "seasons": len(group), **_accuracy(fitted, name, rng)})
    return pd.DataFrame(rows)


def study(inputs: Inputs[Assumptions], out: Path, seasons: int, integrated: int) -> pd.DataFrame:
    """Fit `integrated` seasons of each scenario by that model, and `seasons` by the others.

    The stock gives only its seed: every season is simulated from the paper's Table A1.
    """
    counts = {"integrated": integrated, "delury": seasons, "phiri": seasons}
    tasks = [
        {"method": method, "scenario": scenario, "season": number}
        for method, count in counts.items()
        for number in range(count)
        for scenario in SCENARIOS
    ]
    analysis = analysis_of(inputs, out)
    table = analysis.table(partial(run_season, without_its_data(inputs)), tasks, _("Seasons"))
    summary = summarise(table)
    words = ["stockbook", "study", inputs.folder.path.name, "--out", out.as_posix()]
    words += ["--seasons", str(seasons), "--integrated", str(integrated)]
    tables = {"seasons": table.round(4), "summary": summary.round(4)}
    analysis.save(tables, command=shlex.join(words))
    return summary
