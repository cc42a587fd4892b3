"""Run cells of the standard templates outside their notebooks."""

import ast
from collections.abc import Callable, Iterator
from typing import Any

from stockbook.inputs import InputError, did_you_mean
from stockbook.report.section import Section
from stockbook.runtime.sentences import _, paragraph
from stockbook.runtime.templates import code_cells, standard_template, templates_of
from stockbook.stocks.fit import Fit

OPENING = "opening"


class Collected:
    """Stands in for the `report` of a cell, and keeps what the cell adds to it."""

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.added: list[Any] = []
        self.sheet_charts: dict[str, Any] = {}

    def add(self, content: Any, **_numbering: object) -> None:
        """Keep a section. Whoever takes it chooses its chapter."""
        if content:
            self.added.append(Section(content) if isinstance(content, str) else content)

    def prose(self, *_arguments: str) -> None:
        """Leave the author's words to the template that takes the cell."""


def _cells(fit: Fit) -> Iterator[dict[str, str]]:
    """Yield the cells of the fit's own template, and then those of any other of its model's."""
    own = standard_template(fit.inputs.template)
    for path in sorted(templates_of(fit.inputs.settings.model), key=own.__ne__):
        yield code_cells(path.read_text("utf-8"))


def _run(fit: Fit, cells: dict[str, str], chosen: Callable[[str], bool]) -> Collected:
    """Run the chosen cells, each after the opening cell alone."""
    report = Collected(fit)
    for name in filter(chosen, cells):
        opening = ast.parse(cells[OPENING])
        opening.body = [one for one in opening.body if "open_report" not in ast.unparse(one)]
        exec(compile(opening, OPENING, "exec"), names := {"report": report})
        exec(compile(cells[name], f"the standard cell '{name}'", "exec"), names)
    return report


def cells_under(fit: Fit, name: str) -> Collected:
    """Run the cells of the fit's standard template whose names start with `name` and a dot."""
    return _run(fit, next(_cells(fit), {}), lambda cell: cell.startswith(f"{name}."))


def _as_one(first: Any, *others: Any) -> Section:
    """Join sections. A paragraph or an exhibit that stands alone goes with the finding before."""
    whole = last = first if isinstance(first, Section) else Section(parts=[first])
    for one in others:
        is_plain = isinstance(one, Section) and not (one.heading or one.parts or last.parts)
        if is_plain and not (one.text and one.exhibits and last.exhibits):
            last.text, last.exhibits = paragraph(last.text, one.text), last.exhibits + one.exhibits
            last.later = last.later[len(one.exhibits) :]
        else:
            whole.parts.append(one)
            last = one if isinstance(one, Section) else whole
    return whole


def own(fit: Fit, name: str) -> Section:
    """Run the cell of this name in the model's standard template, such as the snow crab's `molt`.

    The section has what that cell adds, and what cells such as `molt.table` add after it. It does
    not have the author's words. A name that the template lacks raises InputError, with the nearest.

    >>> sections.own(fit, "f_at_age").exhibits[0].caption
    'Fishing mortality by age.'
    """
    known: list[str] = []
    for cells in _cells(fit):
        names = [
            one for one in cells if one.partition(".")[0] not in ("assumptions", OPENING, "sheet")
        ]
        if name in (known := known + names):
            added = _run(fit, cells, lambda cell: name in (cell, cell.partition(".")[0])).added
            return _as_one(*added) if added else Section()
    hint = did_you_mean(name, known)
    raise InputError(_("This model has no section '{name}'; {hint}", name=name, hint=hint))
