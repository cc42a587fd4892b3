"""What each report is made from, so that a build runs only what is out of date."""

import logging
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from stockbook.inputs import Folder
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import CLOSED, TABLE_SUFFIXES, YAML_SUFFIXES, all_files
from stockbook.runtime import cache
from stockbook.runtime.storage import write_files
from stockbook.stocks.model import package_of
from stockbook.stocks.stock import Stock
from stockbook.stocks.vintages import checked_history
from stockbook.stocks.year import Inputs

from .notebooks import Job
from .shelf import Slot

log = logging.getLogger("stockbook")
_LIBRARIES = (*cache.NUMERICAL, "altair", "vl-convert-python")
_SHARED_CODE = ("*.py", "[!mp]*/*.py", "models/__init__.py", "publish/notebooks.py")


@dataclass(frozen=True)
class Planned:
    slot: Slot
    stock: Stock
    history: list[Inputs]
    """The inputs of every assessment up to this one, since a report looks back on them."""

    @property
    def inputs(self) -> Inputs:
        return self.history[-1]

    @property
    def template(self) -> Path:
        """The stock's own, or else the book's."""
        own = self.inputs.folder.find("template", self.slot.year, (".py", ".ipynb"))
        return own or self.slot.root / f"book/templates/{self.inputs.template}.py"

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
        """Adds the template and the stock's other files, which count by their bytes."""
        folder, year = self.stock.path, self.slot.year
        by_value = {"stock", *(table.name for table in self.inputs.model.tables)}
        others = {
            name: path.read_bytes()
            for name, path in self.inputs.folder.files(year).items()
            if name.rpartition(".")[0].lower() not in by_value
        }
        saved = [*all_files(folder / "selection" / str(year)), *all_files(folder / "study")]
        saved += [folder / str(inputs.year) / CLOSED for inputs in self.history]
        others |= {self.inputs.folder.relative(p): p.read_bytes() for p in saved if p.is_file()}
        return cache.digest(self.results_key, others, read_text(self.template))

    def job(self, remote: bool) -> Job:
        folder, name = self.stock.path, self.slot.stock
        template = (
            read_text(self.template),
            str(
                self.template.relative_to(self.slot.root)
                if self.template.is_relative_to(self.slot.root)
                else self.template
            ),
        )
        if remote:
            files = {
                f"data/{name}/{p.relative_to(folder).as_posix()}": p.read_bytes()
                for p in all_files(folder)
            }
            return Job(name, self.slot.year, *template, None, files)
        inside = folder.resolve() == (self.slot.root / "data" / name).resolve()
        return Job(
            name if inside else str(folder.resolve()), self.slot.year, *template, self.slot.root
        )

    def input_files(self) -> dict[str, bytes]:
        inputs, year = self.inputs, self.slot.year
        names = [("stock", YAML_SUFFIXES), *((t.name, TABLE_SUFFIXES) for t in inputs.model.tables)]
        found = ((name, inputs.folder.find(name, year, suffixes)) for name, suffixes in names)
        return {name + path.suffix: path.read_bytes() for name, path in found if path}


def plan(root: Path, stock: Stock) -> list[Planned]:
    name, history = stock.path.resolve().name, checked_history(stock.path)
    return [
        Planned(Slot(root, name, one.year), stock, history[: i + 1])
        for i, one in enumerate(history)
    ]


def _snapshots(root: Path, stock: str) -> Path:
    return root / "_build/inputs" / stock


def remember(planned: Planned, files: dict[str, bytes]) -> None:
    """Keep the inputs that a report was just built from."""
    folder = _snapshots(planned.slot.root, planned.slot.stock) / str(planned.slot.year)
    years = {folder / ".years": " ".join(map(str, planned.stock.years))}
    write_files({folder / name: content for name, content in files.items()} | years)
    for path in all_files(folder):
        if path.relative_to(folder).as_posix() not in files:
            path.unlink()


def close_last_year(root: Path, stock: Stock) -> None:
    """When a new year appears, give the last assessment a vintage folder of the files it used.

    Revised data and new assumptions then change the new report, and leave the old ones alone.
    """
    built = [
        int(path.name) for path in _snapshots(root, stock.path.resolve().name).glob("[0-9]" * 4)
    ]
    years = stock.years
    if not (earlier := [year for year in built if year in years]) or max(earlier) == years[-1]:
        return
    snapshot = _snapshots(root, stock.path.resolve().name) / str(max(earlier))
    if (known := snapshot / ".years").is_file() and str(years[-1]) in known.read_text().split():
        return  # the last year is not new: its report has only not been built yet
    vintage, files = stock.path / snapshot.name, {}
    if (vintage / CLOSED).exists():
        return
    for path in all_files(snapshot):
        name = path.relative_to(snapshot)
        suffixes = (*TABLE_SUFFIXES, *YAML_SUFFIXES)
        if not Folder(vintage).find(name.with_suffix("").as_posix(), None, suffixes):
            files[vintage / name] = path.read_bytes()
    if files:
        write_files(files)
        log.info("%s now holds the inputs of that year's report, which keeps its numbers", vintage)
