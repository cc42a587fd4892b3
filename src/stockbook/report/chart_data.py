"""Keep a chart's hidden data out of whatever is published.

An Altair chart carries its whole DataFrame: one of yearly sums has every boat's name and prices.
"""

from collections.abc import Iterator
from typing import Any

from .charts import Spec

_COLUMNS_OF_OURS = {"x", "y", "x2", "y2", "lower", "upper", "group", "panel", "label", "size"}
_COLUMNS_OF_OURS |= {"fill", "run", "layer", "order"}
# With any of these words in its specification, a chart may show less than its columns hold.
_HIDING = {"transform", "aggregate", "bin", "timeUnit", "impute", "stack", "op", "repeat", "params"}
_HIDING |= {"detail", "key", "order", "href", "url", "condition", "expr", "signal", "labelExpr"}
_HIDING |= {"domain", "domainMin", "domainMax", "clip", "format", "labels", "sort"}
_SUMMARISING_MARKS = ("boxplot", "errorbar", "errorband", "geoshape", "arc")
_SHOWN_BY = ("axis", "legend", "header", "scale", "tooltip")


def _items(part: Any) -> Iterator[tuple[str, Any]]:
    """Every key and value, at any depth."""
    if isinstance(part, dict):
        for key, value in part.items():
            yield key, value
            yield from _items(value)
    elif isinstance(part, list):
        for item in part:
            yield from _items(item)


def _is_ours(spec: Spec) -> bool:
    """Whether `plot` made it, which gives it only the values that it draws."""
    datasets = spec.get("datasets", {})
    if list(datasets) != ["rows"] or spec.get("data") != {"name": "rows"}:
        return False
    others = {key: value for key, value in spec.items() if key != "datasets"}
    is_alone = not any(key == "data" and "values" in value for key, value in _items(others))
    return is_alone and all(
        "layer" in row and row.keys() <= _COLUMNS_OF_OURS for row in datasets["rows"]
    )


def _may_hide(key: str, value: Any) -> bool:
    is_nested = key == "field" and (
        not isinstance(value, str) or bool({".", "[", "\\"} & set(value))
    )
    is_summary = key in ("mark", "type") and value in _SUMMARISING_MARKS
    is_inline = key == "data" and not (isinstance(value, dict) and value.keys() == {"name"})
    is_unlabelled = key in _SHOWN_BY and not value
    return key in _HIDING or is_nested or is_summary or is_inline or is_unlabelled


def with_drawn_data(spec: Spec) -> Spec | None:
    """The chart with only the columns that it draws, which keeps its tooltips on the site.

    None if it may show less than those columns hold. Only its picture may then be published.
    """
    if _is_ours(spec):
        return spec
    view = {key: value for key, value in spec.items() if key not in ("datasets", "usermeta")}
    if any(_may_hide(key, value) for key, value in _items(view)):
        return None
    fields = {value for key, value in _items(view) if key == "field"}
    used = {value["name"] for key, value in _items(view) if key == "data"}
    datasets = {name: rows for name, rows in spec.get("datasets", {}).items() if name in used}
    if not all(isinstance(row, dict) for rows in datasets.values() for row in rows):
        return None
    drawn = {
        name: [{key: row[key] for key in row if key in fields} for row in rows]
        for name, rows in datasets.items()
    }
    return view | {"datasets": drawn}


def for_a_picture(spec: Spec) -> Spec:
    """Vega labels each mark of an SVG with its values, even those that it does not show."""
    return spec if _is_ours(spec) else spec | {"config": spec.get("config", {}) | {"aria": False}}
