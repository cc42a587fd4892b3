"""A stock: its folder, and the steps that can be run on it."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from stockbook.inputs import Folder, InputError, Problems, Settings, did_you_mean
from stockbook.inputs.files import read_text
from stockbook.inputs.folder import YAML_SUFFIXES, cut_notices, up_to
from stockbook.inputs.settings import Locate, read_yaml
from stockbook.inputs.yaml_file import cut_by_comments
from stockbook.runtime.cache import book_root
from stockbook.runtime.parallel import cluster
from stockbook.runtime.storage import to_csv, write_files

from .closing import close_year, recorded
from .fit import Fit, Inputs, model_named


@dataclass(frozen=True)
class Stock:
    """Made by `load`. Each step reads the files afresh, so it sees edits."""

    path: Path

    @property
    def settings(self) -> Settings:
        return self._settings(None)[0]

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def years(self) -> list[int]:
        return self.settings.years

    def fit(self, year: int | None = None, **assumptions: Any) -> Fit:
        """Fit one year (by default the last), with any assumptions changed.

        A fit that fails is returned with the status `failed`; see `Fit.require`.
        """
        inputs = self._inputs(year).assuming(assumptions, "the changed assumptions")
        return inputs.fit()

    def check(self) -> list[str]:
        """Every problem in the inputs of every year and scenario, without fitting."""
        problems = Problems()
        with problems.gather():
            self._history()
        return list(problems)

    def close(self, year: int) -> list[Path]:
        """Keep a year's inputs and numbers in its own folder, so that its report cannot move."""
        if year not in self.years:
            raise InputError(f"{self.path / 'stock.yml'}: 'years' does not include {year}")
        return close_year(self._checked(year).fit())

    def select(
        self,
        out: str | Path,
        year: int | None = None,
        *,
        exhaustive: bool = False,
        scheduler: str | None = None,
    ) -> pd.DataFrame:
        """Rank the candidate models, and write models.csv to `out`. A second call resumes."""
        inputs = self._inputs(year)
        if not (select := getattr(inputs.model, "select", None)):
            raise InputError(f"{self.path}: the {inputs.settings.model} model has no candidates")
        inputs.model.check(inputs)
        with cluster(scheduler):
            return select(inputs, Path(out), exhaustive)

    def simulate(self) -> list[Path]:
        """Write a simulated stock's tables, and truth.csv, from its simulation.yml."""
        settings = self.settings
        model: Any = model_named(settings.model)
        # Anything else may hold real data, which this would overwrite.
        if settings.data != "simulated" or not hasattr(model, "simulate"):
            raise InputError(f"{self.path}: needs 'data: simulated' and a model with a simulator")
        tables = model.simulate(read_yaml(self.path / "simulation.yml", model.Simulation)[0])
        files = {self.path / f"{name}.csv": to_csv(table) for name, table in tables.items()}
        write_files(files)
        return list(files)

    def _settings_file(self, year: int | None) -> Path:
        return Folder(self.path).find("stock", year, YAML_SUFFIXES) or self.path / "stock.yml"

    def _settings(self, year: int | None) -> tuple[Settings, Locate]:
        return read_yaml(self._settings_file(year), Settings)

    def _awaits_fetch(self) -> bool:
        settings = self.settings
        tables = [table for table in model_named(settings.model).TABLES if not table.optional]
        found = [Folder(self.path).find(table.name, settings.years[0]) for table in tables]
        return bool(settings.fetch) and not any(found)

    def _inputs(self, year: int | None) -> Inputs:
        years = self.years
        year = years[-1] if year is None else year
        settings, locate = self._settings(year)
        if self._awaits_fetch():
            raise InputError(f"{self.path}: no data yet; run `stockbook fetch {self.path.name}`")
        # A vintage's own stock.yml says which year was the last when its tables were current.
        last = max(year, settings.years[-1])
        settings = settings.model_copy(update={"years": [y for y in years if y <= year]})
        model, folder, problems = model_named(settings.model), Folder(self.path), Problems()
        as_read, tables = {}, {}
        with problems.gather():
            as_read = folder.read(model.TABLES, year)
            tables = model.cut(up_to(as_read, last), year)
        with problems.gather():
            inputs = Inputs(folder, settings, year, tables, None, {}).assuming(
                settings.assumptions, lambda keys: locate(("assumptions", *keys))
            )
        problems.raise_any()
        notices = [
            sentence
            for frame in as_read.values()
            for sentence in (*frame.attrs["converted"], *frame.attrs["left_out"])
        ]
        notices += cut_notices(as_read, tables, year, last)
        warnings = [one for frame in as_read.values() for one in frame.attrs["warnings"]]
        settings_file = self._settings_file(year)
        warnings += cut_by_comments(read_text(settings_file), str(settings_file))
        return replace(
            inputs,
            as_read=as_read,
            # Without the vintage's folder, so that closing a year does not reword its report.
            reading_notices=[re.sub(r"^\d{4}[/\\]", "", folder.shorten(one)) for one in notices],
            reading_warnings=[folder.shorten(warning) for warning in warnings],
        )

    def _scenarios(self, inputs: Inputs) -> dict[str, Inputs]:
        locate, problems, scenarios = self._settings(inputs.year)[1], Problems(), {}
        for name, changes in inputs.settings.scenarios.items():

            def place(keys: tuple[Any, ...], name: str = name) -> str:
                return locate(("scenarios", name, *keys))

            with problems.gather():
                scenarios[name] = inputs.assuming(changes, place)
                inputs.model.check(scenarios[name])
        problems.raise_any()
        return scenarios

    def _checked(self, year: int) -> Inputs:
        inputs, problems = self._inputs(year), Problems()
        with problems.gather():
            inputs.model.check(inputs)
        with problems.gather():
            self._scenarios(inputs)
        with problems.gather():
            recorded(inputs.folder, year)
        if problems:
            raise InputError(*inputs.doubts, *dict.fromkeys(problems))
        return inputs

    def _history(self) -> list[Inputs]:
        """The checked inputs of every year."""
        history, problems = [], Problems()
        for year in self.years:
            with problems.gather():
                history.append(self._checked(year))
        problems.raise_any()
        return history


def is_stock(path: Path) -> bool:
    return any((path / f"stock{suffix}").is_file() for suffix in YAML_SUFFIXES)


def load(stock: str | Path) -> Stock:
    """Open a stock by its folder's name under `data/`, or by its path."""
    data = (book_root() or Path.cwd()) / "data"
    for path in (Path(stock), data / stock):
        if is_stock(path):
            inside = path.resolve().is_relative_to(Path.cwd()) and path.resolve() != Path.cwd()
            return Stock(Path(os.path.relpath(path)) if inside else path.resolve())
    names = sorted(path.name for path in data.glob("*") if is_stock(path))
    hint = did_you_mean(str(stock), names) if names else "`stockbook init DIR` starts a book"
    raise InputError(f"{stock}: no such stock, since no folder of that name has stock.yml; {hint}")
