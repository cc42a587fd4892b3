"""Tables: their cells as a report shows them, and their HTML."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd

from stockbook.inputs import InputError
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.runtime.storage import to_csv, write_files
from stockbook.runtime.variable import Variable
from stockbook.runtime.words import DASH, number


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


def _cell(value: Any, decimals: int | None) -> Cell:
    if value is None or pd.isna(value):
        return Cell(DASH)
    if not _is_number(value):
        return Cell(str(value))
    if isinstance(value, Integral):
        return Cell(str(value), int(value))
    return Cell(number(value, decimals), float(value) if math.isfinite(value) else None)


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
    """Whether it is a user's own, whose text stays text in a workbook even if it is digits."""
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

    def to_csv(self, path: str | Path) -> None:
        """Save the table for Excel, with all its digits and without its caption."""
        write_files({Path(path): to_csv(self.frame)})

    def _decimals(self, row: int, column: str) -> int | None:
        if isinstance(self.decimals, Mapping):
            return self.decimals.get(column)
        return self.decimals[row] if isinstance(self.decimals, Sequence) else self.decimals

    def blocks(self) -> list[Block]:
        """Return its headings and cells, as they are shown."""
        names = list(self.frame.columns)
        cells = [
            [_cell(one, self._decimals(i, name)) for name, one in zip(names, row, strict=True)]
            for i, row in enumerate(self.frame.to_numpy(object))
        ]
        columns = list(map(str, names))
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
                is_long = any(len(text) > 24 for text in texts)
                kinds.append(' class="words" data-long' if is_long else ' class="words"')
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
    """Return a table whose rows are an item, its value and, if they have one, a description."""
    columns = [_("Item"), _("Value"), _("Description")]
    return Table(caption, pd.DataFrame(rows, columns=columns[: len(rows[0])]))


def in_columns(caption: str, stub: str | list[str], *columns: Variable) -> Table:
    """Return a table with a column for each variable. `stub` heads each level of their index."""
    frame = pd.DataFrame({one.heading: one.values for one in columns})
    decimals = {one.heading: one.decimals for one in columns}
    return Table(
        caption, frame.reset_index(names=stub, allow_duplicates=True), decimals, frame.index.nlevels
    )


def across_years(
    caption: str,
    stub: Sequence[str],
    *blocks: Variable,
    banded: bool = False,
    focus: int | None = None,
) -> Table:
    """Return a table with the years across it. `stub` heads the columns that name the rows.

    A block whose values are a Series by year is one row, named by its heading. A DataFrame gives a
    row for each of its columns, named by the heading, if it has one, and then by that column.
    """
    names, rows = [], []
    decimals: list[int | None] = []
    for block in blocks:
        is_one = isinstance(block.values, pd.Series)
        for column, values in [((), block.values)] if is_one else block.values.items():
            labels = column if isinstance(column, tuple) else (column,)
            names.append((block.heading, *labels) if block.heading else labels)
            rows.append(values.astype(float))
        decimals += [block.decimals] * (len(rows) - len(decimals))
    values = pd.DataFrame(rows).sort_index(axis=1).reset_index(drop=True)
    frame = pd.concat([pd.DataFrame(names, columns=list(stub)), values], axis=1)
    return Table(caption, frame, decimals, len(stub), banded, focus=focus)
