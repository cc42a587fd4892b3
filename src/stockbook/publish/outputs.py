"""The outputs of each report's last run, which still hold if only its Markdown was edited."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from stockbook.runtime.hashes import digest
from stockbook.runtime.reads import Places, Reads, are_complete, still_hold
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

    def keep(self, executed: NotebookNode, reads: Reads) -> None:
        """A run that is not kept only costs time."""
        results = [[cell.execution_count, cell.outputs] for cell in _cells(executed, code=True)]
        record = self._keys(executed) | {"results": results, "reads": reads}
        with suppress(OSError):
            write_files({self.path: json.dumps(record)})

    def fill(self, notebook: NotebookNode, places: Places) -> Reads | None:
        """If only a notebook's Markdown differs, put the outputs in, and give what they read.

        If nothing differs, the report was removed or damaged, and is meant to run again.
        """
        keys = self._keys(notebook)
        with suppress(OSError, ValueError, KeyError, TypeError):
            last = json.loads(self.path.read_bytes())
            only_prose = last["code"] == keys["code"] and last["prose"] != keys["prose"]
            if only_prose and are_complete(last["reads"]) and still_hold(last["reads"], places):
                for cell, result in zip(_cells(notebook, code=True), last["results"], strict=True):
                    cell.execution_count, cell.outputs = nbformat.from_dict(result)
                return last["reads"]
        return None
