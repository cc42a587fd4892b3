"""The Kobe plot: each year's spawners and fishing pressure, against their levels at MSY."""

import pandas as pd

from stockbook.runtime.sentences import _

from ..charts import Layer, layer, plot
from ..exhibits import Figure

GREEN, YELLOW, RED = "#2ca02c", "#f0c800", "#d62728"


def kobe(
    status: pd.DataFrame, spawners: str, *, panel: str | None = None, group: str | None = None
) -> Figure | None:
    """`status` has `spawners` and `f` by year, each over its level at MSY.

    `panel` and `group` name its columns that split the plot, and that colour the points.
    """
    status = status.reset_index().dropna(subset=["spawners", "f"])
    if status.empty:
        return None
    right = max(2.0, 1.08 * status["spawners"].max())
    top = max(2.0, 1.08 * status["f"].max())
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
    chart = plot(
        Layer("area", quadrants),
        layer("path", status, x="spawners", y="f", label="year", panel=panel),
        layer("point", status, x="spawners", y="f", label="year", panel=panel, group=group),
        layer("text", first_and_last, x="spawners", y="f", label="year", panel=panel),
        x=_("{spawners} / target", spawners=spawners),
        y=_("F / Fmsy"),
        zero="xy",
        shared=True,
        height=250,
    )
    caption = _(
        """Kobe plot, with the first and last years named. Green is above the target with F under
        Fmsy, and red is the opposite."""
    )
    return Figure(caption, chart)
