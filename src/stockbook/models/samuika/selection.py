"""The paper's 223 candidates: whether, when and how recruitment shifted."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from stockbook.inference.optimise import optimise, short_of_breakdown
from stockbook.inference.problem import Optimum, Problem
from stockbook.inference.state_space import unpack
from stockbook.inputs import InputError
from stockbook.runtime.cache import cached
from stockbook.runtime.parallel import run_all
from stockbook.runtime.sentences import _
from stockbook.stocks.analysis import Record
from stockbook.stocks.search import rank, score, search_of, select_command
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .fit import prepare, regime_name

SEARCHED = ("shifts", "regimes", "per_regime", "per_stock")
SHARED = ("m", "stock_recruit", "catch_equation", "fixed")
COLUMNS = ["pattern", "shift1", "shift2", "per_regime", "per_stock", "n_parameters"]
TOWARDS_THE_EDGE = (-1, -0.5, -0.3, -0.2, -0.1, 0, 0.1, 0.2)  # added to log q at a breakdown


def shared(inputs: Inputs[Assumptions]) -> tuple[str, ...]:
    """`catch_limit` counts only if set, so that searches saved without that key stay current."""
    return (*SHARED, "catch_limit") if inputs.assumptions.catch_limit else SHARED


def held(inputs: Inputs[Assumptions]) -> set[str]:
    """Which of a and b are held at one value, and so cannot differ by regime or stock."""
    return {key.removeprefix("log_") for key in inputs.assumptions.fixed} & {"a", "b"}


def _timings(inputs: Inputs[Assumptions], data: SquidData) -> list[Record]:
    """One shift, or two that return to the first regime or reach a third."""
    early, late = (
        [year for year in range(first, last + 1) if data.years[1] < year <= inputs.year]
        for first, last in inputs.assumptions.shift_windows
    )
    timings: list[Record] = [{"shifts": [year], "regimes": [0, 1]} for year in early]
    for first, second, regimes in product(early, late, ([0, 1, 0], [0, 1, 2])):
        if first < second:
            timings.append({"shifts": [first, second], "regimes": regimes})
    return timings


def candidates(inputs: Inputs[Assumptions], data: SquidData) -> list[Record]:
    """At least one of a and b is common to the stocks: otherwise the scale is not estimable."""
    can_differ = [name for name in ("a", "b") if name not in held(inputs)]
    by_stock = [None, *can_differ] if len(data.stocks) > 1 else [None]
    found: list[Record] = [
        {"shifts": [], "regimes": [0], "per_regime": None, "per_stock": per_stock}
        for per_stock in by_stock
    ]
    for timing, per_regime, per_stock in product(_timings(inputs, data), can_differ, by_stock):
        if per_stock in (None, per_regime):
            found.append(timing | {"per_regime": per_regime, "per_stock": per_stock})
    return found


def _kind(candidate: Record) -> str:
    return repr([candidate[key] for key in SEARCHED if key != "shifts"])


def _optimise(data: SquidData, like: Optimum | None, problem: Problem) -> Optimum:
    """The approximation breaks down at a very high F, which a stock's catchability leads to."""
    found = optimise(problem, like=like, again=False)
    if found.status == "failed" and not found.broke_down:
        found = optimise(problem)
    if not found.broke_down:
        return found
    log_f = unpack(problem.model.effect_shapes, found.mode.effects)["log_f"]
    most_fished = log_f.max(axis=0).argmax()
    for index, stock in zip(data.indices, data.stock_of_index, strict=True):
        if stock == most_fished and (name := f"log_q[{index}]") in found.values:
            ladder = [round(found.values[name], 1) + step for step in TOWARDS_THE_EDGE]
            return short_of_breakdown(problem, name, ladder, TOWARDS_THE_EDGE.index(-0.2)) or found
    return found


def _score(
    inputs: Inputs[Assumptions], data: SquidData, likes: Mapping[str, Optimum], candidate: Record
) -> Record:
    search = partial(_optimise, data, likes.get(_kind(candidate)))
    return score(lambda: prepare(inputs.assuming(candidate, _("a candidate")), data=data), search)


def scorer(
    inputs: Inputs[Assumptions], data: SquidData, tasks: list[Record]
) -> Callable[[Record], Record]:
    """Candidates that differ only in timing start from their middle one, whatever the order."""
    likes = {}
    for kind in set(map(_kind, tasks)):
        alike = [task for task in tasks if _kind(task) == kind]
        if len(alike) == 1:
            continue
        with suppress(InputError):  # which `score` reports for each of them
            middle = inputs.assuming(alike[len(alike) // 2], _("a candidate"))
            if (found := optimise(prepare(middle, data=data).problem)).status != "failed":
                likes[kind] = found
    return partial(_score, inputs, data, likes)


def _described(candidate: Record) -> Record:
    """A candidate's own columns of the ranking."""
    shifts = candidate["shifts"]
    return {
        "pattern": "".join(map(regime_name, candidate["regimes"])),
        "shift1": shifts[0] if shifts else None,
        "shift2": shifts[1] if len(shifts) > 1 else None,
        "per_regime": candidate["per_regime"] or "none",
        "per_stock": candidate["per_stock"] or "none",
    }


def tabulate(tasks: list[Record], scores: list[Record]) -> pd.DataFrame:
    """The candidates with their scores, best first."""
    rows = [_described(task) | result for task, result in zip(tasks, scores, strict=True)]
    table = pd.DataFrame(rows).astype({"shift1": "Int64", "shift2": "Int64"})
    # A recruitment SD of zero in a short regime buys likelihood, so such fits rank beneath.
    ranked = rank(table, "aicc", {"converged": 0, "boundary": 1, "held": 1, "failed": 2})
    return ranked[[*COLUMNS, "log_likelihood", "aicc", "delta_aicc", "status", "reason"]]


def ranking(inputs: Inputs[Assumptions]) -> pd.DataFrame:
    """The table of `select`, for a report: it is quick enough to need no saved search."""
    data = arrange(inputs)
    tasks = candidates(inputs, data)
    key = (search_of(inputs, Path(), shared(inputs)).hashes, inputs.equations, inputs.year, tasks)
    # The scores are kept and not their table, in which a reason would stay in one language.
    scores = cached("ranking", key, lambda: run_all(scorer(inputs, data, tasks), tasks))
    return tabulate(tasks, scores)


def select(inputs: Inputs[Assumptions], out: Path, exhaustive: bool) -> pd.DataFrame:
    """The grid is small, so it is always fitted whole."""
    data = arrange(inputs)
    search, tasks = search_of(inputs, out, shared(inputs)), candidates(inputs, data)
    table = tabulate(tasks, search.run(scorer(inputs, data, tasks), tasks, _("Candidates")))
    search.save({"models": table}, command=select_command(inputs, out, exhaustive))
    return table
