"""The two layouts of Lowestoft files: a table of years by ages, and the surveys."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stockbook.inputs import InputError, limits
from stockbook.inputs.files import decode, read_bytes
from stockbook.inputs.places import at_line
from stockbook.runtime.sentences import _

EACH_YEAR_AND_AGE, EACH_AGE, ONE_VALUE, EACH_YEAR = 1, 2, 3, 5


class Survey(NamedTuple):
    """One index of a survey file."""

    name: str
    time: float
    """The middle of its season."""
    rows: pd.DataFrame
    """With no ages, if it is an index of SSB."""


def _number(word: str) -> float | None:
    if word.upper() == "NA":
        return math.nan
    is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d{1,2})?", word)
    return float(re.sub("[dD]", "e", word)) if is_number else None


class Lines:
    """A file's lines after its title, read one at a time. Blank ones are passed over."""

    def __init__(self, path: Path) -> None:
        raw = read_bytes(path, limits.TABLE_BYTES)
        try:
            text = decode(raw, path)
        except InputError:  # Europe's files are often Latin-1, and only their names have letters
            text = raw.decode("latin-1").replace("\r\n", "\n")
        lines = text.split("\n")
        if len(lines) > limits.ROWS:
            cause = _("the file has more than the limit of {limit:,} rows", limit=limits.ROWS)
            raise InputError(f"{path}: {cause}")
        self.path, self.title, self.line = path, lines[0], 1
        self.ignored_columns = False
        # Last first, so that the next one can be popped.
        self._waiting = [(i, line) for i, line in enumerate(lines[1:], 2) if line.strip(" \t,")][
            ::-1
        ]

    def __len__(self) -> int:
        return len(self._waiting)

    def fault(self, cause: str) -> InputError:
        """An error about the line that was read last."""
        return InputError(f"{at_line(self.path, self.line)}: {cause}")

    def text(self, what: str) -> str:
        """The next line, which should hold `what`."""
        if not self._waiting:
            raise self.fault(_("the file ends here, before {what}. Was it cut short?", what=what))
        self.line, text = self._waiting.pop()
        return text.strip(" \t,")

    def numbers(self, count: int, what: str) -> list[float]:
        """The first so many numbers of the next line."""
        words = re.split(r"\s*,\s*|\s+", self.text(what))
        numbers = []
        for word in words[:count]:
            if (number := _number(word)) is None:
                raise self.fault(
                    _("'{word}' is not a number, in {what}", word=word[:40], what=what)
                )
            numbers.append(number)
        if len(numbers) < count:
            cause = _(
                "{what} has {found} values, and needs {count}. Was the file cut short?",
                what=what,
                found=len(numbers),
                count=count,
            )
            raise self.fault(cause)
        self.ignored_columns |= any(_number(word) is not None for word in words[count:])
        return numbers

    def extent(self, what: str, lowest: int, highest: int, longest: int) -> range:
        """A line with a first and a last year, or age."""
        first, last = self.numbers(2, what)
        are_whole = first.is_integer() and last.is_integer()
        if not (are_whole and lowest <= first <= last <= highest and last - first < longest):
            cause = _(
                "{first} and {last} cannot be {what}",
                first=f"{first:g}",
                last=f"{last:g}",
                what=what,
            )
            raise self.fault(cause)
        return range(int(first), int(last) + 1)

    def years(self) -> range:
        """A line with the first and last years."""
        return self.extent(_("the first and last years"), 1000, 2999, limits.YEARS)

    def ages(self, lowest: int = 0) -> range:
        """A line with the first and last ages."""
        return self.extent(_("the first and last ages"), lowest, limits.AGE, 2 * limits.AGE)


def _frame(rows: list[tuple], columns: list[str], path: Path) -> pd.DataFrame:
    """A negative value is a missing one, and stays as an empty cell."""
    frame = pd.DataFrame(rows, columns=[*columns, "row"])
    frame[columns[-1]] = frame[columns[-1]].where(frame[columns[-1]] >= 0)
    frame.attrs["path"] = str(path)
    return frame


def read_matrix(lines: Lines, column: str) -> pd.DataFrame:
    """Year, age and `column`. There is no year if the values hold for them all."""
    lines.numbers(1, _("the line of codes"))
    years, ages = lines.years(), lines.ages()
    (layout,) = lines.numbers(1, _("the code of the layout"))
    if layout not in (EACH_YEAR_AND_AGE, EACH_AGE, ONE_VALUE, EACH_YEAR):
        raise lines.fault(_("the layout must be 1, 2, 3 or 5, and is {code}", code=f"{layout:g}"))
    lines.ignored_columns = False

    def by_age(what: str) -> list[tuple[int, float]]:
        if layout in (EACH_YEAR_AND_AGE, EACH_AGE):
            return list(zip(ages, lines.numbers(len(ages), what), strict=True))
        (value,) = lines.numbers(1, what)
        return [(age, value) for age in ages]

    if layout in (EACH_AGE, ONE_VALUE):
        rows: list[tuple] = [(*cell, lines.line) for cell in by_age(_("the row for all years"))]
        return _frame(rows, ["age", column], lines.path)
    rows = []
    for year in years:
        rows += [(year, *cell, lines.line) for cell in by_age(_("the row of {year}", year=year))]
    return _frame(rows, ["year", "age", column], lines.path)


def _read_survey(lines: Lines) -> Survey:
    name = " ".join(lines.text(_("the name of an index")).strip("\"'").split())
    if all(_number(word) is not None for word in name.split()) and len(name.split()) > 1:
        raise lines.fault(_("expected the name of an index. Has the one before too many rows?"))
    ignored = lines.ignored_columns
    years = lines.years()
    *_codes, start, end = lines.numbers(4, _("the codes and season of '{name}'", name=name))
    if not (0 <= start <= 1 and 0 <= end <= 1):
        raise lines.fault(_("the season must start and end between 0 and 1"))
    ages: list[int | None] = [*lines.ages(lowest=-limits.AGE)]
    if any(age is not None and age < 0 for age in ages):
        ages = [None]
    lines.ignored_columns, rows = ignored, []
    for year in years:
        what = _("the row of '{name}' for {year}", name=name, year=year)
        effort, *values = lines.numbers(1 + len(ages), what)
        for age, value in zip(ages, values, strict=True):
            rows.append((year, name, age, value / effort if effort > 0 else math.nan, lines.line))
    frame = _frame(rows, ["year", "index", "age", "value"], lines.path)
    return Survey(name, (start + end) / 2, frame.astype({"age": "Int64"}))


def read_surveys(lines: Lines) -> list[Survey]:
    """Every index in the file, with each value divided by its year's effort."""
    (code,) = lines.numbers(1, _("the number of indices"))
    lines.ignored_columns, surveys = False, [_read_survey(lines)]
    while lines:
        surveys.append(_read_survey(lines))
    # Some files put any number here, so only one that could be a count is held against them.
    if len(surveys) < code - 100 < 100:
        cause = _(
            "the file ends after {found} of its {count} indices. Was it cut short?",
            found=len(surveys),
            count=int(code - 100),
        )
        raise lines.fault(cause)
    names = [survey.name.casefold() for survey in surveys]
    for survey in surveys:
        if names.count(survey.name.casefold()) > 1:
            cause = _("two indices are named '{name}'; rename one", name=survey.name)
            raise InputError(f"{lines.path}: {cause}")
    return surveys
