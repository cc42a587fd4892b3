"""What a row means if it is a table's header: columns, years across, or labels across."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from enum import IntEnum
from typing import Literal, NamedTuple

from stockbook.runtime.errors import InputError

from . import limits, units, values
from .columns import Column, InputTable
from .grid import Row
from .units import Stated
from .values import Cell

WHICH_VALUE = ("variable", "quantity", "項目", "変数")
_UNIT_COLUMN = ("unit", "units", "単位")
# What people call the optional columns whose loss would change the meaning of a table.
_MEANT = dict.fromkeys(("n", "number", "freq", "frequency"), "count")
_MEANT |= dict.fromkeys(("month", "fishing_date", "landing_date", "月日", "日"), "date")
_OTHER_QUANTITIES = ("effort", "cpue", "cv", "boats", "price", "努力量", "隻数", "金額", "単価")
# Headings of columns that stand beside a matrix without being part of it.
_ASIDE = re.compile(
    r"(?<![a-z])(totals?|sum|mean|average|avg|median|sd|min|max|share|notes?|remarks?|comments?"
    r"|source|code|id)(?![a-z])|^(no\.?|#|%|注|注記)$"
    r"|合計|累計|平 ?均|備考|出典|メモ|番号|コード|年比|割合|構成比"
)


@dataclass(frozen=True)
class Heading:
    text: str
    role: Literal["column", "across", "variable", "unit", "other"] = "other"
    """A column of the table; one year or label of a matrix; the column that says which value,
    or which unit, each row holds; or none of these."""
    column: Column | None = None
    """The table's column: for a matrix, the key that runs across."""
    key_value: Cell = None
    """The year or label, in a matrix."""
    stated: tuple[Stated, ...] = ()
    """The unit that the heading gives."""

    @property
    def is_exact(self) -> bool:
        return self.column is not None and name_of(self.text) == self.column.name


class Certainty(IntEnum):
    """Where several rows or sheets could be the header, the most certain one is."""

    INFERRED = 1
    OTHER_NAMES = 2
    OWN_NAMES = 3


class Header(NamedTuple):
    row: int
    headings: list[Heading]
    lacking: list[str]
    """The columns that the row would need to be the header."""
    certainty: Certainty
    across: Column | None = None
    """The key whose values head the columns, if the table is a matrix."""


def name_of(cell: Cell) -> str:
    return re.sub(r"[ -]+", "_", values.fold(cell).removeprefix("#").strip())


def is_aside(text: str) -> bool:
    """Whether a heading is clearly that of totals, means or notes."""
    return values.is_total(text) or bool(_ASIDE.search(values.fold(text)))


def heading_of(cell: Cell, table: InputTable, row: int) -> Heading:
    """The column that a cell names, with its unit, as in 漁獲量（トン） or `length_cm`."""
    text = values.label(cell)
    stem, bracketed = units.split(cell)
    stem = name_of(stem)
    if not stem.isascii():
        stem = re.sub(r"(?<![a-z])_(?![a-z])", "", stem)  # 漁 獲 量, spaced out to fill its cell
    column, unit = _column_named(stem, table)
    if column is None and not stem and bracketed:
        column, _ = _column_named(bracketed, table)
    if column is not None:
        given = [said for said in (unit, bracketed) if said and column.numeric]
        return Heading(text, "column", column, stated=tuple(Stated(said, row) for said in given))
    if stem in WHICH_VALUE:
        return Heading(text, "variable")
    if stem in _UNIT_COLUMN and not bracketed:
        return Heading(text, "unit")
    return Heading(text)


def _column_named(name: str, table: InputTable) -> tuple[Column | None, str | None]:
    """The column, and any unit that is part of the name itself."""
    for column in table.columns:
        if name == column.name or name in map(name_of, column.also):
            is_its_unit = column.unit and units.parse(name) == units.named(column.unit)
            return column, name if is_its_unit and not column.optional else None
    for column in table.columns:
        for known in (column.name, *map(name_of, column.also)):
            rest = name.removeprefix(known)
            is_one_word = known.isascii() and rest[:1].isalnum()
            unit = rest.strip("_/.,:")
            if column.numeric and rest != name and not is_one_word and units.parse(unit):
                return column, unit
    # A unit alone, such as 千トン, heads the one column that could be in it.
    if (alone := units.parse(name)) and not name.isdigit():
        alike = [column for column in table.measured if column.converts_from(alone)]
        # A catch in grams, or a body weight in tonnes, is another table under the wrong name.
        if len(alike) == 1 and 1e-6 <= alone.size / units.named(alike[0].unit or "").size <= 1e3:
            return alike[0], name
    return None, None


def read_header(row: Row, table: InputTable) -> Header:
    cells = list(row.cells[: limits.COLUMNS + 1])
    for position, covered in row.covered.items():
        if covered.from_above:  # a header of two rows, merged where one is enough
            cells += [None] * (position + 1 - len(cells))
            cells[position] = covered.value
    headings = _prefer_own_names([heading_of(cell, table, row.number) for cell in cells])
    lacking = _absent(table.required, headings)
    plain = Header(row.number, headings, [c.name for c in lacking], _certainty(headings, table))
    if not lacking or not table.measured:
        return plain
    return _years_across(plain, table) or _labels_across(plain, table) or plain


def _prefer_own_names(headings: list[Heading]) -> list[Heading]:
    """Beside `tonnes`, a column headed `catch (kg)` is only another column."""
    exact = [heading.column for heading in headings if heading.is_exact]
    return [Heading(h.text) if h.column in exact and not h.is_exact else h for h in headings]


def _absent(columns: Sequence[Column], headings: Sequence[Heading]) -> list[Column]:
    present = {heading.column.name for heading in headings if heading.column}
    return [column for column in columns if column.name not in present]


def _certainty(headings: Sequence[Heading], table: InputTable) -> Certainty:
    named = [h for h in headings if h.role == "column" and h.column in table.required]
    return Certainty.OWN_NAMES if all(h.is_exact for h in named) else Certainty.OTHER_NAMES


def _years_in(headings: Sequence[Heading]) -> dict[int, int]:
    years: dict[int, int] = {}
    of_era = None
    for position, heading in enumerate(headings):
        text = values.fold(heading.text)
        try:
            years[position] = values.marked_year(heading.text)
        except ValueError:
            # Yearbooks name the era once: 平成26年, 27, 28.
            if of_era is not None and re.fullmatch(rf"0?{of_era + 1}(年度?)?[*※]*", text):
                years[position] = years[position - 1] + 1
        digits = re.search(r"\d+", text.replace("元", "1"))
        of_era = None
        if position in years and digits and len(digits[0]) <= 2:
            of_era = int(digits[0])
    return years


def _years_across(plain: Header, table: InputTable) -> Header | None:
    year = next((column for column in table.required if column.name == "year"), None)
    years = _years_in(plain.headings)
    if year is None or not years:
        return None
    headings = list(plain.headings)
    for position, value in years.items():
        headings[position] = Heading(headings[position].text, "across", year, value)
    keys = [column for column in _absent(table.required, headings) if column.key]
    certainty = _certainty(headings, table)
    # The corner may be blank, or say what runs across or what the cells hold.
    in_cells = [year, *table.measured]
    corner = headings[0]
    is_corner = not corner.text or corner.column in in_cells or re.search(r"[\\/＼／]", corner.text)
    if len(keys) == 1 and min(years) == 1 and len(years) > 1 and is_corner:
        headings[0] = Heading(corner.text, "column", keys.pop())
        certainty = Certainty.INFERRED
    for position, heading in enumerate(headings):
        if heading.role == "column" and heading.column in in_cells:
            if heading.is_exact:
                return None
            headings[position] = Heading(heading.text)
    has_labels = any(heading.role in ("column", "variable") for heading in headings)
    only_years = all(h.role == "across" or values.is_missing(h.text) for h in headings)
    if not has_labels and not (only_years and len(years) > 1):
        return None
    lacking = [column.name for column in keys]
    if len(table.measured) > 1 and not any(heading.role == "variable" for heading in headings):
        lacking = [WHICH_VALUE[0]]
    return Header(plain.row, headings, lacking, certainty, year)


def _labels_across(plain: Header, table: InputTable) -> Header | None:
    """Years down, and one key across: stocks, classes or ages."""
    keys = [column for column in _absent(table.required, plain.headings) if column.key]
    if "year" in plain.lacking or not any(column.name == "year" for column in table.required):
        return None
    if len(keys) != 1 or _absent(table.measured, plain.headings) != table.measured:
        return None
    if len(table.measured) > 1 and not any(h.role == "variable" for h in plain.headings):
        return None
    headings = [_as_label(heading, keys[0], plain.row) for heading in plain.headings]
    labels = [values.fold(h.key_value) for h in headings if h.role == "across"]
    known = [*keys[0].choices, *(word for words in keys[0].synonyms.values() for word in words)]
    # One unknown heading is more likely a misnamed column than a label.
    is_matrix = len(labels) > 1
    if keys[0].choices:
        is_matrix = bool(set(labels) & set(map(values.fold, known)))
    return Header(plain.row, headings, [], Certainty.INFERRED, keys[0]) if is_matrix else None


def _as_label(heading: Heading, key: Column, row: int) -> Heading:
    text = heading.text
    if heading.role != "other" or not text or is_aside(text):
        return heading
    stem, bracketed = units.split(text)
    if not stem or stem in _OTHER_QUANTITIES or values.fold(text).startswith("単位"):
        return heading
    label = replace(heading, role="across", column=key, key_value=text)
    if bracketed and (units.parse(bracketed) or units.declared_in(bracketed)):
        name = re.sub(r"\s*[(\[（［〔【<][^(\[（［〔【<]*$", "", text)
        return replace(label, key_value=name, stated=(Stated(bracketed, row),))
    name, _, suffix = text.replace(" ", "_").partition("_")
    if len(suffix) > 1 and units.parse(suffix) or suffix == "t":
        return replace(label, key_value=name, stated=(Stated(suffix, row),))
    return label


def check_header(header: Header, table: InputTable, place: str) -> None:
    if len(header.headings) > limits.COLUMNS:
        raise InputError(f"{place}: more than the limit of {limits.COLUMNS:,} columns")
    names = [h.column.name for h in header.headings if h.role == "column" and h.column]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{place}: column '{name}' appears twice")
    absent = [column.name for column in _absent(table.columns, header.headings) if column.optional]
    for heading in header.headings:
        if heading.role != "other":
            continue
        # Other columns are ignored, but nobody means a misspelt optional one to be.
        name = name_of(heading.text)
        stem = re.sub(r"_?[(\[].*", "", name)
        if close := get_close_matches(_MEANT.get(stem, stem), absent, 1, 0.78):
            raise InputError(f"{place}: unknown column '{name}'; did you mean '{close[0]}'?")
