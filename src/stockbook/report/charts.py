"""Charts in one house style, built from a few kinds of layer.

Users' text is only ever a value in the data, never a field name or an expression. They are
written as Vega-Lite itself, since Altair would take longer to build them than a VPA takes to fit.
"""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stockbook.runtime.sentences import N_, _, paragraph
from stockbook.runtime.words import listed, number

from .rescaling import rescaled

Spec = dict[str, Any]
"""A Vega-Lite specification, or a part of one."""
GREY, DASHES = "#444444", [5, 4]
_LINES: dict[str, Spec] = {"dashed": {"strokeDash": DASHES, "strokeWidth": 1.4}}
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#882255"]
OWN_COLOURS = {
    N_("Target"): "#009E73",
    N_("Limit"): "#E69F00",
    N_("Ban"): "#882255",
    N_("Current F"): "#D55E00",
    N_("No fishing"): "#CC79A7",
    N_("Past"): "#555555",
    N_("Truth"): "#000000",
}
FONT = "Noto Sans CJK JP, sans-serif"
Chart = Spec


def amounts(field: str, **more: object) -> Spec:
    """The encoding of a column of numbers."""
    return {"field": field, "type": "quantitative", **more}


def names(field: str, **more: object) -> Spec:
    """The encoding of a column of text."""
    return {"field": field, "type": "nominal", **more}


def _mark(kind: str, encoding: Spec, **style: object) -> Spec:
    return {"mark": {"type": kind, **style}, "encoding": encoding}


def _labels(placed: Spec) -> list[Spec]:
    """Each over a white halo, so that it can be read across lines."""
    encoding, style = placed | {"text": names("label")}, {"dy": -9, "fontSize": 10, "color": GREY}
    halo = {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "aria": False}
    return [_mark("text", encoding, **style, **halo), _mark("text", encoding, **style)]


def _interval(mark: str, coloured: Spec) -> Spec:
    """A band around a line, and a whisker through anything else."""
    ends = coloured | {"y": coloured["y"] | {"field": "lower"}, "y2": {"field": "upper"}}
    return _mark("area", ends, opacity=0.18) if mark == "line" else _mark("rule", ends, opacity=0.7)


def draw(mark: str, fields: set[str], shared: Spec, tooltips: list[Spec]) -> list[Spec]:
    """One layer, from back to front. `fields` are its columns, and `shared` has the encodings of
    x, y and color that all of a chart's layers use."""
    places = {"x": shared["x"], "y": shared["y"], "x2": {"field": "x2"}, "y2": {"field": "y2"}}
    placed = {field: place for field, place in places.items() if field in fields}
    coloured = placed | {"color": shared["color"] if "group" in fields else {"value": GREY}}
    with_tips = coloured | {"tooltip": tooltips}
    triangle = {"shape": "triangle", "filled": True, "opacity": 1}
    if mark == "area":
        return [
            _mark("rect", placed | {"fill": names("fill", scale=None, legend=None)}, opacity=0.22)
        ]
    if mark == "text":
        return _labels(placed)
    if mark == "rule":
        return [_mark("rule", with_tips, strokeDash=DASHES)]
    if mark == "arrow":
        head: Spec = {"x": amounts("x2"), "y": amounts("y2"), "angle": amounts("run", scale=None)}
        head |= {"color": coloured["color"], "tooltip": tooltips}
        return [_mark("rule", with_tips), _mark("point", head, size=45, **triangle)]
    if mark == "symbol":  # for a few points, which a grey print must also tell apart
        shape = shared["color"] | {"scale": {"domain": shared["color"]["scale"]["domain"]}}
        return [_mark("point", with_tips | {"shape": shape}, size=90, filled=True, opacity=0.85)]
    if mark == "bubble":  # its area is its size, on one scale in every chart
        areas = {"domain": [0, 3], "range": [0, 200], "clamp": True}
        sized = with_tips | {"size": amounts("size", scale=areas, legend=None)}
        return [_mark("circle", sized, opacity=0.7)]
    if mark == "thin":
        return [_mark("line", coloured | {"detail": names("run")}, strokeWidth=0.6, opacity=0.7)]
    intervals = [_interval(mark, coloured)] if "lower" in fields else []
    if mark == "bar":
        return [_mark("bar", with_tips, opacity=0.85), *intervals]
    if mark == "point":
        return [*intervals, _mark("circle", with_tips, size=26, opacity=0.85)]
    if mark == "faint":
        return [_mark("circle", with_tips, size=26, opacity=0.3)]
    order = {"order": amounts("order")} if mark == "path" else {}  # that of the rows, and not of x
    line = _mark("line", coloured | order, **_LINES.get(mark, {}))
    # Unseen points give a line its tooltips.
    return [*intervals, line, _mark("circle", with_tips, size=70, opacity=0)]


class Layer(NamedTuple):
    """`mark` is line, dashed, thin, path, point, faint, symbol, bubble, bar, rule, arrow, text
    or area.

    The frame has x and y, and may have lower and upper, group (which colours it), and panel.
    Bubbles have a size.
    """

    mark: str
    frame: pd.DataFrame


def layer(
    mark: str,
    data: pd.DataFrame | pd.Series,
    name: str | None = None,
    *,
    band: bool = True,
    **columns: str | None,
) -> Layer:
    """From estimates by year, or from any frame with `columns` saying which is x, y and so on."""
    frame = (data.to_frame("estimate") if isinstance(data, pd.Series) else data).reset_index()
    sources: dict[str, str | None] = {
        "x": "year" if "year" in frame else frame.columns[0],
        "y": "estimate",
    }
    fields = ["x", "y", "x2", "y2", "lower", "upper"] if band else ["x", "y", "x2", "y2"]
    sources |= {field: field for field in fields if field in frame}
    sources |= columns
    chosen = pd.DataFrame({field: frame[source] for field, source in sources.items() if source})
    return Layer(mark, chosen if name is None else chosen.assign(group=name))


def level(value: float, name: str | None = None, axis: str = "y") -> Layer:
    """A reference line across the chart."""
    frame = pd.DataFrame({axis: [value]})
    return Layer("rule", frame.assign(group=name) if name else frame)


def _names(data: pd.DataFrame, field: str) -> list[str]:
    """The groups or the panels, in the order that they come."""
    return data[field].dropna().unique().tolist() if field in data else []


def _what_is_drawn(data: pd.DataFrame, x: str, y: str) -> str:
    groups, panels = listed(_names(data, "group")), listed(_names(data, "panel"))
    if not y:
        y, panels = panels, ""
    if groups and panels:
        return _(
            "Chart of {y} against {x}, showing {groups}, with panels for {panels}.",
            y=y,
            x=x,
            groups=groups,
            panels=panels,
        )
    if groups:
        return _("Chart of {y} against {x}, showing {groups}.", y=y, x=x, groups=groups)
    if panels:
        return _("Chart of {y} against {x}, with panels for {panels}.", y=y, x=x, panels=panels)
    return _("Chart of {y} against {x}.", y=y, x=x)


def _course_of_first_series(layers: tuple[Layer, ...], data: pd.DataFrame) -> str:
    place = next(i for i, one in enumerate(layers) if one.mark not in ("area", "rule", "arrow"))
    first = data[data["layer"] == place]
    for field in ("group", "panel"):
        if field in first and first[field].notna().any():
            first = first[first[field] == first[field].iloc[0]]
    values = first["y"].dropna()
    if values.empty or not _is_numeric(values):
        return ""
    return _(
        "The first series runs from {start} to {end}, within {low} and {high}.",
        start=number(values.iloc[0]),
        end=number(values.iloc[-1]),
        low=number(values.min()),
        high=number(values.max()),
    )


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "fi"


def _stacked(layers: tuple[Layer, ...], log: str) -> pd.DataFrame:
    """All the layers' rows in one table, which each layer filters by its number."""
    data = pd.concat([one.frame.assign(layer=i) for i, one in enumerate(layers)], ignore_index=True)
    data = data.replace([np.inf, -np.inf], np.nan).assign(order=np.arange(len(data)))
    if panels := _names(data, "panel"):  # a layer without panels is drawn in every one
        everywhere = data[data["panel"].isna()]
        copies = [everywhere.assign(panel=panel) for panel in panels]
        data = pd.concat([data.dropna(subset="panel"), *copies], ignore_index=True)
    if "y" in log:
        for field in {"y", "lower"} & set(data):
            data[field] = data[field].where(data[field] > 0)
    return data


def _in_shown_units(data: pd.DataFrame, x: str, y: str | None) -> tuple[pd.DataFrame, str, str]:
    """With the axes' titles. Without `y`, each panel's name has its own unit."""
    (x, per_x), (y_title, per_y) = rescaled(x), rescaled(y or "")
    divisors: dict[str, float | pd.Series] = dict.fromkeys(["x", "x2"], per_x)
    divisors |= dict.fromkeys(["y", "y2", "lower", "upper"], per_y)
    if y is None and "panel" in data:
        panels = {name: rescaled(name) for name in _names(data, "panel")}
        by_panel = data["panel"].map(lambda name: panels[name][1]).astype(float)
        divisors |= dict.fromkeys(["y", "y2", "lower", "upper"], by_panel)
        data = data.assign(panel=data["panel"].map(lambda name: panels[name][0]))
    divided = {
        field: data[field] / per
        for field, per in divisors.items()
        if field in data and np.any(per != 1)
    }
    return data.assign(**divided), x, y_title


def _records(data: pd.DataFrame) -> list[dict[str, object]]:
    """Without gaps, and to six digits, since every page carries them."""
    records: list[dict[str, object]] = [{} for _row in range(len(data))]
    for field, column in data.items():
        for record, value, known in zip(records, column.tolist(), column.notna(), strict=True):
            if known:
                value = value.item() if isinstance(value, np.generic) else value
                record[field] = float(f"{value:.6g}") if isinstance(value, float) else value
    return records


class _Axis(NamedTuple):
    """What `plot` was told about one axis."""

    field: str
    title: str
    is_years: bool
    log: bool
    zero: bool
    bare: bool
    end: float | None


def _numeric_scale(axis: _Axis) -> Spec:
    if axis.log:
        return {"type": "log", "nice": False, "padding": 6}
    if axis.end is not None:
        return {"domain": [0, axis.end], "nice": False}
    return {"zero": axis.zero}


def _channel(axis: _Axis, data: pd.DataFrame) -> Spec:
    values, title = data[axis.field], axis.title or None
    if axis.bare:
        unseen = dict.fromkeys(["domain", "grid", "labels", "ticks"], False)
        padded = {"zero": False, "nice": False, "padding": 40}
        return amounts(axis.field, title=None, scale=padded, axis=unseen)
    if not _is_numeric(values):
        # A series that is also an axis is named by the legend, where long names fit.
        in_legend = axis.field == "x" and "group" in data and values.equals(data["group"])
        words = {"labelLimit": 260, "labels": not in_legend}
        return names(
            axis.field, title=title, scale={"domain": _names(data, axis.field)}, axis=words
        )
    if axis.is_years:
        scale = {"zero": False, "nice": False, "padding": 8}
        ticks = {"format": "d", "tickMinStep": 1, "labelSeparation": 6, "grid": False}
    else:
        scale = _numeric_scale(axis)
        # Left to choose the digits, Vega would label a tick at 0.12 as 0.1.
        ticks = {"format": ",.8~r", "tickCount": 6, "labelSeparation": 3, "grid": not axis.log}
    return amounts(axis.field, title=title, scale=scale, axis=ticks | {"labelOverlap": True})


def _colours(groups: list[str]) -> list[str]:
    """What has a colour of its own keeps it in every chart, and the rest take those left."""
    own = {_(name): colour for name, colour in OWN_COLOURS.items()}
    taken = {own[group] for group in groups if group in own}
    others = cycle([colour for colour in COLOURS if colour not in taken])
    return [own.get(group) or next(others) for group in groups]


def _colour(groups: list[str]) -> Spec:
    legend = None
    if len(groups) > 1:
        columns = 2 if max(map(len, groups)) > 22 else 4
        legend = {"title": None, "orient": "bottom", "columns": columns, "symbolOpacity": 1}
    return names("group", scale={"domain": groups, "range": _colours(groups)}, legend=legend)


def _tooltips(one: Layer, data: pd.DataFrame, x: _Axis, y: _Axis) -> list[Spec]:
    titles = {
        "group": _("Series"),
        "label": _("Label"),
        "x": x.title,
        "y": y.title or _("Value"),
        "size": _("Value"),
        "lower": _("Lower"),
        "upper": _("Upper"),
    }
    tips = []
    for field, title in titles.items():
        if field not in one.frame:
            continue
        if _is_numeric(data[field]):
            digits = "d" if field == "x" and x.is_years else ",.4~r"
            tips.append(amounts(field, title=title, format=digits))
        else:
            tips.append(names(field, title=title))
    return tips


def _arranged(
    marks: list[Spec],
    data: pd.DataFrame,
    height: int | None,
    shared: bool,
    own_x: bool,
    own_titles: bool,
) -> Chart:
    """In one panel, or in rows of two or three, and in the house style."""
    panels = _names(data, "panel")
    if len(panels) < 2:
        across, width, usual_height = 1, 540, 230
    elif len(panels) in (2, 4):
        across, width, usual_height = 2, 250, 180
    else:
        across, width, usual_height = 3, 160, 85
    height = max(height or usual_height, 140 if own_titles else 0)
    chart: Chart = {"layer": marks, "width": width, "height": height}
    if panels:
        header: Spec = {
            "title": None,
            "labelFontSize": 11,
            "labelPadding": 2,
            "labelLimit": width + 40,
        }
        if own_titles:
            header |= {"labelOrient": "left", "labelPadding": 4, "labelLimit": height + 50}
        scales = {"y": "shared" if shared else "independent"}
        scales["x"] = "independent" if own_x else "shared"
        chart = {"facet": names("panel", sort=panels, header=header), "spec": chart}
        # Panels with their own y labels are shifted by them, off any x axis that they share.
        resolve = {"scale": scales, "axis": {"x": scales["x"] if shared else "independent"}}
        chart |= {"columns": across, "spacing": 12, "resolve": resolve}
    bar_width = width / max(data["x"].nunique(), 1) * 0.7
    chart["config"] = {
        "font": FONT,
        "view": {"stroke": None},
        "axis": {"gridColor": "#eeeeee", "titleFontWeight": "normal", "titlePadding": 8},
        "legend": {"labelLimit": 280, "labelFontSize": 11},
        "bar": {"continuousBandSize": max(min(bar_width, 16), 1)},
    }
    return chart


def plot(
    *layers: Layer,
    y: str | None,
    x: str | None = None,
    log: str = "",
    zero: str = "y",
    shared: bool = False,
    own_x: bool = False,
    height: int | None = None,
    bare: bool = False,
    ends: tuple[float | None, float | None] = (None, None),
) -> Chart:
    """Draw the layers on one pair of axes, or in panels. `y` and `x` are the axes' titles.

    Without `x`, that axis is the years. If `y` is None, each panel's name is the title of its own
    y axis. `log` and `zero` name the axes that are logarithmic and that include zero. Panels have
    their own y axes unless `shared`, and their own x axes if `own_x`. A `bare` chart is a diagram,
    without axes. With `ends`, x and y run from zero to those.
    """
    data, x_title, y_title = _in_shown_units(
        _stacked(layers, log), _("Year") if x is None else x, y
    )
    x_axis = _Axis("x", x_title, x is None, "x" in log, "x" in zero, bare, ends[0])
    y_axis = _Axis("y", y_title, False, "y" in log, "y" in zero, bare, ends[1])
    encodings = {"x": _channel(x_axis, data), "y": _channel(y_axis, data)}
    if x is None and len(_names(data, "panel")) > 4:
        encodings["x"]["title"] = None  # each has its own axis, and years need no title
    encodings["color"] = _colour(_names(data, "group"))
    marks = [
        mark | {"transform": [{"filter": {"field": "layer", "equal": i}}]}
        for i, one in enumerate(layers)
        for mark in draw(one.mark, set(one.frame), encodings, _tooltips(one, data, x_axis, y_axis))
    ]
    drawn = _what_is_drawn(data, x_axis.title, y_axis.title)
    return _arranged(marks, data, height, shared, own_x, own_titles=y is None) | {
        "data": {"name": "rows"},
        "datasets": {"rows": _records(data)},
        "description": paragraph(drawn, _course_of_first_series(layers, data)),
    }
