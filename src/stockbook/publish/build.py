"""One build: check the stocks, run the reports that are out of date, and publish the book."""

import logging
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import nbformat
from filelock import FileLock, Timeout

from stockbook.inputs import InputError, Problems
from stockbook.runtime.errors import FitError
from stockbook.runtime.parallel import as_finished, cluster, run_all
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files
from stockbook.stocks.book_language import book_language
from stockbook.stocks.closing import recorded
from stockbook.stocks.stock import Stock, is_stock, load
from stockbook.stocks.unread_edits import unread_edits
from stockbook.stocks.vintages import awaits_fetch, read_settings
from stockbook.stocks.year import Inputs

from . import front_page, snapshots, starter, tutorial, unchanged
from .assembler import Assembler, standing_by
from .front_page import Note
from .kernel import cell_minutes
from .notebooks import Executed, Failure, execute
from .plan import Planned, plan, target, this_book
from .report_cache import Saved, Slot, slots
from .site import Site
from .working_copy import last_saved

EVERY_YEAR = range(10_000)
log = logging.getLogger("stockbook")


@contextmanager
def _alone(root: Path) -> Iterator[None]:
    lock = FileLock(root / "_build/.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.warning(_("Another build of this book is running; waiting for it to end"))
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _targets(names: Sequence[str]) -> dict[Path, set[int]]:
    """The years asked for, by stock."""
    wanted: dict[Path, set[int]] = {}
    for stock, year in map(target, names):
        wanted.setdefault(stock.path, set()).update(EVERY_YEAR if year is None else [year])
    return wanted


def _stock_folders(root: Path, targets: Sequence[Path]) -> dict[str, Path]:
    """Return the folders of the book's stocks, and of any target outside it, by name."""
    paths = [load(path).path for path in sorted(root.glob("data/*")) if is_stock(path)]
    folders = {path.resolve().name: path for path in paths}
    for path in targets:
        if folders.setdefault(path.resolve().name, path) != path:
            cause = _("the book already has a stock of this name; rename one")
            raise InputError(f"{path}: {cause}")
    return folders


def _up_to_date(current: int, total: int) -> str:
    return _("{current} of {total} reports are up to date", current=current, total=total)


@dataclass
class _Build:
    """What one build has found out so far. Its steps are called in the order that they stand in."""

    root: Path
    only: Planned | None = None
    """A report to build in place of those that its stock would have."""
    planned: dict[Slot, Planned] = field(default_factory=dict)
    """Every report that the book should have."""
    current: set[Slot] = field(default_factory=set)
    """Those whose saved report has today's key."""
    wanted: list[Planned] = field(default_factory=list)
    """The reports that this build was asked for."""
    unreadable: set[str] = field(default_factory=set)
    folders: dict[str, Path] = field(default_factory=dict)
    stock_notes: dict[str, Note] = field(default_factory=dict)
    """For the front page, by stock."""
    bad_input: Problems = field(default_factory=Problems)
    failures: dict[Slot, str] = field(default_factory=dict)
    pages: dict[str, str] | None = None
    """The hash of each file that the site was made from, unless its tutorial must run again."""

    def survey(self, targets: dict[Path, set[int]]) -> None:
        """Read every stock, asked for or not, since the site shows them all."""
        self.folders = _stock_folders(self.root, list(targets))
        snapshots.forget_all_but(self.root, self.folders)
        for name, path in self.folders.items():
            asked = not targets or path in targets
            try:
                reports = self._plan(name, Stock(path), asked)
            except InputError as error:
                self.unreadable.add(name)
                self.stock_notes[name] = front_page.has_errors(path)
                if asked:
                    self.bad_input.extend(error.problems)
                continue
            if asked:
                years = targets.get(path, EVERY_YEAR)
                self.wanted += [report for report in reports if report.slot.year in years]

    def _plan(self, name: str, stock: Stock, asked: bool) -> list[Planned]:
        if awaits_fetch(stock.path, stock.settings):
            self.stock_notes[name] = front_page.not_fetched(stock.path)
            if asked:
                log.info(
                    _(
                        "Skipping {name}, which has no data until `stockbook fetch {name}`",
                        name=name,
                    )
                )
            return []
        reports = [self.only] if self.only else plan(self.root, stock)
        for report in reports:
            starter.supply(self.root, report.inputs)
        for report in reports:
            saved, key = report.slot.read(), report.key
            self.planned[report.slot] = report
            if saved and saved["key"] == key:
                self.current.add(report.slot)
        return reports

    def _must_run(self, slot: Slot) -> bool:
        return slot not in self.current or self.planned[slot].runs_at_every_build

    def _in_order(self, reports: list[Planned]) -> list[Planned]:
        """One year of each stock first, so that its other years find the model compiled. Last is
        any report of the same data as another, such as a translation, which then finds its fits."""
        places, seen = {}, set()
        for report in reports:
            slot, data = report.slot, tuple(report.inputs.data_hashes.values())
            years = [other.slot.year for other in self.wanted if other.slot.stock == slot.stock]
            places[slot] = (data in seen, len([year for year in years if year > slot.year]))
            seen.add(data)
        return sorted(reports, key=lambda report: places[report.slot])

    def run(self, scheduler: str | None) -> None:
        """Run the wanted reports that are out of date, and save each as it finishes."""
        waiting = [one for one in self.wanted if self._must_run(one.slot)]
        log.info(_up_to_date(len(self.wanted) - len(waiting), len(self.wanted)))
        if not waiting:
            return
        cell_minutes()  # which may be bad input
        waiting = self._in_order(waiting)
        jobs = [report.job(remote=scheduler is not None) for report in waiting]
        files = [report.input_files() for report in waiting]  # before anyone can edit them
        log.info(_("Running {reports}", reports=", ".join(str(one.slot) for one in waiting)))
        began = time.monotonic()
        if scheduler is None:
            run_all(
                Planned.fit_beforehand, [one for one in waiting if one.slot not in self.current]
            )
        with cluster(scheduler):
            for count, (job, result) in enumerate(as_finished(execute, jobs), 1):
                position = jobs.index(job)
                report, slot = waiting[position], waiting[position].slot
                seconds = round(time.monotonic() - began)
                self.current.discard(slot)
                if isinstance(result, Failure):
                    self.failures[slot] = _("{slot} failed: {cause}", slot=slot, cause=result.cause)
                    outcome = _("{slot} failed at {seconds} s", slot=slot, seconds=seconds)
                else:
                    self._save(report, result, files[position])
                    outcome = _("{slot} done at {seconds} s", slot=slot, seconds=seconds)
                log.info("[%d/%d] %s", count, len(jobs), outcome)

    def _save(self, report: Planned, result: Executed, input_files: dict[str, bytes]) -> None:
        slot = report.slot
        for message in result.messages:
            log.warning("%s: %s", slot, message.removeprefix("stockbook: "))
        # A template that runs at every build may itself write in the stock's folder.
        was_edited = not report.runs_at_every_build and report.was_edited
        slot.save(result, "" if was_edited else report.key, report.methods)
        if was_edited:
            log.warning(
                _(
                    "{slot} is out of date, since a file changed while it ran. Build again.",
                    slot=slot,
                )
            )
            return
        self.current.add(slot)
        if report is self._latest(slot.stock):
            snapshots.remember(slot, input_files)

    def _latest(self, stock: str) -> Planned:
        return [report for slot, report in self.planned.items() if slot.stock == stock][-1]

    def _belongs(self, slot: Slot) -> bool:
        """A stock whose inputs cannot be read keeps its last reports."""
        return slot in self.planned or slot.stock in self.unreadable

    def records(self) -> dict[Slot, Saved]:
        """Return the record of each saved report that belongs in the book."""
        kept = filter(self._belongs, slots(self.root))
        return {slot: saved for slot in kept if (saved := slot.read())}

    def warn(self, records: dict[Slot, Saved]) -> None:
        """Give each report's warnings, whether or not this build had to run it."""
        doubts = [(one.slot.stock, doubt) for one in self.wanted for doubt in one.inputs.warnings]
        for stock, path in {one.slot.stock: one.stock.path for one in self.wanted}.items():
            # Even if only earlier years were asked for.
            doubts += [(stock, warning) for warning in unread_edits(path, read_settings(path))]
        for stock, doubt in dict.fromkeys(doubts):
            log.warning(_("Warning: {stock}: {doubt}", stock=stock, doubt=doubt))
        for slot in (report.slot for report in self.wanted if report.slot in self.current):
            card = records[slot]["card"]
            for warning in card.get("warnings", []):
                if (slot.stock, warning) not in doubts:
                    log.warning(_("Warning: {stock}: {doubt}", stock=slot, doubt=warning))
            if changes := card.get("changes"):
                said = _(
                    "{report}: its template changes stock.yml's assumptions ({changes})",
                    report=str(slot),
                    changes=changes,
                )
                log.warning(said)
        for report in self.wanted:
            for warning in report.about_its_template():
                log.warning(_("Warning: {stock}: {doubt}", stock=report.slot, doubt=warning))
        for stock in dict.fromkeys(report.slot.stock for report in self.wanted):
            last = max(report.slot.year for report in self.wanted if report.slot.stock == stock)
            for inputs in self._latest(stock).history[:-1]:
                if inputs.year <= last and recorded(inputs.folder, inputs.year) is None:
                    log.info(self._still_open(Slot(self.root, stock, inputs.year), inputs))

    def _still_open(self, slot: Slot, inputs: Inputs) -> str:
        blanks = {"stock": slot.stock, "year": slot.year}
        if kept := snapshots.kept_for(slot, inputs):
            return _(
                """{stock}:{year} is not closed, so its report follows today's tables and stock.yml.
                To keep it as it was last built, copy the folder {kept} into the stock's, and run:
                stockbook close {stock} {year}""",
                kept=kept,
                **blanks,
            )
        return _(
            """{stock}:{year} is not closed, so revised rows can move its report. To keep it, run:
            stockbook close {stock} {year}""",
            **blanks,
        )

    def _stale(self, records: dict[Slot, Saved]) -> dict[Slot, str]:
        """Why each report that is out of date is so. The front page gets a note of it too."""
        stale = {}
        for slot, saved in records.items():
            if slot not in self.current:
                stale[slot] = front_page.why_stale(saved["card"])
                self.stock_notes.setdefault(
                    slot.stock, front_page.out_of_date(self.folders[slot.stock])
                )
        for slot in sorted(self.failures, key=lambda slot: slot.year):
            self.stock_notes[slot.stock] = front_page.run_failed(
                self.folders[slot.stock], slot.year
            )
        return stale

    def publish(
        self, records: dict[Slot, Saved], kinds: Sequence[str], assembler: Assembler
    ) -> list[Path]:
        """Bring the site and the documents up to date, and give the paths to open.

        `kinds` are the documents that are wanted beside the PDFs: `docx`, `xlsx` and `pptx`.
        """
        for slot in slots(self.root):
            if not self._belongs(slot):
                slot.remove()
        stale = self._stale(records)
        site, troubled = Site(self.root, records, stale), bool(self.failures or self.bad_input)
        site.recover()
        if not records:
            if troubled:
                return []
            cause = _("no stock has data to report on")
            raise InputError(f"{self.root / 'data'}: {cause}")
        # A build that only failed has nothing to add, and leaves the last good book untouched.
        if not (troubled and site.has_these_reports()):
            its_stock = [one for one in self.planned.values() if one.slot.stock == tutorial.STOCK]
            is_ready = any(one.slot in self.current for one in its_stock)
            is_lasting = tutorial.update(self.root, its_stock[-1] if is_ready else None)
            site.withdraw_old_office_files()
            if not (site.has_these_reports() and site.has_these_notes(self.stock_notes)):
                site.publish(self.stock_notes, assembler)
            self.pages = site.pages if is_lasting else None
        paths = [self.root / "_build/html/index.html", *site.paths("pdf")]
        for kind in kinds:
            if kind == "pptx":
                paths += site.write_slides(self.wanted)
            else:
                site.write_office_files(kind)
                paths += site.paths(kind)
        self.bad_input.extend(site.page_faults)
        self.failures |= site.document_failures
        return paths

    @property
    def troubles(self) -> list[str]:
        """The bad input and the failures so far."""
        return [*self.bad_input, *self.failures.values()]

    @property
    def is_repeatable(self) -> bool:
        """Whether another build of the same files would have no report to run."""
        return not self.troubles and not any(map(self._must_run, self.planned))


def working_copy_pdf(name: str) -> Path:
    """See `stockbook.pdf`. The copy is built in a book of its own, so that this one stays as it
    is."""
    report, copy, notebook = last_saved(name)
    root = report.slot.root
    with tempfile.TemporaryDirectory() as scratch, standing_by() as assembler:
        book = Path(scratch).resolve()
        files = starter.without_stocks(root) | {copy.name: nbformat.writes(notebook).encode()}
        write_files({book / name: content for name, content in files.items()})
        slot = Slot(book, report.slot.stock, report.slot.year)
        run = _Build(book, replace(report, slot=slot, working_copy=book / copy.name, book=root))
        run.survey({report.stock.path: {slot.year}})
        run.run(None)
        paths = run.publish(run.records(), (), assembler)
        if run.troubles:
            raise FitError("\n".join(run.troubles))
        write_files({copy.with_suffix(".pdf"): paths[-1].read_bytes()})
    return copy.with_suffix(".pdf")


def build(targets: Sequence[str], kinds: Sequence[str], scheduler: str | None) -> list[Path]:
    """See `stockbook.build`."""
    root = this_book()
    book_language(root)  # which may be bad input
    with _alone(root), standing_by() as assembler:
        (root / unchanged.RECORD).unlink(missing_ok=True)
        run = _Build(root)
        inputs = None if targets else unchanged.inputs_hash(root)  # only a whole build is recorded
        said: unchanged.Said = []
        with unchanged.listening(said):
            run.survey(_targets(targets))
        said.append((logging.INFO, _up_to_date(len(run.wanted), len(run.wanted))))
        run.run(scheduler)
        records = run.records()
        with unchanged.listening(said):
            run.warn(records)
        try:
            paths = run.publish(records, kinds, assembler)
        except FitError as error:
            raise FitError("\n".join([*run.troubles, str(error)])) from None
        if run.pages and run.is_repeatable and inputs and inputs == unchanged.inputs_hash(root):
            unchanged.remember_build(root, inputs, run.pages, said, paths[: 1 + len(records)])
    if run.failures:
        raise FitError("\n".join(run.troubles))
    run.bad_input.raise_any()
    return paths
