"""Search the paper's 15,360 candidates, stepwise or whole, for each kind of natural mortality."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import accumulate, product
from pathlib import Path

import pandas as pd

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.inference.problem import Optimum
from stockbook.runtime.ledger import Record
from stockbook.runtime.sentences import _
from stockbook.stocks.search import Search, rank, score
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .fitted import CrabFit
from .parameters import TYINGS
from .population import biomass_two_years_on
from .setup import prepare

PROCESSES, CRITERIA = ("constant", "rw1", "rw2"), ("aic", "bic")
SHARED = ("cv_multiplier", "catch_limit", "shock_year", "fixed")
SWITCHES = ("m_post_molt", "m_female", "f_correlation_change", "hyperstability")
OPTIONS: dict[str, list] = {
    "m_groups": [list(accumulate((0, *breaks))) for breaks in product((0, 1), repeat=5)],
    **{switch: [False, True] for switch in SWITCHES},
    "molt_varies": [True, False],
    "f_correlation": list(TYINGS),
}


def simplest(process: str) -> Record:
    """The candidate with this kind of M and the first of every other option."""
    return {"m_process": process} | {key: values[0] for key, values in OPTIONS.items()}


def all_candidates() -> list[Record]:
    """Every combination of the options."""
    keys = ["m_process", *OPTIONS]
    return [dict(zip(keys, row, strict=True)) for row in product(PROCESSES, *OPTIONS.values())]


def neighbours(candidate: Record) -> Iterator[Record]:
    """Candidates that differ in one option, or in one break between the groups of M."""

    def breaks(groups: list[int]) -> set[int]:
        return {i for i in range(1, 6) if groups[i] != groups[i - 1]}

    for key, values in OPTIONS.items():
        for value in values:
            if key == "m_groups" and len(breaks(value) ^ breaks(candidate[key])) != 1:
                continue
            if value != candidate[key]:
                yield candidate | {key: value}


def score_candidate(
    inputs: Inputs[Assumptions], likes: Mapping[str, Optimum], candidate: Record
) -> Record:
    """Fit one candidate, starting from the fit in `likes` for its kind of M."""
    like = likes.get(candidate["m_process"])
    return score(lambda: prepare(inputs.assuming(candidate, _("a candidate"))), like)


def starting_fit(inputs: Inputs[Assumptions], process: str) -> Optimum:
    """Every candidate starts from the simplest of its kind, so results do not depend on order."""
    plain = inputs.assuming(simplest(process) | {"fixed": {}}, _("a candidate"))
    return CrabFit.of(prepare(plain)).solution.optimum


def retrospective_scores(fitted: CrabFit) -> Record:
    """Equation 41 and equation 42: Mohn's rho of the biomass, past and forecast."""
    retro = Retrospective.of(fitted, 7)
    statuses = [peel.status for peel in retro.peels]
    return {
        "rho_past": retro.rho("biomass"),
        "rho_future": retro.forecast_rho("biomass", biomass_two_years_on),
        "peels": len(statuses),
        "boundary_peels": statuses.count("boundary"),
        "failed_peels": statuses.count("failed"),
    }


def _review(inputs: Inputs[Assumptions], likes: Mapping[str, Optimum], task: Record) -> Record:
    candidate = task["retrospective"]
    setup = prepare(inputs.assuming(candidate, _("a candidate")))
    return retrospective_scores(CrabFit.of(setup, likes[candidate["m_process"]]))


def _best(rows: list[Record], process: str, criterion: str) -> Record | None:
    usable = [row for row in rows if row["m_process"] == process and row["status"] != "failed"]
    return min(usable, key=lambda row: row[criterion], default=None)


def _options(row: Record) -> Record:
    return {key: row[key] for key in ("m_process", *OPTIONS)}


def stepwise(run: Callable[[list[Record], str], list[Record]]) -> list[Record]:
    """Fit the neighbours of each of the six leaders until no leader changes."""
    rows: list[Record] = []
    waiting = [simplest(process) for process in PROCESSES]
    step = 0
    while waiting:
        step += 1
        rows += run(waiting, _("Step {number}", number=step))
        fitted, waiting = [_options(row) for row in rows], []
        for process, criterion in product(PROCESSES, CRITERIA):
            leader = _best(rows, process, criterion) or simplest(process)
            for candidate in neighbours(_options(leader)):
                if candidate not in fitted and candidate not in waiting:
                    waiting.append(candidate)
    return rows


def _frame(rows: list[Record]) -> pd.DataFrame:
    table = pd.DataFrame(rows).drop(columns=["n_observations", "aicc"], errors="ignore")
    return table.assign(m_groups=table["m_groups"].map(str))


def select(inputs: Inputs[Assumptions], out: Path, exhaustive: bool) -> pd.DataFrame:
    """Rank the candidates, review the best of each kind, and save both tables in `out`."""
    search = Search(inputs, out, SHARED, exhaustive)
    likes = {process: starting_fit(inputs, process) for process in PROCESSES}

    def run(tasks: list[Record], progress: str) -> list[Record]:
        scores = search.run(partial(score_candidate, inputs, likes), tasks, progress)
        return [task | result for task, result in zip(tasks, scores, strict=True)]

    rows = run(all_candidates(), _("Candidates")) if exhaustive else stepwise(run)
    best = [
        {"criterion": criterion} | row
        for process, criterion in product(PROCESSES, CRITERIA)
        if (row := _best(rows, process, criterion))
    ]
    tasks = [{"retrospective": _options(row)} for row in best]
    reviews = search.run(partial(_review, inputs, likes), tasks, _("Retrospective of the best"))
    best = [row | review for row, review in zip(best, reviews, strict=True)]
    table = rank(_frame(rows), "aic", {"converged": 0, "boundary": 0, "failed": 1})
    tables = {"models": table}
    if best:
        tables["best"] = _frame(best)
    search.save(tables, exhaustive=exhaustive, check=likes["rw2"].log_likelihood)
    return table
