"""A fit's advice, in the same form for every model."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockbook.runtime.storage import to_csv, write_files

FORECAST_COLUMNS = ["quantity", "group", "scenario", "year", "estimate", "lower", "upper"]
NUMBERS = ("abc", "abc_year", "msy", "sb_target", "sb_limit", "sb_ban", "f_msy", "curve")


def stock_entry(units: Mapping[str, str], reason: str = "", **values: object) -> dict[str, Any]:
    """One stock's part of advice.json. Whatever is not given, or is NaN, is null."""
    return _as_json(dict.fromkeys(NUMBERS) | values | {"units": units, "reason": reason})


def _as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, repr=False)
class Advice:
    """Made by `Fit.advice`."""

    stocks: dict[str, dict[str, Any]]
    """By name, or as `total`: the ABC and the reference points, with the `reason` for any None."""
    forecast: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=FORECAST_COLUMNS))
    """A row for each quantity, stock, scenario and year: its mean and 80% interval."""
    warnings: list[str] = field(default_factory=list)
    """Reasons to distrust the advice, beyond those of the fit."""
    about: Mapping[str, Any] = field(default_factory=dict)
    """The stock's name, the year, and the status, warnings, notices and assumptions of the fit."""

    def __repr__(self) -> str:
        abcs = ", ".join(f"{name}: {stock['abc']}" for name, stock in self.stocks.items())
        return f"<Advice of {self.about.get('name')}, {self.about.get('year')}. ABC {abcs}>"

    @property
    def summary(self) -> dict[str, Any]:
        """What advice.json holds."""
        warnings = [*self.about.get("warnings", []), *self.warnings]
        return {**self.about, "warnings": warnings, "stocks": self.stocks}

    def files(self) -> dict[str, bytes]:
        """The content of each file that `save` writes, by its name."""
        return {
            "advice.json": (json.dumps(self.summary, indent=2) + "\n").encode(),
            "forecast.csv": to_csv(self.forecast),
        }

    def save(self, directory: str | Path) -> None:
        """Write advice.json and forecast.csv."""
        write_files({Path(directory, name): content for name, content in self.files().items()})
