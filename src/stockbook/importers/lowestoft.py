"""A folder of Lowestoft files, as SAM reads them or under their older names."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stockbook.inputs import InputError, limits, units, values
from stockbook.inputs.values import fold
from stockbook.models.age_structured.data import LARGEST_CATCH
from stockbook.runtime.sentences import _

from .file_names import FileNames, files_in, required
from .found import Found
from .lowestoft_lines import Line, Lines

EACH_YEAR_AND_AGE, EACH_AGE, ONE_VALUE, EACH_YEAR = 1, 2, 3, 5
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


class Survey(NamedTuple):
    """One index of a survey file."""

    name: str
    time: float
    """The middle of its season."""
    rows: pd.DataFrame
    """With no ages, if the file's are negative, which marks an index of SSB or of biomass."""


def _frame(rows: list[tuple], columns: list[str], path: Path) -> pd.DataFrame:
    """A negative value is a missing one, and stays as an empty cell."""
    frame = pd.DataFrame(rows, columns=[*columns, "row"])
    frame[columns[-1]] = frame[columns[-1]].where(frame[columns[-1]] >= 0)
    frame.attrs["path"] = str(path)
    return frame


def _too_many_rows(years: range) -> str:
    return _(
        """there are more rows than the years {first} to {last} in the header above. Correct those
        years, or delete the extra rows""",
        first=years[0],
        last=years[-1],
    )


def read_matrix(lines: Lines, column: str) -> pd.DataFrame:
    """Year, age and `column`. There is no year if the values hold for them all."""
    lines.drop_codes()
    years, ages = lines.years(), lines.ages()
    (layout,) = lines.numbers(1, _("the code of the layout"))
    if layout not in (EACH_YEAR_AND_AGE, EACH_AGE, ONE_VALUE, EACH_YEAR):
        raise lines.fault(_("the layout must be 1, 2, 3 or 5, and is {code}", code=f"{layout:g}"))
    width = len(ages) if layout in (EACH_YEAR_AND_AGE, EACH_AGE) else 1
    is_yearly = layout in (EACH_YEAR_AND_AGE, EACH_YEAR)
    whats = [_("the row of {year}", year=year) for year in years]
    rows = lines.rows(width, whats if is_yearly else [_("the row for all years")], False)
    while lines.waiting:
        if not lines.waiting[0].is_row(width):
            lines.ignore(lines.take(""))
        elif is_yearly:
            lines.take("")
            raise lines.fault(_too_many_rows(years))
        elif lines.numbers(width, _("the row for all years")) != rows[0][1]:
            cause = _(
                """layout {code} has one row for all years, but this is another. Correct the
                layout, or delete the extra rows""",
                code=int(layout),
            )
            raise lines.fault(cause)
    cells = [
        (year, age, row[min(i, width - 1)], line)
        for year, (line, row) in zip(years, rows, strict=False)
        for i, age in enumerate(ages)
    ]
    frame = _frame(cells, ["year", "age", column], lines.path)
    return frame if is_yearly else frame.drop(columns="year")


def _is_name(line: Line, following: Line | None) -> bool:
    """Whether a line that starts with numbers is the name of an index, such as `2 3 year olds`."""
    is_all_numbers = len(line.words(1)) > 1 and not line.unmarked_text
    return not is_all_numbers and following is not None and following.has_years


def _heading(lines: Lines) -> list[Line]:
    """The lines up to the next that starts with two numbers, which should be an index's years."""
    heading = []
    while lines.waiting:
        line, following = lines.waiting[0], lines.waiting[1] if len(lines.waiting) > 1 else None
        if len(line.words(1)) > 1 and not _is_name(line, following):
            break
        heading.append(lines.take(""))
    return heading


def _name(lines: Lines, heading: list[Line]) -> str:
    """The last line before the years that is not a comment."""
    named = ([line for line in heading if not line.is_comment] or heading)[-1]
    for line in heading:
        if line != named:
            lines.ignore(line)
    name = re.sub(r"\s#+\s+\D.*", "", named.text)
    if name != named.text:
        lines.ignore(named)
    name = values.label("".join(sign if sign.isprintable() else " " for sign in name).strip("\"'"))
    # A table would take such a name for a gap, or for a row of totals.
    return f"index {name}".strip() if values.is_missing(name) or values.is_total(name) else name


def _read_survey(lines: Lines, name: str) -> Survey:
    years = lines.years()
    *_codes, start, end = lines.numbers(4, _("the codes and season of '{name}'", name=name))
    if not (0 <= start <= 1 and 0 <= end <= 1):
        raise lines.fault(_("the season must start and end between 0 and 1"))
    ages: list[int | None] = [*lines.ages(lowest=-limits.AGE)]
    if any(age is not None and age < 0 for age in ages):
        ages = [None]
    whats = [_("the row of '{name}' for {year}", name=name, year=year) for year in years]
    rows = lines.rows(1 + len(ages), whats, marked_only=True)
    cells = [
        (year, name, age, value / effort if effort > 0 else math.nan, line)
        for year, (line, (effort, *row)) in zip(years, rows, strict=True)
        for age, value in zip(ages, row, strict=True)
    ]
    frame = _frame(cells, ["year", "index", "age", "value"], lines.path)
    return Survey(name, (start + end) / 2, frame.astype({"age": "Int64"}))


def _next_heading(lines: Lines, before: Survey) -> list[Line]:
    """Empty at the end of the file. Raises InputError if the index before goes on instead."""
    heading = _heading(lines)
    unnamed = heading[:-1] if lines.waiting else heading
    extra = [line for line in unnamed if line.is_row()]
    is_named = any(not line.is_comment for line in heading)
    if lines.waiting and not (is_named or (heading and lines.waiting[0].has_years)):
        extra.append(lines.waiting[0])
    if extra:
        lines.line, years = extra[0].number, before.rows["year"]
        raise lines.fault(_too_many_rows(range(years.min(), years.max() + 1)))
    if lines.waiting:
        return heading
    for line in heading:
        lines.ignore(line)
    return []


def read_surveys(lines: Lines) -> list[Survey]:
    """Every index in the file, with each value divided by its year's effort."""
    heading = _heading(lines)
    if lines.waiting and not lines.waiting[0].has_years and not any(one.head for one in heading):
        heading += [lines.take(""), *_heading(lines)]  # the count has other numbers beside it
    count, numbered = 0, [line for line in heading[:-1] if line.head]
    if code := min(numbered, key=lambda line: bool(line.unmarked_text), default=None):
        heading.remove(code)
        lines.ignore(code)
        count = int(match[1]) if (match := re.match(r"1(\d\d)\b", code.head)) else 0
    heading, surveys = heading or [lines.take(_("the name of an index"))], []
    while heading:
        surveys.append(_read_survey(lines, _name(lines, heading)))
        heading = _next_heading(lines, surveys[-1])
    # Some files put any number here, so only one that could be a count is held against them.
    if len(surveys) < count:
        cause = _(
            "the file ends after {found} of its {count} indices. Was it cut short?",
            found=len(surveys),
            count=count,
        )
        raise lines.fault(cause)
    names = [values.fold(survey.name) for survey in surveys]
    for survey in surveys:
        if names.count(values.fold(survey.name)) > 1:
            cause = _("two indices are named '{name}'; rename one", name=survey.name)
            raise InputError(f"{lines.path}: {cause}")
    return surveys


def is_file_list(path: Path) -> bool:
    """Whether it is the `index` that lists a stock's other files, and not one of surveys."""
    lines = Lines(path).waiting
    names = [line for line in lines if re.search(r"\w\.[A-Za-z]{2,3}\b", line.text)]
    return len(names) > 1 and not any(line.has_years for line in lines)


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
