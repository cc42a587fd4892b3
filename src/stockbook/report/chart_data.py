"""Keep a chart's hidden data out of whatever is published.

An Altair chart carries its whole DataFrame: one of yearly sums has every boat's name and prices.
"""

from collections.abc import Iterator
from typing import Any

from .theme import CONFIG, Spec, is_plotted, marks

# With any of these words in its specification, a chart may show less than its columns hold.
_SUMMARISING = {"aggregate", "bin", "timeUnit", "impute", "op", "repeat", "params"}
_SUMMARISING |= {"key", "href", "url", "condition", "expr", "signal", "labelExpr"}
# These too, unless `plot` has given each row a tooltip.
_HIDING = {"transform", "detail", "order", "clip", "format", "labels", "sort"}
_HIDING |= {"domain", "domainMin", "domainMax"}
_SUMMARISING_MARKS = ("boxplot", "errorbar", "errorband", "geoshape", "arc")
_SHOWN_BY = ("axis", "legend", "header", "scale", "tooltip")


def _items(part: Any) -> Iterator[tuple[str, Any]]:
    """Yield every key and value, at any depth."""
    if isinstance(part, dict):
        for key, value in part.items():
            yield key, value
            yield from _items(value)
    elif isinstance(part, list):
        for item in part:
            yield from _items(item)


def _is_summary(key: str, value: Any) -> bool:
    if key == "transform":  # but for the one by which a panel's mark takes its own rows
        return not all(str(step).startswith("{'filter': {'field': 'layer'") for step in value)
    if key == "stack":
        return value not in (None, "zero")
    if key == "field":
        return not isinstance(value, str) or bool({".", "[", "\\"} & set(value))
    if key == "data":
        return not (isinstance(value, dict) and value.keys() == {"name"})
    return key in _SUMMARISING or (key in ("mark", "type") and value in _SUMMARISING_MARKS)


def _may_hide(key: str, value: Any) -> bool:
    return key in _HIDING or (key in _SHOWN_BY and not value)


def with_drawn_data(spec: Spec) -> Spec | None:
    """Return the chart with only the columns that it draws, which keeps its tooltips on the site.

    None if it may show less than those columns hold. Only its picture may then be published.
    """
    view = {key: value for key, value in spec.items() if key not in ("datasets", "usermeta")}
    config = {key: one for key, one in view.get("config", {}).items() if one != CONFIG.get(key)}
    items = list(_items(view | {"config": config}))
    all_plotted = {is_plotted(one) for one, _rows in marks(spec)} == {True}
    if any(_is_summary(*item) or (not all_plotted and _may_hide(*item)) for item in items):
        return None
    fields = {value for key, value in items if key == "field"}
    used = {value["name"] for key, value in items if key == "data"}
    datasets = {name: rows for name, rows in spec.get("datasets", {}).items() if name in used}
    if not all(isinstance(row, dict) for rows in datasets.values() for row in rows):
        return None

    def drawn(row: dict[str, Any]) -> dict[str, Any]:  # to six digits, as every page carries them
        return {
            key: float(f"{value:.6g}") if all_plotted and isinstance(value, float) else value
            for key, value in row.items()
            if key in fields and not (all_plotted and value is None)
        }

    return view | {"datasets": {name: list(map(drawn, rows)) for name, rows in datasets.items()}}
