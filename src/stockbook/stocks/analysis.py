"""A saved analysis: a search, a closed loop or a study, which is too slow to run in a build.

It saves each task's result as it comes, and so resumes after a kill. Its record has the hashes of
what it rests on, so that a report can say when it is out of date.
"""

import json
import logging
import secrets
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from filelock import FileLock, Timeout

from stockbook.runtime.errors import InputError
from stockbook.runtime.hashes import digest
from stockbook.runtime.parallel import as_finished
from stockbook.runtime.process import PROCESS
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.storage import to_csv, write_files

from .year import Inputs

Record = dict[str, Any]
"""Values that are saved as JSON: a task, its result, or an analysis's own record."""
Files = Mapping[Path, str | bytes | None]
OWN_FILES = N_("the stock's files, which its own equations may read")
_THIS_PYTHON = secrets.token_hex(8)
log = logging.getLogger("stockbook")


class Saved(NamedTuple):
    """An analysis, as it was read back."""

    record: Record
    tables: Mapping[str, pd.DataFrame]
    changed: list[str]
    """What differs from when it ran. If anything does, it is out of date."""


@dataclass(frozen=True)
class Analysis:
    """One analysis of one year's inputs, and the folder that it is saved in."""

    inputs: Inputs
    out: Path
    hashes: Mapping[str, str]
    """By name, of all that its results depend on, but for the code."""
    record_name: str = ""
    """Such as search.json. An analysis that no report shows needs no record."""
    has_own_equations: bool = False
    size: tuple[int, ...] = ()
    """Such as the number of runs, where each task's result depends on it."""

    @cached_property
    def _own_files(self) -> str:
        """A stock's own equations may read any of its files, so they all count."""
        files, out = self.inputs.folder.files(self.inputs.year), self.out.resolve()
        is_apart = out != self.inputs.folder.path.resolve()
        return digest(
            {
                name: path.read_bytes().replace(b"\r\n", b"\n")
                for name, path in files.items()
                if not (is_apart and path.resolve().is_relative_to(out))
            }
        )

    def run(
        self, function: Callable[[Record], Record], tasks: Sequence[Record], progress: str
    ) -> list[Record]:
        """Return the result of each task, running only those that the checkpoint lacks.

        `progress` heads the progress bar.
        """
        inputs = self.inputs
        own_files = self.has_own_equations and self._own_files
        signature = digest(self.hashes, inputs.year, inputs.code_hash, own_files, self.size)[:16]
        return resume(self.out / "progress.jsonl", signature, function, tasks, progress)

    def table(
        self, function: Callable[[Record], Record], tasks: Sequence[Record], progress: str
    ) -> pd.DataFrame:
        """Run the tasks, and return a row for each with its result."""
        results = self.run(function, tasks, progress)
        return pd.DataFrame([task | result for task, result in zip(tasks, results, strict=True)])

    def save(
        self, tables: Mapping[str, pd.DataFrame], more: Files | None = None, /, **notes: object
    ) -> None:
        """Write each table as CSV, the record with any `notes`, and `more` files: all or none."""
        files = {self.out / f"{name}.csv": to_csv(table) for name, table in tables.items()}
        record = {"format": 1, **notes, "hashes": self.hashes, "code": self.inputs.code_hash}
        record |= {"own_files": self._own_files} if self.has_own_equations else {}
        lines = [f' "{key}": {json.dumps(one, ensure_ascii=False)}' for key, one in record.items()]
        if self.record_name:
            files[self.out / self.record_name] = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
        write_files({**files, **(more or {})})

    def saved(self, tables: Callable[[Record], Mapping[str, pd.DataFrame]]) -> Saved | None:
        """Return what an earlier run left, if anything. `tables` reads those, given its record."""
        if not (path := self.out / self.record_name).is_file():
            return None
        with self.reading():
            record = json.loads(path.read_bytes())
            then, now = record["hashes"], self.hashes
            names = [name for name in {**now, **then} if name != "code"]
            changed = [name for name in names if now.get(name) != then.get(name)]
            if not changed and "own_files" in record and record["own_files"] != self._own_files:
                changed = [_(OWN_FILES)]
            return Saved(record, tables(record), changed)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn an error in reading the saved files into an InputError that names their folder."""
        try:
            yield
        except (OSError, ValueError, KeyError, TypeError) as error:
            cause = _("the saved analysis is damaged ({error}); run it again", error=error)
            raise InputError(f"{self.inputs.folder.shorten(str(self.out))}: {cause}") from None


def resume(
    path: Path,
    signature: str,
    function: Callable[[Record], Record],
    tasks: Sequence[Record],
    progress: str,
) -> list[Record]:
    """Return the result of each task, running only those that the checkpoint at `path` lacks.

    `signature` is a hash of all else that results depend on; lines with another are ignored.
    """
    # A user's Python may have replaced a function, so no other process takes up its results.
    written = signature if PROCESS.is_ours else f"{signature}-{_THIS_PYTHON}"
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(path.with_suffix(".lock")).acquire(timeout=0)
    except Timeout:
        cause = _("another run is writing here; wait for it to end")
        raise InputError(f"{path}: {cause}") from None
    with lock, path.open("a+", encoding="utf-8", errors="replace") as checkpoint:
        checkpoint.seek(0)
        done, line = {}, "\n"
        for line in checkpoint:
            try:
                entry = json.loads(line)
                if entry["signature"] in (signature, written):
                    done[_key(entry["task"])] = entry["result"]
            except (ValueError, KeyError, TypeError):
                log.warning("stockbook: %s has a line cut short, whose task runs again", path)
        if not line.endswith("\n"):
            checkpoint.write("\n")
        waiting = list({_key(task): task for task in tasks if _key(task) not in done}.values())
        if waiting and len(waiting) < len(tasks):
            saved = len(tasks) - len(waiting)
            progress = _("{heading} ({count} already saved)", heading=progress, count=saved)
        for task, result in as_finished(function, waiting, progress):
            done[_key(task)] = result
            checkpoint.write(
                json.dumps({"signature": written, "task": task, "result": result}) + "\n"
            )
            checkpoint.flush()
    return [done[_key(task)] for task in tasks]


def _key(task: Record) -> str:
    return json.dumps(task, sort_keys=True)
