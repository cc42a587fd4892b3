"""A unit is part of a table's value."""

import pytest
from aged_stocks import exact_stock

from stockbook.diagnostics.revisions import revisions


def test_a_corrected_unit_changes_the_hash_and_counts_as_a_revision(tmp_path):
    stock = exact_stock(tmp_path / "exact", number_unit=1000)
    catch, fits = stock.folder / "catch.csv", []
    rows = catch.read_text()
    for title in ("（単位：百万尾）", "（単位：千尾）", "(unit: thousand)"):
        catch.write_text(f"{title}\n{rows}", "utf-8")
        fits.append(stock.fit())
    wrong, right, english = fits
    assert wrong.last("ssb") == pytest.approx(1000 * right.last("ssb"), rel=1e-4)
    assert wrong.inputs.data_hashes != right.inputs.data_hashes == english.inputs.data_hashes
    assert revisions(wrong.inputs, right.inputs)["table"].tolist() == ["catch"] * 100
    assert revisions(right.inputs, english.inputs).empty
