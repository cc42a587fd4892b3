"""How often the advice on the days left would close a simulated season too late."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.runtime.hashes import digest
from stockbook.runtime.sentences import _
from stockbook.stocks.analysis import Analysis, Record
from stockbook.stocks.year import Inputs

from .assumptions import ISE_BAY_REFERENCE_POINT, Assumptions
from .data import arrange
from .days_left import LEAST_TAKEN, project, share_taken
from .estimate import Effort, estimate
from .simulation_study import study_season, without_its_data
from .simulator import LENGTH_WEIGHT, Simulated

SCENARIOS = ("i", "iii", "v", "vii")  # the long seasons; the others are over before any advice
METHODS = ("delury", "phiri", "integrated")
FIRST_ASKED, ASKED_EVERY = 8, 3  # fished days
SEASONS = 40

Ask = Callable[[int], int | None]
"""From the days fished so far to the further days allowed, or None if no day is named."""


def _ask(
    inputs: Inputs[Assumptions], risk: float, task: Record, simulated: Simulated, fished: int
) -> int | None:
    seed, method = inputs.settings.seed, task["method"]
    dates = simulated.catch["date"].unique()[:fished]
    whole = {"catch": simulated.catch, "lengths": simulated.lengths}
    tables = {name: table[table["date"].isin(dates)] for name, table in whole.items()}
    season = arrange(replace(inputs, tables=tables))
    effort = Effort(inputs.assumptions.draws, seed + task["season"])
    outcome = estimate(season, LENGTH_WEIGHT, method, "bayes", effort).reportable()
    if outcome.status == "failed" or share_taken(outcome.draws) < LEAST_TAKEN:
        return None
    return project(
        season, method, outcome.draws, reference_point=ISE_BAY_REFERENCE_POINT, risk=risk, seed=seed
    ).days_left


def follow(ask: Ask, left: Sequence[float]) -> Record:
    """Ask every few days, and fish on until the last day that is named.

    `left` is the true stock after each fished day. Once it is too late, nothing more is asked.
    """
    true_last_day = int(sum(stock >= ISE_BAY_REFERENCE_POINT for stock in left))
    fished, answers = FIRST_ASKED, []
    while fished <= true_last_day:
        answers.append(days := ask(fished))
        if days is not None and days < ASKED_EVERY:
            fished += days
            break
        fished += ASKED_EVERY
    return {
        "true_last_day": true_last_day,
        "days_fished": min(fished, len(left)),  # a low catch rate may end the season first
        "times_asked": len(answers),
        "day_named": bool(answers) and answers[-1] is not None,
    }


def run_season(inputs: Inputs[Assumptions], risk: float, task: Record) -> Record:
    """One simulated season, managed by one method."""
    simulated = study_season(inputs.settings.seed, task["scenario"], task["season"])
    return follow(partial(_ask, inputs, risk, task, simulated), simulated.left)


def summarise(seasons: pd.DataFrame) -> pd.DataFrame:
    """A row for each method, without the seasons that were too late before anyone asked."""
    rows = []
    for method, group in seasons[seasons["times_asked"] > 0].groupby("method", sort=False):
        days_early = group["true_last_day"] - group["days_fished"]
        late = days_early < 0
        rows.append(
            {
                "method": method,
                "seasons": len(group),
                "too_late": late.mean(),
                "too_late_se": np.sqrt(late.mean() * (1 - late.mean()) / len(group)),
                "day_named": group["day_named"].sum(),
                "late_on_a_named_day": (late & group["day_named"]).sum(),
                "late_with_no_day": (late & ~group["day_named"]).sum(),
                "median_days_early": days_early[~late].median(),
            }
        )
    return pd.DataFrame(rows)


def closing_study(inputs: Inputs[Assumptions], out: Path, count: int | None) -> pd.DataFrame:
    """The stock gives only its seed and its accepted risk: the seasons are the paper's Table A1."""
    tasks = [
        {"method": method, "scenario": SCENARIOS[number % len(SCENARIOS)], "season": number}
        for method in METHODS
        for number in range(count or SEASONS)
    ]
    risk = inputs.assumptions.accepted_risk
    study = Analysis(inputs, out, {"design": digest(inputs.settings.seed, risk)})
    table = study.table(partial(run_season, without_its_data(inputs), risk), tasks, _("Seasons"))
    summary = summarise(table).assign(accepted_risk=risk).round(4)
    study.save({"seasons": table, "summary": summary})
    return summary
