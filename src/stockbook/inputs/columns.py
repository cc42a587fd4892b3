"""How a model declares its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from . import units


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["year", "date", "label", "number", "amount", "positive", "count"] = "amount"
    """An amount is zero or more; a count is a whole amount."""
    key: bool = False
    """No two rows may agree in all of their keys."""
    optional: bool = False
    """The column may be absent."""
    gaps: bool = True
    """Cells may be missing. Those of a key never may."""
    choices: Sequence[str] = ()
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
    additive: bool = False
    """Whether values add up over labels, as catches do, so that one could be a total."""

    @property
    def numeric(self) -> bool:
        return self.kind not in ("year", "date", "label")

    def converts_from(self, unit: units.Unit | None) -> bool:
        """Whether the model needs a unit of the same kind, as kg is for tonnes."""
        return bool(unit and self.unit and unit.dimension == units.named(self.unit).dimension)


@dataclass(frozen=True)
class InputTable:
    name: str
    columns: Sequence[Column]
    optional: bool = False
    needs_one_of: Sequence[str] = ()
    """Without one of these columns, rows may repeat their keys."""

    @property
    def required(self) -> list[Column]:
        return [column for column in self.columns if not column.optional]

    @property
    def measured(self) -> list[Column]:
        """The required columns that are not keys: what the cells of a matrix hold."""
        return [column for column in self.required if not column.key]


YEAR = Column(
    "year",
    "year",
    key=True,
    also=("年", "年度", "漁期年", "漁期", "年次", "西暦", "暦年", "調査年"),
)
