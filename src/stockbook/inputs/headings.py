"""What one cell of a header means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from . import units, values
from .columns import Column, InputTable
from .meanings import names_a_source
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
