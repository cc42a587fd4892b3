"""What each report is made from, so that a build runs only what is out of date."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from stockbook.inputs import InputError
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import CLOSED, TABLE_SUFFIXES, YAML_SUFFIXES, all_files
from stockbook.runtime import cache
from stockbook.runtime.book import book_root
from stockbook.runtime.sentences import _
from stockbook.stocks.model import package_of
from stockbook.stocks.stock import Stock, load, require_year
from stockbook.stocks.vintages import checked_history
from stockbook.stocks.wording import language_of
from stockbook.stocks.year import Inputs

from . import starter
from .notebooks import Job
from .outputs import LastRun
from .shelf import Slot

_LIBRARIES = (*cache.NUMERICAL, "altair", "vl-convert-python")
# Every folder but `models` and `publish`, of which a report runs only a part.
_SHARED_CODE = (
    "*.py",
    "[!mp]*/**/*.py",
    "models/__init__.py",
    "publish/notebooks.py",
    "publish/page_layout.py",
)


@dataclass(frozen=True)
class Planned:
    """One report that the book should have."""

    slot: Slot
    stock: Stock
    history: list[Inputs]
    """The inputs of every assessment up to this one, since a report looks back on them."""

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

    @cached_property
    def results_key(self) -> str:
        """Of the settings, the code, and the tables' values up to this year."""
        package = package_of(self.inputs.settings.model)
        return cache.digest(
            [(inputs.settings, inputs.data_hashes) for inputs in self.history],
            (self.inputs.doubts, self.inputs.reading_notices),
            cache.code_hash(*_SHARED_CODE, f"models/{package}/**/*.py"),
            cache.versions(*_LIBRARIES),
        )

    @property
    def key(self) -> str:
        """Of all that the report is made from."""
        return cache.digest(self._inputs_key, read_text(self.template))

    @property
    def _inputs_key(self) -> str:
        """Adds the translations, and the stock's other files by their bytes."""
        folder, year = self.stock.path, self.slot.year
        by_value = {"stock", *(table.name for table in self.inputs.model.tables)}
        others = {
            name: path.read_bytes()
            for name, path in self.inputs.folder.files(year).items()
            if name.rpartition(".")[0].lower() not in by_value
        }
        searches = [path for path in folder.glob("selection/*") if path.name <= str(year)]
        saved = [file for path in [*sorted(searches), folder / "study"] for file in all_files(path)]
        saved += [folder / str(inputs.year) / CLOSED for inputs in self.history]
        others |= {self.inputs.folder.relative(p): p.read_bytes() for p in saved if p.is_file()}
        language = language_of(self.inputs.settings)
        return cache.digest(self.results_key, others, language)

    def job(self, remote: bool) -> Job:
        """What runs the report. A `remote` one carries the stock's files with it."""
        root, name, folder = self.slot.root, self.slot.stock, self.stock.path
        path = self.template
        job = Job(
            stock=name,
            year=self.slot.year,
            template=read_text(path),
            template_path=str(path.relative_to(root) if path.is_relative_to(root) else path),
            root=root,
            language=language_of(self.inputs.settings),
        )
        if remote:
            files = {
                f"data/{name}/{self.inputs.folder.relative(file)}": file.read_bytes()
                for file in all_files(folder)
            }
            return replace(job, root=None, files=files)
        job = replace(
            job, last_run=LastRun(root / "_build/outputs" / self.slot.stem, self._inputs_key)
        )
        if folder.resolve() != (root / "data" / name).resolve():  # outside the book
            return replace(job, stock=str(folder.resolve()))
        return job

    def input_files(self) -> dict[str, bytes]:
        """The content of stock.yml and of each table, as this year reads them."""
        folder, year = self.inputs.folder, self.slot.year
        found = {"stock": folder.find("stock", year, YAML_SUFFIXES)}
        for table in self.inputs.model.tables:
            found[table.name] = folder.find(table.name, year, TABLE_SUFFIXES)
        return {name + path.suffix: path.read_bytes() for name, path in found.items() if path}


def plan(root: Path, stock: Stock) -> list[Planned]:
    """A report for each of the stock's years. Raises InputError if any year cannot be fitted."""
    name, history = stock.path.resolve().name, checked_history(stock.path)
    return [
        Planned(Slot(root, name, inputs.year), stock, history[: i + 1])
        for i, inputs in enumerate(history)
    ]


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
