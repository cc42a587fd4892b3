"""What the readers of other programs' files share: the tables that they find, cut to what can be
fitted, and an account of them.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.inputs import where
from stockbook.inputs.folder import Tables
from stockbook.runtime.sentences import _
from stockbook.runtime.words import spans

from .worked_back import Printed


def as_table(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """As if `read_table` had given it, for values that were checked as they were read."""
    table = frame.assign(row=0)
    table.attrs["path"] = str(path)
    return table


class Evidence(NamedTuple):
    """What a published VPA shows of how it was tuned."""

    numbers: Printed
    """By age, in its last year, as is the `catch`."""
    catch: Printed
    indices: Mapping[str, Mapping[str, Printed]]
    """By index, whichever of `q`, `b` and `σ` are printed."""
    units: Mapping[str, float]
    """The size of the workbook's unit of `number`, and of `mass`, in the stock's own."""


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
    settings: dict[str, object] = field(default_factory=dict)
    """Keys for the top of stock.yml, such as the stock's name."""
    inferred: list[str] = field(default_factory=list)
    """The keys and the tables that were found from the files' own results."""
    data_notes: list[str] = field(default_factory=list)
    """Sentences for the report's first page, on values that were not read as they stand."""
    evidence: Evidence | None = None
    is_consistent: bool = True
    """False if the files' results disagree with their data, so that nothing can be inferred."""

    def set(self, key: str, value: object, about: str, *, guess: bool = False) -> None:
        """Add a key to stock.yml. A `guess` is marked for the user to confirm."""
        self.keys[key] = value, about
        self.guessed += [key] if guess else []

    def unset(self, key: str) -> None:
        """Take a key out of stock.yml, with any mark that it is a guess."""
        self.keys.pop(key, None)
        self.guessed = [one for one in self.guessed if one != key]

    def infer(self, key: str, value: object, about: str) -> None:
        """Add a key that was found from the published results, in place of any guess."""
        self.unset(key)
        self.set(key, value, about)
        self.inferred.append(key)

    def infer_index(self, name: str, keys: dict[str, object], about: str) -> None:
        """The same for the keys of one index."""
        self.unset(f"indices.{name}")
        self.indices[name], self.about_indices[name] = keys, about
        self.inferred.append(f"indices.{name}")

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


class Imported(NamedTuple):
    """Another program's files, in Stockbook's terms."""

    tables: Tables
    settings: str
    """The text of a stock.yml that fits them, but for the stock's name."""
    account: list[str]
    """A line on what was taken from each file, and on all that was left."""
    to_confirm: str
    """A sentence on the keys of stock.yml that are guesses, if any are."""
    is_whole: bool = False
    """Whether the files are a finished assessment, so that they are wrong if they do not fit."""
    warnings: Sequence[str] = ()
    """Those of the stock that was written."""


# Leave out of imported tables the years and ages that cannot be fitted, and say so.


BIOLOGY = {"weight": "weight", "catch_weight": "weight", "maturity": "proportion", "mortality": "m"}


def drop_placeholder_years(found: Found) -> None:
    """frasyr's tables end with a column of zeros for a year that has an index and no catch yet."""
    catch = found.tables["catch"]
    last = catch.loc[catch["number"] > 0, "year"].max()
    for name, column in {"catch": "number", **BIOLOGY}.items():
        if (table := found.tables.get(name)) is None or "year" not in table:
            continue
        is_zero = table[column] == 0
        if name == "maturity":  # where a zero is a true value, unless the year has nothing else
            is_zero &= table.groupby("year")[column].transform("max") == 0
        if (dropped := is_zero & (table["year"] > last)).any():
            found.tables[name] = table[~dropped]
            sentence = _(
                "{file}: the zeros of {years} are taken to mean not known yet, and are left out.",
                file=Path(where(table)).name,
                years=spans(np.unique(table.loc[dropped, "year"])),
            )
            found.account.append(sentence)


def _unusable_ages(found: Found, name: str, ages: pd.Series, first: int, plus: int) -> pd.Series:
    """A mask of one index's rows. An age that has older ones beside it is not the plus group."""
    young, old = ages < first, (ages >= plus) & (ages.max() > plus)
    if young.any():
        sentence = _(
            "Index {name}: age {ages} is left out, since the catch starts at age {first}.",
            name=name,
            ages=spans(np.unique(ages[young])),
            first=first,
        )
        found.account.append(sentence)
    if old.any():
        sentence = _(
            """Index {name}: age {ages} is left out, since the catch ends at {plus}+. To use those
            fish, add them up as age {plus}.""",
            name=name,
            ages=spans(np.unique(ages[old])),
            plus=plus,
        )
        found.account.append(sentence)
    if not (young | old).all() and ages.max() < plus:
        found.last_ages[name] = int(ages.max())
        sentence = _(
            """Index {name}: its last age is assumed to be age {age} alone. If it is {age}+, give
            those rows another name and no age in index.csv, and give that index the same time,
            tracks: number and ages: [{age}, {plus}].""",
            name=name,
            age=ages.max(),
            plus=plus,
        )
        found.account.append(sentence)
    return young | old


def keep_to_catch_ages(found: Found) -> None:
    """Leave out each index's ages that the catch lacks, and any index that has no others."""
    index, ages = found.tables.get("index"), found.tables["catch"]["age"]
    if index is None or "age" not in index:
        return
    for name, theirs in index["age"].dropna().astype(int).groupby(index["index"], sort=False):
        unusable = _unusable_ages(found, name, theirs, ages.min(), ages.max())
        index = index.drop(theirs.index[unusable])
        if unusable.all():
            found.indices.pop(name, None)
    found.tables["index"] = index
    if index.empty:
        del found.tables["index"]
