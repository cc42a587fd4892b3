"""What makes ordinary Python draw in a notebook, offline and in Japanese too."""

import io
import re
from functools import cache
from typing import Any

from .stale_names import StaleNames

VEGA_LITE = "application/vnd.vegalite.v5+json"
"""JupyterLab draws this by itself."""
_PLOTS = re.compile(r"\.(box)?plot\b|\.hist\b|matplotlib|pylab|seaborn")


def with_its_data(chart: Any) -> dict[str, Any]:
    """An Altair chart's Vega-Lite specification, however many rows it has."""
    import altair

    with altair.data_transformers.enable("default", max_rows=None):
        return chart.to_dict()


def _offline(chart: Any) -> dict[str, object]:
    return {VEGA_LITE: with_its_data(chart), "text/plain": "<Altair chart>"}


@cache
def _give_matplotlib_the_font() -> None:
    from matplotlib import font_manager, rcParams
    from noto_cjk_sans_jp_regular import FONT_PATH

    font_manager.fontManager.addfont(str(FONT_PATH))
    name = font_manager.FontProperties(fname=str(FONT_PATH)).get_name()
    rcParams["font.family"] = [*rcParams["font.family"], name]


def _before_a_cell(info: Any) -> None:
    if _PLOTS.search(
        info.raw_cell
    ):  # matplotlib is slow to import, and most reports have no use for it
        _give_matplotlib_the_font()


@cache
def set_up() -> None:
    """Prepare the notebook that this Python runs, if it runs one."""
    from IPython import get_ipython

    if (shell := get_ipython()) is None:
        return
    for version in (5, 6):  # Altair's own display fetches its scripts from the internet
        module = f"altair.vegalite.v{version}.api"
        shell.display_formatter.mimebundle_formatter.for_type_by_name(
            module, "TopLevelMixin", _offline
        )
    shell.events.register("pre_run_cell", _before_a_cell)
    StaleNames(shell)


def as_png(figure: Any) -> bytes:
    """A matplotlib figure, which is then closed so that the notebook does not show it again."""
    from matplotlib import pyplot

    figure.savefig(content := io.BytesIO(), format="png", dpi=200, bbox_inches="tight")
    pyplot.close(figure)
    return content.getvalue()
