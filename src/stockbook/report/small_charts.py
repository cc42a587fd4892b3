"""Charts shrunk for the summary sheet, the front page and the slides."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from stockbook.inputs.japanese_text import display_width
from stockbook.runtime.errors import InputError
from stockbook.runtime.sentences import _

from .exhibits import Figure, as_svg
from .theme import Spec, is_plotted, marks


class Size(NamedTuple):
    """In pixels, with the axes and the legend."""

    width: int
    height: int


ON_SHEET, ON_FRONT_PAGE = Size(200, 200), Size(200, 105)
LETTERS_IN_A_LINE = 34


class SmallChart(NamedTuple):
    """A picture, and its words for those who cannot see it."""

    svg: str
    description: str


def _title(text: str, width: int) -> dict[str, Any]:
    """The y axis' title, across the top, where it takes no width. A long one has its unit below."""
    lines = [text]
    if display_width(text) > LETTERS_IN_A_LINE * max(width / ON_SHEET.width, 1):
        lines = re.split(r" ?(?=[(（][^(（]*$)", text, maxsplit=1)
    return {
        "text": lines,
        "anchor": "start",
        "fontSize": 11,
        "fontWeight": "normal",
        "limit": max(width, ON_SHEET.width) - 5,
    }


def _legend_columns(groups: list[str], width: int) -> int:
    if sum(6 * display_width(one) + 25 for one in groups) <= width:
        return len(groups)
    if len(groups) == 3 and sum(map(display_width, groups)) <= 22:
        return 3
    return 2 if max(map(display_width, groups)) <= 14 else 1


def _small(chart: object, size: Size) -> Spec:
    """Return the specification of a chart of one panel, made small."""
    if "facet" in (spec := Figure("", chart).spec):
        raise InputError(_("A chart on the summary sheet has one panel."))
    groups: list[str] = []
    for view, _rows in marks(spec):
        encoding = view["encoding"]
        for name in encoding.keys() & {"x", "y"}:
            axis = encoding[name].get("axis") or {}
            encoding[name]["axis"] = axis | {
                "tickCount": 4 if size.width < 400 or name == "y" else 8,
                "labelLimit": 80,
            }
        if title := encoding.get("y", {}).get("title"):
            spec["title"], encoding["y"]["title"] = _title(title, size.width), None
        if size == ON_FRONT_PAGE and encoding.get("x", {}).get("field") == "year":
            encoding["x"]["title"] = None  # years need no title in a thumbnail
        if (colour := encoding.get("color", {})).get("legend", True) and "scale" in colour:
            groups = colour["scale"].get("domain", [])
        if is_plotted(view) and view["mark"]["type"] == "bar" and "size" in view["mark"]:
            view["mark"]["size"] *= 0.3 * max(size.width / ON_SHEET.width, 1)
    config = spec["config"]
    config["axis"]["titlePadding"] = 3
    config["legend"] |= {"labelFontSize": 10, "labelLimit": 150, "offset": 4, "symbolSize": 50}
    config["legend"] |= {"rowPadding": 0, "columnPadding": 6}
    if groups:
        config["legend"]["columns"] = _legend_columns(groups, size.width)
    config["line"] = {"strokeWidth": 1.5}
    height = size.height + (15 if groups and size == ON_FRONT_PAGE else 0)
    spec |= {"width": size.width, "height": height}
    # A last year that ends just short of its tick has a label that overhangs the axis.
    spec["padding"] = {"left": 2, "top": 2, "right": 7, "bottom": 2}
    spec["autosize"] = {"type": "fit", "contains": "padding"}
    return spec


def shrink(chart: object, size: Size) -> SmallChart:
    """The picture of a chart of one panel, as `plot` makes it."""
    spec = _small(chart, size)
    return SmallChart(as_svg(spec), spec.get("description", ""))


def in_a_row(charts: Sequence[object]) -> Spec:
    """The sheet's charts as one specification, for a notebook's browser to draw."""
    specs = [_small(chart, Size(150, 120)) for chart in charts]
    of_the_whole = ("$schema", "config", "datasets", "padding", "autosize", "usermeta")
    return {
        "hconcat": [{key: one[key] for key in one if key not in of_the_whole} for one in specs],
        "datasets": {name: rows for one in specs for name, rows in one["datasets"].items()},
        "resolve": {"scale": {"color": "independent"}},
        "config": specs[0]["config"],
    }
