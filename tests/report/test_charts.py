"""What a chart shows."""

import pandas as pd
import pytest

from stockbook.report import Figure
from stockbook.report.charts import layer, plot


@pytest.mark.parametrize(
    ("top", "label"), [(0.115, "0.12"), (1150, "1,200"), (11.5e-6, "0.000012")]
)
def test_axis_labels_keep_all_their_digits(top, label):
    chart = plot(layer("point", pd.Series([0, top], [2000, 2001])), y="CPUE")
    assert f">{label}</text>" in Figure("", chart).svg
