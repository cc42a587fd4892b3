"""What the readers of other programs' files share: the tables, and an account of each file."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stockbook.runtime.sentences import _


def as_table(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """As if `read_table` had given it, for values that were checked as they were read."""
    table = frame.assign(row=0)
    table.attrs["path"] = str(path)
    return table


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
    keys: dict[str, tuple[object, str]] = field(default_factory=dict)
    """Further keys of stock.yml, each with its value and a comment."""
    about_indices: dict[str, str] = field(default_factory=dict)
    """The comment on an index, where the usual ones do not suit."""
    footnotes: list[str] = field(default_factory=list)
    """What the files say of the indices."""
    doubts: list[str] = field(default_factory=list)
    """Sentences that the report repeats, until the user has checked them."""
    published: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The files' own results, by their names under `published`."""

    def set(self, key: str, value: object, about: str, *, guess: bool = False) -> None:
        """Add a key to stock.yml. A `guess` is marked for the user to confirm."""
        self.keys[key] = value, about
        self.guessed += [key] if guess else []

    def doubt(self, sentence: str) -> None:
        """Say something now, and on the report's first page."""
        self.doubts.append(sentence)

    def lacks(self, title: str) -> None:
        """Say that a block which a fit can do without was not found."""
        self.doubt(_("Nothing could be read under the title '{title}'.", title=title))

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
