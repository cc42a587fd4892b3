"""Saved results, and the hashes that they are kept under."""

import logging
import os
import shutil
import subprocess
import sys

import pytest
from aged_stocks import exact_stock

import stockbook
from stockbook.runtime import cache, file_hashes
from stockbook.runtime.storage import write_files


def test_a_windows_checkout_and_a_wheel_have_the_same_code(tmp_path, monkeypatch):
    def code():
        return file_hashes.source_hash.__wrapped__()

    here, package = code(), shutil.copytree(file_hashes.PACKAGE, tmp_path / "package")
    monkeypatch.setattr(file_hashes, "PACKAGE", package)
    for path in package.rglob("*.py"):
        path.write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    write_files({package / "starter/book/a.py": "1", package / ".ipynb_checkpoints/a.py": "1"})
    assert code() == here
    write_files({package / "models/a.py": "1"})
    assert code() != here


def test_a_corrupt_cache_entry_is_reported_and_computed_again(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("STOCKBOOK_CACHE", str(tmp_path))
    values = iter(range(5))

    def get(key):
        return cache.cached("test", key, lambda: next(values))

    assert [get("a"), get("a")] == [0, 0]
    [entry] = (tmp_path / "results").iterdir()
    entry.write_bytes(entry.read_bytes()[:-2] + b"\x07.")
    with caplog.at_level(logging.WARNING):
        assert [get("a"), get("a"), get("b")] == [1, 1, 2]
    assert caplog.text.count("was corrupt") == 1


@pytest.mark.slow
def test_a_function_that_is_replaced_in_python_reaches_no_later_process(tmp_path, monkeypatch):
    """It is replaced before anything is fitted, so its results are the first under their keys."""
    stock = exact_stock(tmp_path / "stock", forecast_runs=100, stock_recruit="hockey-stick").folder
    program = f"""
import stockbook
from stockbook.advice import reference_points
steady = reference_points._steady
reference_points._steady = lambda *a: [y._replace(catch=2 * y.catch) for y in steady(*a)]
print(stockbook.load({str(stock)!r}).fit().assessment().points.msy)
"""
    monkeypatch.setenv("STOCKBOOK_CACHE", str(tmp_path / "cache"))
    replaced = float(subprocess.check_output([sys.executable, "-c", program], env=os.environ))
    assert not list(tmp_path.glob("cache/results/*"))
    assert stockbook.load(stock).fit().assessment().points.msy == pytest.approx(replaced / 2)
    assert list(tmp_path.glob("cache/results/msy-*"))
