"""A folder of Lowestoft files, as SAM reads them or under their older names."""

import re
from pathlib import Path

import pandas as pd

from stockbook.inputs import units
from stockbook.runtime.sentences import _

from ..doubts import LARGEST_CATCH
from .found import Found, files_in, only_one, required, words_in
from .lowestoft_files import Lines, read_matrix, read_surveys

NAMES = {
    "catch": ("cn", "canum"),
    "weight": ("sw", "west"),
    "catch_weight": ("cw", "weca"),
    "maturity": ("mo", "matprop"),
    "mortality": ("nm", "natmor"),
    "f_before": ("pf", "fprop"),
    "m_before": ("pm", "mprop"),
    "index": ("survey", "surveys", "fleet", "index"),
}
COLUMNS = {
    "catch": "number",
    "weight": "weight",
    "catch_weight": "weight",
    "maturity": "proportion",
    "mortality": "m",
    "f_before": "f_before",
    "m_before": "m_before",
}
NOT_TEXT = (".csv", ".xlsx", ".xls", ".r", ".rdata", ".rds", ".pdf", ".cfg", ".zip", ".md")


def _part_named(path: Path) -> str | None:
    """Which file it is, by a word of its name. The last counts, as a stock's name comes first."""
    if path.suffix.lower() in NOT_TEXT:
        return None
    for word in reversed(words_in(path.name)):
        for part, names in NAMES.items():
            if word in names:
                return part
    return None


def _find(paths: list[Path], part: str) -> Path | None:
    named = [path for path in paths if _part_named(path) == part]
    if part == "index":  # beside a fleet file, `index` is only the list of the other files
        named = [path for path in named if "index" not in words_in(path.name)] or named
    return only_one(named, part)


def _say_ignored(lines: Lines, found: Found) -> None:
    file = lines.path.name
    if lines.ignored_columns:
        found.account.append(_("{file}: columns beyond the last age are ignored.", file=file))
    if lines:
        found.account.append(
            _("{file}: the lines after line {line} are ignored.", file=file, line=lines.line)
        )


def _unit_in(title: str, dimension: str) -> units.Unit | None:
    """As in "Catch (thousands)", or "stock.wt (units : kg )"."""
    for bracketed in re.findall(r"\(([^()]*)\)", title):
        unit = units.parse(bracketed)
        if unit and unit.dimension == dimension:
            return unit
    return None


def _read_indices(path: Path, found: Found) -> None:
    lines = Lines(path)
    surveys = read_surveys(lines)
    for survey in surveys:
        is_ssb = survey.rows["age"].isna().all()
        found.indices[survey.name] = (
            {"tracks": "ssb"} if is_ssb else {"time": round(survey.time, 10)}
        )
    index = pd.concat([survey.rows for survey in surveys], ignore_index=True)
    found.take("index", index, path)
    _say_ignored(lines, found)


def _spawning(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The shares of F and of M before spawning, as one table. One that has no file is zero."""
    first, *others = sorted(parts.values(), key=lambda table: "year" not in table)
    table = first
    for other in others:
        keys = [key for key in ("year", "age") if key in other]
        table = table.merge(other.drop(columns="row"), on=keys, how="outer")
    table = table.assign(**{name: 0.0 for name in ("f_before", "m_before") if name not in table})
    table.attrs = first.attrs
    return table


def _settle_units(found: Found, titles: dict[str, str]) -> None:
    """Thousands and kg are the custom, unless the titles say otherwise or the catch forbids it."""
    weight = _unit_in(titles["weight"], "mass")
    if weight == units.named("g"):
        found.weight_unit = "g"
    elif weight != units.named("kg"):
        found.guessed.append("weight_unit")
    if number := _unit_in(titles["catch"], "number"):
        found.number_unit = number.size
        return
    found.guessed.append("number_unit")
    catch, weights = found.tables["catch"], found.tables["weight"].groupby("age")["weight"].mean()
    tonnes = (catch["number"] * catch["age"].map(weights)).groupby(catch["year"]).sum().max()
    if found.weight_unit == "kg" and tonnes > LARGEST_CATCH:
        found.number_unit = 1


def read(folder: Path) -> Found | None:
    """None unless the folder has a file of catch at age, named `cn` or CANUM."""
    paths = files_in(folder)
    files = {part: _find(paths, part) for part in NAMES}
    if files["catch"] is None:
        return None
    if files["weight"] is None:  # many stocks are weighed only in the catch
        files["weight"], files["catch_weight"] = files["catch_weight"], None
    required(files["weight"], folder, "sw, WEST")
    required(files["maturity"], folder, "mo, MATPROP")

    found, titles, before_spawning = Found(method="sam", number_unit=1000), {}, {}
    for part, column in COLUMNS.items():
        if (path := files[part]) is None:
            continue
        lines = Lines(path)
        table, titles[part] = read_matrix(lines, column), lines.title
        if part == "catch" and "year" not in table:
            raise lines.fault(_("the catch must have a row for each year"))
        if part in ("f_before", "m_before"):
            before_spawning[part] = table
            found.say_taken("spawning", table, path)
        else:
            found.take(part, table, path)
        _say_ignored(lines, found)
    if before_spawning:
        found.tables["spawning"] = _spawning(before_spawning)
    if files["index"]:
        _read_indices(files["index"], found)
    _settle_units(found, titles)
    found.ignore(path for path in paths if path not in files.values())
    return found
