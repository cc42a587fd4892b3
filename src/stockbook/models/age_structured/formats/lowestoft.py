"""A folder of Lowestoft files, as SAM reads them or under their older names."""

import re
from pathlib import Path

import pandas as pd

from stockbook.inputs import units
from stockbook.inputs.values import fold
from stockbook.runtime.sentences import _

from ..doubts import LARGEST_CATCH
from .file_names import FileNames, files_in, required
from .found import Found
from .lowestoft_files import is_file_list, read_matrix, read_surveys
from .lowestoft_lines import Lines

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
PARTS = {word: part for part, words in NAMES.items() for word in words}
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


def _part_named(words: list[str]) -> str | None:
    """Which file it is, by a word of its name. The last counts, as a stock's name comes first."""
    return next((PARTS[word] for word in reversed(words) if word in PARTS), None)


def _find(paths: list[Path]) -> dict[str, Path]:
    """The file of each part. There are none without a catch."""
    names = FileNames((path for path in paths if path.suffix.lower() not in NOT_TEXT), PARTS)
    named = names.by_table(_part_named)
    if "catch" not in named:
        return {}
    # An `index` is often only the list of the other files, and always so beside a fleet file.
    surveys = named.pop("index", [])
    fleets = [path for path in surveys if "index" not in names.own_words(path)]
    if surveys := fleets or [path for path in surveys if not is_file_list(path)]:
        named["index"] = surveys
    return names.one_each(named)


def _unit_in(title: str, dimension: str) -> units.Unit | None:
    """As in "Catch (thousands)", or "stock.wt (units : kg )"."""
    for bracketed in re.findall(r"\(([^()]*)\)", title):
        unit = units.parse(bracketed)
        if unit and unit.dimension == dimension:
            return unit
    return None


def _guess_tracked(name: str) -> str:
    """Negative ages mean SSB by default, but files use them for total biomass too."""
    is_ssb = re.search("ssb|spawn|親魚", fold(name))
    return "biomass" if re.search("biomass|tsb|現存量", fold(name)) and not is_ssb else "ssb"


def _read_indices(path: Path, found: Found) -> None:
    lines = Lines(path)
    surveys = read_surveys(lines)
    for survey in surveys:
        keys = found.indices[survey.name] = {}
        if survey.rows["age"].isna().all():
            keys["tracks"] = _guess_tracked(survey.name)
            found.guessed.append(f"indices.{survey.name}")
        keys["time"] = round(survey.time, 10)
    index = pd.concat([survey.rows for survey in surveys], ignore_index=True)
    found.take("index", index, path)
    found.account += lines.account()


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
    if not (files := _find(paths)):
        return None
    if "weight" not in files and "catch_weight" in files:  # many stocks are weighed only there
        files["weight"] = files.pop("catch_weight")
    required(files.get("weight"), folder, "sw, WEST")
    required(files.get("maturity"), folder, "mo, MATPROP")

    found, titles, before_spawning = Found(method="sam", number_unit=1000), {}, {}
    for part, column in COLUMNS.items():
        if (path := files.get(part)) is None:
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
        found.account += lines.account()
    if before_spawning:
        found.tables["spawning"] = _spawning(before_spawning)
    if "index" in files:
        _read_indices(files["index"], found)
    _settle_units(found, titles)
    found.ignore(path for path in paths if path not in files.values())
    return found
