"""What each cell of a header means, and so its whole row: columns, or years or labels across."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise
from typing import Literal, NamedTuple

from . import limits, units, values
from .columns import Column, InputTable
from .grid import Row
from .meanings import meanings, names_a_source
from .series import judged, stated_series, wanted_series
from .units import Stated
from .values import Cell

WHICH_VALUE = ("variable", "quantity", "項目", "変数")
_UNIT_COLUMN = ("unit", "units", "単位")
# Headings of columns that stand beside a matrix without being part of it.
_ASIDE = re.compile(
    r"(?<![a-z])(totals?|sum|mean|average|avg|median|sd|min|max|share|notes?|remarks?|comments?"
    r"|source|code|id)(?![a-z])|^(no\.?|#|%|注|注記)$"
    r"|合計|累計|平 ?均|備考|出典|メモ|番号|コード|年比|割合|構成比"
)
_LAST_BRACKETS = re.compile(r"\s*[(\[（［〔【<][^(\[（［〔【<]*$")


@dataclass(frozen=True)
class Heading:
    """One cell of a header."""

    text: str
    role: Literal["column", "across", "error", "variable", "unit", "other"] = "other"
    """A column of the table; one year or label of a matrix; the CV or SE of one label; the column
    that says which value, or which unit, each row holds; or none of these."""
    column: Column | None = None
    """The table's column: for a matrix, the key that runs across."""
    key_value: Cell = None
    """The year or label, in a matrix."""
    stated: tuple[Stated, ...] = ()
    """The unit that the heading gives."""

    @property
    def is_exact(self) -> bool:
        """Whether it is its column's own name, and nothing more."""
        return self.column is not None and name_of(self.text) == self.column.name

    @property
    def holds_numbers(self) -> bool:
        """Whether the cells under it should be numbers."""
        return self.role == "across" or (self.column is not None and self.column.numeric)


class _Match(NamedTuple):
    column: Column
    unit: str | None = None
    """A unit that is part of the name itself."""


def name_of(cell: Cell) -> str:
    """A heading as a column's name would be written: in lower case, with underscores."""
    return re.sub(r"[ -]+", "_", values.fold(cell).removeprefix("#").strip())


def is_aside(text: str) -> bool:
    """Whether a heading is clearly that of totals, means or notes."""
    return values.is_total(text) or bool(_ASIDE.search(values.fold(text)))


def absent(columns: Sequence[Column], headings: Sequence[Heading]) -> list[Column]:
    """The columns that none of these headings names."""
    present = {heading.column.name for heading in headings if heading.column}
    return [column for column in columns if column.name not in present]


def heading_of(cell: Cell, table: InputTable, row: int) -> Heading:
    """The column that a cell names, with its unit, as in 漁獲量（トン） or `length_cm`."""
    text = values.label(cell)
    stem, bracketed = units.split(cell)
    stem = name_of(stem)
    if not stem.isascii():
        stem = re.sub(r"(?<![a-z])_(?![a-z])", "", stem)  # 漁 獲 量, spaced out to fill its cell
    match = _column_named(stem, table)
    if match is None and not stem and bracketed and (inside := _column_named(bracketed, table)):
        match = _Match(inside.column)
    if match is not None:
        if bracketed and names_a_source(bracketed) and not re.search(r"[\d/]|トン|kg", bracketed):
            bracketed = None  # 漁獲量(沖底) names a fleet, and no unit
        given = (match.unit, bracketed) if match.column.numeric else ()
        stated = tuple(Stated(unit, row) for unit in given if unit)
        return Heading(text, "column", match.column, stated=stated)
    if stem in WHICH_VALUE:
        return Heading(text, "variable")
    if stem in _UNIT_COLUMN and not bracketed:
        return Heading(text, "unit")
    return Heading(text)


def _column_named(name: str, table: InputTable) -> _Match | None:
    return _by_name(name, table) or _by_name_and_unit(name, table) or _by_unit_alone(name, table)


def _by_name(name: str, table: InputTable) -> _Match | None:
    """A name such as `tonnes` gives the unit too."""
    for column in table.columns:
        if name == column.name or name in map(name_of, column.also):
            if column.unit and not column.optional and units.parse(name) == column.needed_unit:
                return _Match(column, unit=name)
            return _Match(column)
    return None


def _by_name_and_unit(name: str, table: InputTable) -> _Match | None:
    """As in `length_cm`."""
    for column in table.columns:
        for known in (column.name, *map(name_of, column.also)):
            rest = name.removeprefix(known)
            is_one_word = known.isascii() and rest[:1].isalnum()
            unit = rest.strip("_/.,:")
            if column.numeric and rest != name and not is_one_word and units.parse(unit):
                return _Match(column, unit)
    return None


def _by_unit_alone(name: str, table: InputTable) -> _Match | None:
    """A unit alone, such as 千トン, heads the one column that could be in it."""
    unit = units.parse(name)
    if unit is None or name.isdigit():
        return None
    alike = [column for column in table.measured if column.converts_from(unit)]
    # A catch in grams, or a body weight in tonnes, is another table under the wrong name.
    if len(alike) == 1 and 1e-6 <= unit.size / alike[0].needed_unit.size <= 1e3:
        return _Match(alike[0], unit=name)
    return None


def as_label(heading: Heading, key: Column, row: int) -> Heading:
    """An unknown heading as one label of `key`, with any unit, as in 福島(kg), if it can be."""
    text = heading.text
    if heading.role != "other" or not text:
        return heading
    stem, bracketed = units.split(text)
    if not stem or values.fold(text).startswith("単位"):
        return heading
    is_odd = bracketed and re.fullmatch("[十百千万億]+(トン|尾|kg|t)", bracketed)  # to be refused
    label = replace(heading, role="across", column=key, key_value=text)
    if bracketed and (units.parse(bracketed) or units.declared_in(bracketed) or is_odd):
        name = _LAST_BRACKETS.sub("", text)
        return replace(label, key_value=name, stated=(Stated(bracketed, row),))
    name, _underscore, suffix = text.replace(" ", "_").partition("_")
    if suffix == "t" or (len(suffix) > 1 and units.parse(suffix)):
        return replace(label, key_value=name, stated=(Stated(suffix, row),))
    return label


# What a row means if it is a table's header: columns, years across, or labels across.


class Certainty(IntEnum):
    """Where several rows or sheets could be the header, the most certain one is."""

    INFERRED = 1
    OTHER_NAMES = 2
    OWN_NAMES = 3


class Header(NamedTuple):
    """One row, read as a header."""

    row: int
    headings: list[Heading]
    lacking: list[str]
    """The columns that the row would need to be the header."""
    certainty: Certainty
    across: Column | None = None
    """The key whose values head the columns, if the table is a matrix."""

    @property
    def has_years_across(self) -> bool:
        """Whether the table is a matrix with a column for each year."""
        return self.across is not None and self.across.kind == "year"


def read_header(row: Row, table: InputTable) -> Header:
    """The best reading of any row. It can serve as the header if it has nothing `lacking`."""
    cells = list(row.cells[: limits.COLUMNS + 1])
    for position, covered in row.covered.items():
        if covered.from_above:  # a header of two rows, merged where one is enough
            cells += [None] * (position + 1 - len(cells))
            cells[position] = covered.value
    headings = _prefer_own_names([heading_of(cell, table, row.number) for cell in cells])
    lacking = [column.name for column in absent(table.required, headings)]
    plain = Header(row.number, headings, lacking, _certainty(headings, table))
    if not table.measured:
        return plain
    if not lacking:
        return _series_across(plain, table) or plain
    matrix = _years_across(plain, table) or _series_across(plain, table)
    matrix = matrix or _labels_across(plain, table)
    return matrix or _without_namesakes(row, table) or plain


def _without_namesakes(row: Row, table: InputTable) -> Header | None:
    """Beside `value`, a column `index` names the series. Without that, it holds the values."""
    other_names = {name for column in table.measured for name in column.also}
    columns = [column for column in table.columns if column.name not in other_names]
    if len(columns) == len(table.columns):
        return None
    header = read_header(row, replace(table, columns=columns, holds=None))
    return None if header.lacking else header


def _prefer_own_names(headings: list[Heading]) -> list[Heading]:
    """Beside `tonnes`, a column headed `catch (kg)` is only another column."""
    exact = [heading.column for heading in headings if heading.is_exact]
    preferred = []
    for heading in headings:
        is_rival = heading.column in exact and not heading.is_exact
        preferred.append(Heading(heading.text) if is_rival else heading)
    return preferred


def _certainty(headings: Sequence[Heading], table: InputTable) -> Certainty:
    for heading in headings:
        if heading.role == "column" and heading.column in table.required and not heading.is_exact:
            return Certainty.OTHER_NAMES
    return Certainty.OWN_NAMES


def _absent_keys(table: InputTable, headings: Sequence[Heading]) -> list[Column]:
    return [column for column in absent(table.required, headings) if column.key]


def _needs_variable(table: InputTable, headings: Sequence[Heading]) -> bool:
    """A matrix of several values needs a column that says which of them each row holds."""
    return len(table.measured) > 1 and not any(one.role == "variable" for one in headings)


def _years_in(headings: Sequence[Heading]) -> dict[int, int]:
    """The years among the headings, by position."""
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


def _is_corner(heading: Heading, in_cells: Sequence[Column]) -> bool:
    """A matrix's corner may be blank, or say what runs across or what the cells hold."""
    is_divided = bool(re.search(r"[\\/＼／]", heading.text))
    return not heading.text or heading.column in in_cells or is_divided


def _is_a_run(years: list[int]) -> bool:
    """Whether there are several years, in either order, with no long gap."""
    steps = [later - earlier for earlier, later in pairwise(years)]
    return bool(steps) and any(all(0 < sign * step <= 10 for step in steps) for sign in (1, -1))


def _years_across(plain: Header, table: InputTable) -> Header | None:
    """Labels down, and years across."""
    year = table.matrix_year
    years = _years_in(plain.headings)
    if year is None or not years:
        return None
    headings = list(plain.headings)
    for position, value in years.items():
        headings[position] = Heading(headings[position].text, "across", year, value)
    keys = _absent_keys(table, headings)
    certainty = _certainty(headings, table)

    in_cells, is_run = [year, *table.measured], _is_a_run(list(years.values()))
    is_spare = headings[0].role == "other" or headings[0].column in in_cells
    if len(keys) == 1 and min(years) == 1 and len(years) > 1 and _is_corner(headings[0], in_cells):
        headings[0] = Heading(headings[0].text, "column", keys.pop())
        certainty = Certainty.INFERRED
    elif table.holds and not keys and min(years) == 1 and is_run and is_spare:
        # The first column says what each row holds: the catch, the CPUE, its CV.
        headings[0], certainty = Heading(headings[0].text, "variable"), Certainty.INFERRED
    for position, heading in enumerate(headings):
        if heading.role == "column" and heading.column in in_cells:
            if heading.is_exact:
                return None
            headings[position] = Heading(heading.text)

    has_labels = any(heading.role in ("column", "variable") for heading in headings)
    only_years = all(one.role == "across" or values.is_missing(one.text) for one in headings)
    if not has_labels:
        if not (only_years and is_run):
            return None
        certainty = Certainty.INFERRED  # a row of catches near 2,000 looks the same
    lacking = [column.name for column in keys]
    if _needs_variable(table, headings):
        lacking = [WHICH_VALUE[0]]
    return Header(plain.row, headings, lacking, certainty, across=year)


def _series_across(plain: Header, table: InputTable) -> Header | None:
    """Years down, and several series across, of which some are catches or indices."""
    if not table.holds or set(_absent_keys(table, plain.headings)) - {table.series_key}:
        return None
    key, (measured,) = table.series_key, table.measured
    value = next((one for one in plain.headings if one.column is measured), None)
    if name := next((one for one in plain.headings if one.column is key), None):
        if value or key.name not in measured.also:
            return None  # a long table, with a column of names
        value = name  # `index` holds the values
    named = [one for one in plain.headings if one.text]
    series = [one for one in named if one.role == "other" or one.column in (key, measured)]
    meant = judged((heading.text for heading in series), table)
    wanted, stated = wanted_series(meant, table), stated_series(meant, table)
    if value:
        rivals = [text for text in stated if text != value.text]
        if value.is_exact and value is not name:  # beside `tonnes`, `catch (kg)` is no rival
            alone = meanings(rivals)
            rivals = [text for text in rivals if alone[text] in ("total", "removals")]
        if not rivals:
            return None
    elif not wanted or (table.holds == "catch" and len(wanted) == 1 and not stated):
        return None  # one unknown heading is more likely a misnamed column than a fleet
    headings = []
    for heading in plain.headings:
        if heading in series:
            unnamed = Heading(heading.text, stated=heading.stated)
            heading = as_label(unnamed, key, plain.row) if heading.text in wanted else unnamed
        headings.append(heading)
    if not any(heading.role == "across" for heading in headings):
        return None
    certainty = Certainty.OTHER_NAMES if stated else Certainty.INFERRED
    return Header(plain.row, headings, [], certainty, across=key)


def _is_label(heading: Heading, key: Column) -> bool:
    """Whether it is one of the model's own labels, or an age, whatever its words suggest."""
    is_age = key.kind == "age" and re.search(r"^\W*(age\W?)?\d", values.fold(heading.text))
    return bool(is_age) or values.fold(heading.text) in key.spellings


def _labels_across(plain: Header, table: InputTable) -> Header | None:
    """Years down, and one key across: stocks, classes or ages."""
    keys = _absent_keys(table, plain.headings)
    if table.matrix_year is None or absent([table.matrix_year], plain.headings):
        return None
    if not keys:  # an index may have ages, or a name, and then those may run across
        optional = absent(table.columns, plain.headings)
        keys = [column for column in optional if column.kind == "age" or column.name == "index"]
    if table.holds and keys == [table.series_key]:
        return None  # `_series_across` found no series
    if len(keys) != 1 or absent(table.measured, plain.headings) != table.measured:
        return None
    if _needs_variable(table, plain.headings):
        return None
    (key,) = keys
    meant = meanings(heading.text for heading in plain.headings)
    apart = ("other", "index") if table.measured[0].additive else ("other",)
    headings = [
        heading
        if is_aside(heading.text) or (meant[heading.text] in apart and not _is_label(heading, key))
        else as_label(heading, key, plain.row)
        for heading in plain.headings
    ]
    labels = [values.fold(heading.key_value) for heading in headings if heading.role == "across"]
    if key.choices and not any(label in key.spellings for label in labels):
        return None
    # One unknown heading is more likely a misnamed column than a label.
    if not key.choices and len(labels) < 2:
        return None
    return Header(plain.row, headings, [], Certainty.INFERRED, across=key)
