"""Tables: their cells as a report shows them, and their HTML."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from stockbook.inputs import InputError
from stockbook.runtime.sentences import _, paragraph, with_commas, with_unit
from stockbook.runtime.words import DASH, number

from .rescaling import rescaled, suited_decimals


def caption_html(label: str, caption: str) -> str:
    """The label in bold, and then the caption."""
    return paragraph(f"<strong>{escape(_('{label}.', label=label))}</strong>", escape(caption))


class Cell(NamedTuple):
    """As a table shows it."""

    text: str
    value: float | None = None
    """With all its digits, if it is a number."""


class Block(NamedTuple):
    """A table as it is shown, or one titled part of it."""

    title: str
    columns: list[str]
    rows: list[list[Cell]]
    stub: int


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not pd.isna(value)


def _cell(value: Any, decimals: int | None, per: float) -> Cell:
    if value is None or pd.isna(value):
        return Cell(DASH)
    if not _is_number(value):
        return Cell(str(value))
    if isinstance(value, Integral) and per == 1:
        return Cell(str(value), int(value))
    shown = float(value) / per
    return Cell(number(shown, decimals), shown if math.isfinite(shown) else None)


@dataclass
class Table:
    """A DataFrame with a caption. All of its text is plain, and none is read as Markdown or HTML.

    Make one to choose the decimals. The frame's index is not shown.

    >>> frame = fit.table("f").tail(3).reset_index()
    >>> report.add(stockbook.Table("F at age.", frame, decimals=2))
    """

    caption: str
    frame: pd.DataFrame
    decimals: int | Mapping[str, int | None] | Sequence[int | None] | None = None
    """For the whole table, by column name, or row by row. Otherwise three significant digits."""
    stub: int = 1
    """How many columns name the rows. They repeat when a wide table is split."""
    banded: bool = False
    """Whether each run of rows is a block of its own, with its first column as the title."""
    as_given: bool = False
    """Whether a heading such as "SSB (t)" keeps its unit in a report that shows another."""
    focus: object = None
    """The column that matters most. It is in bold, and the site scrolls to it."""

    def __post_init__(self) -> None:
        if not isinstance(self.frame, pd.DataFrame):
            raise InputError(_("A Table takes a caption, and then a DataFrame."))

    @classmethod
    def of(cls, caption: str, data: pd.DataFrame | pd.Series) -> Self:
        """From any frame. Its index names the rows, unless it only counts them."""
        frame = pd.DataFrame(data)
        if isinstance(frame.columns, pd.MultiIndex):
            frame = frame.set_axis([with_commas(filter(str, one)) for one in frame.columns], axis=1)
        index = frame.index
        was_reset = "year" in frame and pd.api.types.is_integer_dtype(index)  # and perhaps cut
        if index.name is None and (was_reset or index.equals(pd.RangeIndex(len(frame)))):
            return cls(caption, frame)
        names = [name or "" for name in index.names]
        return cls(caption, frame.reset_index(names=names, allow_duplicates=True), stub=len(names))

    def _decimals(self, row: int, column: str) -> int | None:
        if isinstance(self.decimals, Mapping):
            return self.decimals.get(column)
        return self.decimals[row] if isinstance(self.decimals, Sequence) else self.decimals

    def _by_heading(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each heading that may end in a unit, and which cells are in that unit."""
        rows, columns = np.indices(self.frame.shape)
        if not all(isinstance(one, Integral) for one in self.frame.columns[self.stub :]):
            for column, heading in enumerate(self.frame.columns):
                yield heading, columns == column
            return
        # With the years across, the first label has the unit, unless a later one is a percentage.
        labels = self.frame.iloc[:, : self.stub].astype(str)
        is_share = labels.iloc[:, -1].str.endswith(with_unit("", "%")).to_numpy()
        for heading in labels.iloc[:, 0].unique():
            is_under = (labels.iloc[:, 0] == heading).to_numpy() & ~is_share
            yield heading, is_under[rows] & (columns >= self.stub)

    def blocks(self) -> list[Block]:
        """Its headings and cells, in the units that the report shows."""
        values, names = self.frame.to_numpy(object), list(self.frame.columns)
        cells = [
            [_cell(one, self._decimals(i, name), 1) for name, one in zip(names, row, strict=True)]
            for i, row in enumerate(values)
        ]
        renamed = {}
        for heading, is_under in () if self.as_given else self._by_heading():
            shown, per = rescaled(heading)
            if per == 1:
                continue
            known = [one for one in values[is_under] if not pd.isna(one)]
            if all(map(_is_number, known)):
                renamed[heading], decimals = shown, suited_decimals(pd.Series(known) / per)
                for i, j in np.argwhere(is_under):
                    cells[i][j] = _cell(values[i, j], decimals, per)
        columns = [renamed.get(name, str(name)) for name in names]
        for row in cells:
            row[:1] = [one._replace(text=renamed.get(one.text, one.text)) for one in row[:1]]
        if not (self.banded and cells):
            return [Block("", columns, cells, self.stub)]
        return [
            Block(title, columns[1:], [row[1:] for row in run], self.stub - 1)
            for title, run in groupby(cells, lambda row: row[0].text)
        ]

    def _block_html(self, block: Block, label: str) -> str:
        kinds = []
        for j, column in enumerate(block.columns):
            texts = [row[j].text for row in block.rows]
            if j < block.stub or any(text[:1].isalpha() or len(text) > 24 for text in texts):
                kinds.append(' class="words"')
            else:
                kinds.append(' class="sb-focus"' if column == str(self.focus) else "")

        def line(texts: Iterable[str], tag: str) -> str:
            pairs = zip(texts, kinds, strict=True)
            return "<tr>" + "".join(f"<{tag}{k}>{escape(t)}</{tag}>" for t, k in pairs) + "</tr>"

        title = f'<p class="sb-block"><strong>{escape(block.title)}</strong></p>'
        body = "".join(line((cell.text for cell in row), "td") for row in block.rows)
        return (
            f'{title if block.title else ""}<div class="sb-scroll" tabindex="0">'
            f'<table aria-label="{escape(paragraph(label, block.title))}">'
            f"<thead>{line(block.columns, 'th')}</thead><tbody>{body}</tbody></table></div>"
        )

    def html(self, label: str, anchor: str, download: str = "") -> str:
        """The table under its label, with a link to its CSV at `download`."""
        blocks = self.blocks()
        link = f'<a class="sb-web" href="{download}" download>CSV</a>' if download else ""
        return (
            f'<div class="sb-table" id="{anchor}" data-stub="{blocks[0].stub}">'
            f'<p class="sb-caption">{caption_html(label, self.caption)}{link}</p>'
            f"{''.join(self._block_html(block, label) for block in blocks)}</div>"
        )

    def _repr_html_(self) -> str:
        return self.html(_("Table"), "table")


def facts(caption: str, rows: Sequence[Sequence[object]]) -> Table:
    """Item, value and, if the rows have one, description."""
    columns = [_("Item"), _("Value"), _("Description")]
    return Table(caption, pd.DataFrame(rows, columns=columns[: len(rows[0])]))


class YearRow(NamedTuple):
    """One row of a table that has a column for each year."""

    labels: tuple[str, ...]
    """One for each column of the stub."""
    by_year: pd.Series
    decimals: int | None


def across_years(
    caption: str,
    rows: Sequence[YearRow],
    stub: Sequence[str],
    *,
    banded: bool = False,
    focus: int | None = None,
) -> Table:
    """A table with the years across it. `stub` heads the columns that name the rows."""
    labels = pd.DataFrame([row.labels for row in rows], columns=list(stub))
    values = pd.DataFrame([row.by_year.astype(float) for row in rows]).sort_index(axis=1)
    frame = pd.concat([labels, values.reset_index(drop=True)], axis=1)
    return Table(caption, frame, [row.decimals for row in rows], len(stub), banded, focus=focus)
