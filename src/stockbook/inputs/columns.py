"""How a model declares its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from . import units
from .values import fold


@dataclass(frozen=True)
class Column:
    """One column of an input table, and what its cells may hold."""

    name: str
    """Its heading in a file, and its name in the frame that is read."""
    kind: Literal["year", "date", "age", "label", "number", "amount", "positive", "count"] = (
        "amount"
    )
    """An amount is zero or more; a count is a whole amount."""
    key: bool = False
    """No two rows may agree in all of their keys."""
    optional: bool = False
    """The column may be absent."""
    gaps: bool = True
    """Cells may be missing. Those of a key never may."""
    choices: Sequence[str] = ()
    """The only labels allowed, if there are any."""
    totals: bool = False
    """Whether a label may be "total", which in an input would be counted twice."""
    blank_key: bool = False
    """A key whose cells may be missing after all."""
    also: Sequence[str] = ()
    """Other names that may head the column."""
    synonyms: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False)
    """Other words for a label, as in {"male": ["雄", "オス"]}."""
    unit: str | None = None
    """The unit that the model needs, spelt as in `units`. Without one, any unit serves."""
    model_converts: bool = False
    """Whether the model itself deals with any unit that the file gives, and says so."""
    additive: bool = False
    """Whether values add up over labels, as catches do, so that one could be a total."""
    part: bool = False
    """A key, such as the fleet, that divides a table's values. The frame that is read has none."""

    @property
    def numeric(self) -> bool:
        """Whether it holds numbers, other than years and ages."""
        return self.kind not in ("year", "date", "age", "label")

    @property
    def spellings(self) -> dict[str, str]:
        """The label that each known word stands for, by the word as `fold` gives it."""
        spellings = {fold(choice): choice for choice in self.choices}
        for meaning, words in self.synonyms.items():
            spellings |= {fold(word): meaning for word in words}
        return spellings

    @property
    def needed_unit(self) -> units.Unit:
        """The dimension and size of `unit`, for a column that has one."""
        return units.named(self.unit or "")

    def converts_from(self, unit: units.Unit | None) -> bool:
        """Whether the model needs a unit of the same kind, as kg is for tonnes."""
        return bool(unit and self.unit and unit.dimension == self.needed_unit.dimension)


@dataclass(frozen=True)
class InputTable:
    """One file that a model reads."""

    name: str
    """Its file's name, without the suffix."""
    columns: Sequence[Column]
    optional: bool = False
    """The file may be absent."""
    needs_one_of: Sequence[str] = ()
    """Without one of these columns, rows may repeat their keys."""
    holds: Literal["catch", "index"] | None = None
    """What to choose, by their headings, if the file has several series. See `series`."""
    has_errors: bool = False
    """Whether each value may have a CV or an SE, which the frame then has as `cv` or `se`."""
    indices: frozenset[str] = frozenset()
    """The folded names that stock.yml lists under `indices`."""
    shares_file: bool = False
    """Whether the same file is also read as another table."""

    @property
    def series_key(self) -> Column:
        """For a table that `holds` a catch or an index, the key that names each series."""
        return next(column for column in self.columns if column.name in ("index", "series"))

    @property
    def all_columns(self) -> list[Column]:
        """Every column that the frame may have: `columns`, and then any for the errors."""
        return [*self.columns, CV, SE] if self.has_errors else [*self.columns]

    @property
    def required(self) -> list[Column]:
        """The columns that every file must have."""
        return [column for column in self.columns if not column.optional]

    @property
    def measured(self) -> list[Column]:
        """The required columns that are not keys: what the cells of a matrix hold."""
        return [column for column in self.required if not column.key]

    @property
    def matrix_year(self) -> Column | None:
        """The year, if a file may lay the table out as a matrix with it."""
        is_by_age = any(column.kind == "age" for column in self.columns)
        columns = self.columns if is_by_age else self.required
        return next((column for column in columns if column.name == "year"), None)

    @property
    def takes_row_units(self) -> Column | None:
        """The column that a `unit` column speaks of, if there is no doubt which."""
        candidates = [column for column in self.required if column.unit or column.additive]
        return candidates[0] if len(candidates) == 1 else None


YEAR = Column(
    "year",
    "year",
    key=True,
    also=("年", "年度", "漁期年", "漁期", "年次", "西暦", "暦年", "調査年"),
)
AGE = Column("age", "age", key=True, also=("ages", "年齢", "齢", "歳"))
CV = Column("cv", "number", optional=True)
SE = Column("se", "number", optional=True)
