"""What each report is made from, so that a build runs only what is out of date."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from nbformat import NotebookNode

from stockbook.inputs import InputError, did_you_mean
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import YAML_SUFFIXES
from stockbook.runtime.book import book_root
from stockbook.runtime.errors import FitError
from stockbook.runtime.file_hashes import all_files, hash_files, installation_hash
from stockbook.runtime.hashes import digest
from stockbook.runtime.process import PROCESS
from stockbook.runtime.sentences import _
from stockbook.runtime.templates import standard_template, templates_of
from stockbook.stocks.closing import assess, recomputed, recorded
from stockbook.stocks.stock import Stock, is_stock, load, require_year
from stockbook.stocks.vintages import checked_history
from stockbook.stocks.wording import language_of
from stockbook.stocks.year import Inputs

from . import kept_cells, starter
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
    by_value |= {Path(table.attrs["path"]) for table in inputs.as_read.values()}
    return hash_files(
        [one for one in folder.files_of_report(year) if one not in by_value], folder.path
    )


@cache
def _is_standard(text: str, name: str) -> bool:
    with suppress(NotebookError):  # which running it will report
        return is_standard(read_template(text, name))
    return False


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
    working_copy: Path | None = None
    """A notebook to run in place of its template."""
    book: Path | None = None
    """The folder to run that in, if not the book that it is built in."""

    @property
    def inputs(self) -> Inputs:
        """The inputs of the report's own year."""
        return self.history[-1]

    @property
    def own_template(self) -> Path | None:
        """The stock's own, which is whole or has only the cells that it changes."""
        return self.working_copy or self.inputs.folder.find(
            "template", self.slot.year, (".py", ".ipynb")
        )

    @property
    def usual_template(self) -> Path:
        """The book's, if it has one for this model, or else the standard one."""
        of_book = self.slot.root / f"book/templates/{self.inputs.template}.py"
        return of_book if of_book.is_file() else standard_template(self.inputs.template)

    @property
    def template(self) -> Path:
        """The stock's own, or else the usual one."""
        return self.own_template or self.usual_template

    @property
    def methods(self) -> list[str]:
        """The pages under book/methods that it links to, in its own language."""
        return starter.methods_pages(self.inputs)

    @cached_property
    def changes(self) -> NotebookNode | None:
        """The cells of the stock's own template, if that is not a whole one."""
        with suppress(NotebookError):  # which running it will report
            if path := self.own_template:
                cells = read_template(read_text(path), path.name)
                return cells if kept_cells.are_changes(cells) else None
        return None

    @cached_property
    def _template_text(self) -> str:
        return read_text(self.usual_template if self.changes else self.template)

    @property
    def _standard_texts(self) -> list[str]:
        """The model's standard templates, whose cells `sections.own` runs."""
        return [read_text(path) for path in templates_of(self.inputs.settings.model)]

    @cached_property
    def has_standard_template(self) -> bool:
        """Whether all the code that its template runs is the package's own."""
        name = "standard.py" if self.changes else self.template.name
        if self.changes and any(
            cell.cell_type == "code" for cell in kept_cells.named(self.changes)
        ):
            return False
        others = self._standard_texts if "sections.own" in self._template_text else []
        return _is_standard(self._template_text, name) and all(
            _is_standard(one, ".py") for one in others
        )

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
        is_whole_and_own = self.own_template is not None and not self.changes
        return not (is_whole_and_own or _is_standard(self._template_text, ".py"))

    @property
    def key(self) -> str:
        """A hash of all that a standard report is made from."""
        return digest(self.folder_key, self._template_text, self._standard_texts)

    @property
    def was_edited(self) -> bool:
        """Whether a file that it reads was saved since it was planned, even if with no change."""
        folder = self.inputs.folder
        files = {one for past in self.history for one in folder.files_of_report(past.year)}
        return not _dates(files).items() <= self.dates.items()

    def about_its_template(self) -> Iterator[str]:
        """Yield a warning of each correction that a kept cell misses, and of words that go
        unused."""
        code = self._template_text
        if self.changes:
            code += "".join(cell.source for cell in self.changes.cells)
            usual = read_template(self._template_text, "usual.py").cells
            for name in kept_cells.since_corrected(usual, self.changes):
                yield _(
                    """The standard cell '{name}' has changed since {file} took its place. Compare
                    the two, and then delete that cell's mark standard="…".""",
                    name=name,
                    file=self.template.name,
                )
        names = re.findall(r"""prose\(\s*["']([^"']+)""", code)
        for file in self.inputs.folder.files(self.slot.year) if len(names) > 1 else ():
            found = re.fullmatch(r"text/(.+?)(?:\.ja|\.en)?\.md", file.lower())
            if found and found[1] not in map(str.lower, names):
                yield _(
                    "{file} is in no chapter; {hint}", file=file, hint=did_you_mean(found[1], names)
                )

    def fit_beforehand(self) -> None:
        """Fill the cache for a template of the user's own, whose kernel may only read from it."""
        if PROCESS.is_trusted and not (self.has_standard_template or self.has_own_equations):
            from stockbook import sections  # slow to import

            with suppress(InputError, FitError):  # which the report will meet, and explain
                fit = assess(self.inputs, {}, "")
                sections.summary_sheet(fit, {})  # with no cell of a template, which may be edited
                sections.changes(fit)
                sections.scenarios(fit)

    def job(self, remote: bool) -> Job:
        """What runs the report. A `remote` one carries the stock's files with it."""
        root, name, folder = self.book or self.slot.root, self.slot.stock, self.stock.path
        path = self.template
        is_in_the_book = path.is_relative_to(root) and not self.working_copy
        job = Job(
            stock=name,
            year=self.slot.year,
            template=self._template_text,
            changes=self.changes,
            template_path=str(path.relative_to(root) if is_in_the_book else path.name),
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
        found |= {name: Path(table.attrs["path"]) for name, table in self.inputs.as_read.items()}
        named = getattr(self.inputs.assumptions, "tables", {})  # which stock.yml will look for
        return {
            named.get(name, name + path.suffix).replace("\\", "/"): path.read_bytes()
            for name, path in found.items()
            if path
        }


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
