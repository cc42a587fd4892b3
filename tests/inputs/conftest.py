"""How the reader's tests read a table."""

import openpyxl
import pytest
from sample_tables import CRAB

from stockbook.inputs import read_table


@pytest.fixture
def read(tmp_path):
    """Saves a text or a workbook, and reads it as a table: by default the crab's landings."""

    def read(content, table=CRAB["landings"]):
        path = tmp_path / "t.csv"
        if isinstance(content, openpyxl.Workbook):
            path = tmp_path / "t.xlsx"
            content.save(path)
        else:
            path.write_bytes(content.encode())
        return read_table(path, table)

    return read
