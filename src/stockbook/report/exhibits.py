"""Figures and pictures, and their HTML."""

import json
import re
from base64 import b64encode
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import vl_convert
from noto_cjk_sans_jp_regular import FONT_PATH

from stockbook.inputs import InputError
from stockbook.runtime.cache import kept
from stockbook.runtime.file_hashes import hash_path
from stockbook.runtime.hashes import digest, versions
from stockbook.runtime.notebook import with_its_data
from stockbook.runtime.sentences import _
from stockbook.stocks.prose import Picture

from . import charts
from .chart_data import for_a_picture, with_drawn_data
from .charts import Spec
from .tables import Table, caption_html

if TYPE_CHECKING:  # Altair is slow to import
    import altair

FONT = Path(str(FONT_PATH))
LATIN = Path(__file__).parent / "font/StockbookLatin.otf"
NOT_LATIN = r"[^ -~\u00a0-\u00ff\u0391-\u03c9\u2013\u2014\u2018-\u201d\u2212]"


@cache
def register_font() -> None:
    for font in (FONT, LATIN):
        vl_convert.register_font_directory(str(font.parent))


def spec_of(chart: Any) -> Spec:
    """The Vega-Lite specification of an Altair chart, in the book's font. Ours are that already."""
    if isinstance(chart, dict):
        return chart
    spec = with_its_data(chart)
    return spec | {"config": {"font": charts.FONT} | spec.get("config", {})}


def _drawn(spec: Spec) -> str:
    """Measuring text in the large Japanese font takes most of the time. So a chart that has no
    Japanese, and the numbers along any axis, are measured in a small part of that font."""
    config = spec.get("config", {})
    if config.get("font") == charts.FONT:
        if re.search(NOT_LATIN, json.dumps(spec, ensure_ascii=False)):
            config = {"axisQuantitative": {"labelFont": LATIN.stem}} | config
        else:
            config = config | {"font": LATIN.stem}
    svg = vl_convert.vegalite_to_svg(spec | {"config": config}, allowed_base_urls=[])
    return svg.replace(f'font-family="{LATIN.stem}"', f'font-family="{charts.FONT}"')


def as_svg(spec: dict[str, Any]) -> str:
    """Draw a Vega-Lite specification, unless the cache has its picture."""

    spec = for_a_picture(spec)

    def draw() -> str:
        register_font()
        try:
            return _drawn(spec)
        except ValueError as error:
            cause = " ".join(str(error).splitlines()[:2])
            raise InputError(_("A chart cannot be drawn offline: {cause}", cause=cause)) from None

    code = hash_path(Path(__file__))
    name = digest(json.dumps(spec), code, versions("vl-convert-python", "noto-cjk-sans-jp-regular"))
    return kept(f"charts/{name}", draw)


def as_url(picture: str | bytes, kind: str = "svg") -> str:
    """For a notebook, which has no files beside it."""
    content = picture.encode() if isinstance(picture, str) else picture
    return f"data:image/{kind.replace('svg', 'svg+xml')};base64,{b64encode(content).decode()}"


def _figcaption(label: str, caption: str) -> str:
    return f'<figcaption class="sb-caption">{caption_html(label, caption)}</figcaption>'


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
        """The picture at `source`, and any specification that makes it interactive on the site."""
        alt = escape(self.spec.get("description", self.caption or label))
        script = ""
        if drawn := with_drawn_data(self.spec):
            spec = json.dumps(drawn, separators=(",", ":")).replace("<", "\\u003c")
            script = f'<script type="application/json">{spec}</script>'
        return (
            f'<figure class="sb-figure" id="{anchor}">'
            f'<div class="sb-chart"><img src="{source or as_url(self.svg)}" alt="{alt}"></div>'
            f"{script}{_figcaption(label, self.caption)}</figure>"
        )

    def _repr_html_(self) -> str:
        return self.html(_("Figure"), "figure")

    def _repr_svg_(self) -> str:
        """For a figure that a template shows without `report.add`."""
        return self.svg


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
