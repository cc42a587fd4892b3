"""The paper's 223 candidates: whether, when and how recruitment shifted."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from stockbook.inference.optimise import Optimum, optimise
from stockbook.inputs import InputError
from stockbook.runtime.cache import cached
from stockbook.runtime.ledger import Record
from stockbook.runtime.parallel import run_all
from stockbook.stocks.search import Search, rank, score
from stockbook.stocks.year import Inputs

from .assumptions import Assumptions
from .data import SquidData, arrange
from .setup import prepare, regime_name

SEARCHED = ("shifts", "regimes", "per_regime", "per_stock")
SHARED = ("m", "stock_recruit", "catch_equation", "fixed")
COLUMNS = ["pattern", "shift1", "shift2", "per_regime", "per_stock", "n_parameters"]


def shared(inputs: Inputs[Assumptions]) -> tuple[str, ...]:
    """`catch_limit` counts only if set, so that searches saved without that key stay current."""
    return (*SHARED, "catch_limit") if inputs.assumptions.catch_limit else SHARED


def held(inputs: Inputs[Assumptions]) -> set[str]:
    """Which of a and b are held at one value, and so cannot differ by regime or stock."""
    return {key.removeprefix("log_") for key in inputs.assumptions.fixed} & {"a", "b"}


def candidates(inputs: Inputs[Assumptions], data: SquidData) -> list[Record]:
    """At least one of a and b is common to the stocks: otherwise the scale is not estimable."""
    early, late = (
        [year for year in range(first, last + 1) if data.years[1] < year <= inputs.year]
        for first, last in inputs.assumptions.shift_windows
    )
    by_stock = [None, "a", "b"] if len(data.stocks) > 1 else [None]
    timings = [([year], [0, 1]) for year in early] + [
        ([first, second], regimes)
        for first, second, regimes in product(early, late, ([0, 1, 0], [0, 1, 2]))
        if first < second
    ]
    kinds = [(regime, stock) for regime in "ab" for stock in by_stock if stock in (None, regime)]
    rows: list[tuple] = [([], [0], None, stock) for stock in by_stock]
    rows += [(*timing, *kind) for timing, kind in product(timings, kinds)]
    return [dict(zip(SEARCHED, row, strict=True)) for row in rows if not held(inputs) & {*row[2:]}]


def _kind(candidate: Record) -> str:
    return repr([candidate[key] for key in SEARCHED if key != "shifts"])


def _score(
    inputs: Inputs[Assumptions], data: SquidData, likes: Mapping[str, Optimum], candidate: Record
) -> Record:
    like = likes.get(_kind(candidate))
    return score(lambda: prepare(inputs.assuming(candidate, "a candidate"), data=data), like)


def scorer(
    inputs: Inputs[Assumptions], data: SquidData, tasks: list[Record]
) -> Callable[[Record], Record]:
    """Candidates that differ only in timing start from their middle one, whatever the order."""
    likes = {}
    for kind in set(map(_kind, tasks)):
        alike = [task for task in tasks if _kind(task) == kind]
        with suppress(InputError):  # which `score` reports for each of them
            middle = inputs.assuming(alike[len(alike) // 2], "a candidate")
            if (found := optimise(prepare(middle, data=data).problem)).status == "converged":
                likes[kind] = found
    return partial(_score, inputs, data, likes)


def tabulate(tasks: list[Record], scores: list[Record]) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "pattern": "".join(map(regime_name, task["regimes"])),
            **dict(zip(("shift1", "shift2"), [*task["shifts"], None, None], strict=False)),
            **{key: task[key] or "none" for key in ("per_regime", "per_stock")},
            **result,
        }
        for task, result in zip(tasks, scores, strict=True)
    ).astype({"shift1": "Int64", "shift2": "Int64"})
    # A recruitment SD of zero in a short regime buys likelihood, so such fits rank beneath.
    ranked = rank(table, "aicc", {"converged": 0, "boundary": 1, "failed": 2})
    return ranked[[*COLUMNS, "log_likelihood", "aicc", "delta_aicc", "status", "reason"]]


def ranking(inputs: Inputs[Assumptions]) -> pd.DataFrame:
    """The table of `select`, for a report: it is quick enough to need no saved search."""
    data = arrange(inputs.tables, inputs.year)
    tasks = candidates(inputs, data)
    key = (Search(inputs, Path(), shared(inputs)).hashes, inputs.code_hash, tasks)
    return cached(
        "ranking", (), key, lambda: tabulate(tasks, run_all(scorer(inputs, data, tasks), tasks))
    )


def select(inputs: Inputs[Assumptions], out: Path, exhaustive: bool) -> pd.DataFrame:
    """The grid is small, so it is always fitted whole."""
    data = arrange(inputs.tables, inputs.year)
    search, tasks = Search(inputs, out, shared(inputs), exhaustive), candidates(inputs, data)
    table = tabulate(tasks, search.run(scorer(inputs, data, tasks), tasks, "Candidates"))
    search.save({"models": table})
    return table
