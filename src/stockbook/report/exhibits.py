"""Figures and pictures, and their HTML."""

import json
import re
from base64 import b64encode
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import altair as alt
import vl_convert
from noto_cjk_sans_jp_regular import FONT_PATH

from stockbook.inputs import InputError
from stockbook.runtime.cache import kept
from stockbook.runtime.file_hashes import hash_path
from stockbook.runtime.hashes import digest, versions
from stockbook.runtime.notebook import with_its_data
from stockbook.runtime.sentences import _
from stockbook.runtime.storage import write_files
from stockbook.stocks.prose import Picture

from . import theme
from .chart_data import with_drawn_data
from .tables import Table, caption_html
from .theme import Spec, styled

FONT = Path(str(FONT_PATH))
LATIN = Path(__file__).parent / "font/StockbookLatin.otf"
NOT_LATIN = r"[^ -~\u00a0-\u00ff\u0391-\u03c9\u2013\u2014\u2018-\u201d\u2212]"


@cache
def register_font() -> None:
    for font in (FONT, LATIN):
        vl_convert.register_font_directory(str(font.parent))


def _drawn(spec: Spec) -> str:
    """Measuring text in the large Japanese font takes most of the time. So a chart that has no
    Japanese, and the numbers along any axis, are measured in a small part of that font."""
    # Vega would label each mark of an SVG with its values, even those that it does not show.
    config = spec["config"] | {"aria": False}
    if config["font"] == theme.FONT:
        if re.search(NOT_LATIN, json.dumps(spec, ensure_ascii=False)):
            numbers = {"labelFont": LATIN.stem} | config.get("axisQuantitative", {})
            config["axisQuantitative"] = numbers
        else:
            config["font"] = LATIN.stem
    svg = vl_convert.vegalite_to_svg(spec | {"config": config}, allowed_base_urls=[])
    return svg.replace(f'font-family="{LATIN.stem}"', f'font-family="{theme.FONT}"')


def as_svg(spec: dict[str, Any]) -> str:
    """Draw a `styled` Vega-Lite specification, unless the cache has its picture."""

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


def svg_as_png(svg: str, scale: float = 3) -> bytes:
    """Return a drawing as a PNG file, with `scale` dots to each of its pixels."""
    register_font()
    return vl_convert.svg_to_png(svg, scale=scale)


def as_url(picture: str | bytes, kind: str = "svg") -> str:
    """For a notebook, which has no files beside it."""
    content = picture.encode() if isinstance(picture, str) else picture
    return f"data:image/{kind.replace('svg', 'svg+xml')};base64,{b64encode(content).decode()}"


def _figcaption(label: str, caption: str) -> str:
    return f'<figcaption class="sb-caption">{caption_html(label, caption)}</figcaption>'


class Figure:
    """An Altair `chart` with a `caption`, which is plain text. Either may be changed.

    The chart's `data` are in the units that it shows.

    >>> figure = sections.series(fit, "ssb").exhibits[0]
    >>> figure.chart = figure.chart.encode(color=alt.value("red"))
    >>> figure.chart.encoding.y.scale = alt.Scale(domain=[0, 30_000])
    >>> figure.chart += stockbook.charts.level(figure.chart.data["estimate"].mean(), "Mean")
    >>> figure.caption = "The spawning stock, and its mean."
    >>> report.add(figure)
    """

    __slots__ = ("caption", "chart")  # so that setting anything else is an error

    def __init__(self, caption: str, chart: Any) -> None:
        self.caption = caption
        self.chart = alt.Chart.from_dict(chart) if isinstance(chart, dict) else chart

    @property
    def spec(self) -> Spec:
        """The Vega-Lite specification of the chart as it is now, in the house style."""
        return styled(with_its_data(self.chart))

    @property
    def svg(self) -> str:
        """The picture, as the text of an SVG file."""
        return as_svg(self.spec)

    def save(self, path: str | Path) -> None:
        """Save the picture as a .png, .svg or .pdf file, without its caption."""
        kinds: dict[str, Any] = {
            ".png": svg_as_png,
            ".svg": str.encode,
            ".pdf": vl_convert.svg_to_pdf,
        }
        if (suffix := Path(path).suffix.lower()) not in kinds:
            raise InputError(f"{path}: " + _("a figure is saved as .png, .svg or .pdf"))
        register_font()
        write_files({Path(path): kinds[suffix](self.svg)})

    def drawn(self) -> "Drawing":
        """Return the figure as a page has it."""
        spec = with_its_data(self.chart)
        live = with_drawn_data(spec)
        description = spec.get("description", "")
        return Drawing(self.caption, as_svg(styled(spec)), live and styled(live), description)

    def html(self, label: str, anchor: str, source: str = "") -> str:
        """Return the HTML of `drawn`."""
        return self.drawn().html(label, anchor, source)

    def _repr_html_(self) -> str:
        return self.html(_("Figure"), "figure")

    def _repr_svg_(self) -> str:
        """For a figure that a template shows without `report.add`."""
        return self.svg


@dataclass
class Drawing:
    """A figure's picture, and any specification that makes it interactive on the site."""

    caption: str
    svg: str
    live: Spec | None
    description: str

    def html(self, label: str, anchor: str, source: str = "") -> str:
        """Return the picture at `source`, over its caption."""
        words, script = escape(self.description or self.caption or label), ""
        if self.live:
            spec = json.dumps(self.live, separators=(",", ":")).replace("<", "\\u003c")
            script = f'<script type="application/json">{spec}</script>'
        return (
            f'<figure class="sb-figure" id="{anchor}">'
            f'<div class="sb-chart"><img src="{source or as_url(self.svg)}" alt="{words}"></div>'
            f"{script}{_figcaption(label, self.caption)}</figure>"
        )


@dataclass
class Image:
    """A picture, such as a map, with a caption, which is plain text."""

    caption: str
    picture: Picture

    def html(self, label: str, anchor: str, source: str = "") -> str:
        """The picture at `source`, over its caption."""
        source, words = source or as_url(*self.picture), escape(self.caption or label)
        return (
            f'<figure class="sb-figure" id="{anchor}">'
            f'<div class="sb-picture"><img src="{source}" alt="{words}"></div>'
            f"{_figcaption(label, self.caption)}</figure>"
        )


Exhibit = Table | Figure | Image
