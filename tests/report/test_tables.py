"""What a table shows."""

import pandas as pd
from bs4 import BeautifulSoup

from stockbook import Variable
from stockbook.report.tables import across_years


def test_a_banded_table_heads_each_run_of_rows_and_keeps_its_data_whole():
    labels = [("<SSB>", "Rule"), ("<SSB>", "None"), ("Catch", "Rule")]
    rows = [
        Variable(one[0], pd.DataFrame({one[1]: {2020: i}}), decimals=0)
        for i, one in enumerate(labels)
    ]
    table = across_years("", ["Quantity", "Fishing"], *rows, banded=True)
    page = BeautifulSoup(table.html("Table 1", "one"), "html.parser")
    assert [title.text for title in page.select(".sb-block")] == ["<SSB>", "Catch"]
    assert [[cell.text for cell in row] for row in page.select("tr")] == [
        ["Fishing", "2020"],
        ["Rule", "0"],
        ["None", "1"],
        ["Fishing", "2020"],
        ["Rule", "2"],
    ]
    assert page.div["data-stub"] == "1" and table.frame.shape == (3, 3)
