"""Run All on the age-structured notebook of the book in this folder, after changing β, then M.

The kernel has run the notebook already, as a scientist's has. Each time is the best of three runs,
each with a value that is new to the cache. Only what every release has is used.
"""

import json
import time

import jupytext
from nbclient import NotebookClient

CHANGES = {"beta": [0.5, 0.55, 0.6], "m": [0.35, 0.36, 0.37]}


def main() -> None:
    notebook = jupytext.read("book/templates/age-structured.py")
    notebook.cells.append(type(notebook.cells[0])(notebook.cells[0]))
    notebook.cells[-1].source = "print(fit.advice().stocks['total']['abc'])"
    client, first = NotebookClient(notebook, kernel_name="python3"), notebook.cells[0].source

    def run_all(assumptions: dict[str, float]) -> float:
        notebook.cells[0].source = first.replace("assumptions = {}", f"assumptions = {assumptions}")
        began = time.perf_counter()
        for position, cell in enumerate(notebook.cells[:-1]):
            client.execute_cell(cell, position)
        return time.perf_counter() - began

    with client.setup_kernel():
        client.reset_execution_trackers()
        run_all({})
        times = {key: min(run_all({key: one}) for one in CHANGES[key]) for key in CHANGES}
        last = client.execute_cell(notebook.cells[-1], len(notebook.cells) - 1)
    print(json.dumps(times | {"abc": float(last.outputs[0].text)}))


if __name__ == "__main__":
    main()
