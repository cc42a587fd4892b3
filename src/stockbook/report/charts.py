"""The kinds of chart that recur. Each function returns an ordinary Altair chart.

`lines`, `points`, `bars`, `level` and `labels` each make one layer from a pandas table, whose
index counts as columns too. `plot` puts layers, or any others of Altair's, on one pair of axes.

>>> from stockbook import charts
>>> ssb = report.series("ssb")
>>> chart = charts.plot(charts.lines(ssb), charts.level(ssb["estimate"].mean()), y="SSB (t)")
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import altair as alt
import numpy as np
import pandas as pd
from altair.utils.schemapi import debug_mode

from stockbook.inputs import InputError, did_you_mean
from stockbook.runtime.sentences import _

from .plot import Chart as Chart
from .plot import is_numeric, layered, require_columns
from .plot import plot as plot
from .theme import DASHES as DASHES
from .theme import GREY as GREY
from .theme import PLOTTED

Data: TypeAlias = pd.DataFrame | pd.Series
About = Mapping[str, str] | None
_STYLES = alt.MarkDef.resolve_references()["properties"].keys()


def _rows(data: Data, x: str | None, name: str | None) -> tuple[pd.DataFrame, str]:
    """Return the data with its index as columns, and the column that runs across."""
    rows = data.to_frame("estimate") if isinstance(data, pd.Series) else data
    if any(rows.index.names) or (x is None and "year" not in rows):
        rows = rows.reset_index(names=[one or "year" for one in rows.index.names])
    rows = rows if name is None else rows.assign(series=name)
    return rows, x or ("year" if "year" in rows else rows.columns[0])


def _kind(rows: pd.DataFrame, column: str) -> Any:
    require_columns(rows, [column])
    return "quantitative" if is_numeric(rows[column]) else "nominal"


def _channels(rows: pd.DataFrame, x: str | None, y: str | None, by: str | None) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if x:
        found["x"] = alt.X(field=x, type=_kind(rows, x))
    if y:
        found["y"] = alt.Y(field=y, type=_kind(rows, y))
    if by:
        found["color"] = alt.Color(field=by, type="nominal")
    return found


def _mark(mark: dict[str, Any], **channels: Any) -> alt.Chart:
    for name in mark.keys() - _STYLES:  # of which Altair would say that the mark's type is wrong
        raise InputError(
            _("A mark has no style '{name}'; {hint}", name=name, hint=did_you_mean(name, _STYLES))
        )
    with debug_mode(False):  # the whole chart is checked once, as it is shown
        return alt.Chart(
            mark=alt.MarkDef(**mark, style=PLOTTED), encoding=alt.FacetedEncoding(**channels)
        )


def _layer(
    kind: str,
    data: Data,
    y: str,
    x: str | None,
    by: str | None,
    name: str | None,
    about: About,
    style: dict[str, Any],
) -> alt.LayerChart:
    """Return the marks of a line, of points or of bars, with any interval."""
    rows, x = _rows(data, x, name)
    by = by or (None if name is None else "series")
    tips = [
        alt.Tooltip(field=column, type=_kind(rows, column), title=title)
        for column, title in (about or {}).items()
    ]
    colour = {"color": style["color"]} if "color" in style else {}
    interval = []
    if style.pop("interval", y == "estimate") and "lower" in rows and rows["lower"].notna().any():
        look = {"type": "area", "opacity": 0.18} if kind == "line" else {"type": "rule"}
        ends = _channels(rows, x, "lower", by) | {"y2": alt.Y2(field="upper")}
        interval = [_mark({"opacity": 0.7, "tooltip": False} | look | colour, **ends)]
        for end, title in {"lower": _("Lower"), "upper": _("Upper")}.items():
            tips.append(alt.Tooltip(field=end, type="quantitative", title=title))
    if kind != "line":
        look = {"type": kind, "opacity": 0.85} | ({"size": 26} if kind == "circle" else {})
        shown = _mark(look | style, **_channels(rows, x, y, by), tooltip=tips)
        return layered([shown, *interval] if kind == "bar" else [*interval, shown], data=rows)
    more: dict[str, Any] = {}
    if each := style.pop("each", None):
        more["detail"] = alt.Detail(field=each, type="nominal")
    if style.pop("in_order", False):
        rows = rows.assign(order=np.arange(len(rows)))
        more["order"] = alt.Order(field="order", type="quantitative")
    line = _mark({"type": "line", "tooltip": False} | style, **_channels(rows, x, y, by), **more)
    if each:
        return layered([line], data=rows)
    unseen = {"type": "circle", "size": 70, "opacity": 0}  # which give the line its tooltips
    return layered(
        [*interval, line, _mark(unseen, **_channels(rows, x, y, by), tooltip=tips)], data=rows
    )


def lines(
    data: Data,
    y: str = "estimate",
    x: str | None = None,
    *,
    name: str | None = None,
    by: str | None = None,
    about: About = None,
    **style: Any,
) -> alt.LayerChart:
    """Draw the column `y` against the column `x`, or against the years. A Series is the `estimate`.

    The legend has the line's `name`, or a line for each value of the column `by`. `about` gives
    further columns for the tooltips, with their titles. An `estimate` has a band from `lower` to
    `upper`, unless `interval=False`. With `each`, a column, there is a plain line for each of its
    values. `in_order=True` joins the rows in their own order. Any other keyword is one of Altair's
    `mark_line`, such as `color="red"`.
    """
    return _layer("line", data, y, x, by, name, about, style)


def dashes(data: Data, y: str = "estimate", x: str | None = None, **more: Any) -> alt.LayerChart:
    """Draw dashed `lines`."""
    style: dict[str, Any] = {"strokeDash": DASHES, "strokeWidth": 1.4}
    return lines(data, y, x, **style | more)


def points(
    data: Data,
    y: str = "estimate",
    x: str | None = None,
    *,
    name: str | None = None,
    by: str | None = None,
    about: About = None,
    **style: Any,
) -> alt.LayerChart:
    """Draw points, with the arguments of `lines`. An interval is a whisker."""
    return _layer("circle", data, y, x, by, name, about, style)


def bars(
    data: Data,
    y: str = "estimate",
    x: str | None = None,
    *,
    name: str | None = None,
    by: str | None = None,
    about: About = None,
    **style: Any,
) -> alt.LayerChart:
    """Draw bars, with the arguments of `lines`. Those of one year are stacked."""
    return _layer("bar", data, y, x, by, name, about, style)


def level(
    value: float, name: str | None = None, *, axis: str = "y", **style: Any
) -> alt.LayerChart:
    """Draw a dashed line across the chart, at a value of one `axis`, in that axis' unit."""
    rows = pd.DataFrame({"level": [float(value)]} | ({"series": [name]} if name else {}))
    x, y = ("level", None) if axis == "x" else (None, "level")
    look = {"type": "rule", "strokeDash": DASHES} | ({} if name else {"color": GREY})
    channels = _channels(rows, x, y, "series" if name else None)
    return layered([_mark(look | style, **channels)], data=rows)


def labels(data: pd.DataFrame, text: str, y: str, x: str) -> alt.LayerChart:
    """Write the column `text` above each point, on a white halo so that it shows across lines."""
    rows, x = _rows(data, x, None)
    look = {"type": "text", "dy": -9, "fontSize": 10, "color": GREY, "tooltip": False}
    halo = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round"}
    words = [
        _mark(one, **_channels(rows, x, y, None), text=alt.Text(field=text, type="nominal"))
        for one in (look | halo, look)
    ]
    return layered(words, data=rows)
