"""One build: check the stocks, run the reports that are out of date, and publish the book."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from stockbook.inputs import InputError, Problems
from stockbook.runtime.cache import book_root
from stockbook.runtime.errors import FitError
from stockbook.runtime.parallel import as_finished, cluster
from stockbook.stocks.closing import recorded
from stockbook.stocks.stock import Stock, is_stock, load
from stockbook.stocks.vintages import awaits_fetch

from . import tutorial
from .notebooks import execute
from .plan import Planned, close_last_year, plan, remember
from .shelf import Slot, slots
from .site import Site

log = logging.getLogger("stockbook")


@contextmanager
def _alone(root: Path) -> Iterator[None]:
    lock = FileLock(root / "_build/.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.warning("Another build of this book is running; waiting for it to end")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _targets(names: Sequence[str]) -> dict[Path, set[int]]:
    """The years asked for by stock, where none means all."""
    wanted: dict[Path, list[int | None]] = {}
    for name in names:
        head, _, tail = name.rpartition(":")
        stock, year = (load(head), int(tail)) if head and tail.isdecimal() else (load(name), None)
        if year is not None and year not in stock.years:
            raise InputError(f"{stock.path / 'stock.yml'}: 'years' does not include {year}")
        wanted.setdefault(stock.path, []).append(year)
    return {
        path: set() if None in years else set(filter(None, years)) for path, years in wanted.items()
    }


@dataclass
class _Build:
    root: Path
    keys: dict[Slot, str] = field(default_factory=dict)
    results_keys: dict[Slot, str] = field(default_factory=dict)
    wanted: list[Planned] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)
    notes: dict[str, str] = field(default_factory=dict)
    bad_input: Problems = field(default_factory=Problems)
    failures: dict[Slot, str] = field(default_factory=dict)

    def survey(self, targets: dict[Path, set[int]]) -> None:
        folders = [load(path).path for path in sorted(self.root.glob("data/*")) if is_stock(path)]
        names = {path.resolve().name: path for path in folders}
        for path in targets:
            if names.setdefault(path.resolve().name, path) != path:
                raise InputError(f"{path}: the book already has a stock of this name; rename one")
        for name, path in names.items():
            stock, asked = Stock(path), not targets or path in targets
            try:
                if awaits_fetch(path):
                    self.notes[name] = (
                        f"No report until its data are fetched: stockbook fetch {name}"
                    )
                    if asked:
                        log.info(
                            "Skipping %s, which has no data until `stockbook fetch %s`", name, name
                        )
                    continue
                if asked:
                    close_last_year(self.root, stock)
                reports = plan(self.root, stock)
                self.keys |= {one.slot: one.key for one in reports}
                self.results_keys |= {one.slot: one.results_key for one in reports}
            except InputError as error:
                self.unreadable.add(name)
                self.notes[name] = "Its inputs have errors: run stockbook check " + name
                self.bad_input.extend(error.problems if asked else ())
                continue
            years = targets.get(path) or stock.years
            self.wanted += [one for one in reports if asked and one.slot.year in years]

    def run(self, scheduler: str | None) -> None:
        waiting = [
            one for one in self.wanted if (one.slot.read() or {}).get("key") != self.keys[one.slot]
        ]
        log.info(
            "%d of %d reports are up to date", len(self.wanted) - len(waiting), len(self.wanted)
        )
        # One year of each stock first, so that its other years find the model compiled.
        waiting.sort(
            key=lambda one: sum(
                o.slot.stock == one.slot.stock and o.slot.year > one.slot.year for o in self.wanted
            )
        )
        jobs = [one.job(remote=scheduler is not None) for one in waiting]
        files, began = [one.input_files() for one in waiting], time.monotonic()
        if waiting:
            log.info("Running %s", ", ".join(str(one.slot) for one in waiting))
        with cluster(scheduler if jobs else None):
            for count, (job, executed) in enumerate(as_finished(execute, jobs), 1):
                one = waiting[position := jobs.index(job)]
                for message in executed.messages:
                    log.warning("%s: %s", one.slot, message.removeprefix("stockbook: "))
                if executed.error:
                    self.failures[one.slot] = f"{one.slot} failed: {executed.error}"
                else:
                    methods = [f"methods/{name}" for name in one.inputs.model.methods]
                    one.slot.save(executed, self.keys[one.slot], {"methods": methods})
                    remember(one, files[position])
                outcome = "failed" if executed.error else "done"
                log.info(
                    "[%d/%d] %s %s at %.0f s",
                    count,
                    len(jobs),
                    one.slot,
                    outcome,
                    time.monotonic() - began,
                )

    def _belongs(self, slot: Slot) -> bool:
        """A stock whose inputs cannot be read keeps its last reports."""
        return slot in self.keys or slot.stock in self.unreadable

    def records(self) -> dict[Slot, dict[str, Any]]:
        kept = filter(self._belongs, slots(self.root))
        return {slot: record for slot in kept if (record := slot.read())}

    def warn(self, records: dict[Slot, dict[str, Any]]) -> None:
        """Said at every build, whether or not the report had to be run."""
        doubts = (
            f"{one.slot.stock}: {doubt}" for one in self.wanted for doubt in one.inputs.doubts
        )
        for doubt in dict.fromkeys(doubts):
            log.warning("Warning: %s", doubt)
        for one in self.wanted:
            record = records.get(one.slot)
            if record and record["key"] == self.keys[one.slot] and record["card"].get("moved"):
                log.warning(
                    "%s has moved since it was closed. %s", one.slot, record["card"]["moved"]
                )
        still_open = {
            (one.slot.stock, inputs.year)
            for one in self.wanted
            for inputs in one.history
            if inputs.year < one.stock.years[-1] and recorded(inputs.folder, inputs.year) is None
        }
        for stock, year in sorted(still_open):
            log.info(
                f"{stock}:{year} is not closed, so revised rows can move its report. "
                f"To keep it, run: stockbook close {stock} {year}"
            )

    def publish(self, records: dict[Slot, dict[str, Any]], docx: bool) -> list[Path]:
        for slot in slots(self.root):
            if not self._belongs(slot):
                slot.remove()
        stale = {}
        for slot in {*records, *self.failures}:
            if slot in self.failures:
                self.notes[slot.stock] = (
                    f"The last run of {slot.year} failed, so that report is out of date or missing."
                )
            if slot in records and records[slot]["key"] != self.keys.get(slot):
                stale[slot] = "The inputs have changed since this report was made."
                self.notes.setdefault(
                    slot.stock, "Out of date: its inputs have changed since it was made."
                )
        site, troubled = Site(self.root, records, stale), bool(self.failures or self.bad_input)
        site.recover()
        if not records:
            if not troubled:
                raise InputError(f"{self.root / 'data'}: no stock has data to report on")
            return []
        if not (troubled and site.is_current(None)):
            current = {slot: self.results_keys[slot] for slot in records if slot not in stale}
            tutorial.update(self.root, current)
        # A build that only failed has nothing to add, and leaves the last good book untouched.
        if not site.is_current(None if troubled else self.notes):
            site.publish(self.notes)
        if docx:
            site.write_word()
        return [
            self.root / "_build/html/index.html",
            *site.paths("pdf"),
            *(site.paths("docx") if docx else ()),
        ]


def build(targets: Sequence[str], docx: bool, scheduler: str | None) -> list[Path]:
    if (root := book_root()) is None:
        raise InputError(f"{Path.cwd()}: not in a book; `stockbook init DIR` starts one")
    with _alone(root):
        run = _Build(root)
        run.survey(_targets(targets))
        run.run(scheduler)
        records = run.records()
        run.warn(records)
        try:
            paths = run.publish(records, docx)
        except FitError as error:
            raise FitError(
                "\n".join([*run.bad_input, *run.failures.values(), str(error)])
            ) from None
    if run.failures:
        raise FitError("\n".join([*run.bad_input, *run.failures.values()]))
    run.bad_input.raise_any()
    return paths
