"""Assemble the book beside the last good one, and swap it in only when it is whole."""

import json
import logging
import os
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from stockbook.inputs import InputError
from stockbook.report.card import Card, year_label
from stockbook.runtime.file_hashes import all_files, hash_path
from stockbook.runtime.hashes import digest
from stockbook.runtime.languages import Code
from stockbook.runtime.parallel import meanwhile, run_all
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import in_use, may_be_open, write_files
from stockbook.stocks.book_language import book_language

from . import contents, front_page, office_files, tutorial
from .assembler import Assembler
from .front_page import Note
from .kernel import NotebookError
from .plan import INSTALLATION, Planned
from .report_cache import Saved, Slot
from .slides import Deck, usual_template

log = logging.getLogger("stockbook")
REFERENCE, SLIDE_REFERENCE = "reference.docx", "reference.pptx"
SUPERSEDED = "superseded"


def _move_aside(folder: Path, aside: Path) -> None:
    """Windows will not rename a folder that holds an open file, and names only the folder."""
    try:
        folder.rename(aside)
    except PermissionError:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                with may_be_open(path):
                    os.replace(path, path)  # changes nothing, and fails if the file is open
        raise in_use(folder) from None


def _last_years(stems: Collection[str], recomputed: Collection[str]) -> set[str]:
    """Return each stock's latest name, such as `sardine-2024`, unless a later year is listed."""
    latest = {stem.rpartition("-")[0]: stem for stem in sorted(stems)}
    return set(latest.values()) - set(recomputed)


class _Sources(NamedTuple):
    """What a report's PDF or Word file is made from."""

    page: Path
    appendices: list[Path]
    card: Card


@dataclass
class Site:
    """The HTML and the documents under `_build`, as they should be for these reports."""

    root: Path
    records: Mapping[Slot, Saved]
    stale: Mapping[Slot, str]
    """Why a report is out of date. Its page and its documents say so."""
    page_faults: list[str] = field(default_factory=list)
    """What Jupyter Book found wrong in the reports' own text."""
    document_failures: dict[Slot, str] = field(default_factory=dict)
    """Why a report lacks one of its documents."""

    @property
    def _build(self) -> Path:
        return self.root / "_build"

    @property
    def language(self) -> Code:
        """The book's own."""
        return book_language(self.root)

    @cached_property
    def _last(self) -> dict[str, Any]:
        """What the last site was made from, as `publish` recorded it."""
        try:
            return dict(json.loads((self._build / "html/.stockbook.json").read_text("utf-8")))
        except (OSError, ValueError, TypeError):
            return {}

    def _hashes(self, names: Iterable[str]) -> dict[str, str]:
        return {name: hash_path(self.root / name) for name in names}

    @cached_property
    def pages(self) -> dict[str, str]:
        """The hash of the book's settings and pages, and of any other source of the last site."""
        book = self.root / "book"
        own = all_files(
            book, without=[book / name for name in ("reports", "templates", "notebooks")]
        )
        names = ["_config.yml", "_toc.yml", "_static"]
        names += [path.relative_to(self.root).as_posix() for path in own]
        return self._hashes([*names, *self._last.get("sources", [])])

    @property
    def _keys(self) -> dict[str, str]:
        shared = digest(self.pages, INSTALLATION)
        return {slot.stem: digest(saved["hash"], shared) for slot, saved in self.records.items()}

    @property
    def _documents(self) -> dict[str, str]:
        keys = self._keys
        return {slot.stem: digest(keys[slot.stem], self.stale.get(slot)) for slot in self.records}

    def _is_as_published(self, name: str) -> bool:
        """Return whether a file under `_build` has not been removed, damaged or saved over."""
        return self._last.get("files", {}).get(name) == hash_path(self._build / name)

    @property
    def _tutorial_key(self) -> str:
        page = self.root / tutorial.PAGE
        return digest(page.is_file() and page.read_bytes())

    def paths(self, kind: str) -> list[Path]:
        """Return the path of each report's `pdf`, `docx`, `xlsx` or `pptx` file."""
        return [self._build / kind / f"{slot.stem}.{kind}" for slot in self.records]

    def recover(self) -> None:
        """Undo a swap that an error or a kill cut in two, and clear what it left."""
        unfinished = (self._build / ".old-html").exists() and not (self._build / "html").exists()
        if unfinished and (self._build / ".old-pdf").exists():
            shutil.rmtree(self._build / "pdf", ignore_errors=True)
        for name in ("pdf", "html"):
            if (old := self._build / f".old-{name}").exists() and not (self._build / name).exists():
                old.rename(self._build / name)
            shutil.rmtree(old, ignore_errors=True)
        shutil.rmtree(self._build / ".new", ignore_errors=True)

    def has_these_reports(self) -> bool:
        """Whether the last site is whole, and was made from these reports and pages."""
        return (
            self._last.get("keys") == self._keys
            and self._last.get("tutorial") == self._tutorial_key
            and all(map(self._is_as_published, self._last.get("files", [""])))
        )

    def has_these_notes(self, notes: Mapping[str, Note]) -> bool:
        """Whether it also says the same about what is missing or out of date."""
        return self._last.get("notes") == notes and self._last.get("documents") == self._documents

    def _write_sources(self, notes: Mapping[str, Note]) -> None:
        """The pages that list the reports, and what our Sphinx extension needs to know of each."""
        reports = self.root / "book/reports"
        files: dict[Path, str | None] = dict.fromkeys(reports.glob("*/index.md"))
        pages: dict[str, object] = {}
        for stock, years in front_page.by_stock(self.records).items():
            files[reports / stock / "index.md"] = front_page.stock_page(years)
            latest, its_card = next(iter(years.items()))
            pages[f"book/reports/{stock}/index"] = {"card": its_card}
            for slot, card in years.items():
                about = {"card": card, "stale": self.stale.get(slot), "latest": latest.year}
                pages[slot.docname] = about | {"methods": self.records[slot]["methods"]}
        files[reports / "status.txt"] = front_page.status(self.records, notes, self.language)
        write_files(files | {reports / "pages.json": json.dumps(pages)})

    def publish(self, notes: Mapping[str, Note], assembler: Assembler) -> None:
        """Make the site and the PDFs. `notes` are for the front page, by stock."""
        new = self._build / ".new"
        self._write_sources(notes)
        try:
            log.info(_("Assembling the site"))
            meanwhile(partial(import_module, f"{__package__}.documents"))
            before, made = self.pages, new / "_build"
            self.page_faults = self._jupyter_book(assembler, new)
            sources = json.loads((made / "sources.json").read_bytes())
            self.pages = self._hashes(sources) | before  # so that an edit meanwhile shows
            log.info(_("Typesetting the PDFs"))
            pdfs = run_all(lambda slot: self._pdf(slot, made / "html"), list(self.records))
            names = [path.name for path in self.paths("pdf")]
            for folder in (made / "pdf", made / "html/pdf"):
                folder.mkdir(exist_ok=True)
                write_files({folder / name: pdf for name, pdf in zip(names, pdfs, strict=True)})
            state = self._state(made, notes)
            write_files({made / "html/.stockbook.json": json.dumps(state)})
            self._keep_superseded_pdfs()
            self._swap_in(made)
            self._last = state
        finally:
            self.recover()

    @property
    def _recomputed(self) -> list[str]:
        return [
            slot.stem for slot, saved in self.records.items() if saved["card"].get("recomputed")
        ]

    def _keep_superseded_pdfs(self) -> None:
        """Keep the PDF that a year had while it was the last, before that is made anew."""
        were_last = _last_years(self._last.get("documents", {}), self._last.get("recomputed", []))
        superseded = were_last - _last_years(self._documents, self._recomputed)
        for name in (f"{stem}.pdf" for stem in sorted(superseded & self._documents.keys())):
            if (old := self._build / "pdf" / name).is_file():
                write_files({self._build / SUPERSEDED / name: old.read_bytes()})
                kept = Path("_build", SUPERSEDED, name)
                log.info(_("The PDF from when its year was the last is kept as {path}", path=kept))

    def _state(self, made: Path, notes: Mapping[str, Note]) -> dict[str, Any]:
        """What a site was made from. One with a fault is made again, so that each build says so."""
        files = [path for name in ("html", "pdf") for path in (made / name).rglob("*")]
        return {
            "keys": None if self.page_faults or self.document_failures else self._keys,
            "documents": self._documents,
            "notes": notes,
            "recomputed": self._recomputed,
            "tutorial": self._tutorial_key,
            "sources": list(self.pages),
            "files": {
                path.relative_to(made).as_posix(): hash_path(path)
                for path in files
                if path.is_file()
            },
        }

    def _swap_in(self, new: Path) -> None:
        """The site leaves first and arrives last, so `recover` knows an unfinished swap by it."""
        for name in ("html", "pdf"):
            if (self._build / name).exists():
                _move_aside(self._build / name, self._build / f".old-{name}")
        for name in ("pdf", "html"):
            (new / name).rename(self._build / name)

    @property
    def _methods_pages(self) -> list[str]:
        """The methods pages that the reports link to, and that the book has."""
        pages = {f"book/{name}" for saved in self.records.values() for name in saved["methods"]}
        return sorted(page for page in pages if (self.root / f"{page}.md").is_file())

    def _jupyter_book(self, assembler: Assembler, out: Path) -> list[str]:
        arguments = [str(self.root), "--path-output", str(out), "-q"]
        stocks = front_page.by_stock(self.records)
        reports = {
            stock: {slot.year: year_label(card, slot.year) for slot, card in years.items()}
            for stock, years in stocks.items()
        }
        toc = contents.completed(
            self.root / "_toc.yml", self._methods_pages, reports, self.language
        )
        if toc:
            write_files({out / "_toc.yml": toc})
            arguments += ["--toc", str(out / "_toc.yml")]
        return assembler.build(arguments)

    def _sources(self, slot: Slot, html: Path) -> _Sources:
        record = self.records[slot]
        appendices = [html / f"book/{name}.html" for name in (*record["methods"], "references")]
        unused = record["card"]["other_methods"]
        present = [path for path in appendices if path.is_file() and path.stem not in unused]
        return _Sources(html / f"{slot.docname}.html", present, record["card"])

    def _document(self, kind: str, slot: Slot, html: Path) -> bytes | None:
        """A report's file of that kind. None if that fails, which must not stop the others."""
        from . import documents  # slow to import, and not needed when nothing changed

        try:
            if kind == "pdf":
                return documents.pdf(*self._sources(slot, html))
            if kind == "docx":
                from .word import docx

                return docx(*self._sources(slot, html), self.root / REFERENCE)
            from .workbook import xlsx

            return xlsx(self.root / slot.docname, self.records[slot]["card"], self.stale.get(slot))
        except InputError:
            raise
        except (RuntimeError, ValueError, documents.typst.TypstError) as error:
            self._lacks(slot, kind, error)
            return None

    def _lacks(self, slot: Slot, kind: str, error: Exception) -> None:
        self.document_failures[slot] = _(
            "{slot} has no {kind} file: {error}", slot=slot, kind=kind.upper(), error=error
        )

    def _pdf(self, slot: Slot, html: Path) -> bytes | None:
        name, made_from = f"pdf/{slot.stem}.pdf", self._last.get("documents", {}).get(slot.stem)
        if made_from == self._documents[slot.stem] and self._is_as_published(name):
            return (self._build / name).read_bytes()
        return self._document("pdf", slot, html)

    def _office_keys(self, kind: str, documents: Mapping[str, str]) -> dict[str, str]:
        """Return each file's key by its name. A Word file's also has the book's own styles."""
        styles = self.root / REFERENCE
        if kind == "docx" and styles.is_file():
            state = hash_path(styles)
            documents = {stem: digest(key, state) for stem, key in documents.items()}
        return {f"{stem}.{kind}": key for stem, key in documents.items()}

    def withdraw_old_office_files(self) -> None:
        """Remove the Word files, workbooks and slides that no longer say what the site is about
        to."""
        for kind in ("docx", "xlsx"):
            keys = self._office_keys(kind, self._documents)
            office_files.update(self._build / kind, keys, lambda _name: None)
        office_files.update(self._build / "pptx", self._deck_keys, lambda _name: None)

    @property
    def _deck_keys(self) -> dict[str, str]:
        """Each deck's key by its name. A report that is out of date cannot be given slides."""
        shared = [
            hash_path(one) for one in (usual_template(self.root), self.root / SLIDE_REFERENCE)
        ]
        return {
            f"{slot.stem}.pptx": digest(saved["key"], saved["hash"], shared)
            for slot, saved in self.records.items()
            if slot not in self.stale
        }

    def write_slides(self, reports: Sequence[Planned]) -> list[Path]:
        """Write the slides of these reports, and return the paths of those that have any."""
        from .powerpoint import pptx  # slow to import

        decks = {f"{one.slot.stem}.pptx": Deck(one) for one in reports}

        def make(name: str) -> bytes | None:
            if name not in decks:
                return None
            slot = decks[name].report.slot
            try:
                slides = decks[name].slides()
                return pptx(slides, self.records[slot]["card"], self.root / SLIDE_REFERENCE)
            except (NotebookError, ValueError) as error:
                self._lacks(slot, "pptx", error)
                return None

        again = [name for name, one in decks.items() if one.runs_at_every_build]
        office_files.update(folder := self._build / "pptx", self._deck_keys, make, again)
        return [folder / name for name in decks if (folder / name).is_file()]

    def write_office_files(self, kind: str) -> None:
        """Write each report's `docx` or `xlsx` file, from the site as it stands."""
        slots = {f"{slot.stem}.{kind}": slot for slot in self.records}
        keys = self._office_keys(
            kind, {s.stem: self._last["documents"][s.stem] for s in self.records}
        )
        html = self._build / "html"
        office_files.update(
            self._build / kind, keys, lambda name: self._document(kind, slots[name], html)
        )
