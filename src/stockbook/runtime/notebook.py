"""What makes ordinary Python draw in a notebook, offline and in Japanese too."""

import ast
import io
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from .errors import InputError, did_you_mean
from .process import PROCESS, collect_seldom
from .running_cell import CELL
from .sentences import _
from .stale_names import StaleNames

VEGA_LITE = "application/vnd.vegalite.v5+json"
"""JupyterLab draws this by itself."""
_DATA = ("datasets", "description")
_checked: set[str] = set()
_PLOTS = re.compile(r"\.(box)?plot\b|\.hist\b|matplotlib|pylab|seaborn")


def _check_fields(view: dict[str, Any], datasets: dict[str, Any], rows: Any) -> None:
    """Vega draws a column that the data lack as "undefined", and says nothing."""
    if "transform" in view:  # which may make any column
        return
    if "data" in view:
        rows = datasets.get(view["data"].get("name"), [])
    columns = {name: None for row in rows if isinstance(row, dict) for name in row}
    for channel in view.get("encoding", {}).values() if columns and "mark" in view else ():
        field = channel.get("field") if isinstance(channel, dict) else None
        if isinstance(field, str) and field not in columns and not re.search(r"[.\[\\]", field):
            raise InputError(
                _(
                    """The chart's data have no column '{name}' (for an index, use .reset_index());
                    {hint}""",
                    name=field,
                    hint=did_you_mean(field, columns),
                )
            )
    for kind in ("layer", "concat", "hconcat", "vconcat"):
        for part in view.get(kind, []):
            _check_fields(part, datasets, rows)
    if "spec" in view:
        _check_fields(view["spec"], datasets, rows)


def with_its_data(chart: Any) -> dict[str, Any]:
    """An Altair chart's Vega-Lite specification, however many rows it has."""
    import altair

    with altair.data_transformers.enable("default", max_rows=None):
        spec = chart.to_dict(validate=False)
        # Altair's check takes a sixth of Run All, so a chart that only has new data is spared it.
        form = re.sub(r"data-\w+", "", repr({key: spec[key] for key in spec if key not in _DATA}))
        if form not in _checked and not PROCESS.is_trusted:
            chart.to_dict()
            _checked.add(form)
    _check_fields(spec, spec.get("datasets", {}), [])
    return spec


def show_charts_by(spec_of: Callable[[Any], dict[str, Any]]) -> None:
    """Have the browser draw Altair's charts, whose own display fetches scripts from the
    internet."""
    from IPython import get_ipython

    for version in (5, 6) if (shell := get_ipython()) else ():
        shell.display_formatter.mimebundle_formatter.for_type_by_name(
            f"altair.vegalite.v{version}.api",
            "TopLevelMixin",
            lambda chart: {VEGA_LITE: spec_of(chart), "text/plain": "<Altair chart>"},
        )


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
    collect_seldom()
    show_charts_by(with_its_data)
    shell.events.register("pre_run_cell", _before_a_cell)
    shell.events.register("pre_run_cell", CELL.starts)
    shell.events.register("post_run_cell", CELL.ends)
    StaleNames(shell)


def _check_keys(code: ast.AST) -> None:
    for node in ast.walk(code):
        lines: dict[str, int] = {}
        for key in node.keys if isinstance(node, ast.Dict) else ():
            if not isinstance(key, ast.Constant):
                continue
            if (name := str(key.value)) in lines:
                place = _("the parameters cell, line {line}", line=key.lineno)
                raise InputError(
                    _(
                        "{place}: '{key}' repeats line {line}",
                        place=place,
                        key=name,
                        line=lines[name],
                    )
                )
            lines[name] = key.lineno


def _assumptions_cell() -> ast.AST:
    """Return the code of the cell that last set `assumptions`, which is empty if none did."""
    from IPython import get_ipython

    shell = get_ipython()
    for source in reversed(shell.history_manager.input_hist_parsed if shell else []):
        if re.search(r"^assumptions\b[^=\n(]*=(?!=)", source, re.MULTILINE):
            with suppress(SyntaxError):  # which the notebook has shown already
                return ast.parse(source)
            break
    return ast.parse("")


def refuse_repeated_keys() -> None:
    """Raise InputError if the cell that last set `assumptions` has a key twice.

    Python takes the later value and says nothing, so only the cell's source shows it.
    """
    _check_keys(_assumptions_cell())


def place_of_assumption(keys: Sequence[object]) -> str:
    """Return where the notebook sets an assumption, with its line if that can be found."""
    for node in ast.walk(_assumptions_cell()):
        for key in node.keys if isinstance(node, ast.Dict) and keys else ():
            if isinstance(key, ast.Constant) and key.value == keys[0]:
                return _("the parameters cell, line {line}", line=key.lineno)
    return _("the parameters cell")


def as_png(figure: Any) -> bytes:
    """A matplotlib figure, which is then closed so that the notebook does not show it again."""
    from matplotlib import pyplot

    figure.savefig(content := io.BytesIO(), format="png", dpi=200, bbox_inches="tight")
    pyplot.close(figure)
    return content.getvalue()
