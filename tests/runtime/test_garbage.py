"""Our own processes collect garbage less often. A user's is left alone."""

import subprocess
import sys

import nbformat

from stockbook.publish.kernel import run

ASK = "import gc; print(gc.get_threshold()[0])"


def test_a_reports_kernel_collects_seldom(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(ASK)])
    notebook.metadata["language_info"] = {"name": "python"}
    executed = run(notebook, "a", tmp_path)
    assert executed.cells[0].outputs[0].text == "50000\n"


def test_a_program_that_calls_a_command_keeps_its_own_setting(tmp_path):
    program = f"{ASK}; import stockbook.cli as cli; cli.main(['check', 'nothing']); {ASK}"
    said = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    before, after = said.split()
    assert before == after
