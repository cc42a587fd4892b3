"""Assemble the book beside the last good one, and swap it in only when it is whole."""

import json
import logging
import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from stockbook.report.card import Card
from stockbook.runtime import cache
from stockbook.runtime.errors import FitError
from stockbook.runtime.parallel import meanwhile, run_all
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import in_use, may_be_open, write_files

from . import contents, front_page, tutorial
from .assembler import Assembler
from .notes import Note
from .shelf import Saved, Slot

log = logging.getLogger("stockbook")
_TOOLS = ("jupyter-book", "sphinx", "sphinx-book-theme", "typst", "pypandoc-binary")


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


class _Sources(NamedTuple):
    """What a report's PDF or Word file is made from."""

    page: Path
    appendices: list[Path]
    card: Card


@dataclass(frozen=True)
class Site:
    """The HTML and the documents under `_build`, as they should be for these reports."""

    root: Path
    records: Mapping[Slot, Saved]
    stale: Mapping[Slot, str]
    """Why a report is out of date. Its page and its documents say so."""

    @property
    def _build(self) -> Path:
        return self.root / "_build"

    @cached_property
    def _last(self) -> dict[str, Any]:
        """What the last site was made from, as `publish` recorded it."""
        try:
            return dict(json.loads((self._build / "html/.stockbook.json").read_text("utf-8")))
        except (OSError, ValueError, TypeError):
            return {}

    @cached_property
    def _pages_key(self) -> str:
        """Of the pages and tools that every document shares."""
        book = self.root / "book"
        sources = [self.root / "_config.yml", self.root / "_toc.yml"]
        for path in sorted(book.rglob("*")):
            parts = path.relative_to(book).parts
            hidden = any(part.startswith(".") for part in parts)
            if (
                path.is_file()
                and parts[0] not in ("reports", "templates", "notebooks")
                and not hidden
            ):
                sources.append(path)
        code = cache.code_hash("publish/*.py", "publish/static/*")
        return cache.digest([path.read_bytes() for path in sources], code, cache.versions(*_TOOLS))

    @property
    def _keys(self) -> dict[str, str]:
        return {
            slot.stem: cache.digest(saved["hash"], self._pages_key)
            for slot, saved in self.records.items()
        }

    def _document_key(self, slot: Slot) -> str:
        return cache.digest(self._keys[slot.stem], self.stale.get(slot))

    @property
    def _documents(self) -> dict[str, str]:
        return {slot.stem: self._document_key(slot) for slot in self.records}

    @property
    def _tutorial_key(self) -> str:
        page = self.root / tutorial.PAGE
        return cache.digest(page.is_file() and page.read_bytes())

    def paths(self, kind: str) -> list[Path]:
        """Of each report's `pdf` or `docx` file."""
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
        pages = [self._build / f"html/{slot.docname}.html" for slot in self.records]
        files = [self._build / "html/index.html", *pages, *self.paths("pdf")]
        return (
            all(path.is_file() for path in files)
            and self._last.get("keys") == self._keys
            and self._last.get("tutorial") == self._tutorial_key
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
            pages[f"book/reports/{stock}/index"] = {"card": next(iter(years.values()))}
        pages |= {
            slot.docname: {"card": saved["card"], "stale": self.stale.get(slot)}
            for slot, saved in self.records.items()
        }
        files[reports / "status.txt"] = front_page.status(self.records, notes)
        write_files(files | {reports / "pages.json": json.dumps(pages)})

    def publish(self, notes: Mapping[str, Note], assembler: Assembler) -> None:
        """Make the site and the PDFs. `notes` are for the front page, by stock."""
        new = self._build / ".new"
        self._write_sources(notes)
        try:
            log.info(_("Assembling the site"))
            meanwhile(partial(import_module, f"{__package__}.documents"))
            self._jupyter_book(assembler, new)
            html, pdfs = new / "_build/html", new / "_build/pdf"
            log.info(_("Typesetting the PDFs"))
            made = run_all(lambda slot: self._pdf(slot, html), list(self.records))
            names = [path.name for path in self.paths("pdf")]
            for folder in (pdfs, html / "pdf"):
                write_files({folder / name: pdf for name, pdf in zip(names, made, strict=True)})
            state = {
                "keys": self._keys,
                "documents": self._documents,
                "notes": notes,
                "tutorial": self._tutorial_key,
            }
            write_files({html / ".stockbook.json": json.dumps(state)})
            self._swap_in(new / "_build")
        finally:
            self.recover()

    def _swap_in(self, new: Path) -> None:
        """The site leaves first and arrives last, so `recover` knows an unfinished swap by it."""
        for name in ("html", "pdf"):
            if (self._build / name).exists():
                _move_aside(self._build / name, self._build / f".old-{name}")
        for name in ("pdf", "html"):
            (new / name).rename(self._build / name)

    @property
    def _methods_pages(self) -> list[str]:
        """Those that the reports link to, and that the book has."""
        pages = {f"book/{name}" for saved in self.records.values() for name in saved["methods"]}
        return sorted(page for page in pages if (self.root / f"{page}.md").is_file())

    def _jupyter_book(self, assembler: Assembler, out: Path) -> None:
        arguments = [str(self.root), "--path-output", str(out), "-W", "--keep-going", "-q"]
        stocks = front_page.by_stock(self.records)
        reports = {stock: [slot.year for slot in years] for stock, years in stocks.items()}
        if toc := contents.completed(self.root / "_toc.yml", self._methods_pages, reports):
            write_files({out / "_toc.yml": toc})
            arguments += ["--toc", str(out / "_toc.yml")]
        assembler.build(arguments)

    def _sources(self, slot: Slot, html: Path) -> _Sources:
        record = self.records[slot]
        appendices = [html / f"book/{name}.html" for name in (*record["methods"], "references")]
        present = [path for path in appendices if path.is_file()]
        return _Sources(html / f"{slot.docname}.html", present, record["card"])

    def _pdf(self, slot: Slot, html: Path) -> bytes:
        from . import documents  # slow to import, and not needed when nothing changed

        kept = self._build / f"pdf/{slot.stem}.pdf"
        made_from = self._last.get("documents", {}).get(slot.stem)
        if made_from == self._document_key(slot) and kept.is_file():
            return kept.read_bytes()
        try:
            return documents.pdf(*self._sources(slot, html))
        except (RuntimeError, documents.typst.TypstError) as error:
            cause = _("the PDF failed, and the last book is unchanged: {error}", error=error)
            raise FitError(f"{slot}: {cause}") from None

    def write_word(self) -> None:
        """People revise in Word, so a file that someone has changed is set aside, not replaced."""
        from . import documents

        ledger = self._build / "docx/.written.json"
        try:
            written = json.loads(ledger.read_text("utf-8"))
        except (OSError, ValueError):
            written = {}
        files: dict[Path, str | bytes] = {}
        set_aside = {}
        for slot, path in zip(self.records, self.paths("docx"), strict=True):
            key, content = written.get(path.name, (None, None))
            if path.exists() and key == self._document_key(slot):
                continue
            if path.exists():
                with may_be_open(path):
                    old = path.read_bytes()
                if (found := cache.digest(old)) != content:
                    set_aside[path] = path.with_stem(f"{path.stem}-edited-{found[:6]}")
                    files[set_aside[path]] = old
            files[path] = documents.docx(*self._sources(slot, self._build / "html"))
            written[path.name] = self._document_key(slot), cache.digest(files[path])
        if files:
            write_files(files | {ledger: json.dumps(written)})
        for path, aside in set_aside.items():
            log.warning(
                _(
                    "{file} had been edited, and is kept as {aside}",
                    file=path.name,
                    aside=aside.name,
                )
            )
