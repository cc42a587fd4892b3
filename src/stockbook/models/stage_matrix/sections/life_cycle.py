"""The life cycle: a point for each stage, and an arrow for each entry of the matrix."""

import numpy as np
import pandas as pd

from stockbook.report import Figure
from stockbook.report.charts import Layer, layer, plot
from stockbook.runtime.sentences import N_, _
from stockbook.runtime.words import number

from ..fit import MatrixFit
from ..stages import STAGES, Stage

PIXELS_PER_UNIT = np.array([120, 65])  # across, and up
# In pixels. Arrows keep to their right, so that two opposite ones do not overlap.
GAP_AT_TAIL, GAP_AT_HEAD, GAP_AT_YOUNG, GAP_ASIDE = 14, 16, 40, 3
LEFT_OF_YOUNG, BELOW = -0.4, 0.42  # in units of the axes


def _position(stage: Stage) -> np.ndarray:
    if stage.age == 0:
        height = 1.2
    elif stage.size == "large":
        height = 2.0
    else:
        height = 0.7
    return np.array([2.0 * stage.age, height if stage.born == "spring" else -height])


def _node(name: str, to_itself: float) -> dict[str, object]:
    """What a stage passes on to itself is in its label, and has no arrow."""
    words = _(STAGES[name].label)
    if to_itself <= 0:
        label = words
    elif STAGES[name].age == 0:
        label = _("{stage} (spawns {entry})", stage=words, entry=number(to_itself, 2))
    else:
        label = _("{stage} (keeps {entry})", stage=words, entry=number(to_itself, 2))
    x, y = _position(STAGES[name])
    return {"x": x, "y": y, "stage": label}


def _beside(nodes: pd.DataFrame) -> pd.DataFrame:
    """Where the labels go: on the outer side of their points, which fewer arrows cross."""
    return nodes.assign(
        x=nodes["x"].where(nodes["x"] > 0, LEFT_OF_YOUNG),
        y=nodes["y"].where(nodes["y"] > 0, nodes["y"] - BELOW),
    )


def _process(target: Stage) -> str:
    if target.age > 0:
        return N_("Survival")
    return N_("Spring spawning") if target.born == "spring" else N_("Summer spawning")


def _arrow(source: str, target: str, entry: float) -> dict[str, object]:
    start = _position(STAGES[source]) * PIXELS_PER_UNIT
    end = _position(STAGES[target]) * PIXELS_PER_UNIT
    heading = (end - start) / np.hypot(*(end - start))
    across, up = heading
    aside = GAP_ASIDE * np.array([up, -across])
    gap_at_head = GAP_AT_YOUNG if STAGES[target].age == 0 else GAP_AT_HEAD
    tail_x, tail_y = (start + GAP_AT_TAIL * heading + aside) / PIXELS_PER_UNIT
    head_x, head_y = (end - gap_at_head * heading + aside) / PIXELS_PER_UNIT
    label = _(
        "{source} to {target}: {entry}",
        source=_(STAGES[source].label),
        target=_(STAGES[target].label),
        entry=number(entry),
    )
    return {
        "x": tail_x,
        "y": tail_y,
        "x2": head_x,
        "y2": head_y,
        "run": np.degrees(np.arctan2(across, up)) % 360,
        "group": _process(STAGES[target]),
        "label": label,
    }


def life_cycle_figure(fit: MatrixFit) -> Figure:
    """The stages, with arrows for survival and spawning."""
    matrix, names = fit.matrix, list(STAGES)
    nodes = pd.DataFrame(map(_node, names, matrix.diagonal()))
    arrows = pd.DataFrame(
        _arrow(names[column], names[row], matrix[row, column])
        for row, column in np.argwhere(matrix > 0)
        if row != column
    )
    # Sorted before it is translated, so that the colours are the same in every language.
    arrows = arrows.sort_values("group", ascending=False)
    arrows["group"] = arrows["group"].map(_)
    chart = plot(
        Layer("arrow", arrows),
        layer("point", nodes, label="stage"),
        layer("text", _beside(nodes), label="stage"),
        x=_("Age"),
        y=_("Stage"),
        height=310,
        bare=True,
    )
    chart["description"] = _(
        """Life cycle: spring-born stages above and summer-born below, ageing from left to right,
        with arrows for survival and spawning."""
    )
    caption = _(
        """The life cycle. Spring-born shrimp are above and summer-born below. A number in brackets
        is what a stage passes on to itself."""
    )
    return Figure(caption, chart)
