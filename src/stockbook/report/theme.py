"""The house style of charts: an Altair theme, and the colours that a legend's names keep."""

import json
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import altair as alt

from stockbook.inputs import InputError
from stockbook.runtime.sentences import N_, _

Spec = dict[str, Any]
"""A Vega-Lite specification, or a part of one."""
FONT = "Noto Sans CJK JP, sans-serif"
GREY, DASHES = "#444444", [5, 4]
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
PLOTTED = "stockbook"
"""The style of each mark that comes from `charts`."""
CONFIG: Spec = {
    "font": FONT,
    "view": {"stroke": None, "continuousWidth": 540, "continuousHeight": 230},
    "mark": {"color": COLOURS[0], "tooltip": True},
    "range": {"category": COLOURS},
    "axis": {"gridColor": "#eeeeee", "titleFontWeight": "normal", "titlePadding": 8},
    # Left to choose the digits, Vega would label a tick at 0.12 as 0.1.
    "axisQuantitative": {
        "format": ",.8~r",
        "tickCount": 6,
        "labelSeparation": 3,
        "labelOverlap": True,
    },
    "axisDiscrete": {"labelLimit": 260},
    "legend": {"labelLimit": 280, "labelFontSize": 11, "orient": "bottom", "symbolOpacity": 1},
    "header": {"labelFontSize": 11},
}


@alt.theme.register("stockbook", enable=alt.theme.active == "default")
def _theme() -> Any:
    return {"config": CONFIG}


def marks(spec: Spec) -> Iterator[tuple[Spec, list[dict[str, Any]]]]:
    """Yield each view of a specification that has a mark, with the rows that it draws."""

    def within(view: Spec, rows: Any) -> Iterator[tuple[Spec, list[dict[str, Any]]]]:
        if "data" in view:
            rows = spec.get("datasets", {}).get(view["data"].get("name"), [])
        for step in view.get("transform", []):
            if isinstance(chosen := step.get("filter"), dict) and chosen.get("field") == "layer":
                rows = [row for row in rows if row.get("layer") == chosen.get("equal")]
        if "mark" in view:
            yield view, rows
        for part in [*view.get("layer", []), *filter(None, [view.get("spec")])]:
            yield from within(part, rows)

    return within(spec, [])


def is_plotted(view: Spec) -> bool:
    """Return whether a view's mark comes from `charts`."""
    return isinstance(view["mark"], dict) and view["mark"].get("style") == PLOTTED


def _hand_down(view: Spec) -> None:
    """Give each layer the title, scale and axis that are set on the whole chart.

    Vega-Lite would ignore those wherever the layer has its own, and say nothing.
    """
    for channel in "xy" if "layer" in view else ():
        outer = view.get("encoding", {}).get(channel, {})
        inner = [one.get("encoding", {}).get(channel) for one, _rows in marks(view)]
        fields = [one.get("field") for one in inner if one]
        if "field" in outer and all(inner) and outer["field"] not in fields:
            raise InputError(
                _(
                    """The chart's layers draw {columns}. To draw '{name}', change one of
                    chart.layer.""",
                    columns=", ".join(dict.fromkeys(filter(None, fields))),
                    name=outer["field"],
                )
            )
        for encoding in filter(None, inner):
            for key in outer.keys() & {"title", "scale", "axis"}:
                both = isinstance(outer[key], dict) and isinstance(encoding.get(key), dict)
                encoding[key] = encoding[key] | outer[key] if both else outer[key]
        if (outer.get("scale") or {}).keys() & {"domain", "domainMin", "domainMax"}:
            for one, _rows in marks(view):
                if is_plotted(one):
                    one["mark"].setdefault("clip", True)
        if not outer:
            view.get("encoding", {}).pop(channel, None)
    for part in [*view.get("layer", []), *filter(None, [view.get("spec")])]:
        _hand_down(part)


def _chosen_colour(view: Spec, config: Spec) -> str | None:
    """Return any one colour that is asked for the whole chart. Its first series then takes that."""
    if "value" in view.get("encoding", {}).get("color", {}):
        return view["encoding"].pop("color")["value"]
    for part in [*view.get("layer", [])[:1], *filter(None, [view.get("spec")])]:
        return _chosen_colour(part, config)
    asked = (config.get(kind, {}).get("color") for kind in ("line", "bar", "circle", "mark"))
    return next((colour for colour in asked if colour not in (None, COLOURS[0])), None)


def _colour_by_name(spec: Spec) -> None:
    """Give all the layers one legend, in their order. A name such as Target keeps its colour."""
    config, coloured = spec["config"], []
    chosen: dict[str, str | None] = {}
    for view, rows in marks(spec):
        colour = view.get("encoding", {}).get("color", {})
        if colour.get("type") == "nominal" or "datum" in colour:
            own = view["mark"].get("color") if isinstance(view["mark"], dict) else None
            names = [row.get(colour.get("field", ""), colour.get("datum")) for row in rows]
            chosen |= {one: own or chosen.get(one) for one in names if one is not None}
            coloured.append(view["encoding"])
    if not chosen:
        return
    first = next(iter(chosen))
    chosen[first] = _chosen_colour(spec, config) or chosen[first]
    scale: Spec = {"domain": list(chosen)}
    if config.get("range", {}).get("category") == COLOURS:
        kept = {_(name): colour for name, colour in OWN_COLOURS.items()}
        chosen = {name: colour or kept.get(name) for name, colour in chosen.items()}
        others = cycle([one for one in COLOURS if one not in chosen.values()] or COLOURS)
        scale["range"] = [colour or next(others) for colour in chosen.values()]
    outer = spec.get("spec", spec).get("encoding", {}).get("color", {})
    for encoding in coloured:
        given = (encoding["color"].get("scale") or {}) | (outer.get("scale") or {})
        usual = {"domain": scale["domain"]} if "scheme" in given else scale
        legend = {} if len(chosen) > 1 else {"legend": None}
        encoding["color"] = {"title": None, **legend, **encoding["color"], "scale": usual | given}
        if "shape" in encoding:
            encoding["shape"] = encoding["color"] | {"scale": {"domain": scale["domain"]}}
    columns = 2 if max(len(str(name)) for name in chosen) > 22 else 4
    config["legend"] = {"columns": columns} | config.get("legend", {})


def styled(spec: Spec) -> Spec:
    """Return a specification ready to draw, which shares nothing with `spec` but its data."""
    data = {key: spec[key] for key in spec.keys() & {"datasets"}}
    spec = json.loads(json.dumps({key: spec[key] for key in spec if key not in data})) | data
    spec["config"] = {"font": FONT} | spec.get("config", {})
    if any(is_plotted(view) for view, _rows in marks(spec)):
        _hand_down(spec)
        _colour_by_name(spec)
        spec["usermeta"] = {PLOTTED: True}  # the site then fits it to a phone's width
    return spec
