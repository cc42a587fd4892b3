"""A stock: its folder, and the steps that can be run on it."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from stockbook.inputs import InputError, Problems, did_you_mean
from stockbook.inputs.folder import YAML_SUFFIXES
from stockbook.inputs.settings import read_yaml
from stockbook.runtime.book import book_root
from stockbook.runtime.parallel import cluster
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import to_csv, write_files

from .check import check_the_rest
from .closing import assess, close_year
from .fit import Fit, fit_inputs
from .loop_options import checked_options
from .model import model_named
from .settings import Settings
from .vintages import checked_history, checked_inputs, read_inputs, read_settings


@dataclass(frozen=True)
class Stock:
    """A stock's folder, made by `load`. It has a `name`, its assessments' `years`, and a `path`.

    Each step reads the files afresh, so it sees edits.
    """

    path: Path
    """Its folder."""

    @property
    def settings(self) -> Settings:
        """What its stock.yml says."""
        return read_settings(self.path)

    @property
    def name(self) -> str:
        """As its reports show it."""
        return self.settings.name

    @property
    def years(self) -> list[int]:
        """The last year of data of each assessment."""
        return self.settings.years

    def fit(self, year: int | None = None, **assumptions: object) -> Fit:
        """Fit one year (by default the last), with any assumptions changed.

        A fit that fails is returned with the status `failed`; see `Fit.require`.

        >>> stock.fit(2024, m=0.3).last("ssb") < stock.fit(2024).last("ssb")
        True
        >>> def steady(spawners, points, beta):
        ...     return beta
        >>> stock.fit(equations={"harvest_rule": steady}).status
        'converged'
        """
        return assess(read_inputs(self.path, year), assumptions, _("the changed assumptions"))

    def check(self) -> list[str]:
        """Every problem in the files, for every year and scenario. No fit or own equation is run.

        >>> stock.check()
        []
        """
        problems = Problems()
        with problems.gather():
            check_the_rest(checked_history(self.path))
        return list(problems)

    def close(self, year: int) -> list[Path]:
        """Keep a year's inputs and numbers in its own folder, so that its report cannot move."""
        require_year(self, year)
        return close_year(fit_inputs(checked_inputs(self.path, year)))

    def select(
        self,
        out: str | Path,
        year: int | None = None,
        *,
        exhaustive: bool = False,
        scheduler: str | None = None,
    ) -> pd.DataFrame:
        """Rank the candidate models, and write models.csv to `out`. A second call resumes."""
        inputs = read_inputs(self.path, year)
        if inputs.model.select is None:
            cause = _("the {model} model has no candidates", model=inputs.settings.model)
            raise InputError(f"{self.path}: {cause}")
        inputs.model.check(inputs)
        with cluster(scheduler):
            return inputs.model.select(inputs.with_equations_loaded(), Path(out), exhaustive)

    def evaluate(
        self,
        out: str | Path | None = None,
        year: int | None = None,
        *,
        runs: int = 1000,
        years: int = 20,
        keep: tuple[int, int] | str | None = None,
        scheduler: str | None = None,
    ) -> pd.DataFrame:
        """Test the advice of a stock by age in a closed loop. A second call resumes.

        It gives the table of performance.csv, which it writes to `out`: by default, where the
        report looks for it. `keep` is a run and a year, whose data become the stock `kept` there.
        """
        inputs = read_inputs(self.path, year)
        if inputs.model.evaluate is None:
            cause = _(
                "a closed loop needs catch at age, which the {model} model does not have",
                model=inputs.settings.model,
            )
            raise InputError(f"{self.path}: {cause}")
        options = checked_options(inputs.folder.path, inputs.year, out, runs, years, keep)
        inputs.model.check(inputs)
        with cluster(scheduler):
            return inputs.model.evaluate(inputs, options)

    def simulate(self) -> list[Path]:
        """Write a simulated stock's tables, and truth.csv, from its simulation.yml."""
        simulator = model_named(self.settings.model).simulator
        # Anything else may hold real data, which this would overwrite.
        if self.settings.data != "simulated" or simulator is None:
            cause = _("needs 'data: simulated' and a model with a simulator")
            raise InputError(f"{self.path}: {cause}")
        tables = simulator.tables(read_yaml(self.path / "simulation.yml", simulator.plan)[0])
        files = {self.path / f"{name}.csv": to_csv(table) for name, table in tables.items()}
        write_files(files)
        return list(files)


def require_year(stock: Stock, year: int) -> None:
    """Raise InputError unless the stock is assessed in that year."""
    if year not in stock.years:
        cause = _("'years' does not include {year}", year=year)
        raise InputError(f"{stock.path / 'stock.yml'}: {cause}")


def is_stock(path: Path) -> bool:
    """Whether a folder has a stock.yml."""
    return any((path / f"stock{suffix}").is_file() for suffix in YAML_SUFFIXES)


def load(stock: str | Path) -> Stock:
    """Open a stock by its folder's name under `data/`, or by its path.

    >>> stockbook.load("snow-crab").years
    [2019, 2020]
    """
    data = (book_root() or Path.cwd()) / "data"
    for path in (Path(stock), data / stock):
        if is_stock(path):
            inside = path.resolve().is_relative_to(Path.cwd()) and path.resolve() != Path.cwd()
            return Stock(Path(os.path.relpath(path)) if inside else path.resolve())
    names = sorted(path.name for path in data.glob("*") if is_stock(path))
    hint = did_you_mean(str(stock), names) if names else _("`stockbook init DIR` starts a book")
    cause = _("no such stock, since no folder of that name has stock.yml; {hint}", hint=hint)
    raise InputError(f"{stock}: {cause}")
