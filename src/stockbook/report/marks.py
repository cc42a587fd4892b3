"""How each kind of layer is drawn, in the marks of Vega-Lite."""

from typing import Any

Spec = dict[str, Any]
"""A Vega-Lite specification, or a part of one."""
GREY, DASHES = "#444444", [5, 4]
_LINES: dict[str, Spec] = {"dashed": {"strokeDash": DASHES, "strokeWidth": 1.4}}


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
