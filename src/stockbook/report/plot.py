"""Lay Altair layers out as one chart: its axes, panels, tooltips and words for screen readers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import altair as alt
import numpy as np
import pandas as pd
from altair.utils import parse_shorthand
from altair.utils.schemapi import debug_mode

from stockbook.inputs import InputError, did_you_mean
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.words import listed, number

from .theme import PLOTTED

Chart = alt.Chart | alt.LayerChart | alt.FacetChart
YEARS = {"format": "d", "tickMinStep": 1, "tickCount": 12, "labelSeparation": 6, "grid": False}


class _Layer(NamedTuple):
    """A table, and the marks that draw it, which have no data of their own."""

    rows: pd.DataFrame
    marks: list[alt.Chart]


def _set(schema: Any) -> dict[str, Any]:
    """Return the properties of an Altair object that have a value."""
    if isinstance(schema, dict):
        return schema
    return {key: one for key, one in schema._kwds.items() if one is not alt.Undefined}  # noqa: SLF001


def _field(channel: Any) -> str | None:
    given = _set(channel)
    return given.get("field") or parse_shorthand(given.get("shorthand", "")).get("field")


def _column(mark: alt.Chart, channel: str) -> str | None:
    return _field(mark.encoding[channel]) if channel in _set(mark.encoding) else None


def _columns(mark: alt.Chart) -> Iterator[str]:
    for channel in _set(mark.encoding).values():
        yield from filter(None, map(_field, channel if isinstance(channel, list) else [channel]))


def layered(marks: list[Any], **properties: Any) -> alt.LayerChart:
    """Return `alt.layer(*marks)` without the copies that it makes, which take most of its time."""
    with debug_mode(False):  # the whole chart is checked once, as it is shown
        chart = alt.LayerChart(**properties)
    chart.layer = marks
    return chart


def _copied(mark: Any) -> Any:
    """Return a copy of the parts of a mark that `plot` changes."""
    mark = mark.copy(deep=False)
    look = {"type": mark.mark} if isinstance(mark.mark, str) else _set(mark.mark)
    mark.mark, mark.encoding = alt.MarkDef(**look), mark.encoding.copy(deep=False)
    for axis in _set(mark.encoding).keys() & {"x", "y"}:
        mark.encoding[axis] = mark.encoding[axis].copy(deep=False)
    return mark


def require_columns(rows: pd.DataFrame, columns: list[str]) -> None:
    """Raise InputError for a column that a chart's data lack, which Vega would leave undrawn."""
    for column in (column for column in columns if column not in rows):
        hint = did_you_mean(column, map(str, rows))
        raise InputError(
            _("The chart's data have no column '{name}'; {hint}", name=column, hint=hint)
        )


def _taken_apart(chart: Any, panel: str | None, log: str) -> _Layer:
    """Return a copy of a layer, with only the columns that it draws."""
    given: list[Any] = chart.layer if isinstance(chart, alt.LayerChart) else [chart]
    marks = list(map(_copied, given))
    if not isinstance(rows := chart.data, pd.DataFrame) or any(
        "transform" in _set(one) for one in (chart, *marks)
    ):
        raise InputError(_("Each layer of `plot` draws a DataFrame as it is. Add others with +."))
    columns = [column for mark in marks for column in _columns(mark)]
    require_columns(rows, columns)
    columns += [one for one in ("year", panel or "") if one in rows]
    rows = rows[list(dict.fromkeys(columns))]
    for mark in marks:
        mark.data = alt.Undefined
        if "y" in log and (y := _column(mark, "y")):
            rows = rows.assign(**{y: rows[y].where(rows[y] > 0)})
    return _Layer(rows, marks)


def is_numeric(values: pd.Series) -> bool:
    """Return whether a column goes on a continuous axis."""
    return values.dtype.kind in "fi"


def _values(layers: list[_Layer], channel: str) -> list[Any]:
    """Return the different values of one channel, in the order that they come."""
    found: dict[Any, None] = {}
    for rows, marks in layers:
        for column in filter(None, {_column(mark, channel) for mark in marks}):
            found |= dict.fromkeys(rows[column].dropna().tolist())
    return list(found)


def _give_tooltips(mark: alt.Chart, rows: pd.DataFrame, titles: dict[str, str]) -> None:
    """Name the series and both values of each point, before any tooltips that the mark has."""
    named: dict[Any, Any] = {_column(mark, "color"): _("Series"), "year": _("Year")}
    named |= {_column(mark, "x"): titles["x"], _column(mark, "y"): titles["y"] or _("Value")}
    given = _set(mark.encoding).get("tooltip", [])
    for tip in given if isinstance(given, list) else [given]:
        named[_field(tip)] = _set(tip).get("title", _field(tip))
    tips = []
    # A tooltip shows one value for each title, so an axis named "Series" replaces the colour.
    by_title = {title: column for column, title in named.items() if column in rows}
    for title, column in by_title.items():
        if is_numeric(rows[column]):
            digits = "d" if column == "year" else ",.4~r"
            tips.append({"field": column, "type": "quantitative", "title": title, "format": digits})
        else:
            tips.append({"field": column, "type": "nominal", "title": title})
    mark.encoding["tooltip"] = tips


def _give_axis(
    mark: alt.Chart, rows: pd.DataFrame, channel: str, looks: dict[str, Any], names: list[Any]
) -> None:
    if (column := _column(mark, channel)) is None:
        return
    if not is_numeric(rows[column]):
        # A series that is also an axis is named by the legend, where long names fit.
        in_legend = channel == "x" and column == _column(mark, "color")
        looks = looks | {"scale": {"domain": names}, "axis": {"labels": not in_legend}}
    for key, value in looks.items():
        if key not in _set(mark.encoding[channel]):
            mark.encoding[channel][key] = value


def _settle_bars_and_bands(mark: alt.Chart, across: list[float], width: int) -> None:
    """Give bars on two numeric axes their width, and say what is stacked.

    JupyterLab's older Vega-Lite would hide one bar behind another, and stack a band's years.
    """
    if not (_column(mark, "x") and _column(mark, "y")):
        return
    if mark.mark["type"] == "area" and "y2" in _set(mark.encoding):
        mark.encoding["x"]["stack"] = None
    if mark.mark["type"] == "bar":
        if "y2" not in _set(mark.encoding):
            mark.encoding["y"]["stack"] = _set(mark.encoding["y"]).get("stack", "zero")
        steps = np.diff(sorted(across))
        room = width / (1 + steps.sum() / steps.min()) if len(steps) else width
        mark.mark["size"] = _set(mark.mark).get("size", float(np.clip(0.7 * room, 1, 16)))


def _description(layers: list[_Layer], x: str, y: str, panels: str) -> str:
    groups = listed(_values(layers, "color"))
    y, panels = (y, panels) if y else (panels, "")
    drawn = _("Chart of {y} against {x}.", y=y, x=x)
    if groups and panels:
        drawn = _(
            "Chart of {y} against {x}, showing {groups}, with panels for {panels}.",
            y=y,
            x=x,
            groups=groups,
            panels=panels,
        )
    elif groups:
        drawn = _("Chart of {y} against {x}, showing {groups}.", y=y, x=x, groups=groups)
    elif panels:
        drawn = _("Chart of {y} against {x}, with panels for {panels}.", y=y, x=x, panels=panels)
    return drawn


def _first_course(layers: list[_Layer], panel: str | None) -> str:
    """Return a sentence on where the first series starts and ends."""
    for rows, marks in layers:
        for mark in (one for one in marks if one.mark["type"] in ("line", "circle", "bar")):
            for column in (one for one in (_column(mark, "color"), panel) if one in rows):
                rows = rows[rows[column] == rows[column].iloc[0]] if len(rows) else rows
            values = rows[_column(mark, "y") or rows.columns[0]]
            if not is_numeric(values) or not len(values := values[np.isfinite(values)]):
                return ""
            return _(
                "The first series runs from {start} to {end}, within {low} and {high}.",
                start=number(values.iloc[0]),
                end=number(values.iloc[-1]),
                low=number(values.min()),
                high=number(values.max()),
            )
    return ""


def _with_its_rows(layer: _Layer) -> Any:
    if len(layer.marks) > 1:
        return layered(layer.marks, data=layer.rows)
    layer.marks[0].data = layer.rows
    return layer.marks[0]


def _in_one_table(layers: list[_Layer], panel: str, names: list[str]) -> pd.DataFrame:
    """Return all the layers' rows, as Vega-Lite needs them for panels. Each mark takes its own."""
    tables = []
    for place, (rows, marks) in enumerate(layers):
        for mark in marks:
            mark.transform = [{"filter": {"field": "layer", "equal": place}}]
        copies = [rows] if panel in rows else [rows.assign(**{panel: name}) for name in names]
        tables += [one.assign(layer=place) for one in copies if len(one)]
    return pd.concat(tables, ignore_index=True)


def plot(
    *layers: alt.Chart | alt.LayerChart | None,
    y: str | None,
    x: str | None = None,
    panel: str | None = None,
    log: str = "",
    zero: str = "y",
    shared: bool = False,
    own_x: bool = False,
    height: int | None = None,
) -> Chart:
    """Put layers on one pair of axes, whose titles are `y` and `x`. Without `x`, those are years.

    A layer that is None is left out. `log` and `zero` name the axes that are logarithmic and that
    include zero. There is a panel for each value of the column `panel`, and a layer without that
    column is in them all. If `y` is None, each panel's name is the title of its own y axis. Panels
    have their own y axes unless `shared`, and their own x axes if `own_x`.
    """
    with debug_mode(False):  # the whole chart is checked once, as it is shown
        parts = [_taken_apart(one, panel, log) for one in layers if one is not None]
        columns = [rows[panel].dropna() for rows, _marks in parts if panel in rows]
        panels = list(dict.fromkeys(name for column in columns for name in column.unique()))
        across, width, usual_height = (
            (1, 540, 230)
            if len(panels) < 2
            else (2, 250, 180)
            if len(panels) in (2, 4)
            else (3, 160, 85)
        )
        height = max(height or usual_height, 0 if y is not None else 140)
        titles = {"x": _("Year") if x is None else x, "y": y or ""}
        looks: dict[str, dict[str, Any]] = {}
        for axis, title in titles.items():
            looks[axis] = {"title": title or None, "scale": {"zero": axis in zero}}
            if axis in log:
                looks[axis]["scale"] = {"type": "log", "nice": False, "padding": 6}
                looks[axis]["axis"] = {"grid": False}
        if x is None:
            looks["x"] |= {"scale": {"zero": False, "nice": False, "padding": 8}, "axis": YEARS}
            if len(panels) > 4:
                looks["x"]["title"] = None  # each has its own axis, and years need no title
        values = {axis: _values(parts, axis) for axis in titles}
        for rows, marks in parts:
            for mark in marks:
                mark.mark["style"] = PLOTTED
                if _set(mark.mark).get("tooltip") is not False:
                    _give_tooltips(mark, rows, titles)
                for axis in titles:
                    _give_axis(mark, rows, axis, looks[axis], values[axis])
                if all(one and not isinstance(one[0], str) for one in values.values()):
                    _settle_bars_and_bands(mark, values["x"], width)
        drawn = _description(parts, titles["x"], titles["y"], listed(panels))
        description = paragraph(drawn, _first_course(parts, panel))
        # The axes are named on the whole chart too, so that `chart.encoding.y` can be changed.
        whole: dict[str, Any] = {"width": width, "height": height}
        unset: dict[str, Any] = {"x": alt.X(), "y": alt.Y()}
        whole["encoding"] = alt.SharedEncoding(**unset)
        if not (panel and panels):
            (rows, marks), *others = parts
            layer = [*marks, *map(_with_its_rows, others)]
            return layered(layer, data=rows, description=description, **whole)
        header: dict[str, Any] = {"title": None, "labelPadding": 2, "labelLimit": width + 40}
        if y is None:
            header |= {"labelOrient": "left", "labelPadding": 4, "labelLimit": height + 50}
        scales = {"y": "shared" if shared else "independent"}
        scales["x"] = "independent" if own_x else "shared"
        chart = alt.FacetChart(
            data=_in_one_table(parts, panel, panels),
            spec=layered([]),
            facet=alt.Facet(field=panel, type="nominal", sort=panels, header=header),
            columns=across,
            spacing=12,
            # Panels with their own y labels are shifted by them, off any x axis that they share.
            resolve={"scale": scales, "axis": {"x": scales["x"] if shared else "independent"}},
            description=description,
        )
        chart.spec = layered([mark for one in parts for mark in one.marks], **whole)
        return chart
