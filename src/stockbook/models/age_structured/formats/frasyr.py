"""The CSV files that frasyr reads: ages or indices down, and years across."""

import re
from pathlib import Path

import pandas as pd

from stockbook.inputs import InputError, read_table, units
from stockbook.inputs.folder import TABLE_SUFFIXES
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _

from ..data import GRAMS, stated_unit
from ..tables import TABLES
from .found import Found, files_in, only_one, required, words_in

DECLARED = {table.name: table for table in TABLES}
NEEDED = {"catch": "caa", "weight": "waa", "maturity": "maa"}


def _table_of(path: Path) -> str | None:
    """Which of ours a file is, by its name with any prefix or suffix."""
    name = path.stem.lower()
    if path.suffix.lower() not in TABLE_SUFFIXES:
        return None
    if "caa" in name:
        return "catch"
    if "waa" in name:
        return "catch_weight" if "catch" in name else "weight"
    if "maa" in name:
        return "maturity"
    if "index" in name or "cpue" in name or "indices" in name:
        return "index"
    return "mortality" if "m" in words_in(name) else None


def _read(path: Path, name: str, found: Found) -> pd.DataFrame:
    table = read_table(path, DECLARED[name])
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
    index.attrs = tables[0].attrs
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


def read(folder: Path) -> Found | None:
    """None unless the folder has a file of catch at age, named for `caa`."""
    paths = files_in(folder)
    named = {name: [path for path in paths if _table_of(path) == name] for name in DECLARED}
    if not named["catch"]:
        return None
    found = Found(method="vpa", number_unit=1)
    for name in ("catch", "weight", "catch_weight", "maturity", "mortality"):
        path = only_one(named[name], name)
        if name in NEEDED:
            path = required(path, folder, NEEDED[name])
        if path:
            found.tables[name] = _read(path, name, found)
    _settle_units(found)
    if named["index"]:
        _read_indices(named["index"], found)
    found.ignore(path for path in paths if _table_of(path) is None)
    return found
