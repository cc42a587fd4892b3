"""The Kobe plot: each year's spawners and fishing pressure, against their levels at MSY."""

import pandas as pd

from stockbook.report.charts import Layer, layer, plot
from stockbook.report.exhibits import Figure
from stockbook.runtime.sentences import _

GREEN, YELLOW, RED = "#2ca02c", "#f0c800", "#d62728"
SHORTEST_AXIS, MARGIN = 2.0, 1.08


def kobe_plot(
    status: pd.DataFrame,
    spawners: str | None,
    *,
    panel: str | None = None,
    group: str | None = None,
) -> Figure | None:
    """`status` has `spawners` and `f` by year, each over its level at MSY.

    `spawners` is their label, or None if they are a whole biomass over Bmsy.
    `panel` and `group` name its columns that split the plot, and that colour the points.
    """
    status = status.reset_index().dropna(subset=["spawners", "f"])
    if status.empty:
        return None
    right, top = (max(MARGIN * status[name].max(), SHORTEST_AXIS) for name in ("spawners", "f"))
    quadrants = pd.DataFrame(
        [
            (0, 1, 1, top, RED),
            (1, right, 0, 1, GREEN),
            (0, 1, 0, 1, YELLOW),
            (1, right, 1, top, YELLOW),
        ],
        columns=["x", "x2", "y", "y2", "fill"],
    )
    years = status["year"]
    first_and_last = status[years.isin([years.min(), years.max()])]
    columns = {"x": "spawners", "y": "f", "label": "year", "panel": panel}
    layers = [
        Layer("area", quadrants),
        layer("path", status, None, band=False, **columns),
        layer("point", status, None, band=False, group=group, **columns),
    ]
    caption = _(
        """Kobe plot, with the first and last years named. Green is above the target with F under
        Fmsy, and red is the opposite."""
    )
    if spawners is None:
        caption = _(
            """Kobe plot, with the first and last years named. Green is above Bmsy with F under
            Fmsy, and red is the opposite."""
        )
    chart = plot(
        *layers,
        layer("text", first_and_last, None, band=False, **columns),
        x=_("{spawners} / target", spawners=spawners) if spawners else _("B / Bmsy"),
        y=_("F / Fmsy"),
        ends=(right, top),
        shared=True,
        height=250,
    )
    return Figure(caption, chart)
