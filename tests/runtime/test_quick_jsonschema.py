"""JupyterLab's slowest dependency stays out of the processes that make reports."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("module", ["report.charts", "publish.build"])
def test_the_iri_parser_is_neither_imported_nor_left_blocked(module):
    code = f"""import sys, stockbook.{module}
assert "jsonschema" in sys.modules and "rfc3987_syntax" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
