"""Run the template of a report's slides: the stock's own, the book's, or the standard one."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_notebook

from stockbook.inputs.files import read_text
from stockbook.report.page import MIME
from stockbook.report.slide import Slide
from stockbook.runtime.sentences import _
from stockbook.runtime.templates import SLIDES, name_of, standard_template

from .kept_cells import are_changes, with_changes
from .kernel import NotebookError, run
from .notebooks import notebook_of, read_template
from .plan import Planned
from .standard import is_standard


def usual_template(root: Path) -> Path:
    """Return the book's template of slides, if it has one, or else the standard one."""
    of_book = root / f"book/templates/{SLIDES}.py"
    return of_book if of_book.is_file() else standard_template(SLIDES)


@dataclass
class Deck:
    """The slides of one report. Whatever is wrong with their template raises NotebookError."""

    report: Planned

    @cached_property
    def _path(self) -> Path:
        own = self.report.inputs.folder.find(SLIDES, self.report.slot.year, [".py"])
        return own or usual_template(self.report.slot.root)

    @cached_property
    def _template(self) -> NotebookNode:
        """A file that has named cells, but not `opening`, holds only the cells that it changes."""
        notebook = read_template(read_text(self._path), self._path.name)
        if are_changes(notebook) and "opening" not in map(name_of, notebook.cells):
            usual = usual_template(self.report.slot.root)
            cells = read_template(read_text(usual), usual.name).cells
            try:
                notebook.cells = with_changes(cells, notebook)
            except ValueError as error:
                raise NotebookError(f"{self._path.name}: {error}") from None
        return notebook

    @property
    def is_standard(self) -> bool:
        """Whether all of its own code is the package's. Users' code may read anything."""
        try:
            return is_standard(self._template)
        except NotebookError:  # which `slides` reports
            return False

    @property
    def runs_at_every_build(self) -> bool:
        """Whether it, or the report that it follows, has users' code."""
        return self.report.runs_at_every_build or not self.is_standard

    def slides(self) -> list[Slide]:
        """Run the report's template up to its fit, and then the cells of the slides."""
        job = self.report.job(remote=False)
        cells = [cell for cell in notebook_of(job).cells if cell.cell_type == "code"]
        opening = next((i for i, cell in enumerate(cells) if "open_report(" in cell.source), 0)
        notebook = new_notebook(cells=[*cells[: opening + 1], *self._template.cells])
        is_ours = job.is_standard and self.is_standard
        ran = run(notebook, self._path.name, self.report.slot.root, is_ours)
        outputs = (output for cell in ran.cells for output in cell.get("outputs", []))
        parts = (output.get("data", {}).get(MIME, {}) for output in outputs)
        if not (slides := [part["slide"] for part in parts if "slide" in part]):
            raise NotebookError(f"{self._path.name}: " + _("it never calls report.slide"))
        return slides
