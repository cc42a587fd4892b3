"""Tables and figures, and their HTML."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from html import escape
from itertools import groupby
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
import vl_convert
from noto_cjk_sans_jp_regular import FONT_PATH

from stockbook.runtime.cache import kept
from stockbook.runtime.hashes import digest, versions
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import DASH, number

if TYPE_CHECKING:  # Altair is slow to import
    from .charts import Chart

FONT = Path(str(FONT_PATH))


@cache
def register_font() -> None:
    vl_convert.register_font_directory(str(FONT.parent))


def spec_of(chart: "Chart") -> dict[str, Any]:
    """Its Vega-Lite specification. Altair is spared the rows, since it inspects each value."""
    if not (isinstance(chart.data, dict) and set(chart.data) == {"values"}):  # not made by `plot`
        return chart.to_dict(validate=False)
    bare = chart.copy(deep=False)
    bare["data"] = {"name": "rows"}
    spec = bare.to_dict(validate=False)
    return spec | {"datasets": spec.get("datasets", {}) | {"rows": chart.data["values"]}}


def as_svg(spec: dict[str, Any]) -> str:
    """Draw a Vega-Lite specification, unless the cache has its picture."""

    def draw() -> str:
        register_font()
        return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])

    name = digest(json.dumps(spec), versions("vl-convert-python", "noto-cjk-sans-jp-regular"))
    return kept(f"charts/{name}", draw)


def as_url(picture: str | bytes, kind: str = "svg") -> str:
    """For a notebook, which has no files beside it."""
    content = picture.encode() if isinstance(picture, str) else picture
    return f"data:image/{kind.replace('svg', 'svg+xml')};base64,{b64encode(content).decode()}"


def _caption(label: str, caption: str) -> str:
    return paragraph(f"<strong>{escape(_('{label}.', label=label))}</strong>", escape(caption))


@dataclass(frozen=True)
class Table:
    """A table. All of its text is plain: nothing in it is read as Markdown or HTML."""

    caption: str
    frame: pd.DataFrame
    decimals: int | Mapping[str, int | None] | Sequence[int | None] | None = None
    """For the whole table, by column name, or row by row. Otherwise three significant digits."""
    stub: int = 1
    """How many columns name the rows. They repeat when a wide table is split."""
    banded: bool = False
    """Whether the first column is shown as a heading over each run of rows, to save its width."""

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
            f'<p class="sb-caption">{_caption(label, self.caption)}{link}</p>'
            f'<div class="sb-scroll" tabindex="0"><table aria-label="{escape(label)}">'
            f"<thead>{line(columns, 'th')}</thead>"
            f"<tbody>{''.join(body)}</tbody></table></div></div>"
        )

    def _repr_html_(self) -> str:
        return self.html(_("Table"), "table")


@dataclass(frozen=True)
class Figure:
    """A chart. Its caption is plain text."""

    caption: str
    chart: "Chart"

    @cached_property
    def spec(self) -> dict[str, Any]:
        """Its Vega-Lite specification."""
        return spec_of(self.chart)

    @cached_property
    def svg(self) -> str:
        """The picture, as the text of an SVG file."""
        return as_svg(self.spec)

    def html(self, label: str, anchor: str, source: str = "") -> str:
        """The picture at `source`, and the specification that makes it interactive on the site."""
        source = source or as_url(self.svg)
        alt = escape(self.spec.get("description", self.caption))
        spec = json.dumps(self.spec, separators=(",", ":")).replace("<", "\\u003c")
        return (
            f'<figure class="sb-figure" id="{anchor}">'
            f'<div class="sb-chart"><img src="{source}" alt="{alt}"></div>'
            f'<script type="application/json">{spec}</script>'
            f'<figcaption class="sb-caption">{_caption(label, self.caption)}</figcaption></figure>'
        )

    def _repr_html_(self) -> str:
        return self.html(_("Figure"), "figure")


Exhibit = Table | Figure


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
