"""A cell that never ends is stopped at a stated limit, and named."""

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from stockbook.publish import kernel

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("code", "limit", "value", "said"),
    [
        ("while True: print('x' * 1000)", "PRINTED_MB", 10, "10 MB of printed text"),
        ("while True: display('x' * 10**5)", "SHOWN_MB", 2, "2 MB of output"),
        ("while True: display(1)", "OUTPUTS", 100, "100 outputs"),
        ("while True: pass", "CELL_MINUTES", 0.05, "0.05 minutes for a cell"),
        ("import time; big = b'x' * 10**9; time.sleep(600)", "MEMORY_SHARE", None, "0.8 GB of"),
    ],
)
def test_a_runaway_cell(tmp_path, monkeypatch, code, limit, value, said):
    monkeypatch.setattr(kernel, limit, value or 8e8 / kernel.psutil.virtual_memory().total)
    notebook = new_notebook(cells=[new_code_cell("1"), new_code_cell(code)])
    with pytest.raises(kernel.NotebookError, match=f"t.py, cell 2: .* the limit of {said}"):
        kernel.run(notebook, "t.py", tmp_path)
