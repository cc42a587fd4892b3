"""What each report is made from, so that a build runs only what is out of date."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from stockbook.inputs import InputError
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import YAML_SUFFIXES
from stockbook.runtime.book import book_root
from stockbook.runtime.errors import FitError
from stockbook.runtime.file_hashes import all_files, hash_files, installation_hash
from stockbook.runtime.hashes import digest
from stockbook.runtime.process import PROCESS
from stockbook.runtime.sentences import _
from stockbook.stocks.closing import assess, recomputed, recorded
from stockbook.stocks.stock import Stock, is_stock, load, require_year
from stockbook.stocks.vintages import checked_history
from stockbook.stocks.wording import language_of
from stockbook.stocks.year import Inputs

from . import starter
from .kernel import NotebookError
from .notebooks import Job, read_template
from .report_cache import Slot
from .standard import is_standard

INSTALLATION = installation_hash()  # now, in case the files are edited once they are imported


def _inputs_key(inputs: Inputs) -> str:
    """Return a hash of one year's settings and tables, by their values and units."""
    tables = [
        (inputs.folder.relative(table.attrs["path"]), table.attrs.get("units"), table.to_csv())
        for table in inputs.as_read.values()
    ]
    settings = repr(inputs.settings.model_dump())  # in their order, which a report keeps
    return digest(settings, tables, inputs.messages, inputs.last_listed, recomputed(inputs))


def _files_key(inputs: Inputs) -> str:
    """Return a hash of the bytes of every other file that a year's report may read."""
    folder, year = inputs.folder, inputs.year
    by_value = {folder.find("stock", year, YAML_SUFFIXES)}
    by_value |= set(folder.table_files(inputs.model.tables, year).values())
    return hash_files(
        [one for one in folder.files_of_report(year) if one not in by_value], folder.path
    )


def _dates(paths: Iterable[Path]) -> dict[Path, float]:
    return {path: path.stat().st_mtime_ns for path in paths if path.is_file()}


@dataclass(frozen=True)
class Planned:
    """One report that the book should have."""

    slot: Slot
    stock: Stock
    history: list[Inputs]
    """The inputs of every assessment up to this one, since a report looks back on them."""
    folder_key: str
    """Of those inputs, the stock's other files, and the installation."""
    dates: dict[Path, float]
    """When each file of the stock was last saved, as it was before they were read."""

    @property
    def inputs(self) -> Inputs:
        """The inputs of the report's own year."""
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

    @cached_property
    def _template_text(self) -> str:
        return read_text(self.template)

    @cached_property
    def has_standard_template(self) -> bool:
        """Whether the template's code is the package's own."""
        with suppress(NotebookError):  # which running it will report
            return is_standard(read_template(self._template_text, self.template.name))
        return False

    @property
    def has_own_equations(self) -> bool:
        """Whether this year, one of its scenarios or an earlier year names any."""
        scenarios = self.inputs.settings.scenarios.values()
        return any(one.named_equations for one in self.history) or any(
            "equations" in changes for changes in scenarios
        )

    @property
    def runs_at_every_build(self) -> bool:
        """Whether it has users' code, which may read anything, and its year is not closed.

        Closing keeps a stock's own template and equations, but not the book's templates.
        """
        if recorded(self.inputs.folder, self.slot.year) is None:
            return self.has_own_equations or not self.has_standard_template
        return not (self.template.is_relative_to(self.stock.path) or self.has_standard_template)

    @property
    def key(self) -> str:
        """A hash of all that a standard report is made from."""
        return digest(self.folder_key, self._template_text)

    @property
    def was_edited(self) -> bool:
        """Whether a file that it reads was saved since it was planned, even if with no change."""
        folder = self.inputs.folder
        files = {one for past in self.history for one in folder.files_of_report(past.year)}
        return not _dates(files).items() <= self.dates.items()

    def fit_beforehand(self) -> None:
        """Fill the cache for a template of the user's own, whose kernel may only read from it."""
        if PROCESS.is_trusted and not (self.has_standard_template or self.has_own_equations):
            from stockbook import sections  # slow to import

            with suppress(InputError, FitError):  # which the report will meet, and explain
                fit = assess(self.inputs, {}, "")
                for section in (sections.summary_sheet, sections.changes, sections.scenarios):
                    section(fit)

    def job(self, remote: bool) -> Job:
        """What runs the report. A `remote` one carries the stock's files with it."""
        root, name, folder = self.slot.root, self.slot.stock, self.stock.path
        path = self.template
        job = Job(
            stock=name,
            year=self.slot.year,
            template=self._template_text,
            template_path=str(path.relative_to(root) if path.is_relative_to(root) else path),
            is_standard=self.has_standard_template,
            book=root,
            language=language_of(self.inputs.settings),
        )
        if remote:
            files = {
                f"data/{name}/{self.inputs.folder.relative(file)}": file.read_bytes()
                for file in all_files(folder)
            }
            files["_config.yml"] = f"language: {self.inputs.settings.language}\n".encode()
            return replace(job, book=None, files=files)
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
    dates, name = _dates(all_files(stock.path)), stock.path.resolve().name
    history, key, reports = checked_history(stock.path), INSTALLATION, []
    for count, inputs in enumerate(history, 1):
        key = digest(key, _inputs_key(inputs), _files_key(inputs))
        reports.append(Planned(Slot(root, name, inputs.year), stock, history[:count], key, dates))
    return reports


def target(name: str) -> tuple[Stock, int | None]:
    """Return the stock and any year that `STOCK` or `STOCK:YEAR` names."""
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
