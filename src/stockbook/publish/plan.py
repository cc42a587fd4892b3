"""What each report is made from, so that a build runs only what is out of date."""

import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from stockbook.inputs import InputError
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import YAML_SUFFIXES, all_files
from stockbook.runtime import reads
from stockbook.runtime.book import book_root
from stockbook.runtime.hashes import digest, source_hash
from stockbook.runtime.sentences import _
from stockbook.stocks.closing import recomputed
from stockbook.stocks.stock import Stock, is_stock, load, require_year
from stockbook.stocks.vintages import checked_history
from stockbook.stocks.wording import language_of
from stockbook.stocks.year import Inputs

from . import starter
from .notebooks import Job
from .outputs import LastRun
from .shelf import Slot

LAYOUT_CODE = source_hash("publish/*.py")  # now, in case the files are edited once imported


def _year_key(inputs: Inputs) -> str:
    """Of one year's settings and tables by their values, and of its other files by their bytes.

    Those others count even if Python never opens them, since a compiled library may.
    """
    folder = inputs.folder
    tables = [
        (folder.relative(table.attrs["path"]), table.attrs.get("units"), table.to_csv())
        for table in inputs.tables.values()
    ]
    by_value = {"stock", *(table.name for table in inputs.model.tables)}
    others = {
        folder.relative(path): reads.state("open", str(path))
        for name, path in folder.files(inputs.year).items()
        if name.rpartition(".")[0].lower() not in by_value
    }
    settings = repr(inputs.settings.model_dump())  # in their order, which a report keeps
    return digest(settings, tables, inputs.messages, others)


@dataclass(frozen=True)
class Planned:
    """One report that the book should have."""

    slot: Slot
    stock: Stock
    history: list[Inputs]
    """The inputs of every assessment up to this one, since a report looks back on them."""
    inputs_key: str
    """Of those inputs, the libraries, and the code that lays out a page."""
    as_planned: reads.Reads
    """The stock's folder, just before they were read."""

    @property
    def inputs(self) -> Inputs:
        """Of its own year."""
        return self.history[-1]

    @property
    def template(self) -> Path:
        """The stock's own, or else the book's."""
        own = self.inputs.folder.find("template", self.slot.year, (".py", ".ipynb"))
        return own or self.slot.root / f"book/templates/{self.inputs.template}.py"

    @property
    def methods(self) -> list[str]:
        """The pages under book/methods that it links to, in its own language."""
        return starter.methods_pages(self.inputs)

    @property
    def places(self) -> reads.Places:
        """The folders that it reads from."""
        return reads.places_in(self.slot.root, self.stock.path)

    @cached_property
    def _template_text(self) -> str:
        return read_text(self.template)

    @property
    def key(self) -> str:
        """Of what is known before the report runs. Its run records whatever else it reads."""
        return digest(self.inputs_key, self._template_text)

    def job(self, remote: bool) -> Job:
        """What runs the report. A `remote` one carries the stock's files with it."""
        root, name, folder = self.slot.root, self.slot.stock, self.stock.path
        path = self.template
        job = Job(
            stock=name,
            year=self.slot.year,
            template=self._template_text,
            template_path=str(path.relative_to(root) if path.is_relative_to(root) else path),
            places=self.places,
            keyed_years=[inputs.year for inputs in self.history],
            as_planned=self.as_planned,
            language=language_of(self.inputs.settings),
        )
        if remote:
            files = {
                f"data/{name}/{self.inputs.folder.relative(file)}": file.read_bytes()
                for file in all_files(folder)
            }
            files["_config.yml"] = f"language: {self.inputs.settings.language}\n".encode()
            return replace(job, places=None, files=files)
        job = replace(
            job, last_run=LastRun(root / "_build/outputs" / self.slot.stem, self.inputs_key)
        )
        # Its name alone would not lead to a stock outside `data`, or to one that another hides.
        if folder.resolve() != (root / "data" / name).resolve() or is_stock(root / name):
            return replace(job, stock=str(folder.resolve()))
        return job

    def input_files(self) -> dict[str, bytes]:
        """The content of stock.yml and of each table, as this year reads them."""
        folder, year = self.inputs.folder, self.slot.year
        found = {"stock": folder.find("stock", year, YAML_SUFFIXES)}
        found |= folder.table_files(self.inputs.model.tables, year)
        return {name + path.suffix: path.read_bytes() for name, path in found.items() if path}


def plan(root: Path, stock: Stock) -> list[Planned]:
    """A report for each of the stock's years. Raises InputError if any year cannot be fitted."""
    as_planned = reads.of_folder("stock", reads.places_in(root, stock.path))
    name, history = stock.path.resolve().name, checked_history(stock.path)
    key, reports = digest(LAYOUT_CODE, reads.installed(), sys.version), []
    for count, inputs in enumerate(history, 1):
        key = digest(key, _year_key(inputs))
        slot, own_key = Slot(root, name, inputs.year), digest(key, recomputed(inputs))
        reports.append(Planned(slot, stock, history[:count], own_key, as_planned))
    return reports


def target(name: str) -> tuple[Stock, int | None]:
    """From `STOCK` or `STOCK:YEAR`."""
    head, _colon, tail = name.rpartition(":")
    if not (head and tail.isdecimal()):
        return load(name), None
    stock = load(head)
    require_year(stock, int(tail))
    return stock, int(tail)


def this_book() -> Path:
    """The folder of the book that the command was given in."""
    if (root := book_root()) is None:
        cause = _("not in a book; `stockbook init DIR` starts one")
        raise InputError(f"{Path.cwd()}: {cause}")
    return root
