"""The CSV files that Stockbook writes are safe to open in a spreadsheet."""

import csv
import io

import numpy as np
import pandas as pd

from stockbook.runtime.storage import to_csv


def test_csv_keeps_labels_from_running_as_formulas():
    frame = pd.DataFrame(
        {"=head": ["=1+1", "+A1", "@SUM(1)", "-x", "蟹"], "value": [-1.5, 2, 3, 4, np.nan]}
    )
    content = to_csv(frame)
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert content.startswith(b"\xef\xbb\xbf")
    assert rows == [
        ["'=head", "value"],
        ["'=1+1", "-1.5"],
        ["'+A1", "2"],
        ["'@SUM(1)", "3"],
        ["'-x", "4"],
        ["蟹", ""],
    ]
