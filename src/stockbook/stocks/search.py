"""What the models' searches share: scoring, ranking, and saving with the hashes of the inputs."""

import json
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stockbook.inference.problem import Optimum, Problem
from stockbook.inputs import InputError
from stockbook.runtime.hashes import digest
from stockbook.runtime.ledger import Record, resume
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv, write_files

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


@dataclass(frozen=True)
class Search:
    """A search among candidate models, and the folder that it is saved in."""

    inputs: Inputs
    out: Path
    shared: Sequence[str]
    """The assumptions that every candidate takes from stock.yml."""
    exhaustive: bool = False

    @property
    def hashes(self) -> dict[str, str]:
        """Of each table and of the shared assumptions, to tell when a saved search is stale."""
        assumptions = self.inputs.assumptions.model_dump(mode="json", include=set(self.shared))
        fitted = [table.name for table in self.inputs.model.tables if not table.optional]
        data = self.inputs.data_hashes
        of_advice = ("harvest_rule", "future_biology")
        own = [one for one in self.inputs.named_equations.own if one.key not in of_advice]
        shared = digest(assumptions, *((one.key, one.given, one.source) for one in own))
        return {name: data[name] for name in fitted} | {"assumptions": shared}

    def run(
        self, function: Callable[[Record], Record], tasks: Sequence[Record], progress: str
    ) -> list[Record]:
        """Do the tasks that an interrupted search has not done, under the heading `progress`."""
        signature = digest(self.hashes, self.inputs.year, self.inputs.code_hash)[:16]
        return resume(self.out / "progress.jsonl", signature, function, tasks, progress)

    def command(self, out: Path) -> str:
        """The command that repeats this search into `out`."""
        stock, year = self.inputs.folder.path.name, str(self.inputs.year)
        words = ["stockbook", "select", stock, "--year", year, "--out", out.as_posix()]
        if self.exhaustive:
            words.append("--all")
        return shlex.join(words)

    @property
    def book_command(self) -> str:
        """The command that saves a search where the report looks for it."""
        return self.command(
            Path("data", self.inputs.folder.path.name, "selection", str(self.inputs.year))
        )

    def save(self, tables: Mapping[str, pd.DataFrame], **notes: object) -> None:
        """Write each table as a CSV file, and search.json with the hashes and any `notes`."""
        record = {"format": 1, "command": self.command(self.out), "hashes": self.hashes}
        record |= {"code": self.inputs.code_hash, **notes}
        files = {self.out / f"{name}.csv": to_csv(table) for name, table in tables.items()}
        write_files({**files, self.out / "search.json": json.dumps(record, indent=2) + "\n"})

    def saved(self) -> "Saved | None":
        """What an earlier run left in `out`."""
        if not (path := self.out / "search.json").is_file():
            return None
        try:
            record = json.loads(path.read_text("utf-8"))
            changed = [key for key, value in self.hashes.items() if record["hashes"][key] != value]
            tables = {path.stem: pd.read_csv(path) for path in self.out.glob("*.csv")}
            return Saved(tables["models"], tables, record["command"], changed, record)
        except (ValueError, KeyError) as error:
            cause = _("the saved search is damaged ({error}); run it again", error=error)
            raise InputError(f"{self.out}: {cause}") from None


class Saved(NamedTuple):
    """A search, as it was read back."""

    models: pd.DataFrame
    tables: Mapping[str, pd.DataFrame]
    """All that it wrote, by name."""
    command: str
    changed: list[str]
    """The inputs that differ from those searched."""
    record: Record

    @property
    def best(self) -> pd.DataFrame | None:
        """The winners, where the search names any."""
        return self.tables.get("best")
