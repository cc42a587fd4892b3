"""How each kind of layer is drawn, in Altair's marks."""

from typing import Any, NamedTuple

import altair as alt

GREY, DASHES = "#444444", [5, 4]


class Channels(NamedTuple):
    """What all of a chart's layers share."""

    x: alt.X
    y: alt.Y
    colour: alt.Color


def _labels(rows: alt.Chart) -> list[alt.Chart]:
    """Each over a white halo, so that it can be read across lines."""
    halo = rows.mark_text(
        dy=-9,
        fontSize=10,
        color=GREY,
        stroke="white",
        strokeWidth=3,
        strokeJoin="round",
        aria=False,
    )
    text = rows.mark_text(dy=-9, fontSize=10, color=GREY)
    return [halo.encode(text="label:N"), text.encode(text="label:N")]


def _interval(mark: str, rows: alt.Chart, y: alt.Y) -> alt.Chart:
    """A band around a line, and a whisker through anything else."""
    drawn = rows.mark_area(opacity=0.18) if mark == "line" else rows.mark_rule(opacity=0.7)
    lower = y.copy()
    lower["shorthand"] = "lower:Q"
    return drawn.encode(y=lower, y2="upper:Q")


def _line(mark: str, rows: alt.Chart) -> alt.Chart:
    if mark == "dashed":
        return rows.mark_line(strokeDash=DASHES, strokeWidth=1.4)
    if mark == "path":  # joined in the order of the rows, and not of x
        return rows.mark_line().encode(order="order:Q")
    return rows.mark_line()


def draw(
    mark: str, fields: set[str], rows: alt.Chart, channels: Channels, tooltips: list[alt.Tooltip]
) -> list[alt.Chart]:
    """One layer, from back to front. `rows` are its own, and `fields` are their columns."""
    places: dict[str, Any] = {"x": channels.x, "y": channels.y, "x2": "x2:Q", "y2": "y2:Q"}
    placed = rows.encode(**{field: place for field, place in places.items() if field in fields})
    colour = channels.colour if "group" in fields else alt.value(GREY)
    coloured = placed.encode(color=colour)
    with_tips = coloured.encode(tooltip=tooltips)
    if mark == "area":
        fill = alt.Fill("fill:N", scale=None, legend=None)
        return [placed.mark_rect(opacity=0.22).encode(fill=fill)]
    if mark == "text":
        return _labels(placed)
    if mark == "rule":
        return [with_tips.mark_rule(strokeDash=DASHES)]
    if mark == "arrow":
        head = rows.mark_point(shape="triangle", filled=True, size=45, opacity=1)
        angle = alt.Angle("run:Q", scale=None)
        head = head.encode(x="x2:Q", y="y2:Q", angle=angle, color=colour, tooltip=tooltips)
        return [with_tips.mark_rule(), head]
    if mark == "pointer":
        triangle = with_tips.mark_point(shape="triangle", filled=True, size=110, opacity=1)
        return [triangle.encode(angle=alt.Angle("angle:Q", scale=None))]
    if mark == "thin":
        return [coloured.mark_line(strokeWidth=0.6, opacity=0.7).encode(detail="run:N")]
    intervals = [_interval(mark, coloured, channels.y)] if "lower" in fields else []
    if mark == "bar":
        return [with_tips.mark_bar(opacity=0.85), *intervals]
    if mark == "point":
        return [*intervals, with_tips.mark_circle(size=26, opacity=0.85)]
    # Unseen points give a line its tooltips.
    return [*intervals, _line(mark, coloured), with_tips.mark_circle(size=70, opacity=0)]
