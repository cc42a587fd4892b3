"""The outputs of each report's last run, which still hold if only its Markdown was edited."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from stockbook.runtime.cache import digest
from stockbook.runtime.storage import write_files


def _cells(notebook: NotebookNode, *, code: bool) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if (cell.cell_type == "code") == code]


@dataclass(frozen=True)
class LastRun:
    """Where one report's outputs are kept."""

    path: Path
    inputs_key: str
    """Of all that the report is made from, but for its template."""

    def _keys(self, notebook: NotebookNode) -> dict[str, str]:
        code = [
            (cell.source, cell.metadata.get("tags", [])) for cell in _cells(notebook, code=True)
        ]
        prose = [cell.source for cell in _cells(notebook, code=False)]
        return {"code": digest(self.inputs_key, code), "prose": digest(prose)}

    def keep(self, executed: NotebookNode) -> None:
        """A run that is not kept only costs time."""
        results = [[cell.execution_count, cell.outputs] for cell in _cells(executed, code=True)]
        with suppress(OSError):
            write_files({self.path: json.dumps(self._keys(executed) | {"results": results})})

    def fill(self, notebook: NotebookNode) -> bool:
        """Put the outputs into a notebook that differs in its Markdown alone. True if so.

        If nothing differs, the report was removed or damaged, and is meant to run again.
        """
        keys = self._keys(notebook)
        with suppress(OSError, ValueError, KeyError, TypeError):
            last = json.loads(self.path.read_bytes())
            if last["code"] == keys["code"] and last["prose"] != keys["prose"]:
                for cell, result in zip(_cells(notebook, code=True), last["results"], strict=True):
                    cell.execution_count, cell.outputs = nbformat.from_dict(result)
                return True
        return False
