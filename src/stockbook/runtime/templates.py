"""The standard templates of the reports, and the names of their cells."""

from functools import cache
from pathlib import Path
from typing import Any

from .languages import PACKAGE

SLIDES = "slides"
"""The name of the template of every model's slides."""


def source_folder() -> Path:
    """Return the packaged book: the wheel's copy, or the checkout if that is installed."""
    return PACKAGE / "starter" if (PACKAGE / "starter").is_dir() else PACKAGE.parents[1]


def standard_template(name: str) -> Path:
    """Return the file of a standard template, such as `jasam`."""
    return source_folder() / f"book/templates/{name}.py"


def templates_of(model: str) -> list[Path]:
    """Return the files of a model's standard templates. The sand lance has two."""
    return sorted(source_folder().glob(f"book/templates/{model}*.py"))


def name_of(cell: Any) -> str:
    """Return a notebook cell's `name`. A Markdown cell without one is known by its heading."""
    if "parameters" in cell.metadata.get("tags", []):
        return "assumptions"
    heading = cell.source.partition("\n")[0] if cell.cell_type == "markdown" else ""
    return str(cell.metadata.get("name") or (heading.lstrip("# ") if heading[:1] == "#" else ""))


@cache
def code_cells(text: str) -> dict[str, str]:
    """Return the code of each named cell of a template, in their order."""
    import jupytext  # which is slow to import

    cells = jupytext.reads(text, "py:percent").cells
    return {name_of(cell): cell.source for cell in cells if cell.cell_type == "code"}
