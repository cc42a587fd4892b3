"""Altair charts in one house style, built from a few kinds of layer.

Users' text is only ever a value in the data, never a field name or an expression.
"""

from typing import Any, NamedTuple

import altair as alt
import numpy as np
import pandas as pd
from altair.utils.schemapi import debug_mode

from .words import listed, number

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#882255"]
GREY, FONT = "#444444", "Noto Sans CJK JP, sans-serif"
_LABEL = {"dy": -9, "fontSize": 10, "color": GREY}
_HALO = _LABEL | {"stroke": "white", "strokeWidth": 3, "strokeJoin": "round", "aria": False}


Chart = alt.LayerChart | alt.FacetChart


class Layer(NamedTuple):
    """`mark` is line, dashed, thin, path, point, bar, rule, arrow, text or area.

    The frame has x and y, and may have lower and upper, group (which colours it), and panel.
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
    own = ("x", "y", "x2", "y2", *(("lower", "upper") if band else ()))
    sources = {field: field for field in own if field in frame}
    sources = {"x": "year" if "year" in frame else frame.columns[0], "y": "estimate"} | sources
    chosen = pd.DataFrame(
        {key: frame[source] for key, source in (sources | columns).items() if source}
    )
    return Layer(mark, chosen if name is None else chosen.assign(group=name))


def level(value: float, name: str | None = None, axis: str = "y") -> Layer:
    """A reference line across the chart."""
    return Layer("rule", pd.DataFrame({axis: [value]} | ({"group": [name]} if name else {})))


def _describe(layers: tuple[Layer, ...], x: str, y: str, data: pd.DataFrame) -> str:
    """Alt text: what is drawn, and the course of the first series."""
    text = f"Chart of {y} against {x}"
    for field, words in (("group", "showing"), ("panel", "with panels for")):
        if field in data:
            text += f", {words} {listed(data[field].dropna().unique())}"
    first = next(one for one in layers if one.mark not in ("area", "rule", "arrow")).frame
    for field in {"group", "panel"} & set(first) if len(first) else ():
        first = first[first[field] == first[field].iloc[0]]
    values = first["y"].dropna()
    if values.empty or values.dtype.kind not in "fi":
        return text + "."
    start, end, low, high = map(
        number, (values.iloc[0], values.iloc[-1], values.min(), values.max())
    )
    return f"{text}. The first series runs from {start} to {end}, within {low} and {high}."


def _marks(one: Layer, base: Any, x: Any, y: Any, colour: Any, tips: list[Any]) -> list[Any]:
    fields = set(one.frame)
    shared = {"color": colour if "group" in fields else alt.value(GREY), "tooltip": tips}
    at = {key: value for key, value in (("x", x), ("y", y)) if key in fields}
    ends = {key: f"{key}:Q" for key in ("x2", "y2") if key in fields}
    if one.mark == "area":
        fill = alt.Fill("fill:N", scale=None, legend=None)
        return [base.mark_rect(opacity=0.22).encode(**at, **ends, fill=fill)]
    if one.mark == "text":
        return [base.mark_text(**style).encode(**at, text="label:N") for style in (_HALO, _LABEL)]
    if one.mark == "rule":
        return [base.mark_rule(strokeDash=[5, 4]).encode(**at, **shared)]
    if one.mark == "arrow":
        head = base.mark_point(shape="triangle", filled=True, size=45, opacity=1).encode(
            x="x2:Q", y="y2:Q", angle=alt.Angle("run:Q", scale=None), **shared
        )
        return [base.mark_rule().encode(**at, **ends, **shared), head]
    marks = []
    if "lower" in fields:
        band = base.mark_area(opacity=0.18) if one.mark == "line" else base.mark_rule(opacity=0.7)
        low = y.copy()
        low.shorthand = "lower:Q"
        marks.append(band.encode(x=x, y=low, y2="upper:Q", color=shared["color"]))
    if one.mark == "bar":
        return [base.mark_bar(opacity=0.85).encode(**at, **shared), *marks]
    if one.mark == "point":
        return [*marks, base.mark_circle(size=26, opacity=0.85).encode(**at, **shared)]
    if one.mark == "thin":
        line = base.mark_line(strokeWidth=0.6, opacity=0.7)
        return [line.encode(**at, color=shared["color"], detail="run:N")]
    style = {"strokeDash": [5, 4], "strokeWidth": 1.4} if one.mark == "dashed" else {}
    order = {"order": "order:Q"} if one.mark == "path" else {}
    line = base.mark_line(**style).encode(**at, **order, color=shared["color"])
    # Unseen points give a line its tooltips.
    return [*marks, line, base.mark_circle(size=70, opacity=0).encode(**at, **shared)]


def _axis(kind: Any, field: str, title: str, values: pd.Series, log: bool, zero: bool) -> Any:
    if values.dtype.kind not in "fi":
        order = list(values.dropna().unique())
        # A series that is also an axis is named by the legend, where long names fit.
        axis: Any = {"labelLimit": 260, "labels": title != "Fit"}
        return kind(f"{field}:N", title=title, scale=alt.Scale(domain=order), axis=axis)
    if title == "Year":
        axis = alt.Axis(format="d", tickMinStep=1, labelOverlap=True, labelSeparation=6, grid=False)
        return kind(
            f"{field}:Q", title=title, scale={"zero": False, "nice": False, "padding": 8}, axis=axis
        )
    scale = alt.Scale(type="log", nice=False, padding=6) if log else alt.Scale(zero=zero)
    # Left to choose the digits, Vega would label a tick at 0.12 as 0.1.
    axis = alt.Axis(format=",.8~r", tickCount=6, labelOverlap=True, labelSeparation=3, grid=not log)
    return kind(f"{field}:Q", title=title, scale=scale, axis=axis)


def plot(
    *layers: Layer,
    y: str,
    x: str = "Year",
    log: str = "",
    zero: str = "y",
    shared: bool = False,
    own_x: bool = False,
    height: int | None = None,
    bare: bool = False,
) -> Chart:
    """Draw the layers on one pair of axes, or in panels.

    `log` and `zero` name the axes that are logarithmic and that include zero. Panels have their
    own y axes unless `shared`, and their own x axes if `own_x`.
    A `bare` chart is a diagram, without axes.
    """
    data = pd.concat([one.frame.assign(layer=i) for i, one in enumerate(layers)], ignore_index=True)
    data = data.replace([np.inf, -np.inf], np.nan).assign(order=np.arange(len(data)))
    panels = list(data["panel"].dropna().unique()) if "panel" in data else []
    if panels:  # a layer without panels is drawn in every one
        everywhere = data[data["panel"].isna()]
        data = pd.concat(
            [data.dropna(subset="panel"), *(everywhere.assign(panel=p) for p in panels)]
        )
    if "y" in log:
        data = data.assign(**{c: data[c].where(data[c] > 0) for c in ("y", "lower") if c in data})
    groups = list(data["group"].dropna().unique()) if "group" in data else []
    rows = [
        {k: float(f"{v:.6g}") if isinstance(v, float) else v for k, v in row.items() if pd.notna(v)}
        for row in data.to_dict("records")
    ]
    with debug_mode(False):  # Altair would validate every piece against its schema, slowly
        axes = [
            _axis(kind, field, title, data[field], field in log, field in zero)
            for kind, field, title in ((alt.X, "x", x), (alt.Y, "y", y))
        ]
        for axis in axes if bare else ():
            axis["scale"] = {"zero": False, "nice": False, "padding": 40}
            axis["axis"] = dict.fromkeys(("domain", "grid", "labels", "ticks"), False)
            axis["title"] = None
        columns = 2 if max(map(len, groups), default=0) > 22 else 4
        colour = alt.Color(
            "group:N",
            scale=alt.Scale(domain=groups, range=COLOURS),
            legend=alt.Legend(title=None, orient="bottom", columns=columns, symbolOpacity=1)
            if len(groups) > 1
            else None,
        )
        titles = {
            "group": "Series",
            "label": "Label",
            "x": x,
            "y": y,
            "lower": "Lower",
            "upper": "Upper",
        }
        marks = []
        for i, one in enumerate(layers):
            tips = [
                alt.Tooltip(f"{field}:Q", title=title, format="d" if title == "Year" else ",.4~r")
                if data[field].dtype.kind in "fi"
                else alt.Tooltip(f"{field}:N", title=title)
                for field, title in titles.items()
                if field in one.frame
            ]
            base = alt.Chart().transform_filter(alt.FieldEqualPredicate(field="layer", equal=i))
            marks += _marks(one, base, axes[0], axes[1], colour, tips)
        across = 1 if len(panels) < 2 else 2 if len(panels) in (2, 4) else 3
        width, usual = {1: (540, 230), 2: (250, 180), 3: (160, 85)}[across]
        chart: Any = alt.LayerChart(layer=marks, width=width, height=height or usual)
        if panels:
            header = alt.Header(title=None, labelFontSize=11, labelPadding=2, labelLimit=width + 40)
            facet = alt.Facet("panel:N", sort=panels, header=header)
            chart = alt.FacetChart(facet=facet, spec=chart, columns=across, spacing=12)
            chart.resolve = {"scale": {"y": "shared" if shared else "independent"}}
            chart.resolve["scale"]["x"] = "independent" if own_x else "shared"
        chart.data = {"values": rows}
        chart.description = _describe(layers, x, y, data)
        chart.config = {
            "font": FONT,
            "view": {"stroke": None},
            "axis": {"gridColor": "#eeeeee", "titleFontWeight": "normal", "titlePadding": 8},
            "legend": {"labelLimit": 280, "labelFontSize": 11},
            "bar": {
                "continuousBandSize": max(min(width / max(data["x"].nunique(), 1) * 0.7, 16), 1)
            },
        }
    return chart
