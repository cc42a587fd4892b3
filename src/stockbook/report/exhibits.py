"""Tables and figures, and their HTML."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from itertools import groupby
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import pandas as pd
import vl_convert
from noto_cjk_sans_jp_regular import FONT_PATH

from stockbook.inputs import InputError
from stockbook.runtime.cache import kept
from stockbook.runtime.hashes import digest, versions
from stockbook.runtime.notebook import with_its_data
from stockbook.runtime.sentences import _, paragraph, with_commas
from stockbook.runtime.words import DASH, number
from stockbook.stocks.prose import Picture

from . import charts
from .marks import Spec

if TYPE_CHECKING:  # Altair is slow to import
    import altair

FONT = Path(str(FONT_PATH))


@cache
def register_font() -> None:
    vl_convert.register_font_directory(str(FONT.parent))


def spec_of(chart: Any) -> Spec:
    """The Vega-Lite specification of an Altair chart, in the book's font. Ours are that already."""
    if isinstance(chart, dict):
        return chart
    spec = with_its_data(chart)
    return spec | {"config": {"font": charts.FONT} | spec.get("config", {})}


def as_svg(spec: dict[str, Any]) -> str:
    """Draw a Vega-Lite specification, unless the cache has its picture."""

    def draw() -> str:
        register_font()
        try:
            return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
        except ValueError as error:
            cause = " ".join(str(error).splitlines()[:2])
            raise InputError(_("A chart cannot be drawn offline: {cause}", cause=cause)) from None

    name = digest(json.dumps(spec), versions("vl-convert-python", "noto-cjk-sans-jp-regular"))
    return kept(f"charts/{name}", draw)


def as_url(picture: str | bytes, kind: str = "svg") -> str:
    """For a notebook, which has no files beside it."""
    content = picture.encode() if isinstance(picture, str) else picture
    return f"data:image/{kind.replace('svg', 'svg+xml')};base64,{b64encode(content).decode()}"


def caption_html(label: str, caption: str) -> str:
    """The label in bold, and then the caption."""
    return paragraph(f"<strong>{escape(_('{label}.', label=label))}</strong>", escape(caption))


def _figcaption(label: str, caption: str) -> str:
    return f'<figcaption class="sb-caption">{caption_html(label, caption)}</figcaption>'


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
    """Whether the first column is shown as a heading over each run of rows, to save its width."""

    def __post_init__(self) -> None:
        if not isinstance(self.frame, pd.DataFrame):
            raise InputError(_("A Table takes a caption, and then a DataFrame."))

    def _text(self, row: int, column: str, value: object) -> str:
        if value is None or pd.isna(value):
            return DASH
        if isinstance(value, Integral) or not isinstance(value, Real):
            return str(value)
        if isinstance(self.decimals, Mapping):
            return number(float(value), self.decimals.get(column))
        if isinstance(self.decimals, Sequence):
            return number(float(value), self.decimals[row])
        return number(float(value), self.decimals)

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

    def html(self, label: str, anchor: str, download: str = "") -> str:
        """The table under its label, with a link to its CSV at `download`."""
        columns = list(self.frame.columns)
        rows = [
            [self._text(i, *cell) for cell in zip(columns, row, strict=True)]
            for i, row in enumerate(self.frame.itertuples(index=False))
        ]
        stub, headings = self.stub, [""] * len(rows)
        if self.banded:
            stub, headings = stub - 1, [row[0] for row in rows]
            columns, rows = columns[1:], [row[1:] for row in rows]
        wordy = [
            j < stub or any(row[j][:1].isalpha() or len(row[j]) > 24 for row in rows)
            for j in range(len(columns))
        ]

        def line(cells: Sequence[object], tag: str) -> str:
            kinds = (' class="words"' if words else "" for words in wordy)
            pairs = zip(cells, kinds, strict=True)
            return (
                "<tr>" + "".join(f"<{tag}{k}>{escape(str(c))}</{tag}>" for c, k in pairs) + "</tr>"
            )

        body = []
        for heading, run in groupby(zip(headings, rows, strict=True), lambda pair: pair[0]):
            if heading:  # with empty cells and not a span, so that the PDF can split the table
                blanks = "<td></td>" * (len(columns) - 1)
                title = f'<td class="words"><strong>{escape(heading)}</strong></td>'
                body.append(f"<tr>{title}{blanks}</tr>")
            body += [line(row, "td") for _heading, row in run]
        kind = "sb-table sb-banded" if self.banded else "sb-table"
        link = f'<a class="sb-web" href="{download}" download>CSV</a>' if download else ""
        return (
            f'<div class="{kind}" id="{anchor}" data-stub="{stub}">'
            f'<p class="sb-caption">{caption_html(label, self.caption)}{link}</p>'
            f'<div class="sb-scroll" tabindex="0"><table aria-label="{escape(label)}">'
            f"<thead>{line(columns, 'th')}</thead>"
            f"<tbody>{''.join(body)}</tbody></table></div></div>"
        )

    def _repr_html_(self) -> str:
        return self.html(_("Table"), "table")


class Figure:
    """An Altair chart with a caption, which is plain text. Either may be changed.

    >>> figure = sections.series(fit, "ssb").exhibits[0]
    >>> figure.chart = figure.chart.properties(height=120)
    >>> figure.caption = "A low chart of the spawning stock."
    >>> report.add(figure)
    """

    def __init__(self, caption: str, chart: "Spec | altair.TopLevelMixin") -> None:
        self.caption, self.spec = caption, spec_of(chart)

    @property
    def chart(self) -> "altair.TopLevelMixin":
        """The chart, for Altair's own methods."""
        import altair

        return altair.Chart.from_dict(self.spec)

    @chart.setter
    def chart(self, chart: "altair.TopLevelMixin") -> None:
        self.spec = spec_of(chart)

    @property
    def svg(self) -> str:
        """The picture, as the text of an SVG file."""
        return as_svg(self.spec)

    def html(self, label: str, anchor: str, source: str = "") -> str:
        """The picture at `source`, and the specification that makes it interactive on the site."""
        alt = escape(self.spec.get("description", self.caption or label))
        spec = json.dumps(self.spec, separators=(",", ":")).replace("<", "\\u003c")
        return (
            f'<figure class="sb-figure" id="{anchor}">'
            f'<div class="sb-chart"><img src="{source or as_url(self.svg)}" alt="{alt}"></div>'
            f'<script type="application/json">{spec}</script>'
            f"{_figcaption(label, self.caption)}</figure>"
        )

    def _repr_html_(self) -> str:
        return self.html(_("Figure"), "figure")


@dataclass
class Image:
    """A picture, such as a map, with a caption, which is plain text."""

    caption: str
    picture: Picture

    def html(self, label: str, anchor: str, source: str = "") -> str:
        """The picture at `source`, over its caption."""
        source, alt = source or as_url(*self.picture), escape(self.caption or label)
        return (
            f'<figure class="sb-figure" id="{anchor}">'
            f'<div class="sb-picture"><img src="{source}" alt="{alt}"></div>'
            f"{_figcaption(label, self.caption)}</figure>"
        )


Exhibit = Table | Figure | Image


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
    caption: str, rows: Sequence[YearRow], stub: Sequence[str], *, banded: bool = False
) -> Table:
    """A table with the years across it. `stub` heads the columns that name the rows."""
    labels = pd.DataFrame([row.labels for row in rows], columns=list(stub))
    values = pd.DataFrame([row.by_year.astype(float) for row in rows]).sort_index(axis=1)
    frame = pd.concat([labels, values.reset_index(drop=True)], axis=1)
    return Table(caption, frame, [row.decimals for row in rows], len(stub), banded)
