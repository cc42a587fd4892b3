"""The CSV files that frasyr reads: ages or indices down, and years across."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stockbook.assessing.releases import RELEASES
from stockbook.inputs import AGE, YEAR, Column, InputError, InputTable, read_table, units, where
from stockbook.inputs.account import Account
from stockbook.inputs.folder import TABLE_SUFFIXES, only_file
from stockbook.inputs.layout import find_table
from stockbook.inputs.tables import stated_unit
from stockbook.inputs.values import fold
from stockbook.models.age_structured.tables import GRAMS, TABLES
from stockbook.runtime.sentences import _

from .file_names import FileNames, files_in, required
from .found import Found, drop_placeholder_years

DECLARED = {table.name: table for table in TABLES}
NEEDED = {"catch": "caa", "weight": "waa", "maturity": "maa"}
# Where a name has several of these words, the first here counts.
WORDS = {word: table for table, word in NEEDED.items()} | {
    "index": "index",
    "indices": "index",
    "cpue": "index",
    "m": "mortality",
}
*_KEYS, _M = DECLARED["mortality"].columns
# A year that has no catch yet may have an M of zero.
ANY_M = replace(DECLARED["mortality"], columns=[*_KEYS, replace(_M, kind="number")])
RELEASES_AT_AGE = InputTable("releases", [YEAR, AGE, Column("number", model_converts=True)])
RECRUITS_BY_ORIGIN = InputTable("releases", [YEAR, Column("additive"), Column("total", "positive")])


def _table_of(words: list[str], within_words: bool = False) -> str | None:
    """Which of ours a file is. `within_words` also finds the `maa` of `maanew`."""
    text = " ".join(words)
    for word, table in WORDS.items():
        if word in words or (word in text and (table == "index" or (within_words and word != "m"))):
            return "catch_weight" if table == "weight" and "catch" in text else table
    return None


def _by_table(names: FileNames) -> dict[str, list[Path]]:
    """Part of a word counts only for a table that has no other file, and not in a stock's name."""
    named = names.by_table(_table_of)
    stock = {word for path in named.get("catch", []) for word in names.words[path]}
    loose = names.by_table(lambda words: _table_of([w for w in words if w not in stock], True))
    taken = {path for paths in named.values() for path in paths}
    for table, paths in loose.items():
        if table not in named and (free := [path for path in paths if path not in taken]):
            named[table] = free
    return named


def _read(path: Path, name: str, found: Found) -> pd.DataFrame:
    table = read_table(path, ANY_M if name == "mortality" else DECLARED[name])
    found.say_taken(name, table, path)
    remarks = [*table.attrs["left_out"], *table.attrs["warnings"]]
    found.account += [remark.replace(str(path), path.name) for remark in remarks]
    return table


def _guess_index(name: str, first_age: int, last_age: int) -> dict[str, object]:
    """From a name such as `age1` or `ssb`. Without such a hint, the number of all ages."""
    folded = fold(name)
    tracks = "number"
    if "ssb" in folded or "親魚" in folded:
        tracks = "ssb"
    elif "biomass" in folded:
        tracks = "biomass"
    ages = [first_age, last_age]
    if match := re.search(r"age[ _.]?(\d+)(?:-(\d+))?(\+)?|(\d+)歳(以上)?", folded):
        first = int(match[1] or match[4])
        last = last_age if match[3] or match[5] else int(match[2] or first)
        if first_age <= first <= last <= last_age:
            ages = [first, last]
    return {"tracks": tracks, "ages": ages}


def _without_copies(paths: list[Path], exact: Path | None) -> list[Path]:
    """Every index file counts, except one like `index_raw` that repeats the indices of `index`."""
    if exact is None or len(paths) == 1:
        return paths
    held = {path: set(read_table(path, DECLARED["index"])["index"].map(fold)) for path in paths}
    return [path for path in paths if path == exact or not held[path] <= held[exact]]


def _read_indices(paths: list[Path], found: Found) -> None:
    tables = [_read(path, "index", found) for path in paths]
    names = [fold(name) for table in tables for name in table["index"].unique()]
    if len(set(names)) < len(names):
        cause = _(
            "two of the files {files} have an index of the same name",
            files=", ".join(p.name for p in paths),
        )
        raise InputError(f"{paths[0].parent}: {cause}")
    index = found.tables["index"] = pd.concat(tables, ignore_index=True)
    # The file that marks the youngest plus group is the one to name, if that is refused.
    index.attrs = min(tables, key=lambda one: min(one.attrs["plus_groups"], default=999)).attrs
    ages = found.tables["catch"]["age"]
    for name, rows in index.groupby("index", sort=False):
        if "age" not in rows or rows["age"].isna().all():
            found.indices[name] = _guess_index(name, int(ages.min()), int(ages.max()))
            found.guessed.append(f"indices.{name}")


def _settle_units(found: Found) -> None:
    """A unit that a file gives goes into stock.yml, since the tables are written without it."""
    if number := stated_unit(found.tables["catch"], "number", "number"):
        found.number_unit = number.size
    else:
        found.guessed.append("number_unit")
    weights = [found.tables[name] for name in ("weight", "catch_weight") if name in found.tables]
    stated = [stated_unit(table, "weight", "mass") for table in weights]
    if stated[0] is None:
        found.guessed.append("weight_unit")
    elif stated[0] == units.named("g"):
        found.weight_unit = "g"
    for table, unit in zip(weights, stated, strict=True):
        if unit:
            table["weight"] *= unit.size / GRAMS[found.weight_unit]


def _has_header(path: Path, table: InputTable) -> bool:
    """Whether the file is headed as this table, even if some of its cells are wrong."""
    try:
        find_table(table, Account(path))
    except InputError:
        return False
    return True


def _read_hatchery_recruits(paths: list[Path], found: Found) -> list[Path]:
    """A table of recruits that gives the hatchery's as `Additive`, out of a `Total`."""
    for path in (path for path in paths if "recruit" in fold(path.stem)):
        if _has_header(path, RECRUITS_BY_ORIGIN):  # any other is named as ignored
            table = read_table(path, RECRUITS_BY_ORIGIN)
            table["share"] = table.pop("additive") / table.pop("total")
            found.take("releases", table, path)
            return [path]
    return []


def _read_releases(paths: list[Path], found: Found) -> list[Path]:
    """frasyr's `release.dat`: the hatchery fish at the age of recruitment, with years across."""
    named = [path for path in paths if re.search("releas|放流", fold(path.stem))]
    if not (named := [path for path in named if path.suffix.lower() in TABLE_SUFFIXES]):
        return []
    path = only_file(named)
    table = read_table(path, RELEASES_AT_AGE if _has_header(path, RELEASES_AT_AGE) else RELEASES)
    if "age" in table:
        first = found.tables["catch"]["age"].min()
        for row in table.index[(table["age"] != first) & (table["number"] > 0)][:1]:
            cause = _("has releases at an age other than that of recruitment, {age}", age=first)
            raise InputError(f"{where(table, row)}: {cause}")
        table = table[table["age"] == first].drop(columns="age")
    if unit := stated_unit(table, "number", "number"):
        table["number"] *= unit.size / found.number_unit
    found.take("releases", table, path)
    return named


def read(folder: Path) -> Found | None:
    """None unless the folder has a file of catch at age, named for `caa`."""
    paths = files_in(folder)
    names = FileNames((path for path in paths if path.suffix.lower() in TABLE_SUFFIXES), WORDS)
    named = _by_table(names)
    if "catch" not in named:
        return None
    indices = named.pop("index", [])
    files, found = names.one_each(named), Found(method="vpa", number_unit=1)
    for name, word in NEEDED.items():
        required(files.get(name), folder, word)
    for name in DECLARED:
        if name in files:
            found.tables[name] = _read(files[name], name, found)
    _settle_units(found)
    drop_placeholder_years(found)
    if "mortality" in files and (found.tables["mortality"]["m"] <= 0).any():
        read_table(files["mortality"], DECLARED["mortality"])  # which refuses it, by its row
    if indices := _without_copies(indices, names.exact(indices, files["catch"])):
        _read_indices(indices, found)
    hatchery = _read_releases(paths, found) or _read_hatchery_recruits(paths, found)
    taken = [*files.values(), *indices, *hatchery]
    found.ignore(path for path in paths if path not in taken)
    return found
