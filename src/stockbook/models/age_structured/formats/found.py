"""What the readers of other programs' files share: the tables, and an account of each file."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stockbook.runtime.sentences import _


@dataclass
class Found:
    """What a folder held. Each table keeps the path and the rows of its file."""

    method: str
    number_unit: float
    """The usual one for such files, or the one that they give."""
    weight_unit: str = "kg"
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    indices: dict[str, dict[str, object]] = field(default_factory=dict)
    """The keys of each index in stock.yml."""
    guessed: list[str] = field(default_factory=list)
    """The keys that the files do not settle, such as `number_unit` or `indices.survey`."""
    last_ages: dict[str, int] = field(default_factory=dict)
    """Of each index that ends below the plus group, where it is assumed to be a true age."""
    account: list[str] = field(default_factory=list)

    def take(self, name: str, table: pd.DataFrame, path: Path) -> None:
        """Keep a table, and say what it holds."""
        self.tables[name] = table
        self.say_taken(name, table, path)

    def say_taken(self, name: str, table: pd.DataFrame, path: Path) -> None:
        """Add a line on what a file gave."""
        extent = [_("{count} values", count=f"{len(table):,}")]
        for key in ("year", "age"):
            if key in table and table[key].notna().any():
                first, last = int(table[key].min()), int(table[key].max())
                extent.append(_("{key} {first} to {last}", key=key, first=first, last=last))
        self.account.append(f"{path.name} → {name}.csv: {', '.join(extent)}")

    def ignore(self, paths: Iterable[Path]) -> None:
        """Name the files that were not used."""
        self.account += [_("{file} is ignored.", file=path.name) for path in paths]
