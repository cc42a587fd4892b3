"""What the models' searches share: scoring, ranking, and what a saved search rests on."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import get_args

import pandas as pd

from stockbook.inference.problem import Optimum, Problem
from stockbook.inputs import InputError
from stockbook.runtime.errors import Status
from stockbook.runtime.hashes import digest

from .analysis import Analysis, Record, Saved
from .setup import Setup
from .year import Inputs


def score(prepare: Callable[[], Setup], search: Callable[[Problem], Optimum]) -> Record:
    """Fit one candidate by `search`, and give its information criteria and status."""
    try:
        setup = prepare()
    except InputError as error:  # `fixed` names a parameter that this candidate lacks
        blank = dict.fromkeys(("log_likelihood", "n_parameters", "aic", "aicc", "bic"))
        return blank | {"status": "failed", "reason": str(error).partition(": ")[2], "held": ""}
    optimum = search(setup.problem)
    criteria: Record = setup.criteria(optimum)
    if optimum.status == "failed":
        criteria |= dict.fromkeys(("log_likelihood", "aic", "aicc", "bic"))
    return {**criteria, "status": optimum.status, "reason": optimum.reason, "held": optimum.held}


def rank(table: pd.DataFrame, criterion: str, order: Mapping[str, int]) -> pd.DataFrame:
    """Sort by the `order` of the statuses, then by the criterion, with differences from the top.

    A fit that was `held` short of a breakdown has a place of its own in that order.
    """
    kind = table["status"].mask(table["held"].astype(bool), "held")
    values, tier = table[criterion].astype(float), kind.map(order)
    best = values[tier == tier.min()].min()
    table = table.assign(**{criterion: values, f"delta_{criterion}": values - best}, tier=tier)
    ranked = table.sort_values(["tier", criterion], kind="stable", ignore_index=True)
    return ranked.drop(columns=["tier", "held"])


def search_of(inputs: Inputs, out: Path, shared: Sequence[str]) -> Analysis:
    """Return a search among candidates, each of which takes the `shared` keys from stock.yml."""
    assumptions = inputs.assumptions.model_dump(mode="json", include=set(shared))
    of_advice = ("harvest_rule", "future_biology")
    own = [one for one in inputs.named_equations.own if one.key not in of_advice]
    data = inputs.data_hashes
    hashes = {table.name: data[table.name] for table in inputs.model.tables if not table.optional}
    hashes["assumptions"] = digest(assumptions, *((one.key, one.given, one.source) for one in own))
    return Analysis(inputs, out, hashes, "search.json", bool(own))


def select_command(inputs: Inputs, out: Path | None = None, exhaustive: bool = False) -> str:
    """Return the command that runs a search: by default, into the folder that the report reads."""
    stock, year = inputs.folder.path.name, str(inputs.year)
    out = out or Path("data", stock, "selection", year)
    words = ["stockbook", "select", stock, "--year", year, "--out", out.as_posix()]
    return shlex.join(words + ["--all"] * exhaustive)


def saved_search(inputs: Inputs, shared: Sequence[str]) -> Saved | None:
    """Return the search that is kept with the stock for this year, with its `models` and more."""
    out = inputs.folder.path / "selection" / str(inputs.year)
    paths = {out / "models.csv", *out.glob("*.csv")}
    return search_of(inputs, out, shared).saved(
        lambda _record: {path.stem: pd.read_csv(path) for path in paths}
    )


def status_counts(models: pd.DataFrame) -> dict[str, int]:
    """Return how many of the candidates converged, ended at a boundary and failed."""
    return {status: int((models["status"] == status).sum()) for status in get_args(Status)}
