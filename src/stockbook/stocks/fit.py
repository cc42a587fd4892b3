"""What goes into a fit, and what comes out, for every model."""

import json
import math
import platform
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, Protocol, cast

import pandas as pd

from stockbook.inputs import Assumptions, Folder, InputError, InputTable, Settings
from stockbook.inputs.confirmation import unconfirmed
from stockbook.inputs.plausibility import AssumptionDoubt, Doubt, isolated_times
from stockbook.inputs.settings import Locate, validate
from stockbook.runtime import cache
from stockbook.runtime.errors import FitError
from stockbook.runtime.storage import to_csv, write_files

ESTIMATE_COLUMNS = ["quantity", "group", "year", "estimate", "se", "lower", "upper", "unit"]


class Model(Protocol):
    """What a package under `models` offers. It may also have `select`, `study` and `simulate`."""

    TABLES: list[InputTable]
    Assumptions: type[Assumptions]
    METHODS: list[str]
    """The pages of book/methods that its PDFs carry."""

    def template(self, inputs: "Inputs") -> str:
        """The name of the file in book/templates."""

    def cut(self, tables: Mapping[str, pd.DataFrame], year: int) -> dict[str, pd.DataFrame]:
        """The tables as they stood in a year."""

    def check(self, inputs: "Inputs") -> object:
        """Raise InputError for anything that would stop a fit."""

    def doubts(self, inputs: "Inputs") -> Iterable[Doubt | AssumptionDoubt]:
        """Values that could be fitted, but are probably wrong."""

    def fit(self, inputs: "Inputs") -> "Fit": ...


def model_named(name: str) -> Model:
    return cast(Model, import_module(f"stockbook.models.{name.replace('-', '_')}"))


@dataclass(frozen=True)
class Inputs:
    """The data and assumptions of one stock in one year."""

    folder: Folder
    settings: Settings
    year: int
    tables: Mapping[str, pd.DataFrame]
    assumptions: Any
    places: Mapping[str, str]
    """Where each assumption was set, for error messages."""
    as_read: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """The tables whole, before they were cut to this year."""
    reading_notices: list[str] = field(default_factory=list)
    """What was converted, ignored or cut."""
    reading_warnings: list[str] = field(default_factory=list)

    @property
    def model(self) -> Model:
        return model_named(self.settings.model)

    @property
    def data_hashes(self) -> dict[str, str]:
        return {name: cache.digest(table) for name, table in self.tables.items()}

    @property
    def code_hash(self) -> str:
        package = self.settings.model.replace("-", "_")
        return cache.code_hash("inference/*.py", "stocks/*.py", f"models/{package}/*.py")

    @cached_property
    def doubts(self) -> list[str]:
        """A warning for each value that is probably wrong, unless stock.yml confirms it."""
        confirmed, warnings = self.settings.confirmed, list(self.reading_warnings)
        in_tables = [one for item in self.as_read.items() for one in isolated_times(*item)]
        for doubt in self.model.doubts(self):
            if isinstance(doubt, Doubt):
                in_tables.append(doubt)
            elif {"assumption": doubt.key} not in confirmed:
                place = self.folder.shorten(self.places.get(doubt.key, "stock.yml"))
                warnings.append(
                    f"{place}: {doubt.key} is in doubt. {doubt.reason} If it is right, "
                    f"list {{assumption: {doubt.key}}} under 'confirmed' in stock.yml."
                )
        return warnings + unconfirmed(in_tables, confirmed, self.model.TABLES, self.folder)

    def fit(self) -> "Fit":
        """The model's fit, with the doubts about its data put first."""
        try:
            fit = self.model.fit(self)
        except InputError as error:
            raise InputError(*self.doubts, *error.problems) from None
        reason = fit.reason
        if fit.status == "failed" and self.doubts:
            reason = f"the data are in doubt. {' '.join(self.doubts)} With these data, {reason}"
        return replace(
            fit,
            reason=reason,
            doubts=self.doubts,
            warnings=[*self.doubts, *fit.warnings],
            notices=[*fit.notices, *self.reading_notices],
        )

    def assuming(self, changes: Mapping[str, Any], place: str | Locate) -> "Inputs":
        locate = (lambda _: place) if isinstance(place, str) else place
        current = self.assumptions.model_dump(exclude_unset=True) if self.assumptions else {}
        assumptions = validate(self.model.Assumptions, current | dict(changes), locate)
        places = {**self.places, **{key: locate((key,)) for key in changes}}
        return replace(self, assumptions=assumptions, places=places)

    def until(self, year: int) -> "Inputs":
        """These data with the later years removed."""
        return replace(self, year=year, tables=self.model.cut(self.tables, year))

    def refusal(self, key: str, cause: str) -> InputError:
        """An error about an assumption that does not suit the data or the other assumptions."""
        place = self.places.get(key, self.folder.path / "stock.yml")
        return InputError(f"{place}: '{key}' {cause}")


class Headline(NamedTuple):
    """A quantity that comparisons between fits show."""

    quantity: str
    group: str
    label: str


@dataclass(frozen=True, repr=False)
class Fit:
    """One fit of one stock. `estimates` and `parameters` are the tables that `save` writes."""

    inputs: Inputs
    status: str
    """`converged`, `boundary` or `failed`; `reason` explains the last two."""
    reason: str
    estimates: pd.DataFrame
    parameters: pd.DataFrame
    statistics: Mapping[str, Any]
    headlines: list[Headline]
    notices: list[str] = field(default_factory=list, kw_only=True)
    """What was left out of the data or filled in."""
    warnings: list[str] = field(default_factory=list, kw_only=True)
    """Reasons to distrust the estimates, short of a failure."""
    doubts: list[str] = field(default_factory=list, kw_only=True)
    """Those of the warnings that are about the data."""

    def __repr__(self) -> str:
        return f"<Fit of {self.inputs.settings.name}, {self.year}: {self.status}>"

    @property
    def year(self) -> int:
        return self.inputs.year

    @property
    def summary(self) -> dict[str, Any]:
        settings = self.inputs.settings
        statistics = {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in self.statistics.items()
        }
        return {
            "format": 1,
            "name": settings.name,
            "model": settings.model,
            "year": self.year,
            "data": settings.data,
            "status": self.status,
            "reason": self.reason,
            **statistics,
            "warnings": self.warnings,
            "notices": self.notices,
            "assumptions": self.inputs.assumptions.model_dump(mode="json"),
            "seed": settings.seed,
            "hashes": {"data": self.inputs.data_hashes, "code": self.inputs.code_hash},
            "versions": cache.versions("stockbook", *cache.NUMERICAL)
            | {"python": platform.python_version()},
        }

    def series(self, quantity: str, group: str = "total") -> pd.DataFrame:
        """The rows of `estimates` for one quantity and group, indexed by year."""
        table = self.estimates
        rows = table[(table["quantity"] == quantity) & (table["group"] == group)]
        return rows.set_index("year")

    def last(self, quantity: str, group: str = "total") -> float:
        """The latest estimate of a quantity, or NaN if there is none."""
        values = self.series(quantity, group)["estimate"]
        return float(values.iloc[-1]) if len(values) else math.nan

    @property
    def cautions(self) -> list[str]:
        """Those of the warnings that are about the fit, and not about the data."""
        return [warning for warning in self.warnings if warning not in self.doubts]

    def advice_numbers(self) -> list[tuple[str, str, float]]:
        """The name, label and value of each figure of the advice, for a model that gives any."""
        return []

    def require(self) -> None:
        """Raise FitError if the fit failed."""
        if self.status == "failed":
            raise FitError(f"The fit of {self.year} failed: {self.reason}.")

    def files(self) -> dict[str, bytes]:
        return {
            "summary.json": (json.dumps(self.summary, indent=2) + "\n").encode(),
            "estimates.csv": to_csv(self.estimates),
            "parameters.csv": to_csv(self.parameters),
        }

    def save(self, directory: str | Path) -> None:
        """Write summary.json, estimates.csv and parameters.csv."""
        write_files({Path(directory, name): content for name, content in self.files().items()})


def information_criteria(log_likelihood: float, parameters: int, points: int) -> dict[str, Any]:
    aic, spare = 2 * parameters - 2 * log_likelihood, points - parameters - 1
    return {
        "log_likelihood": log_likelihood,
        "n_parameters": parameters,
        "n_observations": points,
        "aic": aic,
        "aicc": aic + 2 * parameters * (parameters + 1) / spare if spare > 0 else math.nan,
        "bic": parameters * math.log(points) - 2 * log_likelihood,
    }
