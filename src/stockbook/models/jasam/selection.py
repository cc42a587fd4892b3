"""Search the paper's 15,360 candidates, stepwise or whole, for each kind of natural mortality."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, product
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from stockbook.diagnostics.retrospective import Retrospective
from stockbook.inference.optimise import optimise, short_of_breakdown
from stockbook.inference.problem import Optimum, Problem
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import _
from stockbook.stocks.analysis import Record
from stockbook.stocks.search import rank, score, search_of, select_command
from stockbook.stocks.setup import Setup
from stockbook.stocks.year import Inputs

from .advice import biomass_two_years_on
from .assumptions import Assumptions
from .fit import TYINGS, CrabFit, prepare

PROCESSES, CRITERIA = ("constant", "rw1", "rw2"), ("aic", "bic")
SHARED = ("cv_multiplier", "catch_limit", "shock_year", "fixed")
SWITCHES = ("m_post_molt", "m_female", "f_correlation_change", "hyperstability")
OPTIONS: dict[str, list] = {
    "m_groups": [list(accumulate((0, *breaks))) for breaks in product((0, 1), repeat=5)],
    **{switch: [False, True] for switch in SWITCHES},
    "molt_varies": [True, False],
    "f_correlation": list(TYINGS),
}
FAMILY = ("m_process", "hyperstability", "molt_varies")  # the options that move a fit most
TOWARDS_THE_EDGE = (-1.0, -2.0, -3.0)  # the log SD of a walk whose M is drifting to zero
PEELS, LEADERS = 7, 8
M_START = "proper"  # with a flat start, most candidates with several walks of M have no optimum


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


def starting_fit(inputs: Inputs[Assumptions], candidate: Record) -> Optimum:
    """The fit of the simplest candidate that shares this one's `FAMILY` of options.

    Every candidate starts from that, so results do not depend on the order of fitting.
    """
    options = simplest(candidate["m_process"]) | {key: candidate[key] for key in FAMILY}
    plain = inputs.assuming(options | {"fixed": {}}, _("a candidate"))
    return CrabFit.of(prepare(plain)).solution.optimum


def _family(candidate: Record) -> tuple[object, ...]:
    return tuple(candidate[key] for key in FAMILY)


@dataclass(frozen=True)
class Candidates:
    """Fits candidates to one year's data, with the proper start for M."""

    inputs: Inputs[Assumptions]
    likes: Mapping[tuple[object, ...], Optimum]
    """The `starting_fit` of each family."""

    @classmethod
    def of(cls, inputs: Inputs[Assumptions]) -> Self:
        inputs = inputs.assuming({"m_start": M_START}, _("a candidate"))
        families = {_family(candidate): candidate for candidate in all_candidates()}
        fits = run_all(partial(starting_fit, inputs), list(families.values()))
        return cls(inputs, dict(zip(families, fits, strict=True)))

    def _setup(self, candidate: Record) -> Setup:
        return prepare(self.inputs.assuming(candidate, _("a candidate")))

    def _optimise(self, candidate: Record, problem: Problem) -> Optimum:
        like = self.likes[_family(candidate)]
        found = optimise(problem, like=like)
        if found.broke_down and (name := problem.loosest_walk(found.mode)):
            return short_of_breakdown(problem, name, TOWARDS_THE_EDGE, 1, like) or found
        return found

    def score(self, candidate: Record) -> Record:
        """Its information criteria and status."""
        return score(partial(self._setup, candidate), partial(self._optimise, candidate))

    def review(self, task: Record) -> Record:
        """The `retrospective_scores` of a candidate, with a second try for a peel that fails."""
        candidate = task["retrospective"]
        like = self.likes[_family(candidate)]
        fitted = CrabFit.of(self._setup(candidate), like)
        first = Retrospective.of(fitted, PEELS).peels
        peels = [_with_walks_held(fitted, one) if one.status == "failed" else one for one in first]
        scores = _scores(Retrospective(fitted, peels))
        failed_at_first = sum(peel.status == "failed" for peel in first)
        return scores | {"held_peels": failed_at_first - scores["failed_peels"]}

    def under_other_priors(self, task: Record) -> Record:
        """A candidate's AIC if the SDs of M's start are halved, or doubled, or it is flat."""
        candidate = task["priors"]
        setup = self._setup(candidate)
        log_sd = setup.problem.data.yearly["m_prior_log_sd"]
        like = self._optimise(candidate, setup.problem)

        def aic(other: Setup, again: bool = True) -> float | None:
            return score(lambda: other, partial(optimise, like=like, again=again))["aic"]

        return {
            "aic_halved": aic(setup.with_yearly(m_prior_log_sd=log_sd - np.log(2))),
            "aic_doubled": aic(setup.with_yearly(m_prior_log_sd=log_sd + np.log(2))),
            # A flat start often has no optimum, and further searches for one are slow.
            "aic_flat": aic(self._setup(candidate | {"m_start": "flat"}), again=False),
        }


def _with_walks_held(fitted: CrabFit, peel: CrabFit) -> CrabFit:
    """With fewer years, an M near zero can draw its walk's SD up until the approximation breaks
    down. This fits the peel again, with those SDs as all the years estimate them."""
    sds = {name: fitted.parameter(name) for name in peel.setup.problem.walk_sds.values()}
    return fitted.refit_to(peel.setup.holding(sds)) if sds else peel


def retrospective_scores(fitted: CrabFit) -> Record:
    """Equation 41 and equation 42: Mohn's rho of the biomass, past and forecast."""
    return _scores(Retrospective.of(fitted, PEELS))


def _scores(retro: Retrospective[CrabFit]) -> Record:
    statuses = [peel.status for peel in retro.peels]
    return {
        "rho_past": retro.rho("biomass"),
        "rho_future": retro.forecast_rho("biomass", biomass_two_years_on),
        "peels": len(statuses),
        "boundary_peels": statuses.count("boundary"),
        "failed_peels": statuses.count("failed"),
    }


def _can_win(rows: list[Record]) -> list[Record]:
    """Near a breakdown the likelihood is inflated, so a fit that was held there is left out."""
    return [row for row in rows if row["status"] != "failed" and not row.get("held")]


def _best(rows: list[Record], process: str, criterion: str) -> Record | None:
    usable = [row for row in _can_win(rows) if row["m_process"] == process]
    return min(usable, key=lambda row: row[criterion], default=None)


def _leaders(rows: list[Record]) -> list[Record]:
    """By AIC, the best candidate for each kind of M and number of its groups: the first few."""
    leaders: dict[object, Record] = {}
    for row in sorted(_can_win(rows), key=lambda row: row["aic"]):
        leaders.setdefault((row["m_process"], max(row["m_groups"])), row)
    return list(leaders.values())[:LEADERS]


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
    return table.assign(m_groups=table["m_groups"].map(str), m_start=M_START)


def select(inputs: Inputs[Assumptions], out: Path, exhaustive: bool) -> pd.DataFrame:
    """Rank the candidates, review the best of each kind, and save the tables in `out`."""
    search, candidates = search_of(inputs, out, SHARED), Candidates.of(inputs)

    def run(tasks: list[Record], progress: str) -> list[Record]:
        scores = search.run(candidates.score, tasks, progress)
        return [task | result for task, result in zip(tasks, scores, strict=True)]

    def further(
        rows: list[Record], name: str, function: Callable[[Record], Record], progress: str
    ) -> pd.DataFrame:
        results = search.run(function, [{name: _options(row)} for row in rows], progress)
        joined = [row | result for row, result in zip(rows, results, strict=True)]
        return _frame(joined).drop(columns="held")

    rows = run(all_candidates(), _("Candidates")) if exhaustive else stepwise(run)
    best = [
        {"criterion": criterion} | row
        for process, criterion in product(PROCESSES, CRITERIA)
        if (row := _best(rows, process, criterion))
    ]
    table = rank(_frame(rows), "aic", {"converged": 0, "boundary": 0, "held": 1, "failed": 2})
    tables = {"models": table}
    if best:
        tables["best"] = further(
            best, "retrospective", candidates.review, _("Retrospective of the best")
        )
        tables["priors"] = further(
            _leaders(rows), "priors", candidates.under_other_priors, _("Other priors")
        )
    check = starting_fit(candidates.inputs, simplest("rw2")).log_likelihood
    command = select_command(inputs, out, exhaustive)
    search.save(tables, command=command, exhaustive=exhaustive, check=check, m_start=M_START)
    return table
